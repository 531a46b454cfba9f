"""What would make a whole tender be misread. Each is refused before any row is selected for."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

from configurator.duty.names import name_key
from configurator.duty.units import USUAL_UNITS, not_a_unit
from configurator.errors import quoted
from configurator.physics.constants import AIR_KG_SM3
from configurator.sheets.tables import plain_words
from configurator.tender.columns import Tender, TenderColumn
from configurator.tender.headings import Meaning, read_heading, resembles, unit_in
from configurator.tender.mappings import IGNORE
from configurator.tender.vocabulary import ABSOLUTE


def rivals(columns: Sequence[TenderColumn]) -> Iterator[tuple[TenderColumn, TenderColumn]]:
    """Each column that gives what an earlier one gives already, after that earlier one."""
    earlier: dict[str, dict[tuple[str, str], TenderColumn]] = {}
    for column in columns:
        meaning = column.meaning
        if not meaning or meaning.end == "unit":
            continue
        seen = earlier.setdefault(meaning.target, {})
        place = name_key(meaning.case), meaning.end
        for other_place, other in seen.items():
            if not meaning.kind or _overlap(place, other_place):
                yield other, column
                break
        seen.setdefault(place, column)


def _overlap(first: tuple[str, str], second: tuple[str, str]) -> bool:
    """Whether two pairs of case and end claim the same value. Normal values are only checked."""
    (case, end), (other_case, other_end) = first, second
    if case != other_case:
        return False
    return not end or not other_end or end == other_end != "normal"


def settled(columns: list[TenderColumn]) -> list[TenderColumn]:
    """Where two columns claim the same thing, the user's choice wins. One tag is enough."""
    dropped: dict[int, bool] = {}
    for first, second in rivals(columns):
        assert first.meaning
        if first.chosen != second.chosen:
            loser = second if first.chosen else first
            # To lose one end of a range must be the user's own word.
            dropped[loser.position] = not (loser.meaning and loser.meaning.end) or (
                first.meaning.end == (second.meaning and second.meaning.end)
            )
        elif first.meaning.target == "tag":
            is_better = name_key(second.heading) == "tag" or name_key(first.heading) == "mark"
            dropped[first.position if is_better else second.position] = True
    return [
        c._replace(meaning=None, chosen=dropped[c.position]) if c.position in dropped else c
        for c in columns
    ]


class Ambiguity(NamedTuple):
    """Something that the user must settle before a tender can run."""

    #: The column whose mapping settles it; None where only a change to the file does.
    letter: str | None
    message: str


def find_ambiguities(tender: Tender) -> Iterator[Ambiguity]:
    word = tender.sheet.column_word.capitalize()
    for first, second in rivals(tender.columns):
        assert first.meaning
        yield Ambiguity(
            second.letter,
            f"{word}s {first} and {second} both give {first.meaning.spelt}. Leave one out, "
            f"as in `columns={second.letter}={IGNORE}`.",
        )
    for column in tender.columns:
        if problem := _about(tender, column):
            yield Ambiguity(column.letter, f"{word} {column}{problem}")
    if message := _second_table(tender) or _station_over_columns(tender):
        yield Ambiguity(None, message)


def _about(tender: Tender, column: TenderColumn) -> str | None:
    """The rest of a sentence that begins with the column's name."""
    meaning, settle = column.meaning, f"`columns={column.letter}="
    leave_out = f"leave it out with {settle}{IGNORE}`"
    if meaning is None:
        is_live = not column.chosen and column.first and not column.first.struck
        if is_live and (target := resembles(column.heading)):
            spelt = Meaning(target).spelt
            name = spelt.replace("-", " ")
            return f" may give the {name}. Say what it is, as in {settle}{spelt}`, or {leave_out}."
        return None
    with_unit = f"{settle}{meaning.spelt}:UNIT`"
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
    if meaning.kind and not meaning.unit and _is_bare(tender, column):
        problem = f"It has no unit. Add {USUAL_UNITS[meaning.kind]}."
        if meaning.not_a_unit:
            problem = not_a_unit(meaning.not_a_unit, meaning.kind)
        return f": {problem} Put it in the heading, or give {with_unit}."
    if meaning.kind == "pressure" and meaning.unit and not (meaning.unit.measures or column.chosen):
        for text in tender.texts_above:
            if ABSOLUTE.intersection(plain_words(text).split()) and not read_heading(text, {}):
                return (
                    f" reads as gauge, but above it stands {quoted(text)}. "
                    f"Settle it with {with_unit}, such as barg or bara."
                )
    return None


def _is_bare(tender: Tender, column: TenderColumn) -> bool:
    """Whether a column has numbers, and no unit in any of its cells or in a column after it."""
    assert column.meaning
    siblings = tender.by_target[column.meaning.target]
    if any(
        c.meaning and c.meaning.end == "unit" and c.position > column.position for c in siblings
    ):
        return False
    has_numbers = False
    for row in tender.rows():
        cell = row.sheet_cells[column.position]
        if isinstance(cell.content, str) and any(c.isalpha() or c in '%"' for c in cell.content):
            return False
        has_numbers = has_numbers or bool(name_key(cell.text))
    return has_numbers


def _second_table(tender: Tender) -> str | None:
    """Other headings or units further down would go for the rows beneath them."""
    quantities = [
        (column.position, meaning)
        for column in tender.columns
        if (meaning := column.meaning) and meaning.kind and meaning.end != "unit"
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


def _station_over_columns(tender: Tender) -> str | None:
    """With one station a column, one without its own name may be the rest of the one before."""
    tags, inlets = (tender.by_target.get(target, []) for target in ("tag", "inlet"))
    if not tender.sheet.grid.turned or not tags or not tags[0].first:
        return None
    for row in tender.rows():
        has_inlet = any(row.sheet_cells[column.position].is_own for column in inlets)
        if has_inlet and not row.sheet_cells[tags[0].position].is_own:
            return (
                f"{tender.place(row.number)} has no name of its own, so it may belong to the "
                "station before it. Give each station one column, with ranges such as 12..70."
            )
    return None
