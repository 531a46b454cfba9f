"""Selects gas pressure regulators, slam-shut valves and relief valves across makers.

The names here are the whole public interface; see docs/python.md. Everything else may change.
"""

from importlib import import_module
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from configurator.api import (
        Catalog,
        Configuration,
        DatabaseError,
        Duty,
        Finding,
        Fix,
        InputError,
        Item,
        Presentation,
        Rejection,
        Selection,
        open_catalog,
        upgrade_database,
    )

__all__ = [
    "Catalog",
    "Configuration",
    "DatabaseError",
    "Duty",
    "Finding",
    "Fix",
    "InputError",
    "Item",
    "Presentation",
    "Rejection",
    "Selection",
    "open_catalog",
    "upgrade_database",
]


def __getattr__(name: str) -> object:
    """A public name, loaded at first use so that the command line can tune the interpreter."""
    if name not in __all__:
        raise AttributeError(f"module 'configurator' has no attribute {name!r}")
    return getattr(import_module("configurator.api"), name)
