"""Plain text for a terminal. Results go to standard output, and all else to standard error."""

import json
import re
import shutil
import sys
import textwrap
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from enum import StrEnum
from typing import IO, Any

from configurator.sheets.writing import Value, write_csv

#: Escape sequences and direction marks in a user's text could redraw or reorder the screen.
_CONTROLS = re.compile(r"[\x00-\x09\x0b-\x1f\x7f-\x9f\u202a-\u202e\u2066-\u2069]")
_PASSWORD = re.compile(r"(:/+[^:/\s]*:)\S*@|(password=)[^\s&]+", re.IGNORECASE)
_WIDEST = 120


class Format(StrEnum):
    table = "table"
    json = "json"
    csv = "csv"


def plain(text: str) -> str:
    return _CONTROLS.sub(lambda found: repr(found[0])[1:-1], text).replace("\u00a0", " ")


def say(text: str = "") -> None:
    print(plain(text))


def tell(text: str = "") -> None:
    sys.stdout.flush()
    print(plain(text), file=sys.stderr)


def fail(message: str) -> int:
    tell("Error: " + _PASSWORD.sub(lambda m: f"{m[1]}***@" if m[1] else f"{m[2]}***", message))
    return 2


def width() -> int:
    return max(40, min(shutil.get_terminal_size().columns, _WIDEST))


def wrapped(text: str, first: str = "", rest: str | None = None) -> str:
    """A paragraph that begins with `first`, with its other lines indented as far."""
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
    """Aligned columns, of which the last wraps. `right` has a > for each that is right-aligned."""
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


def write_json(stream: IO[str], data: Mapping[str, Any]) -> None:
    """A value that is an iterator is written as it comes, so a long list is never held whole."""
    for number, (key, value) in enumerate(data.items()):
        stream.write(f"{',' if number else '{'}\n  {json.dumps(key)}: ")
        if isinstance(value, Iterator):
            stream.write("[")
            for count, member in enumerate(value):
                stream.write(f"{',' if count else ''}\n    {json.dumps(member)}")
            stream.write("\n  ]")
        else:
            stream.write(json.dumps(value, indent=2).replace("\n", "\n  "))
    stream.write("\n}\n")


def show(
    form: Format,
    as_table: Callable[[], Iterable[str]],
    as_json: Callable[[], Mapping[str, Any]],
    as_csv: Callable[[], Iterable[Sequence[Value]]],
    stream: IO[str] | None = None,
) -> None:
    stream = stream or sys.stdout
    if form is Format.json:
        write_json(stream, as_json())
    elif form is Format.csv:
        write_csv(stream, as_csv())
    else:
        for line in as_table():
            print(plain(line), file=stream)


def records(rows: Sequence[Mapping[str, Any]], keys: Sequence[str]) -> list[Sequence[Value]]:
    """A header and rows for CSV."""
    return [keys, *([row[key] for key in keys] for row in rows)]
