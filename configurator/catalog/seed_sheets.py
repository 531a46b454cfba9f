"""Reads one sheet of seeds: which column each heading means, and what each cell holds."""

import re
from collections.abc import Collection, Iterator, Sequence
from functools import lru_cache
from typing import Any, NamedTuple

from configurator.catalog.extras import (
    LIMITS,
    NO_LIMIT,
    OWN,
    extra_columns,
    is_limit,
    is_open,
    open_columns,
)
from configurator.catalog.measures import (
    Measure,
    flange_code,
    measure_of,
    own_measure,
    read_size,
    read_thread,
    split_ending,
    usual_units,
)
from configurator.catalog.schema import EXTRAS, OUTLET, TABLES, Column
from configurator.catalog.translations import language_code
from configurator.duty.names import name_key
from configurator.duty.numbers import read_number, readings
from configurator.errors import InputError, quoted, suggestion
from configurator.sheets.cells import Cell, read_flag, text_of
from configurator.sheets.tables import Sheet, plain_words

_LARGEST_INTEGER = 2**31 - 1
_NAME = re.compile(r"[a-z][a-z0-9_]{0,60}", re.ASCII)
_SIZE_HEADINGS = {"dn": "dn", "nps": "dn", OUTLET: OUTLET, "outlet_nps": OUTLET}
_OTHER_NAMES = {
    "flow_coefficients": {"trim": "variant", "orifice": "variant"},
    "families": {"accuracy_group": "accuracy_group_min"},
    "capacities": {"overpressure": "droop"},
    "builds": {"material": "build", "head": "build"},
}
#: The letters that may stand before a class, by the start of its column's name.
_CLASS_LETTERS = {"accuracy_class": "AC", "lock_up_class": "SG", "accuracy_group": "AG"}
_UNPUBLISHED = re.compile(r"[-–—]*|not published", re.IGNORECASE)
_UNLIMITED = (NO_LIMIT, "nolimit")
#: The limits that a brochure may not set. Every body has a highest pressure and temperature.
_MAY_BE_UNLIMITED = {
    "families": {*LIMITS, "advised_differential_bar"} - {"inlet_max_barg", "outlet_max_barg"},
    "pilots": {"inlet_min_barg", "inlet_max_barg"},
    "limits": set(LIMITS),
}
#: A capacity table as it is printed has a column for each inlet: `flow_scfh at 2 psig`.
_AT_INLET = re.compile(r"(.+?)[ _]at[ _](.+)", re.IGNORECASE)


class _Field(NamedTuple):
    """A column of a sheet, and how its cells are read."""

    position: int
    heading: str
    column: Column
    measure: Measure | None = None
    #: For a column of flows in a capacity table, the inlet pressure that its heading names.
    inlet_barg: float | None = None


class SeedRow(NamedTuple):
    """A row of a sheet: where it is, its cells by database column, and its problems."""

    place: str
    cells: dict[str, Any]
    problems: list[str]


@lru_cache(maxsize=4096)
def column_name(heading: str) -> str:
    """Return a heading as a column's name: "Set min (barg)" gives set_min_barg."""
    return plain_words(heading.replace("%", " percent")).replace(" ", "_")


def seed_columns(table: str) -> list[Column]:
    """Return the columns that a table's seed file may have, besides slots and a line's own."""
    stored = TABLES["line_rows" if is_open(table) else table].columns
    plain = [column for column in stored if column.name not in (EXTRAS, "table_name")]
    return [*plain, *open_columns(table)] if is_open(table) else [*plain, *extra_columns(table)]


def count_known_headings(table: str, header: Sequence[str]) -> int:
    """Return how many of a row's cells are headings of this table."""
    stems = _heading_stems(table)
    likely = (name for name in set(map(column_name, header)) if name.startswith(stems))
    return sum(name.startswith(OWN) or bool(_find_column(table, name)) for name in likely)


@lru_cache(maxsize=256)
def _heading_stems(table: str) -> tuple[str, ...]:
    """Return how a table's headings begin. Most cells can be ruled out quickly by that."""
    stems = (split_ending(column.name)[0] for column in seed_columns(table))
    return (*stems, *_SIZE_HEADINGS, *_OTHER_NAMES.get(table, ()), OWN)


def _find_column(table: str, name: str) -> tuple[Column, Measure | None] | None:
    """Return the table's column that a heading names, with its units, or None."""
    columns = {column.name: column for column in seed_columns(table)}
    name = _OTHER_NAMES.get(table, {}).get(name) or _SIZE_HEADINGS.get(name, name)
    if name in columns:
        return columns[name], measure_of(name, name)
    measured = ((column, measure_of(name, column.name)) for column in columns.values())
    return next((pair for pair in measured if pair[1]), None)


def seed_rows(sheet: Sheet, table: str, name: str, flanges: Collection[str]) -> Iterator[SeedRow]:
    """Yield the rows of a sheet of seeds. `name` is what messages call the sheet.

    `flanges` are the codes of the known flanges.
    """
    try:
        fields = _fields(sheet, table)
    except InputError as error:
        raise InputError(f"{name}, row {sheet.header_row}: {error}") from None
    mark = sheet.decimal_mark(f.position for f in fields if f.column.type == "number")
    unnamed = set(range(len(sheet.header))) - {field.position for field in fields}
    for line in sheet.checked_rows():
        place = f"{name}, row {line.number}"
        if line.fault or any(line.cells[i] != "" for i in unnamed):
            fault = line.fault or "a value stands in a column that has no heading."
            yield SeedRow(place, {}, [f"{place}: {fault}"])
            continue
        cells, points, problems = {}, [], []
        for field in fields:
            try:
                value = _read_cell(table, field, line.cells[field.position], mark)
            except InputError as error:
                problems.append(f"{place}, column {field.heading}: {error}")
                continue
            if value is not None and field.inlet_barg is not None:
                points.append({"inlet_barg": field.inlet_barg, "flow_sm3h": value})
            elif value is not None or table == "translations":  # an empty cell removes a text
                cells[field.column.name] = value
        problems += (
            f"{place}: {each}" for each in _split_threads(table, fields, line.cells, cells, flanges)
        )
        for point in points if points and not problems else [{}]:
            yield SeedRow(place, cells | point, problems)


def _split_threads(
    table: str,
    fields: list[_Field],
    typed: Sequence[Cell],
    cells: dict[str, Any],
    flanges: Collection[str],
) -> Iterator[str]:
    """Fill in both size and flange from a cell such as Rp 1. Yield where the two disagree.

    A flange whose own code has a size, such as RP2, stays as it is.
    """
    named = flange_code(cells.get("flange", ""), flanges)
    if table not in ("bodies", "builds") or (named in flanges and read_thread(named)):
        return
    for field in (each for each in fields if each.column.name in ("dn", "flange")):
        if thread := read_thread(text := text_of(typed[field.position])):
            flange = cells.get("flange", text)
            flange = (read_thread(flange) or [flange.upper()])[0]
            if (flange, cells.setdefault("dn", thread[1])) != thread:
                yield f"{quoted(text)} does not go with DN {cells['dn']} {flange}. Correct one."
                return
            cells["flange"] = flange


def _fields(sheet: Sheet, table: str) -> list[_Field]:
    """Return a field for each heading of a sheet. Raise an error if two name one column."""
    fields: dict[tuple[str, float | None], _Field] = {}
    for position, heading in enumerate(sheet.header):
        if column_name(heading):
            field = _field(sheet, table, position, heading)
            if fields.setdefault((field.column.name, field.inlet_barg), field) is not field:
                raise InputError(f"column {field.column.name} is there twice. Keep one.")
    return list(fields.values())


def _field(sheet: Sheet, table: str, position: int, heading: str) -> _Field:
    """Return the field for one heading. Raise an error if the table has no such column."""
    name = column_name(heading)
    if found := _find_column(table, name):
        return _Field(position, name, *found)
    if table == "translations":
        return _language_field(position, heading)
    if table == "capacities" and (at := _AT_INLET.fullmatch(heading.strip())):
        flow = _find_column(table, column_name(at[1]))
        if flow and flow[0].name == "flow_sm3h":
            inlet_barg = Measure("barg", None).read(at[2].replace("_", " "), None)
            return _Field(position, heading, *flow, inlet_barg)
    if _NAME.fullmatch(name) and name.startswith(OWN):
        if not is_open(table) and EXTRAS not in TABLES[table].names:
            raise InputError(f"{table} takes no columns of your own, such as {quoted(heading)}.")
        return _own_field(position, name, [line.cells[position] for line in sheet.checked_rows()])
    for column in seed_columns(table):
        stem, ending = split_ending(column.name)
        if ending and name.rpartition("_")[0] == stem and not is_open(table):
            raise InputError(
                f"{quoted(heading)} does not end in a unit. Use {usual_units(ending)}."
            )
    if is_open(table) and _NAME.fullmatch(name):  # a slot, which only the rules can confirm
        return _Field(position, name, Column(_SIZE_HEADINGS.get(name, name), "text", False))
    hint = suggestion(name, [column.name for column in seed_columns(table)])
    raise InputError(
        f"{table} has no column {quoted(heading)}. {hint} "
        f"A column of your own begins with {OWN}, as in {OWN}band_psi."
    )


def _language_field(position: int, heading: str) -> _Field:
    """Return the field for a column of translations, whose heading is a language's code."""
    name = column_name(heading)
    if name.startswith(OWN) or not (language := language_code(name)):
        raise InputError(
            f"translations has no column {quoted(heading)}. Its columns are english, and the "
            "code of each other language, such as it, de or pt_BR."
        )
    return _Field(position, name, Column(language, "text", False))


def _own_field(position: int, name: str, cells: list[Cell]) -> _Field:
    """Return the field for a line's own column. It is numeric if it has a unit or only numbers."""
    stored, measure = own_measure(name)
    texts = [c for c in cells if isinstance(c, str) and not _UNPUBLISHED.fullmatch(c)]
    texts = [text for text in texts if not (is_limit(name) and name_key(text) in _UNLIMITED)]
    if measure and (not texts or any(map(str.isnumeric, "".join(texts)))):
        return _Field(position, name, Column(stored, "number", False), measure)
    is_number = all(readings(text) and not re.match(r"0\d", text) for text in texts)
    return _Field(position, name, Column(name, "number" if is_number else "text", False))


def _read_cell(table: str, field: _Field, cell: Cell, mark: str | None) -> object:
    """Return a cell's value as the database stores it, or None if nothing is published."""
    column = field.column
    if cell == "":
        return None
    if field.heading in _SIZE_HEADINGS:
        dn = read_size(cell, in_inches=field.heading.endswith("nps"))
        return str(dn) if column.type == "text" else dn
    if column.type == "text":
        return text_of(cell)
    if column.type == "flag":
        return read_flag(text_of(cell))
    if isinstance(cell, str) and _UNPUBLISHED.fullmatch(cell):
        return None
    if isinstance(cell, str) and name_key(cell) in _UNLIMITED:
        is_own_limit = column.name.startswith(OWN) and is_limit(column.name)
        if not is_own_limit and column.name not in _MAY_BE_UNLIMITED.get(table, ()):
            raise InputError("this cannot be none. Give the figure, or leave the cell empty.")
        return NO_LIMIT
    if isinstance(cell, str) and (letters := _CLASS_LETTERS.get(re.sub("_m..$", "", column.name))):
        cell = re.sub(rf"^{letters} ?(?=\d)", "", cell, flags=re.IGNORECASE)
    if field.measure:
        return field.measure.read(cell, mark)
    number = float(read_number(cell, mark)) if isinstance(cell, str) else cell
    if column.type == "number":
        return number
    if not number.is_integer() or abs(number) > _LARGEST_INTEGER:
        raise InputError(f"{quoted(text_of(cell))} should be a whole number of a sensible size.")
    return int(number)
