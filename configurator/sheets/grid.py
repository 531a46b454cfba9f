"""What every kind of file is read into, and how large a file may be."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass

from configurator.duty.names import NO, YES, name_key
from configurator.errors import InputError, quoted

MOST_BYTES = 100_000_000
MOST_UNPACKED_BYTES = 500_000_000
MOST_ROWS = 500_000
MOST_CELLS = 25_000_000

#: A workbook's numbers stay numbers, so that no decimal mark has to be guessed for them.
Cell = str | float


@dataclass(frozen=True)
class Grid:
    """One sheet of a workbook, or one way to split a text file. It can be read again and again."""

    rows: Callable[[], Iterator[list[Cell]]]
    description: str
    sheet: str | None = None
    separator: str | None = None


def text_of(cell: Cell) -> str:
    return cell if isinstance(cell, str) else f"{cell:.15g}"


def read_flag(text: str) -> bool:
    """Yes or no, in any of the languages in which spreadsheets write them."""
    if name_key(text) not in YES | NO:
        raise InputError(f"{quoted(text)} should be yes or no.")
    return name_key(text) in YES
