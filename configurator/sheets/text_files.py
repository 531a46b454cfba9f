"""Read CSV and other delimited text, and detect its separator."""

import csv
import io
import re
from collections.abc import Iterator
from functools import partial

from configurator.errors import InputError, quoted
from configurator.sheets.cells import (
    MOST_CELLS,
    MOST_ROWS,
    Grid,
    SheetCell,
    check_extent,
    text_cell,
)
from configurator.sheets.encodings import decode
from configurator.sheets.other_files import refuse_other_text

_SEPARATORS = {";": "semicolons", "\t": "tabs", ",": "commas", "|": "bars"}
_BYTES_TO_SNIFF = 2000
#: The apostrophe that we and spreadsheets write to keep a cell from becoming a formula.
_FORMULA_ESCAPE = re.compile(r"^'(?='*[=+\-@])")


def text_grids(content: bytes, encoding: str | None) -> list[Grid]:
    """Return one grid for each separator that the file may use."""
    refuse_other_text(content[:_BYTES_TO_SNIFF])
    text, encoding = decode(content, encoding)
    height = max(text.count("\n"), text.count("\r"))
    if height > MOST_ROWS + 1:
        raise InputError(f"it has more than {MOST_ROWS:,} rows. Split it into smaller files.")
    declared = re.match(r'"?sep=(.)"?\s*$', text[:12].splitlines()[0], re.I) if text else None
    separators = [declared[1]] if declared else [s for s in _SEPARATORS if s in text] or [","]
    if max(map(text.count, separators)) > MOST_CELLS:
        raise InputError(f"it has more than {MOST_CELLS:,} cells. Split it into smaller files.")
    packed = text.rstrip("\x1a").encode(errors="replace")
    return [
        Grid(
            partial(_split_rows, packed, separator),
            f"{encoding} text with {_SEPARATORS.get(separator, quoted(separator))}",
            height,
            separator=separator,
        )
        for separator in separators
    ]


def _split_rows(utf8: bytes, separator: str) -> Iterator[list[SheetCell]]:
    lines = io.TextIOWrapper(io.BytesIO(utf8), "utf-8", newline="")
    # Strict, because a stray quotation mark would otherwise swallow rows silently.
    reader = csv.reader(lines, delimiter=separator, skipinitialspace=True, strict=True)
    number = lines_read = 0
    try:
        for row in reader:
            number += 1
            check_extent(1, len(row))
            if reader.line_num > lines_read + 1:
                _refuse_swallowed_rows(number, row, separator)
            lines_read = reader.line_num
            yield [text_cell(_FORMULA_ESCAPE.sub("", cell.strip())) for cell in row]
    except csv.Error as error:
        raise InputError(
            f"row {number + 1} cannot be split into cells ({error}). "
            "Look there for a quotation mark that is not closed."
        ) from None


def _refuse_swallowed_rows(number: int, row: list[str], separator: str) -> None:
    """Raise an error if two stray quotation marks have made whole rows into one cell."""
    mark, in_a_row = re.escape(separator), max(1, len(row) - 1)
    for cell in row:
        breaks = len(cell.splitlines()) - 1
        is_exact = cell.count(separator) == breaks * in_a_row
        is_packed = len(re.findall(rf"{mark}(?! )", cell)) >= max(2, in_a_row)
        has_row = breaks > 0 and (len(row) > 2 or re.search(rf"\n.*\w.*{mark}.*\w", cell))
        if has_row and (is_exact or is_packed) and re.search(rf"{mark} ?\d", cell):
            raise InputError(
                f"the quotation mark before {quoted(cell.splitlines()[0])} in row {number} is "
                "closed only in a later row, so the rows between would be lost. Remove it, or "
                "close it."
            )
