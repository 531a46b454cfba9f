"""Write CSV and xlsx files in which text never becomes a formula."""

import csv
import io
import re
from collections.abc import Iterable, Mapping, Sequence
from decimal import Decimal
from typing import IO, Any, NamedTuple

from configurator.duty.numbers import write_number

Value = str | float | Decimal | bool | None

_FORMULA_START = re.compile(r"(?!-\d+(?:[.,]\d+)?$)(?:[\s']*[=+\-@]|[\t\r])")
_CONTROLS = re.compile(r"[\x00-\x08\x0b\x0c\x0e-\x1f\x7f-\x9f]")


class Heading(NamedTuple):
    """The title, width and number format of a workbook's column."""

    title: str
    width: int = 14
    number_format: str = "General"


class Page(NamedTuple):
    """A sheet of a workbook. `shades` colours the cells of some columns by their text."""

    name: str
    headings: Sequence[Heading]
    rows: Iterable[Sequence[Value]]
    shades: Mapping[int, Mapping[str, str]] = {}


def write_csv(stream: IO[str], rows: Iterable[Sequence[Value]]) -> None:
    """Write the rows as CSV, with an apostrophe before any text that looks like a formula."""
    csv.writer(stream, lineterminator="\n").writerows(map(_csv_cell, row) for row in rows)


def csv_bytes(rows: Iterable[Sequence[Value]]) -> bytes:
    """Return the rows as a CSV file, with the byte-order mark that Excel needs for accents."""
    text = io.StringIO()
    write_csv(text, rows)
    return text.getvalue().encode("utf-8-sig")


def _csv_cell(value: Value) -> str:
    if value is None:
        return ""
    if isinstance(value, bool):
        return "yes" if value else "no"
    if isinstance(value, str):
        text = _CONTROLS.sub("\ufffd", value.replace("\r\n", "\n").replace("\r", "\n"))
        return f"'{text}" if _FORMULA_START.match(text) else text
    return write_number(float(value), 15)


def write_workbook(stream: IO[bytes], pages: Iterable[Page]) -> None:
    """Write an xlsx file with one sheet for each page."""
    import xlsxwriter

    with xlsxwriter.Workbook(stream, {"constant_memory": True}) as book:
        for page in pages:
            _write_page(book, page)


def _write_page(book: Any, page: Page) -> None:
    sheet = book.add_worksheet(page.name)
    plain = {"valign": "top", "text_wrap": True}
    top = book.add_format(plain | {"bold": True, "bg_color": "#16324F", "font_color": "white"})
    styles = [book.add_format(plain | {"num_format": h.number_format}) for h in page.headings]
    shaded = {
        (column, text): book.add_format(plain | {"bg_color": colour})
        for column, colours in page.shades.items()
        for text, colour in colours.items()
    }
    for column, heading in enumerate(page.headings):
        sheet.set_column(column, column, heading.width)
        sheet.write_string(0, column, heading.title, top)
    number = 0
    for number, row in enumerate(page.rows, 1):
        for column, (value, style) in enumerate(zip(row, styles, strict=True)):
            if isinstance(value, bool):
                sheet.write_string(number, column, _csv_cell(value), style)
            elif isinstance(value, str):
                sheet.write_string(number, column, value, shaded.get((column, value), style))
            elif value is not None:
                sheet.write_number(number, column, float(value), style)
    sheet.freeze_panes(1, 0)
    sheet.autofilter(0, 0, number, len(page.headings) - 1)
