"""Columns and tables that differ from line to line, which the database keeps as JSON.

A row's extras are the columns of a line's own, and the limits that a brochure does not set. Such a
limit is NULL in its column, like an unpublished one, and `none` in the extras.

An open table, such as `capacities`, may have a column for any slot. Its row applies to the
configurations that have those values, and an empty cell means any value. The rows of all open
tables are stored in `line_rows`, with their cells as extras.
"""

import json
from collections.abc import Mapping
from functools import lru_cache
from math import isfinite
from typing import Any

from configurator.catalog.contents import Contents, Row
from configurator.catalog.schema import EXTRAS, OUTLET, Column
from configurator.errors import InputError, quoted

#: The prefix of the tables and columns of a line's own, so that none can clash with ours.
OWN = "own_"
NO_LIMIT = "none"

Extras = Mapping[str, float | str]


def packed(extras: Extras) -> str | None:
    """Return extras as the JSON text that the database stores, or None if there are none."""
    return json.dumps(extras, ensure_ascii=False, sort_keys=True) if extras else None


def is_packed(text: str) -> bool:
    """Return whether a text is a JSON object of numbers and texts."""
    return _parse(text) is not None


def extras_of(row: Mapping[str, Any]) -> Extras:
    """Return a row's extras by name. Raise an error if their JSON is not valid."""
    if not (text := row.get(EXTRAS)):
        return {}
    if (extras := _parse(text)) is None:
        raise InputError(f"In the database, {quoted(text)} is no JSON object of numbers and texts.")
    return extras


@lru_cache(maxsize=16384)
def _parse(text: str) -> Extras | None:
    """Return the extras in a JSON text, or None if it is no object of numbers and texts."""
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


def has_no_limit(row: Mapping[str, Any], column: str) -> bool:
    """Return whether the brochure says that there is no such limit (not just omits it)."""
    return row.get(column) is None and extras_of(row).get(column) == NO_LIMIT


def unpacked(row: Mapping[str, Any]) -> dict[str, Any]:
    """Return a row as a seed file has it, with each of its extras in its own column."""
    cells = {name: value for name, value in row.items() if name != EXTRAS}
    if OUTLET in cells:
        cells[OUTLET] = cells[OUTLET] or None
    if row.get(EXTRAS) and is_packed(row[EXTRAS]):
        cells |= {name: value for name, value in extras_of(row).items() if cells.get(name) is None}
    return cells


def is_lower_limit(column: str) -> bool:
    """Return whether a column's name says that it is a lower limit."""
    return not {"min", "advised"}.isdisjoint(column.split("_"))


def is_limit(column: str) -> bool:
    """Return whether a column's name says that it is a lower or an upper limit."""
    return is_lower_limit(column) or "max" in column.split("_")


#: Column to duty field. A row applies up to the column's value, and the lowest such row wins.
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
#: `limits` takes these too.
MORE_LIMITS = ("gas_min_c", "gas_max_c", "ambient_min_c", "ambient_max_c", "velocity_max_ms")
CLASSES = ("accuracy_class", "lock_up_class")
#: The accuracy group of a slam-shut or a relief valve.
GROUP = "accuracy_group"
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
    """Declare optional number columns. All but temperatures must be positive."""
    return tuple(Column(name, "number", False, not name.endswith("_c")) for name in names)


_OPEN_COLUMNS = {
    "capacities": (
        *_numbers("inlet_barg", "outlet_barg", "flow_sm3h", "density", "loss_bar"),
        Column("droop", "text", False),
    ),
    "limits": _numbers(*BANDS, *LIMITS, *MORE_LIMITS),
    "classes": _numbers(*BANDS, *CLASSES, GROUP),
    "known_answers": (
        Column("inlet_barg", "number", positive=True),
        *_numbers("outlet_barg", "flow_sm3h", "opso_barg", "density", "temperature_c"),
        Column("gas", "text", False),
        Column("valid", "flag", False),
        *_numbers(*ANSWERS, "tolerance_percent"),
        Column("order_code", "text", False),
    ),
}
OPEN_TABLES = tuple(_OPEN_COLUMNS)


DISCONTINUED = "discontinued"
PART_TABLES = (
    *("families", "sizes", "bodies", "pilots", "heads", "accelerators", "pressure_switches"),
    *("springs", "spring_ranges", "switch_springs", "accessories", "head_springs", "line_parts"),
)
#: A row of switch_springs may have these for a spring that has no row in springs.
OF_THE_SPRING = ("colour", "part_code")
_IN_EXTRAS = {
    "families": _numbers("hydrogen_version_percent"),
    "switch_springs": (*_numbers(GROUP), *(Column(n, "text", False) for n in OF_THE_SPRING)),
    "head_springs": _numbers(GROUP),
    # One that is in the body is no part to order.
    "pressure_switches": (Column("in_body", "flag", False),),
}


def extra_columns(table: str) -> tuple[Column, ...]:
    """Return the columns that any line may fill in, and that the database keeps as extras."""
    flag = (Column(DISCONTINUED, "flag", False),) if table in PART_TABLES else ()
    return (*_IN_EXTRAS.get(table, ()), *flag)


def is_discontinued(row: Mapping[str, Any]) -> bool:
    """Return whether a row is marked as no longer made."""
    return extras_of(row).get(DISCONTINUED) == "yes"


def loosest_group(
    contents: Contents, family: str, low_barg: float, high_barg: float
) -> float | None:
    """Return the loosest accuracy group that a valve can have between two set points."""
    springs = contents.where("switch_springs", family=family, trip="opso")
    springs = [*springs, *contents.where("head_springs", family=family)]
    near = [s for s in springs if s["set_max_barg"] > low_barg and s["set_min_barg"] < high_barg]
    rows = map(extras_of, [*near, *open_rows(contents, family, "classes")])
    groups = (float(cells[GROUP]) for cells in rows if GROUP in cells)
    return max(groups, default=contents["families"][family,]["accuracy_group_min"])


def is_open(table: str) -> bool:
    """Return whether a table is an open one, whose rows are stored in `line_rows`."""
    return table in _OPEN_COLUMNS or table.startswith(OWN)


def open_columns(table: str) -> tuple[Column, ...]:
    """Return an open table's fixed columns: those that are neither slots nor a line's own."""
    return _OPEN_COLUMNS.get(table) or _numbers(*BANDS)


def slot_cells(row: Row) -> dict[str, str]:
    """Return the slots that a row of `line_rows` applies to, with their values."""
    fixed = {column.name for column in open_columns(row["table_name"])}
    cells = extras_of(row).items()
    return {n: str(value) for n, value in cells if n not in fixed and not n.startswith(OWN)}


def open_rows(contents: Contents, family: str, table: str) -> list[Row]:
    """Return one family's rows of an open table."""
    return contents.where("line_rows", family=family, table_name=table)


def open_table_names(contents: Contents, family: str) -> list[str]:
    """Return the names of the open tables in which a family has rows."""
    rows = contents.where("line_rows", family=family)
    return list(dict.fromkeys(row["table_name"] for row in rows))


def as_seed_row(row: Row) -> dict[str, Any]:
    """Return a row of `line_rows` as its seed file has it: slots, figures, then the source."""
    cells = unpacked(row)
    declared = (column.name for column in open_columns(cells.pop("table_name")))
    order = ["family", *slot_cells(row), *declared, *extras_of(row), *cells]
    return {name: cells[name] for name in order if name in cells}
