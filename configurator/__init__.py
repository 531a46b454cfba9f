"""Selects gas pressure regulators, slam-shut valves and relief valves across makers.

The names here are the whole public interface; see docs/python.md. Everything else may change.
"""

from configurator.api import Catalog, open_catalog
from configurator.engineering.duty import Duty
from configurator.errors import InputError
from configurator.selection.configuration import Configuration, Item
from configurator.selection.difference import Fix
from configurator.selection.findings import Finding
from configurator.selection.rejection import Rejection
from configurator.selection.selecting import Selection

__all__ = [
    "Catalog",
    "Configuration",
    "Duty",
    "Finding",
    "Fix",
    "InputError",
    "Item",
    "Rejection",
    "Selection",
    "open_catalog",
]
