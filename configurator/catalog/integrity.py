"""What the database would refuse, found first so that the message can name the row."""

from collections.abc import Iterable, Iterator, Sequence
from math import isfinite
from operator import itemgetter
from typing import NamedTuple

from configurator.catalog.contents import Contents, Key, Row, describe, key_of
from configurator.catalog.extras import (
    NO_LIMIT,
    Extras,
    extras_of,
    is_limit,
    is_packed,
    open_columns,
)
from configurator.catalog.schema import EXTRAS, OUTLET, TABLES, Column, Table
from configurator.catalog.translations import language_code
from configurator.errors import quoted, suggestion

_PYTHON_TYPES = {"text": str, "number": float, "integer": int, "flag": bool}
_HINTS = {
    "family": " It may be left out only in a folder with just one family.",
    "grade": " It may be left out only for steel, cast iron, ductile iron and aluminium.",
    "source_ref": " Name the brochure's page or table.",
}


class Fault(NamedTuple):
    table: str
    key: Key
    column: str
    problem: str

    def __str__(self) -> str:
        return f"{describe(self.table, self.key)}, column {self.column}: {self.problem}"


def faults(contents: Contents) -> Iterator[Fault]:
    for table in TABLES.values():
        yield from table_faults(table, contents[table.name].values())
        for key, row in contents[table.name].items():
            yield from (Fault(table.name, key, *found) for found in _dangling(contents, table, row))


def table_faults(table: Table, rows: Iterable[Row]) -> Iterator[Fault]:
    for row in rows:
        yield from (Fault(table.name, key_of(table, row), *f) for f in row_faults(table, row))


def well_typed(table: Table, rows: Sequence[Row]) -> bool:
    """A quick look at rows from SQLite, which lets any column hold any type."""
    return all(
        {*map(type, map(itemgetter(name), rows))} <= {_PYTHON_TYPES[kind], type(None)}
        for name, kind in table.types.items()
    )


def row_faults(table: Table, row: Row) -> Iterator[tuple[str, str]]:
    """Column and problem, for what is wrong in the row itself."""
    wrong = [(c.name, problem) for c in table.columns if (problem := _problem(c, row[c.name]))]
    yield from wrong
    if not wrong and table.name == "line_rows":
        yield from _open_faults(row["table_name"], extras_of(row))
    if not wrong and table.name == "translations":
        for language, text in extras_of(row).items():
            if language_code(language) != language or not isinstance(text, str):
                yield EXTRAS, f"{quoted(language)} must be a code such as de or pt_BR, with a text."
    if not wrong and 0 < (row.get(OUTLET) or 0) < row["dn"]:
        yield OUTLET, f"the outlet, DN {row[OUTLET]}, is smaller than the inlet."
    for low, high in () if wrong else table.ranges:
        if row[low] is not None and row[high] is not None and row[low] > row[high]:
            yield low, f"the range is reversed: {row[low]:g} is above {high}, {row[high]:g}."


def _open_faults(name: str, cells: Extras) -> Iterator[tuple[str, str]]:
    columns = tuple(
        column._replace(type="text") if column.type == "flag" else column
        for column in open_columns(name)
    )
    row = {column.name: cells.get(column.name) for column in columns}
    row |= {column: None for column in row if row[column] == NO_LIMIT and is_limit(column)}
    yield from (wrong := list(row_faults(Table(name, (), columns, (), ()), row)))
    if name == "capacities" and "flow_sm3h" in cells:
        lacking = (column for column in ("inlet_barg", "density") if column not in cells)
        yield from ((column, "it must be filled in where there is a flow.") for column in lacking)
    inlet, outlet = row.get("inlet_barg"), row.get("outlet_barg")
    if not wrong and inlet and outlet and float(outlet) >= float(inlet):
        yield "outlet_barg", "it must be below the inlet."


def _dangling(contents: Contents, table: Table, row: Row) -> Iterator[tuple[str, str]]:
    for columns, other in table.references:
        key = tuple(row[column] for column in columns)
        if None not in key and key not in contents[other]:
            near = (str(each[-1]) for each in contents[other] if each[:-1] == key[:-1])
            hint = suggestion(str(key[-1]), near)
            if other == "flange_ratings":
                hint = "Add a row to flange_ratings with the pressure that it may carry."
            yield columns[-1], f"there is no {describe(other, key)}. {hint}".strip()


def _problem(column: Column, value: object) -> str | None:
    if value is None or (isinstance(value, str) and not value.strip()):
        return f"it must be filled in.{_HINTS.get(column.name, '')}" if column.required else None
    if not isinstance(value, _PYTHON_TYPES[column.type]):
        return f"{quoted(str(value))} is not of type {column.type}."
    if isinstance(value, float) and not isfinite(value):
        return "it must be a finite number."
    if column.positive and isinstance(value, int | float) and value <= 0:
        return f"{value:g} must be above 0. Leave the cell empty where nothing is published."
    if column.name == EXTRAS and not is_packed(str(value)):
        return "it must be a JSON object of numbers and texts."
    if column.one_of and value not in column.one_of:
        return f"{quoted(str(value))} is not allowed. {suggestion(str(value), column.one_of)}"
    return None
