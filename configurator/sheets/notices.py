"""What the user is told of a file: how each column is read, and what was left out."""

from collections.abc import Iterable, Iterator, Sequence
from itertools import groupby
from typing import NamedTuple

from configurator.errors import quoted
from configurator.sheets.grid import letter
from configurator.sheets.tables import Sheet, SheetRow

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
