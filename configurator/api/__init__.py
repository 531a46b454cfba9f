"""One call for each thing that a user can do. The terminal, the web page and Python all use it.

This module has what nearly every command needs. The others are loaded when they are first used,
which keeps the start of `select` quick.
"""

from configurator.api.catalog import Catalog, open_catalog, upgrade_database
from configurator.api.selection import Selection
from configurator.datasheet.presentation import Presentation, is_pdf
from configurator.duty.declaration import GROUPS, Option
from configurator.duty.names import check_name, name_key, resolve
from configurator.duty.options import (
    DUTY_OPTIONS,
    OPTIONS,
    STATION_OPTIONS,
    Duty,
    StationOptions,
    hyphenated,
    split_pins,
)
from configurator.errors import (
    DatabaseError,
    InputError,
    NotFoundError,
    OptionError,
    problem_of,
    quoted,
)
from configurator.explain.rejection import Rejection
from configurator.explain.trials import Fix
from configurator.json_data import Json, Key, Shape, keys_of
from configurator.languages import languages, own_name
from configurator.selection.configuration import Chosen, Configuration, Item
from configurator.selection.findings import Finding
from configurator.store.address import ENVIRONMENT
from configurator.version import VERSION

__all__ = [
    "DUTY_OPTIONS",
    "ENVIRONMENT",
    "GROUPS",
    "OPTIONS",
    "STATION_OPTIONS",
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
    "Json",
    "Key",
    "NotFoundError",
    "Option",
    "OptionError",
    "Presentation",
    "Rejection",
    "Selection",
    "Shape",
    "StationOptions",
    "check_name",
    "hyphenated",
    "is_pdf",
    "keys_of",
    "languages",
    "name_key",
    "open_catalog",
    "own_name",
    "problem_of",
    "quoted",
    "resolve",
    "split_pins",
    "upgrade_database",
]
