"""What the surveys of all three formats share."""

import re
from functools import lru_cache

from configurator.duty.units import find_unit, lacks_basis
from configurator.errors import InputError
from configurator.sheets.grid import MOST_CELLS, MOST_ROWS

#: Row, then column, then the unit that the cell shows, or its error, which begins with #.
Marks = dict[int, dict[int, str]]

NOT_CALCULATED = "#NOT-CALCULATED"
_LITERAL = re.compile(r'"([^"]*)"|\\(.)')


def check_extent(rows: int, columns: int) -> None:
    if rows > MOST_ROWS + 1 or rows * columns > MOST_CELLS:
        raise InputError(
            f"a sheet reaches past {MOST_ROWS:,} rows or {MOST_CELLS:,} cells. "
            "Split it, or delete stray cells far from the table."
        )


def unit_in_format(code: str) -> str:
    """The mark for one of Excel's number formats. Empty where it shows no unit."""
    if "%" in _LITERAL.sub("", code):
        return "%"
    return unit_in_words("".join(map("".join, _LITERAL.findall(code.partition(";")[0]))))


@lru_cache(maxsize=256)
def unit_in_words(words: str) -> str:
    words = words.strip()
    is_unit = any(find_unit(words, kind) for kind in ("pressure", "flow", "temperature"))
    return f" {words}" if is_unit or lacks_basis(words) else ""
