"""A tender's sheet with the meaning of each of its columns."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from typing import NamedTuple

from configurator.caching import cached_property
from configurator.errors import quoted
from configurator.sheets.cells import SheetCell
from configurator.sheets.tables import Sheet, SheetRow, capital
from configurator.tender.headings import Meaning


class TenderColumn(NamedTuple):
    position: int
    #: Its letter; in a sheet with one station a column, the number of its row.
    letter: str
    heading: str
    meaning: Meaning | None
    #: Whether the user said what it is.
    chosen: bool = False
    #: The first cell that says something, if one does.
    first: SheetCell | None = None
    #: A unit in the header that contradicts the one in `meaning`.
    other_unit: str = ""

    def __str__(self) -> str:
        return f"{self.letter} {quoted(self.heading)}" if self.heading else self.letter


@dataclass(frozen=True)
class Tender:
    sheet: Sheet
    columns: tuple[TenderColumn, ...]
    #: The last row that belongs to the header.
    header_end: int
    #: The rows above the header, without the headings of groups.
    titles: tuple[SheetRow, ...]
    #: All that stands above the columns' own names.
    texts_above: tuple[str, ...]
    #: What the user should know of how the header is read.
    header_notices: tuple[str, ...]
    #: Whether its pressures are in US units.
    is_us: bool
    #: In the results of an earlier run, the position of the column `Source row`.
    source_position: int | None = None

    @cached_property
    def by_target(self) -> Mapping[str, list[TenderColumn]]:
        found: dict[str, list[TenderColumn]] = {}
        for column in self.columns:
            if column.meaning:
                found.setdefault(column.meaning.target, []).append(column)
        return found

    @cached_property
    def read_positions(self) -> list[int]:
        return [column.position for column in self.columns if column.meaning]

    @cached_property
    def ignored(self) -> list[TenderColumn]:
        """The columns that are not read, though they have a heading or a value."""
        return [c for c in self.columns if not c.meaning and (c.heading or c.first)]

    def rows(self) -> Iterator[SheetRow]:
        """The rows that ask for something."""
        return (row for row in self.sheet.rows(self.header_end) if not self.why_skipped(row))

    def source_of(self, row: SheetRow) -> str:
        """The row's number in the first tender, which stays as results are run again."""
        if self.source_position is None:
            return str(row.number)
        return row.sheet_cells[self.source_position].text or f"added-{row.number}"

    def why_skipped(self, row: SheetRow) -> str | None:
        """Why a row beneath the header is no duty; None where it is one."""
        if row.is_struck(self.read_positions) or row.is_struck(range(len(row.sheet_cells))):
            return "Struck out"
        pairs = zip(row.sheet_cells, self.sheet.header, strict=False)
        repeats = all(cell.text == heading for cell, heading in pairs if heading or cell.is_own)
        return "The header again" if repeats else None

    def place(self, row: int, *columns: TenderColumn) -> str:
        """A row, or some of its cells, as a message begins."""
        start = capital(self.sheet.row_name(row))
        cells = " and ".join(map(str, columns))
        return f"{start}, {self.sheet.column_word} {cells}" if columns else start
