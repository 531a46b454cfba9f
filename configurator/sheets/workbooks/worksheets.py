"""Collect the cells of one workbook sheet, and apply its merges and its hidden rows and columns."""

from collections.abc import Callable, Iterator
from functools import partial
from itertools import chain
from typing import NamedTuple

from configurator.errors import quoted
from configurator.sheets.cells import (
    EMPTY,
    MOST_COLUMNS,
    Comment,
    Grid,
    Merge,
    SheetCell,
    check_extent,
)
from configurator.spool import Spool

#: The cells that hold something, by their column.
RowCells = dict[int, SheetCell]

_ROWS_AT_ONCE = 500


class Worksheet:
    """A sheet that a reader fills row by row, from row 0. A long one goes to a temporary file."""

    def __init__(self, least_height: int = 0) -> None:
        self.merges: list[Merge] = []
        self.comments: list[Comment] = []
        self._least_height = least_height
        self._hidden_columns: set[int] = set()
        self._spooled: Spool[list[tuple[range, RowCells]]] | None = None
        self._buffer: list[tuple[range, RowCells]] = []
        self._height = self._width = 0

    def hide_columns(self, first: int, last: int) -> None:
        """Mark these columns as hidden in the rows that are added from now on."""
        self._hidden_columns.update(range(first, min(last + 1, MOST_COLUMNS)))

    def add(self, row: int, cells: RowCells, hidden: bool, repeated: int = 1) -> None:
        """Add the next row, `repeated` times."""
        if not cells:
            return
        if row < self._height:
            raise ValueError(f"row {row + 1} is out of order")
        self._height, self._width = row + repeated, max(self._width, max(cells) + 1)
        check_extent(max(self._height, self._least_height), self._width)
        for column in cells.keys() if hidden else cells.keys() & self._hidden_columns:
            cells[column] = cells[column]._replace(hidden=True)
        self._buffer.append((range(row, self._height), cells))
        if len(self._buffer) == _ROWS_AT_ONCE:
            self._spooled = self._spooled or Spool()
            self._spooled.append(self._buffer)
            self._buffer = []

    def grid(self, name: str) -> Grid:
        """Return the finished sheet as a grid."""
        merges_by_row: dict[int, list[Merge]] = {}
        area = 0
        for top, left, bottom, right in self.merges:
            merge = Merge(top, left, min(bottom, self._height - 1), min(right, self._width - 1))
            if merge.top <= merge.bottom and merge.left <= merge.right:
                merges_by_row.setdefault(top, []).append(merge)
                area += (merge.bottom - top + 1) * (merge.right - left + 1)
        if area > 2 * self._height * self._width:
            raise ValueError("merged cells overlap")
        rows = partial(self._merged_rows, merges_by_row)
        return Grid(
            rows,
            f"sheet {quoted(name)}",
            self._height,
            self._width,
            name,
            comments=tuple(c for c in self.comments if c.text),
        )

    def _rows(self) -> Iterator[list[SheetCell]]:
        done = 0
        for chunk in chain(self._spooled or (), [self._buffer]):
            for rows, cells in chunk:
                yield from ([] for _ in range(done, rows.start))
                row = [cells.get(column, EMPTY) for column in range(max(cells) + 1)]
                yield from (row.copy() for _ in rows)
                done = rows.stop

    def _merged_rows(self, merges_by_row: dict[int, list[Merge]]) -> Iterator[list[SheetCell]]:
        """Yield the rows, with each merge's value copied into all of its cells."""
        current: list[tuple[Merge, SheetCell]] = []
        for number, row in enumerate(self._rows()):
            current = [(merge, first) for merge, first in current if number <= merge.bottom]
            for merge in merges_by_row.get(number, ()):
                first = row[merge.left] if merge.left < len(row) else EMPTY
                current.append((merge, first._replace(merge=merge, copied=True)))
            for merge, first in current:
                row += [EMPTY] * (merge.right + 1 - len(row))
                for column in range(merge.left, merge.right + 1):
                    row[column] = _covered_cell(row[column], first)
                if number == merge.top:
                    row[merge.left] = first._replace(copied=False)
            yield row


def _covered_cell(cell: SheetCell, first: SheetCell) -> SheetCell:
    """Return the cell under a merge, with a fault if it hides a different value."""
    if cell.value in ("", first.value):
        return first
    fault = f"Merged cells show {quoted(first.text)} and hide {quoted(cell.text)}. Unmerge them."
    return first._replace(value=first.value if first.value != "" else cell.value, fault=fault)


class Tab(NamedTuple):
    """A sheet's name and visibility, and the function that reads it."""

    name: str
    hidden: bool
    read: Callable[[], Worksheet]
