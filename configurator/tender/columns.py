"""A tender's sheet, with the meaning of each of its columns."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import NamedTuple

from configurator.caching import cached_property
from configurator.duty.units import Kind
from configurator.errors import quoted
from configurator.sheets.cells import SheetCell
from configurator.sheets.tables import Sheet, SheetRow, capitalise_first
from configurator.tender.headings import Meaning


class TenderColumn(NamedTuple):
    """One column of a tender, with its heading and its meaning (None if it is not read)."""

    position: int
    #: Its letter; in a sheet with one station a column, the number of its row.
    letter: str
    heading: str
    meaning: Meaning | None
    #: Whether the user mapped this column.
    is_mapped: bool = False
    #: The first cell below the header that is not blank.
    first_value: SheetCell | None = None
    #: A unit in the header that contradicts the one in `meaning`.
    other_unit: str = ""

    @property
    def target(self) -> str:
        """What the column gives, or an empty string if it is not read."""
        return self.meaning.target if self.meaning else ""

    @property
    def end(self) -> str:
        """The end of a range that the column gives, as in `Meaning.end`."""
        return self.meaning.end if self.meaning else ""

    @property
    def case(self) -> str:
        """The operating case that the column is for, or an empty string."""
        return self.meaning.case if self.meaning else ""

    @property
    def kind(self) -> Kind | None:
        """The kind of quantity in the column, if it holds one."""
        return self.meaning.kind if self.meaning else None

    def __str__(self) -> str:
        return f"{self.letter} {quoted(self.heading)}" if self.heading else self.letter


Columns = Sequence[TenderColumn]


@dataclass(frozen=True)
class Tender:
    """A tender's sheet, its columns and what was found in its header."""

    sheet: Sheet
    columns: tuple[TenderColumn, ...]
    #: The last row that belongs to the header.
    header_end: int
    #: The rows above the header, without the headings of groups.
    titles: tuple[SheetRow, ...]
    #: All texts above the columns' own headings.
    texts_above: tuple[str, ...]
    #: Notices about how the header is read.
    header_notices: tuple[str, ...]
    #: Whether its pressures are in US units.
    is_us: bool
    #: In the results of an earlier run, the position of the column `Source row`.
    source_position: int | None = None

    @cached_property
    def by_target(self) -> Mapping[str, list[TenderColumn]]:
        """The columns that are read, grouped by what they give."""
        found: dict[str, list[TenderColumn]] = {}
        for column in self.columns:
            if column.meaning:
                found.setdefault(column.meaning.target, []).append(column)
        return found

    @cached_property
    def read_positions(self) -> list[int]:
        """The positions of the columns that are read."""
        return [column.position for column in self.columns if column.meaning]

    @cached_property
    def ignored(self) -> list[TenderColumn]:
        """The columns that are not read, though they have a heading or a value."""
        return [c for c in self.columns if not c.meaning and (c.heading or c.first_value)]

    def rows(self) -> Iterator[SheetRow]:
        """Return the rows below the header, without those that are skipped."""
        return (row for row in self.sheet.rows(self.header_end) if not self.skip_reason(row))

    def source_of(self, row: SheetRow) -> str:
        """Return the row's number in the original tender, even if these are earlier results."""
        if self.source_position is None:
            return str(row.number)
        return row.sheet_cells[self.source_position].text or f"added-{row.number}"

    def skip_reason(self, row: SheetRow) -> str | None:
        """Return why a row below the header is skipped, or None if it is a duty."""
        if row.is_struck(self.read_positions) or row.is_struck(range(len(row.sheet_cells))):
            return "Struck out"
        pairs = zip(row.sheet_cells, self.sheet.header, strict=False)
        repeats = all(
            cell.text == heading for cell, heading in pairs if heading or cell.has_own_value
        )
        return "The header again" if repeats else None

    def place(self, row: int, *columns: TenderColumn) -> str:
        """Return the start of a message about a row or its cells, such as "Row 3, column B"."""
        start = capitalise_first(self.sheet.row_name(row))
        cells = " and ".join(map(str, columns))
        return f"{start}, {self.sheet.column_word} {cells}" if columns else start
