"""The tables whose columns differ from line to line, because some of them are the line's slots.

A row holds for the configurations that have the values in its slot columns; an empty cell stands
for any value. The database keeps the rows of them all in `line_rows`.
"""

from typing import Any

from configurator.catalog.contents import Contents, Row
from configurator.catalog.extras import OWN, extras_of, unpacked
from configurator.catalog.schema import Column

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
