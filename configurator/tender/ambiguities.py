"""Find what could make a whole tender be misread. The user must resolve it before any row runs."""

from collections.abc import Iterator
from typing import NamedTuple

from configurator.duty.names import name_key
from configurator.duty.units import USUAL_UNITS, unit_error_text
from configurator.errors import quoted
from configurator.physics.constants import AIR_KG_SM3
from configurator.sheets.tables import plain_words
from configurator.tender.columns import Columns, Tender, TenderColumn
from configurator.tender.headings import Meaning, guess_target, read_heading, unit_in
from configurator.tender.mappings import IGNORE
from configurator.tender.vocabulary import ABSOLUTE


def duplicate_columns(columns: Columns) -> Iterator[tuple[TenderColumn, TenderColumn]]:
    """Yield each pair of columns that give the same value, the earlier column first."""
    earlier: dict[str, dict[tuple[str, str], TenderColumn]] = {}
    for column in columns:
        if not (meaning := column.meaning) or meaning.end == "unit":
            continue
        seen = earlier.setdefault(meaning.target, {})
        place = name_key(meaning.case), meaning.end
        for other_place, other in seen.items():
            if not meaning.kind or _overlap(place, other_place):
                yield other, column
                break
        seen.setdefault(place, column)


def _overlap(first: tuple[str, str], second: tuple[str, str]) -> bool:
    """Return whether two (case, end) pairs give the same value. Two normal values never do."""
    (case, end), (other_case, other_end) = first, second
    return case == other_case and (not end or not other_end or end == other_end != "normal")


def resolve_duplicates(columns: list[TenderColumn]) -> list[TenderColumn]:
    """Ignore one of two duplicate columns if the user mapped the other, or if both give the tag."""
    dropped: dict[int, bool] = {}
    for first, second in duplicate_columns(columns):
        if first.is_mapped != second.is_mapped:
            loser = second if first.is_mapped else first
            # If one end of a range is dropped, it does not count as chosen, so the user is asked.
            dropped[loser.position] = not loser.end or first.end == second.end
        elif first.target == "tag":
            is_better = name_key(second.heading) == "tag" or name_key(first.heading) == "mark"
            dropped[first.position if is_better else second.position] = True
    return [
        c._replace(meaning=None, is_mapped=dropped[c.position]) if c.position in dropped else c
        for c in columns
    ]


class Ambiguity(NamedTuple):
    """A problem that the user must resolve before a tender can run."""

    #: The column whose mapping resolves it, or None if the file must be changed.
    letter: str | None
    message: str


def find_ambiguities(tender: Tender) -> Iterator[Ambiguity]:
    """Yield the ambiguities of a tender's columns, and then those of its layout."""
    word = tender.sheet.column_word.capitalize()
    for first, second in duplicate_columns(tender.columns):
        assert first.meaning
        yield Ambiguity(
            second.letter,
            f"{word}s {first} and {second} both give {first.meaning.mapping_name}. Leave one out, "
            f"as in `columns={second.letter}={IGNORE}`.",
        )
    for column in tender.columns:
        if problem := _column_problem(tender, column):
            yield Ambiguity(column.letter, f"{word} {column}{problem}")
    if message := _second_table(tender) or _unnamed_station(tender):
        yield Ambiguity(None, message)


def _column_problem(tender: Tender, column: TenderColumn) -> str | None:
    """Return what is unclear about a column, as the rest of a sentence after the column's name."""
    meaning, mapping = column.meaning, f"`columns={column.letter}="
    leave_out = f"leave it out with {mapping}{IGNORE}`"
    if meaning is None:
        may_be_needed = (
            not column.is_mapped and column.first_value and not column.first_value.struck
        )
        if may_be_needed and (target := guess_target(column.heading)):
            spelt = Meaning(target).mapping_name
            name = spelt.replace("-", " ")
            return f" may give the {name}. Say what it is, as in {mapping}{spelt}`, or {leave_out}."
        return None
    with_unit = f"{mapping}{meaning.mapping_name}:UNIT`"
    if meaning.unit and column.other_unit:
        return (
            f" is in {meaning.unit.symbol} by its heading, but the row beneath says "
            f"{quoted(column.other_unit)}. Settle it with {with_unit}."
        )
    if meaning.target == "density" and "/" in meaning.not_a_unit:
        return (
            f" is in {meaning.not_a_unit}, but we need the density relative to air: "
            f"kg/Sm3 divided by {AIR_KG_SM3}. Convert it, or {leave_out}."
        )
    if meaning.kind and not meaning.unit and _lacks_unit(tender, column):
        problem = f"It has no unit. Add {USUAL_UNITS[meaning.kind]}."
        if meaning.not_a_unit:
            problem = unit_error_text(meaning.not_a_unit, meaning.kind)
        return f": {problem} Put it in the heading, or give {with_unit}."
    if (
        meaning.kind == "pressure"
        and meaning.unit
        and not (meaning.unit.measures or column.is_mapped)
    ):
        for text in tender.texts_above:
            if ABSOLUTE.intersection(plain_words(text).split()) and not read_heading(text, {}):
                return (
                    f" reads as gauge, but above it stands {quoted(text)}. "
                    f"Settle it with {with_unit}, such as barg or bara."
                )
    return None


def _lacks_unit(tender: Tender, column: TenderColumn) -> bool:
    """Return whether a column has numbers, but no unit in its cells or in a unit column."""
    siblings = tender.by_target[column.target]
    if any(c.end == "unit" and c.position > column.position for c in siblings):
        return False
    has_numbers = False
    for row in tender.rows():
        cell = row.sheet_cells[column.position]
        if isinstance(cell.content, str) and any(c.isalpha() or c in '%"' for c in cell.content):
            return False
        has_numbers = has_numbers or bool(name_key(cell.text))
    return has_numbers


def _second_table(tender: Tender) -> str | None:
    """Return a message if a later row has other headings or units, and so starts a new table."""
    quantities = [
        (c.position, c.meaning) for c in tender.columns if c.meaning and c.kind and c.end != "unit"
    ]
    for row in tender.rows():
        for position, meaning in quantities:
            text = row.sheet_cells[position].text
            if text[:1].isdigit() or text in ("", tender.sheet.header[position]):
                continue
            unit, heading = unit_in(text, meaning.target), read_heading(text, {})
            if (unit and unit != meaning.unit) or (heading and heading.kind and heading != meaning):
                return (
                    f"{tender.place(row.number)} begins another table, with {quoted(text)}. "
                    "Give each table a file or a sheet of its own."
                )
    return None


def _unnamed_station(tender: Tender) -> str | None:
    """Return a message if a station's column has no name, so it may belong to the one before."""
    tags, inlets = (tender.by_target.get(target, []) for target in ("tag", "inlet"))
    if not tender.sheet.grid.turned or not tags or not tags[0].first_value:
        return None
    for row in tender.rows():
        has_inlet = any(row.sheet_cells[column.position].has_own_value for column in inlets)
        if has_inlet and not row.sheet_cells[tags[0].position].has_own_value:
            return (
                f"{tender.place(row.number)} has no name of its own, so it may belong to the "
                "station before it. Give each station one column, with ranges such as 12..70."
            )
    return None
