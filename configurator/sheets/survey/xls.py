"""The survey of an Excel 97 workbook. The format itself keeps a sheet within our limits."""

import io

import xlrd
from python_calamine import CalamineWorkbook

from configurator.sheets.survey.marks import Marks, unit_in_format


def survey_xls(content: bytes) -> dict[str, Marks]:
    # This refuses a file whose sectors form a loop, which xlrd would follow for ever.
    CalamineWorkbook.from_filelike(io.BytesIO(content))
    try:
        book = xlrd.open_workbook(
            file_contents=content, formatting_info=True, ragged_rows=True, logfile=io.StringIO()
        )
    except Exception as error:  # On a damaged file, xlrd fails with whatever it runs into.
        raise ValueError(error) from error
    codes = (book.format_map[style.format_key].format_str or "" for style in book.xf_list)
    units = dict(enumerate(map(unit_in_format, codes)))
    return {sheet.name: _marks(sheet, units) for sheet in book.sheets()}


def _marks(sheet: xlrd.sheet.Sheet, units: dict[int, str]) -> Marks:
    marks: Marks = {}
    for row in range(sheet.nrows):
        for column, cell in enumerate(sheet.row(row)):
            if cell.ctype == xlrd.XL_CELL_ERROR:
                error = xlrd.error_text_from_code.get(int(cell.value), "#ERROR")
                marks.setdefault(row, {})[column] = error
            elif cell.ctype == xlrd.XL_CELL_NUMBER and (unit := units.get(cell.xf_index or 0)):
                marks.setdefault(row, {})[column] = unit
    return marks
