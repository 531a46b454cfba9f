"""What every kind of file is read into, and how large a file may be."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace

from configurator.duty.names import NO, YES, name_key
from configurator.errors import InputError, quoted
from configurator.sheets.cells import EMPTY, Merge, SheetCell
from configurator.sheets.cells import Cell as Cell
from configurator.sheets.cells import text_of as text_of

MOST_BYTES = 100_000_000
MOST_UNPACKED_BYTES = 500_000_000
MOST_ROWS = 500_000
MOST_COLUMNS = 16_384
MOST_CELLS = 25_000_000


@dataclass(frozen=True)
class Grid:
    """One sheet of a workbook, or one way to split a text file. It can be read again and again."""

    rows: Callable[[], Iterator[list[SheetCell]]]
    description: str
    #: How many rows there are at most.
    height: int
    #: How far the cells of a workbook's sheet reach. A text file's header says that for it.
    width: int = 0
    sheet: str | None = None
    separator: str | None = None
    #: Whether its rows are the file's columns.
    turned: bool = False

    def turn(self) -> "Grid":
        """The grid with rows and columns exchanged. It is held in memory."""
        rows = list(self.rows())
        width = max(map(len, rows), default=0)
        check_extent(len(rows), width)
        columns = [
            [_turned(row[n]) if n < len(row) else EMPTY for row in rows] for n in range(width)
        ]
        return replace(self, rows=lambda: iter(columns), height=width, width=len(rows), turned=True)


def _turned(cell: SheetCell) -> SheetCell:
    if merge := cell.merge:
        return cell._replace(merge=Merge(merge.left, merge.top, merge.right, merge.bottom))
    return cell


def check_extent(rows: int, columns: int) -> None:
    if rows > MOST_ROWS + 1 or columns > MOST_COLUMNS or rows * columns > MOST_CELLS:
        raise InputError(
            f"a sheet reaches past {MOST_ROWS:,} rows, {MOST_COLUMNS:,} columns or "
            f"{MOST_CELLS:,} cells. Split it, or delete stray cells far from the table."
        )


def letter(position: int) -> str:
    """A column's letters, from its position counted from 0."""
    return ("" if position < 26 else letter(position // 26 - 1)) + chr(65 + position % 26)


def read_flag(text: str) -> bool:
    """Yes or no, in any of the languages in which spreadsheets write them."""
    if name_key(text) not in YES | NO:
        raise InputError(f"{quoted(text)} should be yes or no.")
    return name_key(text) in YES
