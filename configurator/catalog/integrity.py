"""What the database would refuse, found first so that the message can name the row."""

from collections.abc import Iterable, Iterator, Sequence
from math import isfinite
from operator import itemgetter
from typing import NamedTuple

from configurator.catalog.contents import Contents, Key, Row, describe, key_of
from configurator.catalog.schema import TABLES, Column, Table
from configurator.errors import quoted, suggestion

_PYTHON_TYPES = {"text": str, "number": float, "integer": int, "flag": bool}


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
    for low, high in () if wrong else table.ranges:
        if row[low] is not None and row[high] is not None and row[low] > row[high]:
            yield low, f"the range is reversed: {row[low]:g} is above {high}, {row[high]:g}."


def _dangling(contents: Contents, table: Table, row: Row) -> Iterator[tuple[str, str]]:
    for columns, other in table.references:
        key = tuple(row[column] for column in columns)
        if None not in key and key not in contents[other]:
            near = (str(each[-1]) for each in contents[other] if each[:-1] == key[:-1])
            hint = suggestion(str(key[-1]), near)
            yield columns[-1], f"there is no {describe(other, key)}. {hint}".strip()


def _problem(column: Column, value: object) -> str | None:
    if value is None or (isinstance(value, str) and not value.strip()):
        return "it must be filled in." if column.required else None
    if not isinstance(value, _PYTHON_TYPES[column.type]):
        return f"{quoted(str(value))} is not of type {column.type}."
    if isinstance(value, float) and not isfinite(value):
        return "it must be a finite number."
    if column.positive and isinstance(value, int | float) and value <= 0:
        return f"{value:g} must be above 0. Leave the cell empty where nothing is published."
    if column.one_of and value not in column.one_of:
        return f"{quoted(str(value))} is not allowed. {suggestion(str(value), column.one_of)}"
    return None
