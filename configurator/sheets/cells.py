"""The cells and the grid that every file format is read into, and the limits on a file's size."""

import datetime
import re
from collections.abc import Callable, Iterable, Iterator
from contextlib import suppress
from dataclasses import dataclass, replace
from itertools import islice
from math import isfinite
from typing import NamedTuple

from configurator.duty.names import NO, YES, name_key
from configurator.duty.numbers import write_number
from configurator.errors import InputError, quoted

#: What a cell holds. A workbook's numbers stay numbers, so no decimal mark is guessed for them.
Cell = str | float

#: A spreadsheet's errors as a CSV file keeps them, in our five languages.
_ERROR = re.compile(
    r"#[¡¿]?(?:N/[AD]|NV|DIV/0|REF|RIF|BEZUG|VALUE|VALORE?|VALEUR|WERT|NAME|NOME?|NOMBRE|NUM|ZAHL"
    r"|NULLO?|NULO?|SPILL|CALC|ERROR|NOT-CALCULATED)[!?]?|Err:\d{3}|#{3,}"
)
#: After a unit of length, a raised 2 or 3 is a power and not a footnote.
_LENGTH_UNIT = re.compile(r"(?:(?<![a-z])(?:s|n|c|st|std|mms)?m|ft|/in)$", re.IGNORECASE)
#: Read as one text, they would be a number with its thousands set off by a space.
_TWO_NUMBERS = re.compile(r"[^\w]*[\d.,\s-]*\d(?: *[\r\n\t]\s*| {2,})\d")
_LONGEST_VALUE = 100
_ENDS_IN_TEN = re.compile(r"(?<![\d.,])10$")


class Merge(NamedTuple):
    """The first and last row and column of merged cells, counted from 0."""

    top: int
    left: int
    bottom: int
    right: int


class SheetCell(NamedTuple):
    """A cell's value, with its format, its font and its merge."""

    #: A percentage is 20, not 0.2. Text is without its struck parts and footnote marks.
    value: Cell = ""
    #: What a number's format shows before and after it, such as a currency or a unit.
    words: tuple[str, str] = ("", "")
    #: How many decimals a number's format shows, where it says.
    decimals: int | None = None
    #: Why the value must not be used: an error, or a formula that was never calculated.
    fault: str = ""
    is_date: bool = False
    struck: bool = False
    #: The struck parts and footnote marks that were taken out of the text.
    left_out: str = ""
    hidden: bool = False
    merge: Merge | None = None
    #: Whether it only repeats the first cell of its merge.
    copied: bool = False
    #: A number as its format shows it, such as PCV-007, where that is more than its digits.
    shown: str = ""
    #: The mark, such as "ditto", in whose place it has the value from the row above.
    ditto: str = ""

    @property
    def content(self) -> Cell:
        """The value, as text if its number format adds words such as a unit."""
        if isinstance(self.value, str) or not any(self.words):
            return self.value
        before, after = self.words
        return f"{before} {write_number(self.value)}{'' if after == '%' else ' '}{after}".strip()

    @property
    def text(self) -> str:
        """The content as text."""
        return text_of(self.content)

    @property
    def name(self) -> str:
        """The text of a tag or a code, in which a number is as the sheet shows it."""
        return self.shown or self.text

    @property
    def has_own_value(self) -> bool:
        """Whether the cell has a value that is not copied from a merged cell."""
        return self.value != "" and not self.copied

    @property
    def problem(self) -> str:
        """The reason why the cell cannot be used, or an empty string."""
        if self.struck:
            return f"{quoted(self.text)} is struck out. Delete it, or enter what holds now."
        return self.fault


EMPTY = SheetCell()
NOT_CALCULATED = SheetCell(
    "#NOT-CALCULATED",
    fault="Its formula was never calculated. Type the value, or recalculate the file in a "
    "spreadsheet program (Ctrl+Shift+F9 in LibreOffice) and save it.",
)


class Run(NamedTuple):
    """A part of a cell's text that has one font."""

    text: str
    struck: bool = False
    raised: bool = False


def text_of(cell: Cell) -> str:
    """Return a cell's value as text, with up to 15 digits for a number."""
    return cell if isinstance(cell, str) else f"{cell:.15g}"


def error_cell(error: str) -> SheetCell:
    """Return an unusable cell for a spreadsheet error such as #N/A."""
    return SheetCell(error, fault=f"It shows the error {quoted(error)}. Correct it.")


def text_cell(text: str) -> SheetCell:
    """Return a cell for the text, or an error cell if the text is a spreadsheet error."""
    text = text.strip()
    if not text:
        return EMPTY
    if len(text) < _LONGEST_VALUE and _TWO_NUMBERS.match(text):
        return SheetCell(
            text, fault=f"It holds two numbers, {quoted(text)}. Keep one, or write a range."
        )
    return error_cell(text) if _ERROR.fullmatch(text) else SheetCell(text)


def number_cell(number: float) -> SheetCell:
    """Return a cell for the number, or an error cell if the number is not finite."""
    return SheetCell(number) if isfinite(number) else error_cell("#NUM!")


def flag_cell(flag: bool) -> SheetCell:
    """Return a cell that says "yes" or "no"."""
    return SheetCell("yes" if flag else "no")


def date_cell(moment: object) -> SheetCell:
    """Return a cell that is marked as a date or a time."""
    text = f"{moment:%d %b %Y}" if isinstance(moment, datetime.date) else str(moment)
    return SheetCell(text, is_date=True)


def rich_cell(runs: Iterable[Run]) -> SheetCell:
    """Return a cell for text in several fonts, without struck-out parts and footnote marks.

    >>> rich_cell([Run("500 Sm"), Run("3", raised=True), Run("/h"), Run("1", raised=True)]).value
    '500 Sm3/h'
    """
    runs = list(runs)
    whole = "".join(run.text for run in runs).strip()
    if all(run.struck for run in runs if run.text.strip()):
        return text_cell(whole)._replace(struck=bool(whole))
    kept, left_out = "", []
    unclear = after_gap = False
    for run, following in zip(runs, [*runs[1:], Run("")], strict=True):
        mark, ending = run.text.strip(), kept[-8:]
        if run.raised and mark in ("o", "O", "0", "°") and following.text[:1] in ("C", "F"):
            kept += "°"
        elif mark and (run.struck or (run.raised and _is_footnote(mark, ending, whole))):
            unclear |= not run.struck and bool(_ENDS_IN_TEN.search(ending)) and mark[-1].isdigit()
            left_out.append(mark)
            after_gap = True
        else:
            # The digits on both sides of what is left out must not join into one number.
            unclear |= after_gap and ending.rstrip()[-1:].isdigit() and mark[:1].isdigit()
            kept += run.text
            after_gap = after_gap and not mark
    if unclear:
        fault = f"Part of {quoted(whole)} is raised or struck out. Type the plain value."
        return SheetCell(whole, fault=fault)
    return text_cell(kept)._replace(left_out=" ".join(left_out))


def _is_footnote(mark: str, before: str, whole: str) -> bool:
    return mark != whole and not (mark in ("2", "3") and _LENGTH_UNIT.search(before))


MOST_BYTES = 100_000_000
MOST_UNPACKED_BYTES = 500_000_000
MOST_ROWS = 500_000
MOST_COLUMNS = 16_384
MOST_CELLS = 25_000_000


class Comment(NamedTuple):
    """A comment on a cell, or the text of a text box."""

    #: Counted from 1. A text box has row 0.
    row: int
    column: int
    place: str
    text: str


def comment_at(row: int, column: int, text: str) -> Comment:
    """Return the comment on a cell whose row and column are counted from 0."""
    return Comment(
        row + 1, column + 1, f"comment on {letter(column)}{row + 1}", " ".join(text.split())
    )


@dataclass(frozen=True)
class Grid:
    """One sheet of a workbook, or a text file split at one separator. It can be read many times."""

    rows: Callable[[], Iterator[list[SheetCell]]]
    description: str
    #: An upper limit for the number of rows.
    height: int
    #: The number of columns in a workbook's sheet. It is 0 for a text file, whose header decides.
    width: int = 0
    sheet: str | None = None
    separator: str | None = None
    #: Whether its rows are the file's columns.
    turned: bool = False
    comments: tuple[Comment, ...] = ()
    #: Where it was put together from forms: what to call each row, and each column.
    row_names: tuple[str, ...] = ()
    column_names: tuple[str, ...] = ()

    def readable_rows(self, most: int) -> list[list[SheetCell]]:
        """Return the first rows. With the wrong separator, quotes may stop the reading early."""
        rows: list[list[SheetCell]] = []
        with suppress(InputError):
            rows.extend(islice(self.rows(), most))
        return rows

    def turn(self) -> "Grid":
        """Return the grid with rows and columns exchanged. The result is held in memory."""
        rows = list(self.rows())
        width = max(map(len, rows), default=0)
        check_extent(len(rows), width)
        columns = [
            [_transpose_merge(row[n]) if n < len(row) else EMPTY for row in rows]
            for n in range(width)
        ]
        comments = tuple(each._replace(row=each.column, column=each.row) for each in self.comments)
        turned = replace(self, rows=lambda: iter(columns), height=width, width=len(rows))
        return replace(turned, turned=True, comments=comments)


def _transpose_merge(cell: SheetCell) -> SheetCell:
    if merge := cell.merge:
        return cell._replace(merge=Merge(merge.left, merge.top, merge.right, merge.bottom))
    return cell


def check_extent(rows: int, columns: int) -> None:
    """Raise an error if a sheet has too many rows, columns or cells."""
    if rows > MOST_ROWS + 1 or columns > MOST_COLUMNS or rows * columns > MOST_CELLS:
        raise InputError(
            f"a sheet reaches past {MOST_ROWS:,} rows, {MOST_COLUMNS:,} columns or "
            f"{MOST_CELLS:,} cells. Split it, or delete stray cells far from the table."
        )


def letter(position: int) -> str:
    """Return a column's letters, such as AB, from its position counted from 0."""
    return ("" if position < 26 else letter(position // 26 - 1)) + chr(65 + position % 26)


def read_flag(text: str) -> bool:
    """Return True for yes and False for no, in any language that we know."""
    if name_key(text) not in YES | NO:
        raise InputError(f"{quoted(text)} should be yes or no.")
    return name_key(text) in YES
