"""One sheet of a workbook: a reader fills it, and it applies the merges and what is hidden."""

from collections.abc import Callable, Iterator
from typing import NamedTuple

from configurator.errors import quoted
from configurator.sheets.cells import EMPTY, MOST_COLUMNS, Grid, Merge, SheetCell, check_extent
from configurator.spool import Spool

#: The cells that hold something, by their column.
Filled = dict[int, SheetCell]

_ROWS_AT_ONCE = 500


class Worksheet:
    """Rows and columns count from 0. Long sheets wait in a temporary file, not in memory."""

    def __init__(self, least_height: int = 0) -> None:
        self.merges: list[Merge] = []
        self._least_height = least_height
        self._hidden_columns: set[int] = set()
        self._spooled: Spool[list[tuple[range, Filled]]] | None = None
        self._latest: list[tuple[range, Filled]] = []
        self._height = self._width = 0

    def hide_columns(self, first: int, last: int) -> None:
        self._hidden_columns.update(range(first, min(last + 1, MOST_COLUMNS)))

    def add(self, row: int, cells: Filled, hidden: bool, repeated: int = 1) -> None:
        """Take in the next row, or so many that are alike."""
        if not cells:
            return
        if row < self._height:
            raise ValueError(f"row {row + 1} is out of order")
        self._height, self._width = row + repeated, max(self._width, max(cells) + 1)
        check_extent(max(self._height, self._least_height), self._width)
        for column in cells.keys() if hidden else cells.keys() & self._hidden_columns:
            cells[column] = cells[column]._replace(hidden=True)
        self._latest.append((range(row, self._height), cells))
        if len(self._latest) == _ROWS_AT_ONCE:
            self._spooled = self._spooled or Spool()
            self._spooled.append(self._latest)
            self._latest = []

    def grid(self, name: str) -> Grid:
        starting: dict[int, list[Merge]] = {}
        area = 0
        for top, left, bottom, right in self.merges:
            merge = Merge(top, left, min(bottom, self._height - 1), min(right, self._width - 1))
            if merge.top <= merge.bottom and merge.left <= merge.right:
                starting.setdefault(top, []).append(merge)
                area += (merge.bottom - top + 1) * (merge.right - left + 1)
        if area > 2 * self._height * self._width:
            raise ValueError("merged cells overlap")
        description = f"sheet {quoted(name)}"
        return Grid(lambda: self._merged(starting), description, self._height, self._width, name)

    def _rows(self) -> Iterator[list[SheetCell]]:
        done = 0
        for chunks in (self._spooled or (), [self._latest]):
            for rows, cells in (entry for chunk in chunks for entry in chunk):
                yield from ([] for _ in range(done, rows.start))
                row = [EMPTY] * (max(cells) + 1)
                for column, cell in cells.items():
                    row[column] = cell
                yield from (row.copy() for _ in rows)
                done = rows.stop

    def _merged(self, starting: dict[int, list[Merge]]) -> Iterator[list[SheetCell]]:
        """The rows, with each merge's value in all of its cells."""
        current: list[tuple[Merge, SheetCell]] = []
        for number, row in enumerate(self._rows()):
            current = [(merge, first) for merge, first in current if number <= merge.bottom]
            for merge in starting.get(number, ()):
                first = row[merge.left] if merge.left < len(row) else EMPTY
                current.append((merge, first._replace(merge=merge, copied=True)))
            for merge, first in current:
                row += [EMPTY] * (merge.right + 1 - len(row))
                for column in range(merge.left, merge.right + 1):
                    row[column] = _covered(row[column], first)
                if number == merge.top:
                    row[merge.left] = first._replace(copied=False)
            yield row


def _covered(cell: SheetCell, first: SheetCell) -> SheetCell:
    """A cell under a merge, where some programs keep a value that nobody sees."""
    if cell.value in ("", first.value):
        return first
    fault = f"Merged cells show {quoted(first.text)} and hide {quoted(cell.text)}. Unmerge them."
    return first._replace(value=first.value if first.value != "" else cell.value, fault=fault)


class Tab(NamedTuple):
    """A sheet that need not have been read yet."""

    name: str
    hidden: bool
    read: Callable[[], Worksheet]
