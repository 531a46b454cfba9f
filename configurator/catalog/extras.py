"""Columns and tables that differ from line to line, which the database keeps as JSON.

They are a line's own columns, the cells of an open table, and the limits that a brochure does not
set. The last kind is NULL in its column, like what is not published, and `none` here.

A row holds for the configurations that have the values in its slot columns; an empty cell stands
for any value. The database keeps the rows of them all in `line_rows`.
"""

import json
from collections.abc import Mapping
from functools import lru_cache
from math import isfinite
from typing import Any

from configurator.catalog.contents import Contents, Row
from configurator.catalog.schema import EXTRAS, OUTLET, Column
from configurator.errors import InputError, quoted

#: Begins the name of each table and column of a line's own, so that none can clash with ours.
OWN = "own_"
NO_LIMIT = "none"

Extras = Mapping[str, float | str]


def packed(extras: Extras) -> str | None:
    return json.dumps(extras, ensure_ascii=False, sort_keys=True) if extras else None


def is_packed(text: str) -> bool:
    return _parsed(text) is not None


def extras_of(row: Mapping[str, Any]) -> Extras:
    if not (text := row.get(EXTRAS)):
        return {}
    if (extras := _parsed(text)) is None:
        raise InputError(f"In the database, {quoted(text)} is no JSON object of numbers and texts.")
    return extras


@lru_cache(maxsize=16384)
def _parsed(text: str) -> Extras | None:
    try:
        data = json.loads(text, parse_int=float)
    except (ValueError, RecursionError):
        return None
    if not isinstance(data, dict):
        return None
    plain = (
        type(cell) is str or (type(cell) is float and isfinite(cell)) for cell in data.values()
    )
    return data if all(plain) else None


def without_limit(row: Mapping[str, Any], column: str) -> bool:
    """Whether the brochure sets no such limit, as opposed to not publishing it."""
    return row.get(column) is None and extras_of(row).get(column) == NO_LIMIT


def unpacked(row: Mapping[str, Any]) -> dict[str, Any]:
    """A row as a seed file has it, with each of its extras in a column."""
    cells = {name: value for name, value in row.items() if name != EXTRAS}
    if OUTLET in cells:
        cells[OUTLET] = cells[OUTLET] or None
    if row.get(EXTRAS) and is_packed(row[EXTRAS]):
        cells |= {name: value for name, value in extras_of(row).items() if cells.get(name) is None}
    return cells


def is_lower_limit(column: str) -> bool:
    return not {"min", "advised"}.isdisjoint(column.split("_"))


def is_limit(column: str) -> bool:
    return is_lower_limit(column) or "max" in column.split("_")


#: A row with one of these holds up to that value of the duty's field, and the lowest such row wins.
BANDS = {
    "outlet_up_to_barg": "outlet_barg",
    "inlet_up_to_barg": "inlet_max_barg",
    "gas_up_to_c": "gas_max_c",
    "flow_up_to_sm3h": "flow_max_sm3h",
}
LIMITS = (
    "inlet_min_barg",
    "inlet_max_barg",
    "outlet_min_barg",
    "outlet_max_barg",
    "min_differential_bar",
    "flow_max_sm3h",
)
CLASSES = ("accuracy_class", "lock_up_class")
#: The figures that a known answer can state.
ANSWERS = (
    "capacity_sm3h",
    "required_coefficient",
    "wide_open_flow_sm3h",
    "velocity_ms",
    "pressure_loss_bar",
    *CLASSES,
)


def _numbers(*names: str) -> tuple[Column, ...]:
    return tuple(Column(name, "number", False, not name.endswith("_c")) for name in names)


_COLUMNS = {
    "capacities": (
        *_numbers("inlet_barg", "outlet_barg", "flow_sm3h", "density"),
        Column("droop", "text", False),
    ),
    "limits": _numbers(*BANDS, *LIMITS),
    "classes": _numbers(*BANDS, *CLASSES),
    "known_answers": (
        Column("inlet_barg", "number", positive=True),
        *_numbers("outlet_barg", "flow_sm3h", "opso_barg", "density", "temperature_c"),
        Column("gas", "text", False),
        Column("valid", "flag", False),
        *_numbers(*ANSWERS, "tolerance_percent"),
        Column("order_code", "text", False),
    ),
}
OPEN_TABLES = tuple(_COLUMNS)


def is_open(table: str) -> bool:
    return table in _COLUMNS or table.startswith(OWN)


def open_columns(table: str) -> tuple[Column, ...]:
    """The columns of an open table that are neither slots nor the line's own."""
    return _COLUMNS.get(table) or _numbers(*BANDS)


def slot_cells(row: Row) -> dict[str, str]:
    """The slots for which a row of `line_rows` holds, with their values."""
    fixed = {column.name for column in open_columns(row["table_name"])}
    cells = extras_of(row).items()
    return {n: str(value) for n, value in cells if n not in fixed and not n.startswith(OWN)}


def open_rows(contents: Contents, family: str, table: str) -> list[Row]:
    return contents.where("line_rows", family=family, table_name=table)


def open_table_names(contents: Contents, family: str) -> list[str]:
    rows = contents.where("line_rows", family=family)
    return list(dict.fromkeys(row["table_name"] for row in rows))


def as_typed(row: Row) -> dict[str, Any]:
    """A row of `line_rows` as its own table has it: the slots, the figures, then the source."""
    cells = unpacked(row)
    declared = (column.name for column in open_columns(cells.pop("table_name")))
    order = ["family", *slot_cells(row), *declared, *extras_of(row), *cells]
    return {name: cells[name] for name in order if name in cells}
