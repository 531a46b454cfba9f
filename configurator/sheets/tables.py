"""The one way that tenders, price lists and catalog tables are opened."""

import re
import unicodedata
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import groupby, islice
from typing import NamedTuple

from configurator.duty.numbers import UNSIGNED, decimal_mark_of, tidy
from configurator.errors import InputError, quoted
from configurator.files import Source, read_file
from configurator.sheets.cells import EMPTY, MOST_BYTES, Cell, Grid, SheetCell, check_extent, letter
from configurator.sheets.text_files import text_grids

_ROWS_SEARCHED_FOR_HEADER = 100
_COLUMNS_SEARCHED_FOR_HEADER = 10
#: So many known headings make a table. Fewer may be chance.
_SURE = 3
#: A longer sheet is no list of headings down the side.
_MOST_ROWS_TO_TURN = 1000
_WORKBOOK_STARTS = (b"PK\x03\x04", b"\xd0\xcf\x11\xe0")
_NUMBER = re.compile(UNSIGNED)

#: Says how many of a row's texts are known headings.
Recogniser = Callable[[Sequence[str]], int]


class SheetRow(NamedTuple):
    """A row that is not blank or only dashes, numbered as a spreadsheet shows it."""

    number: int
    sheet_cells: list[SheetCell]
    #: Why the row must not be used.
    fault: str | None = None

    @property
    def cells(self) -> list[Cell]:
        return [cell.content for cell in self.sheet_cells]

    def is_struck(self, positions: Iterable[int]) -> bool:
        """Whether all that was entered in these columns is struck out."""
        entered = [cell for n in positions if (cell := self.sheet_cells[n]).is_own]
        return bool(entered) and all(cell.struck for cell in entered)


@dataclass(frozen=True)
class Sheet:
    """A table in a file. Where its grid is turned, its rows are the file's columns."""

    name: str
    grid: Grid
    header_row: int
    header: tuple[str, ...]
    #: The workbook's sheets that are not read, each with whether it is hidden.
    other_sheets: tuple[tuple[str, bool], ...] = ()

    def row_name(self, number: int) -> str:
        """A row of the table as the user finds it in the file."""
        return f"column {letter(number - 1)}" if self.grid.turned else f"row {number}"

    @property
    def column_word(self) -> str:
        """What the user sees a column of the table as."""
        return "row" if self.grid.turned else "column"

    def letter(self, position: int) -> str:
        """A column's letter; in a turned sheet, the number of the file's row."""
        return str(position + 1) if self.grid.turned else letter(position)

    def rows(self, after: int | None = None) -> Iterator[SheetRow]:
        """The rows under the header, or after another. Each has at least the header's cells."""
        width = len(self.header)
        start = self.header_row if after is None else after
        try:
            for number, cells in islice(enumerate(self.grid.rows(), 1), start, None):
                if any(cell.is_own and cell.text.strip("-–—") for cell in cells):
                    padded = cells + [EMPTY] * (width - len(cells))
                    yield SheetRow(number, padded, self._misaligned(cells))
        except InputError as error:
            raise InputError(f"Cannot read {self.name}: {error}") from None

    def lines(self) -> Iterator[SheetRow]:
        """The rows of a table in which every cell counts: one that is unusable refuses its row."""
        for row in self.rows():
            cells = [*map(_without_own_unit, row.sheet_cells, self.header)]
            problems = (
                f"column {self.header[n] or letter(n)}: {problem}"
                for n, cell in enumerate(cells)
                if (problem := cell.problem or _partly_left_out(cell))
            )
            yield SheetRow(row.number, cells, row.fault or next(problems, None))

    def decimal_mark(self, columns: Iterable[int], rows: Iterable[SheetRow] = ()) -> str | None:
        """The decimal mark that the numbers typed as text prove, in these rows or else in all."""
        indices = list(columns)
        cells = (
            row.sheet_cells[i] for row in rows or self.rows() if not row.fault for i in indices
        )
        texts = (tidy(c.value) for c in cells if isinstance(c.value, str) and not c.problem)
        return decimal_mark_of(
            n for text in texts for n in _NUMBER.findall(text.replace("..", "~"))
        )

    def _misaligned(self, cells: list[SheetCell]) -> str | None:
        extra = cells[len(self.header) :]
        separator = self.grid.separator
        if separator and (any(cell.is_own for cell in extra) or (extra and separator == ",")):
            return (
                f"It has {len(cells)} cells under a header of {len(self.header)}. Put quotation "
                f"marks around any value that holds {quoted(separator)}."
            )
        return None


def _without_own_unit(cell: SheetCell, heading: str) -> SheetCell:
    """A number without the words of its format where they only repeat the heading, as mm does."""
    words = plain_words(" ".join(cell.words)) if any(cell.words) else ""
    repeats = words and words in plain_words(heading).split()
    return cell._replace(words=EMPTY.words) if repeats else cell


def _partly_left_out(cell: SheetCell) -> str:
    if not cell.left_out:
        return ""
    return f"{quoted(cell.left_out)} is struck out or raised. Type the plain value."


def open_sheet(
    file: Source,
    recognised: Recogniser,
    wanted: str,
    sheet: str | None = None,
    encoding: str | None = None,
    may_turn: bool = False,
) -> Sheet:
    """Find the table in a file: its header is the row of which most headings are `recognised`.

    That also settles the separator of a text file and the sheet of a workbook. `wanted` tells the
    user what header we looked for. With `may_turn`, the headings may also run down a column.
    """
    name, content = read_file(file, MOST_BYTES)
    try:
        others: dict[str, bool] = {}
        if content.startswith(_WORKBOOK_STARTS):
            from configurator.sheets.workbooks import read_workbook

            grids, others = read_workbook(content, sheet)
        else:
            grids = text_grids(content, encoding)
        found = [best for grid in grids if (best := _header(name, grid, recognised))]
        if may_turn and all(score < _SURE for score, _ in found):
            turned = (grid.turn() for grid in grids if _has_side_header(grid, recognised))
            found += [best for grid in turned if (best := _header(name, grid, recognised))]
        if not found:
            hidden = ", ".join(quoted(each) for each, is_hidden in others.items() if is_hidden)
            hint = f" A hidden sheet is read only if `sheet` names it: {hidden}." if hidden else ""
            raise InputError(f"no row near the top is a header. {wanted}{hint}")
        table = _only_table(found)
        check_extent(table.grid.height, len(table.header))
    except InputError as error:
        raise InputError(f"Cannot read {name}: {error}") from None
    unread = {g.sheet: False for g in grids if g.sheet and g.height and g.sheet != table.grid.sheet}
    return replace(table, other_sheets=tuple((unread | others).items()))


def _only_table(found: list[tuple[int, Sheet]]) -> Sheet:
    most = max(score for score, _ in found)
    tables = [each for score, each in found if each.grid.sheet and score >= min(most, _SURE)]
    if len(tables) > 1:
        names = ", ".join(each.grid.description for each in tables)
        raise InputError(f"there is a table on each of {names}. Choose one with `sheet`.")
    return next(each for score, each in found if score == most)


def _top(grid: Grid) -> Iterator[list[SheetCell]]:
    try:
        yield from islice(grid.rows(), _ROWS_SEARCHED_FOR_HEADER)
    except InputError:
        # Under the wrong separator, quotes fall in odd places. `rows` reports real faults.
        return


def _header(name: str, grid: Grid, recognised: Recogniser) -> tuple[int, Sheet] | None:
    best = None
    for number, cells in enumerate(_top(grid), 1):
        entered = [cell.text if cell.is_own else "" for cell in cells]
        if (score := recognised(entered)) > (best[0] if best else 0):
            header = (*entered, *[""] * (grid.width - len(cells)))
            best = score, Sheet(name, grid, number, header)
    return best


def _has_side_header(grid: Grid, recognised: Recogniser) -> bool:
    if grid.height > _MOST_ROWS_TO_TURN:
        return False
    rows = list(_top(grid))
    # A heading and its group stand in two columns.
    return any(
        recognised([cell.text for row in rows for cell in row[n : n + 2]]) >= _SURE
        for n in range(_COLUMNS_SEARCHED_FOR_HEADER)
    )


def plain_words(heading: str) -> str:
    """A heading in lower case, without accents or punctuation.

    >>> plain_words("Débit_Max. ")
    'debit max'
    """
    bare = re.sub(r"[\u0300-\u036f]", "", unicodedata.normalize("NFKD", heading)).casefold()
    return " ".join(re.findall(r"[^\W_]+", bare))


IGNORED = "ignored"


class ColumnReading(NamedTuple):
    """A column, and what we took it for."""

    letter: str
    heading: str
    read_as: str


def ignored_headings(columns: Iterable[ColumnReading]) -> list[str]:
    """The heading of each column that is ignored, or else its letter."""
    return [each.heading or each.letter for each in columns if each.read_as == IGNORED]


def sheet_notices(sheet: Sheet, titles: Iterable[SheetRow]) -> Iterator[str]:
    """The notices about the other sheets, and about the rows above the header."""
    for name, hidden in sheet.other_sheets:
        yield f"{'The hidden sheet' if hidden else 'Sheet'} {quoted(name)} is not read."
    for row in titles:
        texts = ", ".join(quoted(cell.text) for cell in row.sheet_cells if cell.is_own)
        place = capital(sheet.row_name(row.number))
        yield f"{place} stands before the header, and is not read: {texts}."


def rows_notice(sheet: Sheet, what: str, numbers: Sequence[int]) -> str:
    """A sentence such as "Hidden, and used: rows 3, 7 to 9."."""
    name = (lambda number: letter(number - 1)) if sheet.grid.turned else str
    stretches = []
    for _, pairs in groupby(enumerate(numbers), lambda pair: pair[1] - pair[0]):
        first, *rest = (number for _, number in pairs)
        stretches.append(f"{name(first)} to {name(rest[-1])}" if rest else name(first))
    noun = "column" if sheet.grid.turned else "row"
    return f"{what}: {noun}{'s' if len(numbers) > 1 else ''} {', '.join(stretches)}."


def capital(text: str) -> str:
    return text[:1].upper() + text[1:]
