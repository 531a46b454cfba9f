"""The terminal. Results go to standard output, and all else to standard error."""

import os
import re
import shlex
import sys
from collections.abc import Callable, Iterable, Iterator, Mapping
from contextlib import contextmanager
from enum import StrEnum
from typing import IO, Any

from configurator.api import hyphenated
from configurator.display.layout import Rows, plain, with_options, write_csv, write_json

_PASSWORD = re.compile(r"(:/+[^:/\s]*:)\S*@|(password=)[^\s&]+", re.IGNORECASE)
#: The keywords whose flag is not their own name.
_FLAGS = {"columns": "column", "database": "db", "by_price": "sort price"}


class Format(StrEnum):
    """The values of `--format`."""

    table = "table"
    json = "json"
    csv = "csv"


def flag(option: str, value: str | None = None) -> str:
    """Return an option as it is typed on the command line, with its value if it has one."""
    name = "--" + _FLAGS.get(option, hyphenated(option))
    return name if value is None else f"{name} {shlex.quote(value)}"


def print_lines(lines: Iterable[str], stream: IO[str] | None = None) -> None:
    """Print lines without control characters, and with options spelt as flags."""
    for line in lines:
        print(plain(with_options(line, flag)), file=stream or sys.stdout)


def notify(*lines: str) -> None:
    """Print to standard error."""
    with _ignore_broken_pipe(sys.stderr):
        print_lines(lines, sys.stderr)


def fail(message: str) -> int:
    """Print an error with any password hidden, and return the exit code."""
    notify("Error: " + _PASSWORD.sub(lambda m: f"{m[1]}***@" if m[1] else f"{m[2]}***", message))
    return 2


def show(
    form: Format,
    as_table: Callable[[], Iterable[str]],
    as_json: Callable[[], Mapping[str, Any]],
    as_csv: Callable[[], Rows],
) -> None:
    """Print a result in the form that was asked for."""
    with _ignore_broken_pipe(sys.stdout):
        if form is Format.json:
            write_json(sys.stdout, as_json())
        elif form is Format.csv:
            write_csv(sys.stdout, as_csv())
        else:
            print_lines(as_table())


@contextmanager
def _ignore_broken_pipe(stream: IO[str]) -> Iterator[None]:
    """Let the command finish even if its reader has closed the pipe, as `head` does."""
    try:
        yield
        stream.flush()
    except BrokenPipeError:
        os.dup2(os.open(os.devnull, os.O_WRONLY), stream.fileno())
