"""Excel 97 workbooks, which xlrd parses. The format itself keeps a sheet within our limits."""

import io
import struct
from collections.abc import Iterator
from functools import partial
from itertools import pairwise

import xlrd
from xlrd.compdoc import CompDoc

from configurator.sheets.cells import (
    NOT_CALCULATED,
    Merge,
    Run,
    SheetCell,
    date_cell,
    error_cell,
    flag_cell,
    rich_cell,
    text_cell,
)
from configurator.sheets.workbooks.number_formats import formatted, is_date_format
from configurator.sheets.workbooks.worksheets import Tab, Worksheet

_BEGIN, _FORMULA = 0x0809, 0x0006
_WORKSHEET = b"\x10\x00"
_EMPTY_TEXT, _ZERO = b"\x03\x00\x00\x00\x00\x00\xff\xff", bytes(8)
_CALCULATE_ON_LOAD = 0b11
_SUPERSCRIPT = 1

#: A sheet's index, a row and a column.
_Place = tuple[int, int, int]


def xls_tabs(content: bytes) -> list[Tab]:
    try:
        uncalculated = _uncalculated(_records(content))
        book = xlrd.open_workbook(
            file_contents=content, formatting_info=True, ragged_rows=True, logfile=io.StringIO()
        )
    except Exception as error:  # On a damaged file, xlrd fails with whatever it runs into.
        raise ValueError(error) from error
    return [
        Tab(sheet.name, bool(sheet.visibility), partial(_worksheet, book, index, uncalculated))
        for index, sheet in enumerate(book.sheets())
    ]


def _records(content: bytes) -> Iterator[tuple[int, bytes]]:
    """The type and data of each of the workbook's records."""
    document = CompDoc(content, logfile=io.StringIO())
    for entry in document.dirlist:
        if entry.name.lower() in ("workbook", "book"):
            _refuse_loop(list(document.SSAT), entry.first_SID)
    stream = document.get_named_stream("Workbook") or document.get_named_stream("Book")
    if not stream:
        raise ValueError("there is no open workbook inside")
    position = 0
    while position + 4 <= len(stream):
        kind, length = struct.unpack_from("<HH", stream, position)
        yield kind, stream[position + 4 : position + 4 + length]
        position += 4 + length


def _refuse_loop(following: list[int], sector: int) -> None:
    """Refuse short sectors that form a loop, which xlrd would follow for ever."""
    seen = set()
    while 0 <= sector < len(following):
        if sector in seen:
            raise ValueError("its sectors form a loop")
        seen.add(sector)
        sector = following[sector]


def _uncalculated(records: Iterator[tuple[int, bytes]]) -> set[_Place]:
    """The formulas that were never calculated. xlrd does not tell a formula from its result.

    A program that cannot calculate stores empty text or 0 for every formula, so one real result
    shows that all were calculated.
    """
    places, sheet = set(), -1
    for kind, data in records:
        if kind == _BEGIN and data[2:4] == _WORKSHEET:
            sheet += 1
        elif kind == _FORMULA:
            row, column, _, result, flags = struct.unpack_from("<HHH8sH", data)
            if result not in (_EMPTY_TEXT, _ZERO):
                return set()
            if result == _EMPTY_TEXT or flags & _CALCULATE_ON_LOAD:
                places.add((sheet, row, column))
    return places


def _worksheet(book: xlrd.Book, index: int, uncalculated: set[_Place]) -> Worksheet:
    source, sheet = book.sheet_by_index(index), Worksheet()
    for column, info in source.colinfo_map.items():
        if info.hidden:
            sheet.hide_columns(column, column)
    for row in range(source.nrows):
        cells = {
            column: NOT_CALCULATED
            if (index, row, column) in uncalculated
            else _cell(book, source, row, column)
            for column, kind in enumerate(source.row_types(row))
            if kind not in (xlrd.XL_CELL_EMPTY, xlrd.XL_CELL_BLANK)
        }
        hidden = row in source.rowinfo_map and bool(source.rowinfo_map[row].hidden)
        sheet.add(row, {n: cell for n, cell in cells.items() if cell.value != ""}, hidden)
    for top, below, left, beyond in source.merged_cells:
        sheet.merges.append(Merge(top, left, below - 1, beyond - 1))
    return sheet


def _cell(book: xlrd.Book, sheet: xlrd.sheet.Sheet, row: int, column: int) -> SheetCell:
    kind, value = sheet.cell_type(row, column), sheet.cell_value(row, column)
    style = book.xf_list[sheet.cell_xf_index(row, column)]
    if changes := sheet.rich_text_runlist_map.get((row, column)):
        text = str(value)
        starts = [(0, style.font_index), *changes, (len(text), 0)]
        stretches = ((text[a:b], book.font_list[font]) for (a, font), (b, _) in pairwise(starts))
        return rich_cell(
            Run(part, bool(font.struck_out), font.escapement == _SUPERSCRIPT)
            for part, font in stretches
        )
    if kind == xlrd.XL_CELL_TEXT:
        cell = text_cell(str(value))
    elif kind == xlrd.XL_CELL_BOOLEAN:
        cell = flag_cell(bool(value))
    elif kind == xlrd.XL_CELL_ERROR:
        cell = error_cell(xlrd.error_text_from_code.get(int(value), "#ERROR"))
    else:
        known = book.format_map.get(style.format_key)
        cell = _number(book, float(value), (known and known.format_str) or "")
    return cell._replace(struck=True) if book.font_list[style.font_index].struck_out else cell


def _number(book: xlrd.Book, number: float, code: str) -> SheetCell:
    if not is_date_format(code):
        return formatted(number, code)
    try:
        return date_cell(xlrd.xldate_as_datetime(number, book.datemode))
    except (OverflowError, ValueError):
        return error_cell("###")
