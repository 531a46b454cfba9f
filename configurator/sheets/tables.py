"""The one way that tenders, price lists and catalog tables are opened."""

import re
import unicodedata
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass
from itertools import islice
from typing import NamedTuple

from configurator.duty.numbers import UNSIGNED, decimal_mark_of, tidy
from configurator.errors import InputError, quoted
from configurator.files import Source, read_file
from configurator.sheets.grid import MOST_BYTES, Cell, Grid, text_of
from configurator.sheets.text_files import text_grids

_ROWS_SEARCHED_FOR_HEADER = 100
_WORKBOOK_STARTS = (b"PK\x03\x04", b"\xd0\xcf\x11\xe0")
_NUMBER = re.compile(UNSIGNED)


class SheetRow(NamedTuple):
    """A row that is not blank or only dashes, numbered as a spreadsheet shows it."""

    number: int
    cells: list[Cell]
    #: Why the cells may not stand under their headings.
    fault: str | None = None


@dataclass(frozen=True)
class Sheet:
    name: str
    grid: Grid
    header_row: int
    header: tuple[str, ...]

    @property
    def titles(self) -> list[str]:
        """The texts above the header."""
        rows = islice(self.grid.rows(), self.header_row - 1)
        return [cell for row in rows for cell in row if isinstance(cell, str) and cell]

    def lines(self) -> Iterator[SheetRow]:
        """The rows under the header, each with at least as many cells as it has."""
        width = len(self.header)
        try:
            for number, cells in islice(enumerate(self.grid.rows(), 1), self.header_row, None):
                if any(not isinstance(cell, str) or cell.strip("-–—") for cell in cells):
                    yield SheetRow(number, cells + [""] * (width - len(cells)), self._fault(cells))
        except InputError as error:
            raise InputError(f"Cannot read {self.name}: {error}") from None

    def decimal_mark(self, columns: Iterable[int]) -> str | None:
        """The decimal mark that the numbers in these columns prove."""
        indices = list(columns)
        cells = (line.cells[i] for line in self.lines() if not line.fault for i in indices)
        texts = (tidy(cell) for cell in cells if isinstance(cell, str))
        return decimal_mark_of(
            n for text in texts for n in _NUMBER.findall(text.replace("..", "~"))
        )

    def _fault(self, cells: list[Cell]) -> str | None:
        extra = cells[len(self.header) :]
        separator = self.grid.separator
        if separator and (any(extra) or (extra and separator == ",")):
            return (
                f"It has {len(cells)} cells under a header of {len(self.header)}. Put quotation "
                f"marks around any value that holds {quoted(separator)}."
            )
        return None


def open_sheet(
    file: Source,
    recognised: Callable[[Sequence[str]], int],
    wanted: str,
    sheet: str | None = None,
    encoding: str | None = None,
) -> Sheet:
    """Find the table in a file: its header is the row of which most headings are `recognised`.

    That also settles the separator of a text file and the sheet of a workbook. `wanted` tells the
    user what header we looked for.
    """
    name, content = read_file(file, MOST_BYTES)
    try:
        if content.startswith(_WORKBOOK_STARTS):
            from configurator.sheets.workbooks import workbook_grids

            grids = workbook_grids(content, sheet)
        else:
            grids = text_grids(content, encoding)
        found = [best for grid in grids if (best := _header(name, grid, recognised))]
        if not found:
            raise InputError(f"no row near the top is a header. {wanted}")
        most = max(score for score, _ in found)
        tables = [each for score, each in found if each.grid.sheet and score >= min(most, 3)]
        if len(tables) > 1:
            names = ", ".join(each.grid.description for each in tables)
            raise InputError(f"there is a table on each of {names}. Choose one with `sheet`.")
    except InputError as error:
        raise InputError(f"Cannot read {name}: {error}") from None
    return next(each for score, each in found if score == most)


def _header(
    name: str, grid: Grid, recognised: Callable[[Sequence[str]], int]
) -> tuple[int, Sheet] | None:
    best = None
    try:
        for number, cells in enumerate(islice(grid.rows(), _ROWS_SEARCHED_FOR_HEADER), 1):
            header = tuple(map(text_of, cells))
            if (score := recognised(header)) > (best[0] if best else 0):
                best = score, Sheet(name, grid, number, header)
    except InputError:
        pass  # Under the wrong separator, quotes fall in odd places. `lines` reports real faults.
    return best


def plain_words(heading: str) -> str:
    """A heading in lower case, without accents or punctuation.

    >>> plain_words("Débit_Max. ")
    'debit max'
    """
    bare = re.sub(r"[\u0300-\u036f]", "", unicodedata.normalize("NFKD", heading)).casefold()
    return " ".join(re.findall(r"[^\W_]+", bare))
