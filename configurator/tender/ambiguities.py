"""What would make a whole tender be misread. Each is refused before any row is selected for."""

from collections.abc import Iterator

from configurator.duty.names import name_key
from configurator.duty.units import USUAL_UNITS, not_a_unit
from configurator.errors import InputError, quoted, refuse
from configurator.physics.constants import AIR_KG_SM3
from configurator.sheets.grid import Cell, text_of
from configurator.sheets.tables import plain_words
from configurator.tender.columns import Tender, TenderColumn
from configurator.tender.headings import ABSOLUTE, Meaning, read_heading, resembles, unit_in
from configurator.tender.mappings import IGNORE


def refuse_ambiguities(tender: Tender) -> None:
    refuse(ambiguity for column in tender.columns for ambiguity in _about(tender, column))
    _refuse_second_table(tender)


def _about(tender: Tender, column: TenderColumn) -> Iterator[str]:
    meaning, settle = column.meaning, f"`columns={column.letter}="
    if meaning is None:
        if not column.chosen and (target := resembles(column.heading)):
            spelt = Meaning(target).spelt
            yield (
                f"Column {column} may give the {spelt.replace('-', ' ')}. Say what it is, as in "
                f"{settle}{spelt}`, or leave it out with {settle}{IGNORE}`."
            )
    elif meaning.target == "density" and "/" in meaning.not_a_unit:
        yield (
            f"Column {column} is in {meaning.not_a_unit}, but we need the density relative to air: "
            f"kg/Sm3 divided by {AIR_KG_SM3}. Convert it, or leave it out with {settle}{IGNORE}`."
        )
    elif meaning.kind and not meaning.unit and _is_bare(tender, column.position):
        problem = f"It has no unit. Add {USUAL_UNITS[meaning.kind]}."
        if meaning.not_a_unit:
            problem = not_a_unit(meaning.not_a_unit, meaning.kind)
        way_out = f"Put it in the heading, or give {settle}{meaning.spelt}:UNIT`."
        yield f"Column {column}: {problem} {way_out}"
    elif (
        meaning.kind == "pressure"
        and meaning.unit
        and not meaning.unit.measures
        and not column.chosen
    ):
        for text in tender.sheet.titles:
            if ABSOLUTE & {*plain_words(text).split()}:
                yield (
                    f"Column {column} reads as gauge, but above it stands {quoted(text)}. "
                    f"Settle it with {settle}{meaning.spelt}:UNIT`, such as barg or bara."
                )


def _is_bare(tender: Tender, position: int) -> bool:
    """Whether a column has numbers, and no unit in any of its cells."""

    def cells() -> Iterator[Cell]:
        return (line.cells[position] for line in tender.lines())

    texts = (cell for cell in cells() if isinstance(cell, str))
    has_units = any(mark.isalpha() or mark == "%" for text in texts for mark in text)
    return not has_units and any(isinstance(cell, float) or name_key(cell) for cell in cells())


def _refuse_second_table(tender: Tender) -> None:
    """Other headings or units further down would go for the rows beneath them."""
    quantities = [(c.position, c.meaning) for c in tender.columns if c.meaning and c.meaning.kind]
    for line in tender.lines():
        for position, meaning in quantities:
            text = text_of(line.cells[position])
            if text[:1].isdigit() or text in ("", tender.sheet.header[position]):
                continue
            unit, heading = unit_in(text, meaning.target), read_heading(text, {})
            if (unit and unit != meaning.unit) or (heading and heading.kind and heading != meaning):
                raise InputError(
                    f"Row {line.number} begins another table, with {quoted(text)}. "
                    "Give each table a file or a sheet of its own."
                )
