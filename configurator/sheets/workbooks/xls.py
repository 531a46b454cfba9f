"""Read Excel 97 (xls) workbooks with xlrd. The format itself keeps a sheet within our limits."""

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
    comment_at,
    error_cell,
    rich_cell,
)
from configurator.sheets.workbooks.number_formats import excel_cell
from configurator.sheets.workbooks.worksheets import Tab, Worksheet

_BEGIN, _FORMULA = 0x0809, 0x0006
_WORKSHEET = b"\x10\x00"
_EMPTY_TEXT, _ZERO = b"\x03\x00\x00\x00\x00\x00\xff\xff", bytes(8)
_CALCULATE_ON_LOAD = 0b11
_SUPERSCRIPT = 1

#: A sheet's index, a row and a column.
_Place = tuple[int, int, int]


def xls_tabs(content: bytes) -> list[Tab]:
    """Return the sheets of an xls file."""
    try:
        uncalculated = _find_uncalculated(_read_records(content))
        book = xlrd.open_workbook(
            file_contents=content, formatting_info=True, ragged_rows=True, logfile=io.StringIO()
        )
    except Exception as error:  # On a damaged file, xlrd fails with whatever it runs into.
        raise ValueError(error) from error
    return [
        Tab(sheet.name, bool(sheet.visibility), partial(_read_worksheet, book, index, uncalculated))
        for index, sheet in enumerate(book.sheets())
    ]


def _read_records(content: bytes) -> Iterator[tuple[int, bytes]]:
    """Yield the type and data of each record in the workbook."""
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
    """Raise an error if the short sectors form a loop, which xlrd would follow for ever."""
    seen = set()
    while 0 <= sector < len(following):
        if sector in seen:
            raise ValueError("its sectors form a loop")
        seen.add(sector)
        sector = following[sector]


def _find_uncalculated(records: Iterator[tuple[int, bytes]]) -> set[_Place]:
    """Return the places of formulas that were never calculated, which xlrd does not tell.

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


def _read_worksheet(book: xlrd.Book, index: int, uncalculated: set[_Place]) -> Worksheet:
    source, sheet = book.sheet_by_index(index), Worksheet()
    sheet.comments += (comment_at(*at, note.text) for at, note in source.cell_note_map.items())
    for column, info in source.colinfo_map.items():
        if info.hidden:
            sheet.hide_columns(column, column)
    for row in range(source.nrows):
        cells = {
            column: NOT_CALCULATED
            if (index, row, column) in uncalculated
            else _read_cell(book, source, row, column)
            for column, kind in enumerate(source.row_types(row))
            if kind not in (xlrd.XL_CELL_EMPTY, xlrd.XL_CELL_BLANK)
        }
        hidden = row in source.rowinfo_map and bool(source.rowinfo_map[row].hidden)
        sheet.add(row, {n: cell for n, cell in cells.items() if cell.value != ""}, hidden)
    for top, below, left, beyond in source.merged_cells:
        sheet.merges.append(Merge(top, left, below - 1, beyond - 1))
    return sheet


def _read_cell(book: xlrd.Book, sheet: xlrd.sheet.Sheet, row: int, column: int) -> SheetCell:
    kind, value = sheet.cell_type(row, column), sheet.cell_value(row, column)
    style = book.xf_list[sheet.cell_xf_index(row, column)]
    if changes := sheet.rich_text_runlist_map.get((row, column)):
        text = str(value)
        starts = [(0, style.font_index), *changes, (len(text), 0)]
        parts = ((text[a:b], book.font_list[font]) for (a, font), (b, _) in pairwise(starts))
        return rich_cell(
            Run(part, bool(font.struck_out), font.escapement == _SUPERSCRIPT)
            for part, font in parts
        )
    if kind == xlrd.XL_CELL_ERROR:
        cell = error_cell(xlrd.error_text_from_code.get(int(value), "#ERROR"))
    else:
        known = book.format_map.get(style.format_key)
        to_date = partial(xlrd.xldate_as_datetime, datemode=book.datemode)
        typed = bool(value) if kind == xlrd.XL_CELL_BOOLEAN else value
        cell = excel_cell(typed, (known and known.format_str) or "", to_date)
    return cell._replace(struck=True) if book.font_list[style.font_index].struck_out else cell
