"""Read CSV and other delimited text, and detect its encoding and its separator."""

import codecs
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
from configurator.sheets.other_files import refuse_other_text

_SEPARATORS = {";": "semicolons", "\t": "tabs", ",": "commas", "|": "bars"}
_BYTES_TO_SNIFF = 2000
_BYTE_ORDER_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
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


def decode(content: bytes, encoding: str | None = None) -> tuple[str, str]:
    """Return the text and its encoding. The last resort is Windows-1252, which Excel writes."""
    start = content[:400]
    marked = next((name for mark, name in _BYTE_ORDER_MARKS if start.startswith(mark)), None)
    if not marked and start.count(0) > len(start) // 3:
        marked = "utf-16-le" if start[1::2].count(0) > start[::2].count(0) else "utf-16-be"
    known = encoding or marked
    for name in [known] if known else ["utf-8", "windows-1252"]:
        try:
            text = content.decode(name)
        except UnicodeError:
            continue
        except LookupError:
            raise InputError(f"{quoted(name)} is not an encoding. Try utf-8 or cp1252.") from None
        if "\0" not in text:
            return text.lstrip("\ufeff"), name
    raise InputError("it is not text in an encoding that we can tell. Save it as CSV UTF-8.")


def _split_rows(utf8: bytes, separator: str) -> Iterator[list[SheetCell]]:
    lines = io.TextIOWrapper(io.BytesIO(utf8), "utf-8", newline="")
    # Strict, because a stray quotation mark would otherwise swallow rows silently.
    reader = csv.reader(lines, delimiter=separator, skipinitialspace=True, strict=True)
    number = 0
    try:
        for row in reader:
            number += 1
            check_extent(1, len(row))
            yield [text_cell(_FORMULA_ESCAPE.sub("", cell.strip())) for cell in row]
    except csv.Error as error:
        raise InputError(
            f"row {number + 1} cannot be split into cells ({error}). "
            "Look there for a quotation mark that is not closed."
        ) from None
