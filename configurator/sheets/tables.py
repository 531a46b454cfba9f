"""Find and read the table in a tender, a price list or a catalog file."""

import re
import unicodedata
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from itertools import groupby, islice
from typing import NamedTuple

from configurator.caching import cached_property
from configurator.duty.names import name_key
from configurator.duty.numbers import UNSIGNED, decimal_mark_of, tidy
from configurator.errors import InputError, quoted, suggestion
from configurator.files import Source, read_file
from configurator.sheets.cells import (
    EMPTY,
    MOST_BYTES,
    Cell,
    Comment,
    Grid,
    SheetCell,
    check_extent,
    letter,
)
from configurator.sheets.text_files import text_grids

_ROWS_SEARCHED_FOR_HEADER = 100
_COLUMNS_SEARCHED_FOR_HEADER = 10
#: A row with this many known headings is surely a header. Fewer may be chance.
ENOUGH_HEADINGS = 3
#: In a longer sheet, we do not look for headings that run down a column.
MOST_ROWS_TO_TURN = 1000
_LONGEST_REMARK = 300
_WORKBOOK_STARTS = (b"PK\x03\x04", b"\xd0\xcf\x11\xe0")
_NUMBER = re.compile(UNSIGNED)

#: Returns how many of a row's texts are known headings.
HeadingCounter = Callable[[Sequence[str]], int]
#: Returns the forms on some grids as one table, with the names of the sheets that they are on.
FormReader = Callable[[Sequence[Grid]], tuple[Grid, Sequence[str | None]] | None]


class SheetRow(NamedTuple):
    """A row that holds more than blanks and dashes, numbered as a spreadsheet shows it."""

    number: int
    sheet_cells: list[SheetCell]
    #: Why the row must not be used.
    fault: str | None = None

    @property
    def cells(self) -> list[Cell]:
        """The content of each cell."""
        return [cell.content for cell in self.sheet_cells]

    @property
    def texts(self) -> list[str]:
        """The texts of the cells that have a value of their own."""
        return [cell.text for cell in self.sheet_cells if cell.has_own_value]

    def is_struck(self, positions: Iterable[int]) -> bool:
        """Return whether these columns have values, and all of them are struck out."""
        entered = [cell for n in positions if (cell := self.sheet_cells[n]).has_own_value]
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
        """Return the name of a table row in the file, such as "row 3" or "column C"."""
        if self.grid.row_names:
            return self.grid.row_names[number - 1]
        return f"column {letter(number - 1)}" if self.grid.turned else f"row {number}"

    @property
    def row_word(self) -> str:
        """The word for a table row in the file: "row", or "column" if the grid is turned."""
        return "form" if self.grid.row_names else "column" if self.grid.turned else "row"

    @property
    def column_word(self) -> str:
        """The word for a table column in the file: "column", or "row" if the grid is turned."""
        return "cell" if self.grid.row_names else "row" if self.grid.turned else "column"

    def letter(self, position: int) -> str:
        """Return a column's letter, or the file's row number if the grid is turned."""
        if self.grid.column_names:
            return self.grid.column_names[position]
        return str(position + 1) if self.grid.turned else letter(position)

    @cached_property
    def comments(self) -> Mapping[int, list[Comment]]:
        """The comments of each row."""
        found: dict[int, list[Comment]] = {}
        for each in self.grid.comments:
            found.setdefault(each.row, []).append(each)
        return found

    def rows(self, after: int | None = None) -> Iterator[SheetRow]:
        """Yield the rows below the header or below row `after`, padded to the header's width."""
        width = len(self.header)
        start = self.header_row if after is None else after
        try:
            for number, cells in islice(enumerate(self.grid.rows(), 1), start, None):
                if any(cell.has_own_value and cell.text.strip("-–—") for cell in cells):
                    padded = cells + [EMPTY] * (width - len(cells))
                    yield SheetRow(number, padded, self._extra_cells_fault(cells))
        except InputError as error:
            raise InputError(f"Cannot read {self.name}: {error}") from None

    def checked_rows(self) -> Iterator[SheetRow]:
        """Yield the rows below the header, with a fault on each that has an unusable cell."""
        for row in self.rows():
            cells = [*map(_without_repeated_unit, row.sheet_cells, self.header)]
            problems = (
                f"column {self.header[n] or letter(n)}: {problem}"
                for n, cell in enumerate(cells)
                if (problem := _any_problem(cell))
            )
            yield SheetRow(row.number, cells, row.fault or next(problems, None))

    def decimal_mark(self, columns: Iterable[int], rows: Iterable[SheetRow] = ()) -> str | None:
        """Return the decimal mark that numbers typed as text prove, in `rows` or in all rows."""
        indices = list(columns)
        usable = (row for row in rows or self.rows() if not row.fault)
        cells = (row.sheet_cells[i] for row in usable for i in indices)
        texts = (tidy(c.value) for c in cells if isinstance(c.value, str) and not c.problem)
        numbers = (n for text in texts for n in _NUMBER.findall(text.replace("..", "~")))
        return decimal_mark_of(numbers)

    def _extra_cells_fault(self, cells: list[SheetCell]) -> str | None:
        extra = cells[len(self.header) :]
        separator = self.grid.separator
        if separator and (
            any(cell.has_own_value for cell in extra) or (extra and separator == ",")
        ):
            return (
                f"It has {len(cells)} cells under a header of {len(self.header)}. Put quotation "
                f"marks around any value that holds {quoted(separator)}."
            )
        return None


def _without_repeated_unit(cell: SheetCell, heading: str) -> SheetCell:
    """Remove the unit of a cell's number format if the heading has the same unit."""
    words = plain_words(" ".join(cell.words)) if any(cell.words) else ""
    repeats = words and words in plain_words(heading).split()
    return cell._replace(words=EMPTY.words) if repeats else cell


def _any_problem(cell: SheetCell) -> str:
    if cell.left_out and not cell.problem:
        return f"{quoted(cell.left_out)} is struck out or raised. Type the plain value."
    return cell.problem


def open_sheet(
    file: Source,
    count_known: HeadingCounter,
    wanted: str,
    sheet: str | None = None,
    encoding: str | None = None,
    read_forms: FormReader | None = None,
) -> Sheet:
    """Find the table in a file. Its header is the row with the most known headings.

    That row also decides a text file's separator and a workbook's sheet. `wanted` tells the user
    what header we looked for. With `read_forms`, the headings may also run down a column.
    """
    name, content = read_file(file, MOST_BYTES)
    try:
        others: dict[str, bool] = {}
        if content.startswith(_WORKBOOK_STARTS):
            from configurator.sheets.workbooks import read_workbook

            grids, others = read_workbook(content, sheet)
        else:
            grids = text_grids(content, encoding)
        found = [best for grid in grids if (best := _find_header(name, grid, count_known))]
        if read_forms and all(score < ENOUGH_HEADINGS for score, _ in found):
            if forms := read_forms(grids):
                grid, read = forms
                header = tuple(cell.text for cell in next(grid.rows()))
                unread = {
                    g.sheet: False for g in grids if g.sheet and g.height and g.sheet not in read
                }
                return Sheet(name, grid, 1, header, tuple((unread | others).items()))
            turned = (grid.turn() for grid in grids if _has_side_header(grid, count_known))
            found += [best for grid in turned if (best := _find_header(name, grid, count_known))]
        if not found:
            hidden = ", ".join(quoted(each) for each, is_hidden in others.items() if is_hidden)
            hint = f" A hidden sheet is read only if `sheet` names it: {hidden}." if hidden else ""
            raise InputError(f"no row near the top is a header. {wanted}{hint}")
        table = _choose_table(found)
        check_extent(table.grid.height, len(table.header))
    except InputError as error:
        raise InputError(f"Cannot read {name}: {error}") from None
    unread = {g.sheet: False for g in grids if g.sheet and g.height and g.sheet != table.grid.sheet}
    return replace(table, other_sheets=tuple((unread | others).items()))


def _choose_table(found: list[tuple[int, Sheet]]) -> Sheet:
    """Return the table with the best score. Raise an error if several sheets have a table."""
    most = max(score for score, _ in found)
    enough = min(most, ENOUGH_HEADINGS)
    tables = [each for score, each in found if each.grid.sheet and score >= enough]
    if len(tables) > 1:
        names = ", ".join(each.grid.description for each in tables)
        raise InputError(f"there is a table on each of {names}. Choose one with `sheet`.")
    return next(each for score, each in found if score == most)


def _find_header(name: str, grid: Grid, count_known: HeadingCounter) -> tuple[int, Sheet] | None:
    """Return the number of known headings in the best header row, and the table under it."""
    best = None
    for number, cells in enumerate(grid.readable_rows(_ROWS_SEARCHED_FOR_HEADER), 1):
        entered = [cell.text if cell.has_own_value else "" for cell in cells]
        if (score := count_known(entered)) > (best[0] if best else 0):
            header = (*entered, *[""] * (grid.width - len(cells)))
            best = score, Sheet(name, grid, number, header)
    return best


def _has_side_header(grid: Grid, count_known: HeadingCounter) -> bool:
    """Return whether known headings run down one of the first columns."""
    if grid.height > MOST_ROWS_TO_TURN:
        return False
    rows = grid.readable_rows(_ROWS_SEARCHED_FOR_HEADER)
    # A heading and its group may be in two columns.
    return any(
        count_known([cell.text for row in rows for cell in row[n : n + 2]]) >= ENOUGH_HEADINGS
        for n in range(_COLUMNS_SEARCHED_FOR_HEADER)
    )


def plain_words(heading: str) -> str:
    """Return a heading in lower case, without accents or punctuation.

    >>> plain_words("Débit_Max. ")
    'debit max'
    """
    bare = re.sub(r"[\u0300-\u036f]", "", unicodedata.normalize("NFKD", heading)).casefold()
    return " ".join(re.findall(r"[^\W_]+", bare))


def find_column(typed: str, letters: Sequence[str], *headers: Sequence[str]) -> int:
    """Return the position of the column with this heading in any of `headers`, or this letter."""
    for headings in headers:
        found = [n for n, each in enumerate(headings) if each and name_key(each) == name_key(typed)]
        if len(found) == 1:
            return found[0]
    if typed.strip().upper() in letters:
        return letters.index(typed.strip().upper())
    hint = suggestion(typed, filter(None, headers[0]))
    raise InputError(f"`columns`: {quoted(typed)} is not one column's heading or letter. {hint}")


IGNORED = "ignored"


class ColumnReading(NamedTuple):
    """A column's letter and heading, and what it is read as."""

    letter: str
    heading: str
    read_as: str


def ignored_headings(columns: Iterable[ColumnReading]) -> list[str]:
    """Return the heading of each ignored column, or its letter if it has no heading."""
    return [each.heading or each.letter for each in columns if each.read_as == IGNORED]


def sheet_notices(sheet: Sheet, titles: Iterable[SheetRow]) -> Iterator[str]:
    """Yield a notice for each sheet that is not read, and for each row above the header."""
    for name, hidden in sheet.other_sheets:
        yield f"{'The hidden sheet' if hidden else 'Sheet'} {quoted(name)} is not read."
    for row in titles:
        texts = ", ".join(map(in_full, row.texts))
        place = capitalise_first(sheet.row_name(row.number))
        yield f"{place} stands before the header, and is not read: {texts}."


def comment_notices(comments: Iterable[Comment]) -> Iterator[str]:
    """Yield a notice with the text of each comment or text box."""
    for each in comments:
        yield f"The {each.place} is not read: {in_full(each.text)}."


def in_full(text: str) -> str:
    """Return a user's remark in quotation marks, cut only if it is very long."""
    text = " ".join(text.split())
    return repr(text if len(text) <= _LONGEST_REMARK else f"{text[:_LONGEST_REMARK]}…")


def rows_notice(sheet: Sheet, what: str, numbers: Sequence[int]) -> str:
    """Return a sentence that lists rows, such as "Hidden, and used: rows 3, 7 to 9"."""
    if sheet.grid.row_names:
        return f"{what}: {', '.join(map(sheet.row_name, numbers))}."
    name = (lambda number: letter(number - 1)) if sheet.grid.turned else str
    ranges = []
    # Consecutive numbers have the same distance from their index.
    for _, pairs in groupby(enumerate(numbers), lambda pair: pair[1] - pair[0]):
        first, *rest = (number for _, number in pairs)
        ranges.append(f"{name(first)} to {name(rest[-1])}" if rest else name(first))
    return f"{what}: {sheet.row_word}{'s' if len(numbers) > 1 else ''} {', '.join(ranges)}."


def capitalise_first(text: str) -> str:
    """Return the text with its first letter in upper case, and the rest unchanged."""
    return text[:1].upper() + text[1:]
