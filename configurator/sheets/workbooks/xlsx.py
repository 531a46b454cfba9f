"""Excel workbooks, whose cells openpyxl parses.

Its `load_workbook` will not do. When it streams, it gives no merges and no hidden rows, and either
a formula or its result. It also refuses a whole workbook for one odd colour or page setting. So we
hand the rows to its parser ourselves, and take from the styles only the font and the number format.
"""

import posixpath
import re
from collections.abc import Iterator
from functools import partial
from typing import Any, NamedTuple, cast
from xml.etree.ElementTree import Element, iterparse

from openpyxl.styles.numbers import BUILTIN_FORMATS
from openpyxl.utils.cell import range_boundaries
from openpyxl.utils.datetime import CALENDAR_MAC_1904, CALENDAR_WINDOWS_1900, from_excel
from openpyxl.utils.escape import unescape
from openpyxl.worksheet._reader import WorkSheetParser
from openpyxl.xml.constants import SHEET_MAIN_NS

from configurator.sheets.cells import (
    EMPTY,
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
from configurator.sheets.workbooks.archives import Archive
from configurator.sheets.workbooks.number_formats import formatted, is_date_format
from configurator.sheets.workbooks.worksheets import Filled, Tab, Worksheet

_MAIN = f"{{{SHEET_MAIN_NS}}}"
_YES = ("1", "true")
#: The built-in dates and times of East Asia, which have no code of their own.
_ASIAN_DATES = dict.fromkeys((*range(27, 37), *range(50, 59)), "yyyy-mm-dd")
_SURROGATE = re.compile("[\ud800-\udfff]")

#: Text, or its runs. A run's `struck` is None where it has the cell's own font.
_Text = str | list[tuple[str, bool | None, bool]]


class _Style(NamedTuple):
    code: str = "General"
    struck: bool = False


def xlsx_tabs(archive: Archive) -> list[Tab]:
    book = _Book(archive)
    return [
        Tab(
            sheet.attrib["name"],
            sheet.get("state", "visible") != "visible",
            partial(book.worksheet, book.members[link]),
        )
        for sheet in book.root.iterfind("{*}sheets/{*}sheet")
        for key, link in sheet.attrib.items()
        if key.endswith("}id") and link
    ]


class _Book:
    def __init__(self, archive: Archive) -> None:
        self._archive = archive
        self.root = archive.tree("xl/workbook.xml")
        links = archive.tree("xl/_rels/workbook.xml.rels")
        self.members = {link.get("Id"): _member(link) for link in links}
        by_type = {link.get("Type", "").rpartition("/")[2]: _member(link) for link in links}
        self._styles = _styles(archive.tree(by_type.get("styles", "xl/styles.xml")))
        self._strings_member = by_type.get("sharedStrings", "xl/sharedStrings.xml")
        self._strings: list[_Text] | None = None
        from_1904 = self._setting("workbookPr", "date1904")
        self._epoch = CALENDAR_MAC_1904 if from_1904 else CALENDAR_WINDOWS_1900
        # A program that cannot calculate stores 0 for each result, and asks Excel to do the work.
        self._uncalculated = self._setting("calcPr", "fullCalcOnLoad")

    def _setting(self, element: str, name: str) -> bool:
        return any(each.get(name) in _YES for each in self.root.iterfind(f"{{*}}{element}"))

    def worksheet(self, member: str) -> Worksheet:
        sheet = Worksheet(self._archive.filled_rows(member)[0])
        if self._strings is None:
            self._strings = self._shared_strings()
        # It only looks shared strings up, so ours may keep their fonts.
        parser = WorkSheetParser(member, cast(list[str], self._strings), data_only=True)
        for name, element in self._elements(member, ("row", "col", "mergeCell")):
            hidden = element.get("hidden") in _YES or "0" in (
                element.get("ht"),
                element.get("width"),
            )
            if name == "row":
                sheet.add(*self._row(parser, element), hidden)
            elif name == "col" and hidden:
                sheet.hide_columns(int(element.attrib["min"]) - 1, int(element.attrib["max"]) - 1)
            elif name == "mergeCell":
                left, top, right, bottom = range_boundaries(element.attrib["ref"])
                if left and top and right and bottom:
                    sheet.merges.append(Merge(top - 1, left - 1, bottom - 1, right - 1))
        return sheet

    def _shared_strings(self) -> list[_Text]:
        if self._strings_member.lower() not in self._archive.members:
            return []
        return [_text(each) for _, each in self._elements(self._strings_member, ("si",))]

    def _elements(self, member: str, names: tuple[str, ...]) -> Iterator[tuple[str, Element]]:
        """The elements with these names, one at a time, in the namespace that openpyxl knows."""
        with self._archive.open(member) as stream:
            for _, element in iterparse(stream):
                name = element.tag.rpartition("}")[2]
                element.tag = _MAIN + name
                if name in names:
                    yield name, element
                    element.clear()

    def _row(self, parser: Any, row: Element) -> tuple[int, Filled]:
        elements = row[:] = row.findall(f"{_MAIN}c")
        inline = [_take_inline_text(element) for element in elements]
        number, parsed = parser.parse_row(row)
        parser.row_dimensions.clear()
        cells = {}
        for element, text, found in zip(elements, inline, parsed, strict=True):
            if len(element) or text:
                style = self._styles.get(found["style_id"], _Style())
                cell = self._cell(element, text or found["value"], style)
                if cell.value != "":
                    cells[found["column"] - 1] = cell
                    number = found["row"]
        return number - 1, cells

    def _cell(self, element: Element, value: object, style: _Style) -> SheetCell:
        if isinstance(value, list):
            return rich_cell(
                Run(text, style.struck if struck is None else struck, raised)
                for text, struck, raised in value
            )
        kind = element.get("t")
        if self._lacks_result(element, value):
            cell = NOT_CALCULATED
        elif kind == "e":
            cell = error_cell(str(value or "#ERROR"))
        elif value is None:
            cell = EMPTY
        elif isinstance(value, str):
            cell = text_cell(value)
        elif isinstance(value, bool):
            cell = flag_cell(value)
        elif isinstance(value, int | float):
            cell = self._number(float(value), style.code)
        else:
            cell = date_cell(value)
        return cell._replace(struck=True) if style.struck else cell

    def _lacks_result(self, element: Element, value: object) -> bool:
        if value or element.find(f"{_MAIN}f") is None:
            return False
        gives_empty_text = element.get("t") in ("str", "s", "inlineStr")
        return self._uncalculated or (value is None and not gives_empty_text)

    def _number(self, number: float, code: str) -> SheetCell:
        if not is_date_format(code):
            return formatted(number, code)
        try:
            return date_cell(from_excel(number, self._epoch))
        except (OverflowError, ValueError):
            return error_cell("###")


def _member(link: Element) -> str:
    target = link.get("Target", "").replace("\\", "/")
    return posixpath.normpath(posixpath.join("/xl", target)).lstrip("/")


def _styles(root: Element) -> dict[int, _Style]:
    codes = _ASIAN_DATES | dict(BUILTIN_FORMATS)
    for each in root.iterfind("{*}numFmts/{*}numFmt"):
        codes[int(each.attrib["numFmtId"])] = each.get("formatCode", "")
    struck = {n for n, font in enumerate(root.iterfind("{*}fonts/*")) if _is_struck(font)}
    return {
        n: _Style(codes.get(int(xf.get("numFmtId", 0)), ""), int(xf.get("fontId", 0)) in struck)
        for n, xf in enumerate(root.iterfind("{*}cellXfs/{*}xf"))
    }


def _is_struck(font: Element) -> bool:
    return any(each.get("val", "1") in _YES for each in font.iterfind(".//{*}strike"))


def _take_inline_text(cell: Element) -> _Text:
    """Text that stands in the cell itself. It is taken out, as openpyxl would lose its fonts."""
    inline = cell.find(f"{_MAIN}is")
    if inline is None:
        return ""
    cell.remove(inline)
    return _text(inline)


def _text(item: Element) -> _Text:
    runs: list[tuple[str, bool | None, bool]] = []
    for run in item.findall(f"{_MAIN}r"):
        font = run.find(f"{_MAIN}rPr")
        raised = run.find(f"{_MAIN}rPr/{_MAIN}vertAlign[@val='superscript']") is not None
        runs.append((_plain(run), None if font is None else _is_struck(font), raised))
    return [(_plain(item), None, False), *runs] if runs else _plain(item)


def _plain(element: Element) -> str:
    text = element.findtext(f"{_MAIN}t", "")
    return _SURROGATE.sub("\ufffd", unescape(text)) if "_x" in text else text
