"""The figures of rules/station.toml."""

from collections.abc import Mapping
from functools import lru_cache
from math import inf
from typing import Any, NamedTuple, get_type_hints

from configurator.errors import InputError
from configurator.files import shipped
from configurator.rulebook.book import Rulebook
from configurator.rulebook.rule_files import Library, at, check_shape

STATION_FILE = "station.toml"
_TOML_TYPES: Mapping[object, type | tuple[type, ...]] = {
    float: (float, int),
    int: int,
    bool: bool,
    str: str,
}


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


class SetPoints(NamedTuple):
    usual_class: float


class Creep(NamedTuple):
    creep_percent: float


class Pipes(NamedTuple):
    inlet_ms: float
    outlet_ms: float
    sizes_dn: list[int]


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
    """What a code of practice changes in a station."""

    source: str = ""
    whole_flow_on_one_line: bool = False
    creep_most_percent: float = inf
    full_relief_most_sm3h: float = inf
    ped: bool = True


class StationRules(NamedTuple):
    """Each table of the file."""

    lines: Lines
    stages: Stages
    losses: Losses
    heater: Heating
    set_points: SetPoints
    relief: Creep
    pipes: Pipes
    ped: Ped
    noise: Noise
    code: Mapping[str, CodeTerms]

    def under(self, code: str) -> CodeTerms:
        return self.code.get(code, CodeTerms())


def station_rules(book: Rulebook) -> StationRules:
    """The catalog's figures, or ours where it has no such file. They are read at first use."""
    row = book.contents["rule_files"].get((STATION_FILE,))
    return _read(row["text"] if row else (shipped("rules") / STATION_FILE).read_text("utf-8"))


@lru_cache(maxsize=4)
def _read(text: str) -> StationRules:
    data = Library({STATION_FILE: text}).toml(STATION_FILE)
    with at(f"rules/{STATION_FILE}"):
        check_shape(data, {f"{name}!": dict for name in StationRules._fields[:-1]} | {"code": dict})
        codes = {code: _table(CodeTerms, terms) for code, terms in data.pop("code", {}).items()}
        kinds = get_type_hints(StationRules)
        tables = {name: _table(kinds[name], table) for name, table in data.items()}
    return StationRules(**tables, code=codes)


def _table(kind: Any, data: object) -> Any:
    """A named tuple from a table whose keys are its fields. Every number must be above zero."""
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
