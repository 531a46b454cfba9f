"""One call for each thing that a user can do. The terminal, the web page and Python all use it.

This module has what nearly every command needs. The others are loaded when they are first used,
which keeps the start of `select` quick.
"""

from configurator.api.catalog import Catalog as Catalog
from configurator.api.catalog import open_catalog as open_catalog
from configurator.api.catalog import upgrade_database as upgrade_database
from configurator.api.selection import Selection as Selection
from configurator.datasheet.presentation import Presentation as Presentation
from configurator.datasheet.presentation import is_pdf as is_pdf
from configurator.duty.cases import CASE_OPTIONS as CASE_OPTIONS
from configurator.duty.cases import MOST_CASES as MOST_CASES
from configurator.duty.cases import split_case_text as split_case_text
from configurator.duty.declaration import GROUPS as GROUPS
from configurator.duty.declaration import Option as Option
from configurator.duty.names import check_name as check_name
from configurator.duty.names import name_key as name_key
from configurator.duty.names import resolve as resolve
from configurator.duty.options import DUTY_OPTIONS as DUTY_OPTIONS
from configurator.duty.options import OPTIONS as OPTIONS
from configurator.duty.options import STATION_OPTIONS as STATION_OPTIONS
from configurator.duty.options import Duty as Duty
from configurator.duty.options import StationOptions as StationOptions
from configurator.duty.options import hyphenated as hyphenated
from configurator.duty.options import split_pins as split_pins
from configurator.duty.options import texts_of_option as texts_of_option
from configurator.duty.phrases import Style as Style
from configurator.duty.units import symbols_of as symbols_of
from configurator.errors import DatabaseError as DatabaseError
from configurator.errors import InputError as InputError
from configurator.errors import LockedError as LockedError
from configurator.errors import LostConnectionError as LostConnectionError
from configurator.errors import MissingGrantError as MissingGrantError
from configurator.errors import NotFoundError as NotFoundError
from configurator.errors import OptionError as OptionError
from configurator.errors import problem_of as problem_of
from configurator.errors import quoted as quoted
from configurator.errors import suggestion as suggestion
from configurator.explain.rejection import Rejection as Rejection
from configurator.explain.trials import Fix as Fix
from configurator.json_data import Json as Json
from configurator.json_data import Key as Key
from configurator.json_data import Shape as Shape
from configurator.json_data import keys_of as keys_of
from configurator.languages import languages as languages
from configurator.languages import own_name as own_name
from configurator.selection.configuration import Chosen as Chosen
from configurator.selection.configuration import Configuration as Configuration
from configurator.selection.configuration import Item as Item
from configurator.selection.findings import Finding as Finding
from configurator.store.address import ENVIRONMENT as ENVIRONMENT
from configurator.version import VERSION as VERSION
