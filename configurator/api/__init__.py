"""One call for each thing that a user can do. The terminal, the web page and Python all use it.

This module has what nearly every command needs. The others are loaded when they are first used,
which keeps the start of `select` quick.
"""

from configurator.api.catalog import Catalog, open_catalog, upgrade_database
from configurator.api.selection import Selection
from configurator.datasheet.presentation import Presentation, is_pdf
from configurator.duty.names import check_name, name_key, resolve
from configurator.duty.options import OPTIONS, Duty, hyphenated, split_pins
from configurator.errors import DatabaseError, InputError, NotFoundError, OptionError, quoted
from configurator.explain.rejection import Rejection
from configurator.explain.trials import Fix
from configurator.selection.configuration import Chosen, Configuration, Item
from configurator.selection.findings import Finding
from configurator.store.address import ENVIRONMENT
from configurator.version import VERSION

__all__ = [
    "ENVIRONMENT",
    "OPTIONS",
    "VERSION",
    "Catalog",
    "Chosen",
    "Configuration",
    "DatabaseError",
    "Duty",
    "Finding",
    "Fix",
    "InputError",
    "Item",
    "NotFoundError",
    "OptionError",
    "Presentation",
    "Rejection",
    "Selection",
    "check_name",
    "hyphenated",
    "is_pdf",
    "name_key",
    "open_catalog",
    "quoted",
    "resolve",
    "split_pins",
    "upgrade_database",
]
