"""Reads the rule files that hold settings and texts in place of rules."""

from collections.abc import Mapping
from math import inf
from typing import Any, NamedTuple, get_type_hints

from configurator.catalog.contents import Contents
from configurator.errors import InputError
from configurator.files import shipped
from configurator.rulebook.rule_files import Library, at, check_shape

STATION_FILE = "station.toml"
STATION_TEXTS_FILE = "station-texts.toml"
METHOD_FILE = "method.toml"
SETTINGS_FILES = (STATION_FILE, STATION_TEXTS_FILE, METHOD_FILE)
_TOML_TYPES: Mapping[object, Any] = {float: (float, int), int: int, bool: bool, str: str}


# Each of the small classes below is one table of a settings file, which explains its keys.
class Lines(NamedTuple):
    most_working: int


class Stages(NamedTuple):
    round_barg: list[float]
    round_psig: list[float]
    compared: int


class Losses(NamedTuple):
    percent: float
    most_bar: float


class Heating(NamedTuple):
    margin_percent: float
    trip_margin_k: float


class NonReturn(NamedTuple):
    velocity_heads: float


class SetPoints(NamedTuple):
    usual_class: float
    accuracy_groups: list[float]


class Creep(NamedTuple):
    creep_percent: float
    vent_ms: float
    built_in_slot: str


class Pipes(NamedTuple):
    inlet_ms: float
    outlet_ms: float
    sizes_dn: list[int]
    not_in_us_dn: list[int]
    classes: list[str]
    grades: list[str]


class Category(NamedTuple):
    name: str
    most_dn: float = inf
    most_ps_dn: float = inf


class Ped(NamedTuple):
    above_barg: float
    group_2_gases: list[str]
    categories: list[Category]


class Noise(NamedTuple):
    style_modifier: float
    heat_capacity_ratio: float
    below_db: float
    above_db: float
    loud_dba: float


class CodeTerms(NamedTuple):
    """The settings of a station that a code of practice changes."""

    source: str = ""
    whole_flow_on_one_line: bool = False
    creep_most_percent: float = inf
    full_relief_most_sm3h: float = inf
    ped: bool = True


class StationRules(NamedTuple):
    """The tables of rules/station.toml."""

    lines: Lines
    stages: Stages
    losses: Losses
    heater: Heating
    non_return: NonReturn
    set_points: SetPoints
    relief: Creep
    pipes: Pipes
    ped: Ped
    noise: Noise
    code: Mapping[str, CodeTerms]
    tags: Mapping[str, str]

    def for_code(self, code: str) -> CodeTerms:
        """Return the settings of this code of practice, or the defaults if it has none."""
        return self.code.get(code, CodeTerms())


class GasMethod(NamedTuple):
    lean_dew_share: float


class FixMethod(NamedTuple):
    most_factor: float
    warmest_c: float
    accuracy_classes: list[float]
    lock_up_classes: list[float]


class ShortlistMethod(NamedTuple):
    most_lines: int


class Method(NamedTuple):
    """The tables of rules/method.toml."""

    gas: GasMethod
    shortlist: ShortlistMethod
    fixes: FixMethod


def read_station_rules(contents: Contents) -> StationRules:
    """Return the figures of a station's design."""
    data = _read_with_defaults(contents, STATION_FILE)
    with at(f"rules/{STATION_FILE}"):
        codes = {code: _table(CodeTerms, terms) for code, terms in data.pop("code").items()}
        tags = data.pop("tags")
        check_shape(tags, dict.fromkeys(tags, str))
        return StationRules(**_tables(StationRules, data), code=codes, tags=tags)


def read_station_texts(contents: Contents) -> dict[str, str]:
    """Return the templates of a station's messages, by name."""
    data = _read_with_defaults(contents, STATION_TEXTS_FILE)
    with at(f"rules/{STATION_TEXTS_FILE}"):
        for table in data.values():
            check_shape(table, dict.fromkeys(table, str))
    return {name: text for table in data.values() for name, text in table.items()}


def read_method(contents: Contents) -> Method:
    """Return the figures of our method that belong to no product."""
    with at(f"rules/{METHOD_FILE}"):
        return Method(**_tables(Method, _read_with_defaults(contents, METHOD_FILE)))


def _read_with_defaults(contents: Contents, name: str) -> dict[str, Any]:
    """Return the tables of the catalog's file, with our shipped keys for any that it lacks."""
    ours = Library({name: (shipped("rules") / name).read_text("utf-8")}).toml(name)
    row = contents["rule_files"].get((name,))
    theirs = Library({name: row["text"]}).toml(name, dict.fromkeys(ours, dict)) if row else {}
    return {title: table | theirs.get(title, {}) for title, table in ours.items()}


def _tables(kind: type, data: Mapping[str, Any]) -> dict[str, Any]:
    """Return each table as the named tuple that the field of its name in `kind` has."""
    kinds = get_type_hints(kind)
    return {name: _table(kinds[name], table) for name, table in data.items()}


def _table(kind: Any, data: object) -> Any:
    """Return a TOML table as the named tuple `kind`. Every number must be above zero."""
    hints = get_type_hints(kind)
    shape = {
        name if name in kind._field_defaults else f"{name}!": _TOML_TYPES.get(hint, list)
        for name, hint in hints.items()
    }
    table = dict(check_shape(data, shape))
    for name, value in table.items():
        if hints[name] == list[Category]:
            table[name] = [_table(Category, each) for each in value]
        elif hints[name] not in (str, bool, list[str]):
            numbers = value if isinstance(value, list) else [value]
            if not numbers or not all(type(n) in (int, float) and n > 0 for n in numbers):
                raise InputError(f"{name} takes only numbers above zero.")
    return kind(**table)
