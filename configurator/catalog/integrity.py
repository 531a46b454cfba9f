"""Finds what the database would refuse, so that our message can name the row and the column."""

from collections.abc import Iterable, Iterator, Sequence
from math import isfinite
from operator import itemgetter
from typing import NamedTuple

from configurator.catalog.contents import Contents, Key, Row, describe_row, key_of
from configurator.catalog.extras import (
    NO_LIMIT,
    Extras,
    extra_columns,
    extras_of,
    is_limit,
    is_packed,
    open_columns,
)
from configurator.catalog.schema import EXTRAS, OUTLET, TABLES, Column, Table
from configurator.catalog.translations import language_code
from configurator.errors import quoted, suggestion

_PYTHON_TYPES = {"text": str, "number": float, "integer": int, "flag": bool}
_OWN_GRADE = (
    "Leave the cell empty, take one from `configurator catalog list grades`, or add yours to a "
    "table grades, with its code and name."
)
_HINTS = {
    "family": " It may be left out only in a folder with just one family.",
    "grade": " It may be left out only for steel, cast iron, ductile iron and aluminium.",
    "pressure_switch": " It may be left out only for a line that has no pressure_switches.",
    "source_ref": " Name the brochure's page or table.",
}


class Problem(NamedTuple):
    """What is wrong in one column of a row."""

    column: str
    text: str
    is_reversed_range: bool = False


class Fault(NamedTuple):
    """A problem, with the table and key of the row that has it."""

    table: str
    key: Key
    column: str
    problem: str
    is_reversed_range: bool = False

    def __str__(self) -> str:
        return f"{describe_row(self.table, self.key)}, column {self.column}: {self.problem}"


def faults(contents: Contents) -> Iterator[Fault]:
    """Yield every fault in a catalog: bad cells, and references to rows that are missing."""
    for table in TABLES.values():
        yield from table_faults(table, contents[table.name].values())
        for key, row in contents[table.name].items():
            for column, problem in _broken_references(contents, table, row):
                yield Fault(table.name, key, column, problem)


def table_faults(table: Table, rows: Iterable[Row]) -> Iterator[Fault]:
    """Yield the faults in some rows of one table, without looking at other tables."""
    for row in rows:
        for found in row_problems(table, row):
            yield Fault(table.name, key_of(table, row), *found)


def is_well_typed(table: Table, rows: Sequence[Row]) -> bool:
    """Return whether every cell has its column's type. SQLite lets any column hold any type."""
    return all(
        {*map(type, map(itemgetter(name), rows))} <= {_PYTHON_TYPES[kind], type(None)}
        for name, kind in table.types.items()
    )


def row_problems(table: Table, row: Row) -> Iterator[Problem]:
    """Yield what is wrong in one row: its bad cells, or else the cells that do not go together."""
    bad = [Problem(c.name, text) for c in table.columns if (text := _cell_problem(c, row[c.name]))]
    if bad:
        yield from bad
        return
    if table.name == "line_rows":
        yield from _open_row_problems(row["table_name"], extras_of(row))
    elif row.get(EXTRAS):
        for column in extra_columns(table.name):
            stored = (
                column._replace(type="text", one_of=("yes", "no"))
                if column.type == "flag"
                else column
            )
            if text := _cell_problem(stored, extras_of(row).get(column.name)):
                yield Problem(column.name, text)
    if table.name == "translations":
        for language, translated in extras_of(row).items():
            if language_code(language) != language or not isinstance(translated, str):
                text = f"{quoted(language)} must be a code such as de or pt_BR, with a text."
                yield Problem(EXTRAS, text)
    if 0 < (row.get(OUTLET) or 0) < row["dn"]:
        yield Problem(OUTLET, f"the outlet, DN {row[OUTLET]}, is smaller than the inlet.")
    for low, high in table.ranges:
        if row[low] is not None and row[high] is not None and row[low] > row[high]:
            text = f"the range is reversed: {row[low]:g} is above {high}, {row[high]:g}."
            yield Problem(low, text, is_reversed_range=True)


def _open_row_problems(name: str, cells: Extras) -> Iterator[Problem]:
    """Yield what is wrong in a row of an open table."""
    # JSON holds a flag as the text yes or no.
    columns = tuple(c._replace(type="text") if c.type == "flag" else c for c in open_columns(name))
    row = {column.name: cells.get(column.name) for column in columns}
    row |= {column: None for column in row if row[column] == NO_LIMIT and is_limit(column)}
    problems = list(row_problems(Table(name, (), columns, (), ()), row))
    yield from problems
    if name == "capacities" and "flow_sm3h" in cells:
        for column in ("inlet_barg", "density"):
            if column not in cells:
                yield Problem(column, "it must be filled in where there is a flow.")
    inlet, outlet = row.get("inlet_barg"), row.get("outlet_barg")
    if not problems and inlet and outlet and float(outlet) >= float(inlet):
        yield Problem("outlet_barg", "it must be below the inlet.")


def _broken_references(contents: Contents, table: Table, row: Row) -> Iterator[tuple[str, str]]:
    """Yield the column and the problem for each missing row that a row refers to."""
    for columns, other in table.references:
        key = tuple(row[column] for column in columns)
        if None not in key and key not in contents[other]:
            near = (str(each[-1]) for each in contents[other] if each[:-1] == key[:-1])
            hint = suggestion(str(key[-1]), near)
            if other == "flange_ratings" and key[:1] not in contents["grades"]:
                yield "grade", f"there is no grade {quoted(key[0])}. {_OWN_GRADE}"
                continue
            if other == "flange_ratings":
                hint = "Add a row to flange_ratings with the pressure that it may carry."
            yield columns[-1], f"there is no {describe_row(other, key)}. {hint}".strip()


def _cell_problem(column: Column, value: object) -> str | None:
    """Return why a column does not allow a value, or None if it does."""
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
