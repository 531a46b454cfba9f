"""Read Excel (xlsx) workbooks with openpyxl's cell parser.

We cannot use `load_workbook`. When it streams, it gives no merges and no hidden rows, and either
a formula or its result. It also refuses a whole workbook for one odd colour or page setting. So we
pass the rows to its parser ourselves, and take from the styles only the font and the number format.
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

from configurator.caching import cached_property
from configurator.sheets.cells import (
    NOT_CALCULATED,
    Comment,
    Merge,
    Run,
    SheetCell,
    comment_at,
    error_cell,
    rich_cell,
)
from configurator.sheets.workbooks.archives import Archive
from configurator.sheets.workbooks.number_formats import excel_cell
from configurator.sheets.workbooks.worksheets import RowCells, Tab, Worksheet

_MAIN = f"{{{SHEET_MAIN_NS}}}"
_TRUE = ("1", "true")
#: The built-in dates and times of East Asia, which have no code of their own.
_ASIAN_DATES = dict.fromkeys((*range(27, 37), *range(50, 59)), "yyyy-mm-dd")
_SURROGATE = re.compile("[\ud800-\udfff]")

#: Text, or its runs. A run's `struck` is None where it has the cell's own font.
_Text = str | list[tuple[str, bool | None, bool]]


class _Style(NamedTuple):
    """A cell style's number format code, and whether its font is struck out."""

    code: str = "General"
    struck: bool = False


class _Link(NamedTuple):
    """A reference from one member of the archive to another."""

    id: str | None
    kind: str
    member: str


def xlsx_tabs(archive: Archive, member: str) -> list[Tab]:
    """Return the sheets of the workbook in this member. Each is read only when it is needed."""
    book = _Book(archive, member)
    return [
        Tab(
            sheet.attrib["name"],
            sheet.get("state", "visible") != "visible",
            partial(book.read_worksheet, book.members[link]),
        )
        for sheet in book.root.iterfind("{*}sheets/{*}sheet")
        for key, link in sheet.attrib.items()
        if key.endswith("}id") and link
    ]


class _Book:
    """The styles, shared strings and settings that all sheets of a workbook use."""

    def __init__(self, archive: Archive, member: str) -> None:
        self._archive = archive
        self.root = archive.tree(member)
        links, folder = self._links(member), posixpath.dirname(member)
        self.members = {link.id: link.member for link in links}
        by_type = {link.kind: link.member for link in links}
        self._styles = _read_styles(archive.tree(by_type.get("styles", f"{folder}/styles.xml")))
        self._strings_member = by_type.get(
            "sharedStrings", f"{folder}/sharedStrings.xml".lstrip("/")
        )
        from_1904 = self._is_set("workbookPr", "date1904")
        epoch = CALENDAR_MAC_1904 if from_1904 else CALENDAR_WINDOWS_1900
        self._to_date = partial(from_excel, epoch=epoch)
        # A program that cannot calculate stores 0 for each result, and asks Excel to do the work.
        self._uncalculated = self._is_set("calcPr", "fullCalcOnLoad")

    def _is_set(self, element: str, name: str) -> bool:
        return any(each.get(name) in _TRUE for each in self.root.iterfind(f"{{*}}{element}"))

    def read_worksheet(self, member: str) -> Worksheet:
        """Read the sheet in this member of the archive."""
        sheet = Worksheet(self._archive.count_filled_rows(member)[0])
        # The parser only looks shared strings up, so ours can keep their fonts.
        parser = WorkSheetParser(member, cast(list[str], self._strings), data_only=True)
        for name, element in self._elements(member, ("row", "col", "mergeCell")):
            has_no_size = "0" in (element.get("ht"), element.get("width"))
            hidden = has_no_size or element.get("hidden") in _TRUE
            if name == "row":
                sheet.add(*self._read_row(parser, element), hidden)
            elif name == "col" and hidden:
                sheet.hide_columns(int(element.attrib["min"]) - 1, int(element.attrib["max"]) - 1)
            elif name == "mergeCell":
                left, top, right, bottom = range_boundaries(element.attrib["ref"])
                if left and top and right and bottom:
                    sheet.merges.append(Merge(top - 1, left - 1, bottom - 1, right - 1))
        sheet.comments += self._comments(member)
        return sheet

    def _links(self, member: str) -> list[_Link]:
        """Return the members that a member refers to."""
        folder, name = posixpath.split(member)
        return [
            _Link(
                link.get("Id"), link.get("Type", "").rpartition("/")[2], _member_name(folder, link)
            )
            for link in self._archive.tree(f"{folder}/_rels/{name}.rels")
        ]

    def _comments(self, member: str) -> Iterator[Comment]:
        """Yield a sheet's comments, and the text of its text boxes."""
        for link in self._links(member):
            root = (
                self._archive.tree(link.member)
                if link.kind in ("comments", "drawing")
                else Element("")
            )
            for each in root.iterfind(".//{*}comment"):
                column, row, *_ = range_boundaries(each.attrib["ref"])
                text = "".join(piece.text or "" for piece in each.iterfind(".//{*}t"))
                yield comment_at((row or 1) - 1, (column or 1) - 1, text)
            for box in root.iterfind(".//{*}txBody"):
                lines = (
                    "".join(t.text or "" for t in p.iterfind(".//{*}t"))
                    for p in box.iterfind("{*}p")
                )
                yield Comment(0, 0, "text box", " ".join(lines).strip())

    @cached_property
    def _strings(self) -> list[_Text]:
        if self._strings_member.lower() not in self._archive.members:
            return []
        return [_rich_text(each) for _, each in self._elements(self._strings_member, ("si",))]

    def _elements(self, member: str, names: tuple[str, ...]) -> Iterator[tuple[str, Element]]:
        """Yield the elements with these names, moved to the namespace that openpyxl knows."""
        with self._archive.open(member) as stream:
            for _, element in iterparse(stream):
                name = element.tag.rpartition("}")[2]
                element.tag = _MAIN + name
                if name in names:
                    yield name, element
                    element.clear()

    def _read_row(self, parser: Any, row: Element) -> tuple[int, RowCells]:
        elements = row[:] = row.findall(f"{_MAIN}c")
        inline = [_take_inline_text(element) for element in elements]
        number, parsed = parser.parse_row(row)
        parser.row_dimensions.clear()
        cells = {}
        for element, text, found in zip(elements, inline, parsed, strict=True):
            if len(element) or text:
                style = self._styles.get(found["style_id"], _Style())
                cell = self._read_cell(element, text or found["value"], style)
                if cell.value != "":
                    cells[found["column"] - 1] = cell
                    number = found["row"]
        return number - 1, cells

    def _read_cell(self, element: Element, value: object, style: _Style) -> SheetCell:
        if isinstance(value, list):
            return rich_cell(
                Run(text, style.struck if struck is None else struck, raised)
                for text, struck, raised in value
            )
        if self._lacks_result(element, value):
            cell = NOT_CALCULATED
        elif element.get("t") == "e":
            cell = error_cell(str(value or "#ERROR"))
        else:
            cell = excel_cell(value, style.code, self._to_date)
        return cell._replace(struck=True) if style.struck else cell

    def _lacks_result(self, element: Element, value: object) -> bool:
        if value or element.find(f"{_MAIN}f") is None:
            return False
        gives_empty_text = element.get("t") in ("str", "s", "inlineStr")
        return self._uncalculated or (value is None and not gives_empty_text)


def _member_name(folder: str, link: Element) -> str:
    target = link.get("Target", "").replace("\\", "/")
    return posixpath.normpath(posixpath.join("/", folder, target)).lstrip("/")


def _read_styles(root: Element) -> dict[int, _Style]:
    codes = _ASIAN_DATES | dict(BUILTIN_FORMATS)
    for each in root.iterfind("{*}numFmts/{*}numFmt"):
        codes[int(each.attrib["numFmtId"])] = each.get("formatCode", "")
    struck = {n for n, font in enumerate(root.iterfind("{*}fonts/*")) if _is_struck(font)}
    return {
        n: _Style(codes.get(int(xf.get("numFmtId", 0)), ""), int(xf.get("fontId", 0)) in struck)
        for n, xf in enumerate(root.iterfind("{*}cellXfs/{*}xf"))
    }


def _is_struck(font: Element) -> bool:
    return any(each.get("val", "1") in _TRUE for each in font.iterfind(".//{*}strike"))


def _take_inline_text(cell: Element) -> _Text:
    """Remove and return a cell's inline text, because openpyxl would lose its fonts."""
    inline = cell.find(f"{_MAIN}is")
    if inline is None:
        return ""
    cell.remove(inline)
    return _rich_text(inline)


def _rich_text(item: Element) -> _Text:
    runs: list[tuple[str, bool | None, bool]] = []
    for run in item.findall(f"{_MAIN}r"):
        font = run.find(f"{_MAIN}rPr")
        raised = run.find(f"{_MAIN}rPr/{_MAIN}vertAlign[@val='superscript']") is not None
        runs.append((_plain_text(run), None if font is None else _is_struck(font), raised))
    return [(_plain_text(item), None, False), *runs] if runs else _plain_text(item)


def _plain_text(element: Element) -> str:
    text = element.findtext(f"{_MAIN}t", "")
    return _SURROGATE.sub("\ufffd", unescape(text)) if "_x" in text else text
