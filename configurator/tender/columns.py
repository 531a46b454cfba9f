"""A tender's sheet, with the meaning of each of its columns."""

import re
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import NamedTuple

from configurator.caching import cached_property
from configurator.duty.names import name_key
from configurator.duty.units import Kind
from configurator.errors import quoted
from configurator.sheets.cells import SheetCell
from configurator.sheets.tables import Sheet, SheetRow, capitalise_first
from configurator.tender.headings import KEPT_TARGETS, Meaning, is_unit, read_heading
from configurator.tender.vocabulary import KEPT_NAMES, NOTE_WORDS, heading_key, is_blank, is_ditto

#: Why a row that holds only a remark is no duty.
NOTE = "A note"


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
    #: The texts of its forms that are neither labels nor values, each row's with its place.
    loose_on_forms: Sequence[tuple[str, list[str]]] = ()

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

    @cached_property
    def kept(self) -> Mapping[str, TenderColumn]:
        """The columns of the item number, site and remarks: mapped, or known by their heading."""
        unmapped = (column for column in reversed(self.ignored) if not column.is_mapped)
        found = {KEPT_NAMES.get(heading_key(column.heading)): column for column in unmapped}
        found |= {name: columns[0] for name, columns in self.by_target.items()}
        return {name: found[name] for name in KEPT_TARGETS if name in found}

    def rows(self) -> Iterator[SheetRow]:
        """Return the rows below the header that are duties."""
        return (row for row, reason in self.all_rows() if not reason)

    def all_rows(self) -> Iterator[tuple[SheetRow, str | None]]:
        """Yield each row below the header with why it is no duty, if it is none."""
        above: list[SheetCell] = []
        for row in self.sheet.rows(self.header_end):
            reason = self._skip_reason(row)
            if not reason:
                row = row._replace(sheet_cells=_without_dittos(row.sheet_cells, above))
            above = [] if reason or row.fault else row.sheet_cells
            yield row, reason

    @cached_property
    def notes(self) -> list[tuple[str, list[str]]]:
        """The loose texts among and below the duties, each row's with its place."""
        rows = (row for row, reason in self.all_rows() if reason == NOTE)
        return [
            *self.loose_on_forms,
            *((self.sheet.row_name(row.number), row.texts) for row in rows),
        ]

    @cached_property
    def _figure_positions(self) -> list[int]:
        return [column.position for column in self.columns if column.kind and column.end != "unit"]

    def source_of(self, row: SheetRow) -> str:
        """Return the row's number in the original tender, even if these are earlier results."""
        if self.source_position is None:
            return str(row.number)
        return row.sheet_cells[self.source_position].text or f"added-{row.number}"

    def _skip_reason(self, row: SheetRow) -> str | None:
        """Return why a row below the header is skipped, or None if it is a duty."""
        if row.is_struck(self.read_positions) or row.is_struck(range(len(row.sheet_cells))):
            return "Struck out"
        pairs = zip(row.sheet_cells, self.sheet.header, strict=False)
        repeats = all(
            cell.text == heading for cell, heading in pairs if heading or cell.has_own_value
        )
        if repeats:
            return "The header again"
        return None if self.sheet.grid.row_names else self._kind_without_figures(row)

    def _kind_without_figures(self, row: SheetRow) -> str | None:
        """Return whether a row is a note or an unused row of a template; None if it is a duty."""
        cells = row.sheet_cells
        figures = [cells[n].text for n in self._figure_positions if not is_blank(cells[n].text)]
        if sum(text[0].isdigit() and not _is_prose(text) for text in figures) > 1:
            return None
        first, *others = row.texts
        label = read_heading(first, {}) if len(first) > 2 else None
        is_pair = 0 < len([text for text in others if not is_unit(text)]) < 2 and bool(
            label or first.endswith(":")
        )
        has_prose = any(_is_prose(text) for text in row.texts)
        if is_pair or (has_prose and self._figure_positions and all(map(_is_prose, figures))):
            return NOTE
        tags = (cells[column.position].text for column in self.by_target.get("tag", ()))
        is_unnamed = all(is_blank(tag) or tag.isdecimal() for tag in tags)
        lists_cases = any(cells[column.position].text for column in self.by_target.get("cases", ()))
        is_unused = (
            self._figure_positions and is_unnamed and not (figures or lists_cases or row.fault)
        )
        return "Without a tag, a pressure or a flow" if is_unused else None

    def place(self, row: int, *columns: TenderColumn) -> str:
        """Return the start of a message about a row or its cells, such as "Row 3, column B"."""
        start = capitalise_first(self.sheet.row_name(row))
        cells = " and ".join(map(str, columns))
        return f"{start}, {self.sheet.column_word} {cells}" if columns else start


def _is_prose(text: str) -> bool:
    """Return whether a text is a remark or its heading, and no value or tag."""
    words = re.findall(r"[^\W\d_]{2,}", text[:200])
    is_listed = bool(re.match(r"\d\d?[.)] ", text))
    is_value = bool(re.match(r"[-+]?\d", text)) and len(words) < 4 and not is_listed
    return not (is_value or is_ditto(text)) and (
        len(words) > 2 or ":" in text or name_key(text) in NOTE_WORDS
    )


def _without_dittos(cells: list[SheetCell], above: Sequence[SheetCell]) -> list[SheetCell]:
    """Return a row's cells, with the value from above in each that says ditto."""
    for position, cell in enumerate(cells[: len(above)]):
        if (
            isinstance(cell.value, str)
            and is_ditto(cell.value)
            and not cell.struck
            and above[position].text
        ):
            cells = cells.copy()
            cells[position] = above[position]._replace(ditto=cell.value, merge=None, copied=False)
    return cells
