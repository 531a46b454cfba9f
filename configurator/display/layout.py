"""Paragraphs and tables of plain text."""

import re
import shutil
import textwrap
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from datetime import datetime
from typing import Any

from configurator.duty.options import DUTY_OPTIONS, STATION_OPTIONS
from configurator.files import replacing_text as replacing_text
from configurator.files import write_json as write_json
from configurator.sheets.writing import Value as Value
from configurator.sheets.writing import write_csv as write_csv

#: A header and its rows, for CSV.
Rows = Iterable[Sequence[Value]]

#: Escape sequences and direction marks in a user's text could redraw or reorder the screen.
_CONTROLS = re.compile(r"[\x00-\x09\x0b-\x1f\x7f-\x9f\u202a-\u202e\u2066-\u2069]")
_WIDEST = 120


def plain(text: str) -> str:
    """Return text with control characters escaped and no-break spaces made plain."""
    return _CONTROLS.sub(lambda found: repr(found[0])[1:-1], text).replace("\u00a0", " ")


def width() -> int:
    """Return the number of characters that fit on a line."""
    return max(40, min(shutil.get_terminal_size().columns, _WIDEST))


def wrapped(text: str, first: str = "", rest: str | None = None) -> str:
    """Wrap a paragraph that begins with `first`. Other lines get `rest`, or an equal indent."""
    indent = " " * len(first) if rest is None else rest
    lines = textwrap.wrap(
        text,
        width(),
        initial_indent=first,
        subsequent_indent=indent,
        break_long_words=False,
        break_on_hyphens=False,
    )
    return "\n".join(lines) or first.rstrip()


def table(
    header: Sequence[str], rows: Iterable[Sequence[object]], right: str = ""
) -> Iterator[str]:
    """Yield aligned columns; the last may wrap. `right` has a > for each right-aligned one."""
    cells = [header, *([plain(" ".join(str(cell).split())) for cell in row] for row in rows)]
    widths = [max(map(len, column)) for column in zip(*cells, strict=True)]
    aligns = right.ljust(len(header))
    for row in cells if any(header) else cells[1:]:
        padded = [
            c.rjust(w) if a == ">" else c.ljust(w)
            for c, w, a in zip(row, widths, aligns, strict=True)
        ]
        line, start = "  ".join(padded).rstrip(), "  ".join([*padded[:-1], ""])
        fits = len(line) <= width() or len(start) > width() - 20
        yield line if fits else wrapped(row[-1], start)


def indented_table(rows: Iterable[Sequence[object]], columns: int = 2) -> Iterator[str]:
    """Yield the lines of an indented table that has no header."""
    return table([""] * (columns + 1), (("", *row) for row in rows))


def records(rows: Sequence[Mapping[str, Any]], keys: Sequence[str]) -> Rows:
    """Return a CSV header of `keys`, and each row's values for them."""
    return [keys, *([row[key] for key in keys] for row in rows)]


def counted(count: int, noun: str) -> str:
    """Return a number with its noun, as in "1 row" and "2 rows"."""
    return f"{count} {noun}" if count == 1 else f"{count} {noun}s"


#: The keywords of the calls that messages name, besides the declared options.
_KEYWORDS = (
    "by_price|columns|currency|customer|database|decimal|discount|dry_run|encoding|format|host|lang|"
    "logo|pick|port|price|project|quantity|reference|replace|revision|sheet|"
    "skip_unknown|stations|templates|terms|text|units|valid|workers"
)
_NAMES = "|".join([_KEYWORDS, *DUTY_OPTIONS, *STATION_OPTIONS])
_MENTION = re.compile(rf"`({_NAMES})(?:=([^`]*))?`")


def with_options(message: str, spell: Callable[[str, str | None], str]) -> str:
    """Replace each `option` in a message by what `spell` makes of its keyword and value."""
    return _MENTION.sub(lambda found: spell(found[1], found[2]), message)


def sentence_case(text: str) -> str:
    """Return the text with a capital first letter."""
    return text[:1].upper() + text[1:]


def local_date(stamp: str) -> str:
    """Return the user's own date of an ISO timestamp."""
    return datetime.fromisoformat(stamp).astimezone().date().isoformat()
