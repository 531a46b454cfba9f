"""Workbooks: xlsx, xls and ods."""

import datetime
import io
import zipfile
import zlib
from collections.abc import Iterator
from functools import partial
from xml.etree.ElementTree import ParseError

from python_calamine import CalamineError, CalamineSheet, CalamineWorkbook, SheetVisibleEnum

from configurator.duty.numbers import write_number
from configurator.errors import InputError, quoted, suggestion
from configurator.sheets.grid import Cell, Grid
from configurator.sheets.survey import survey
from configurator.sheets.survey.marks import Marks, check_extent

_DAMAGE = (
    CalamineError,
    zipfile.BadZipFile,
    zlib.error,
    ParseError,
    KeyError,
    ValueError,
    OSError,
    RuntimeError,
)


def workbook_grids(content: bytes, sheet: str | None) -> list[Grid]:
    """The named sheet, or else every visible one."""
    try:
        marks = survey(content)
        book = CalamineWorkbook.from_filelike(io.BytesIO(content))
        names = [s.name for s in book.sheets_metadata if s.visible == SheetVisibleEnum.Visible]
        if sheet is not None:
            names = [_named(sheet, book.sheet_names)]
        sheets = [book.get_sheet_by_name(name) for name in names]
    except BaseException as error:
        # A panic in the loader's Rust is no Exception, and its class cannot be imported.
        if not isinstance(error, _DAMAGE) and type(error).__name__ != "PanicException":
            raise
        raise InputError(
            f"it is damaged, has a password, or is no workbook ({error}). "
            "Open it in a spreadsheet program and save it again as xlsx."
        ) from None
    for each in sheets:
        check_extent(*(each.end or (0, 0)))
    return [
        Grid(
            partial(_rows, each, marks.get(each.name, {})),
            f"sheet {quoted(each.name)}",
            sheet=each.name,
        )
        for each in sheets
    ]


def _named(sheet: str, names: list[str]) -> str:
    for name in names:
        if name.strip().casefold() == sheet.strip().casefold():
            return name
    if sheet.isdecimal() and 1 <= int(sheet) <= len(names):
        return names[int(sheet) - 1]
    raise InputError(f"it has no sheet {quoted(sheet)}. {suggestion(sheet, names)}")


def _rows(sheet: CalamineSheet, marks: Marks) -> Iterator[list[Cell]]:
    if sheet.start is None or sheet.end is None:
        return
    # A cell merged over several rows holds its value in the first of them only.
    merged_down: dict[int, list[tuple[int, int]]] = {}
    for (top, left), (bottom, _) in sheet.merged_cell_ranges or ():
        merged_down.setdefault(top, []).append((left, bottom))
    carried: dict[int, tuple[Cell, int]] = {}
    for number, values in enumerate(sheet.iter_rows()):
        cells: list[Cell] = [*[""] * (sheet.end[1] + 1 - len(values)), *map(_cell, values)]
        for column, mark in marks.get(number, {}).items():
            cells += [""] * (column + 1 - len(cells))
            value = cells[column]
            if mark.startswith("#"):
                cells[column] = mark
            elif isinstance(value, float):
                cells[column] = write_number(value * 100 if mark == "%" else value) + mark
        for column, bottom in merged_down.get(number, ()):
            if column < len(cells):
                carried[column] = cells[column], bottom
        for column, (value, bottom) in carried.items():
            if number <= bottom:
                cells[column] = value
        yield cells


def _cell(value: object) -> Cell:
    if isinstance(value, bool):
        return "yes" if value else "no"
    if isinstance(value, int | float):
        return float(value)
    if isinstance(value, datetime.date):
        return f"{value:%d %b %Y}"
    return str(value).strip()
