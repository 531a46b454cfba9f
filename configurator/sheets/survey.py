"""A look at a workbook's XML before it is loaded, for what the loader does not tell.

The loader fills the whole rectangle up to the farthest cell, so one stray cell can cost gigabytes.
It also gives an error such as #N/A as an empty cell, 10 % as 0.1, and 0.3 bar as 0.3.
"""

import re
from collections.abc import Iterator
from functools import cache
from xml.etree import ElementTree
from zipfile import ZipFile

from configurator.engineering.units import find_unit, lacks_basis
from configurator.errors import InputError
from configurator.sheets.grid import MOST_CELLS, MOST_ROWS

#: Row, then column, then the unit that the cell shows, or its error, which begins with #.
Marks = dict[int, dict[int, str]]

_XLSX_CELL = re.compile(rb"<(?:\w+:)?c ([^>]*[^/>])>(.*?)</(?:\w+:)?c>", re.DOTALL)
_XLSX_PLACE = re.compile(rb'\br="([A-Z]{1,3})(\d+)"')
_XLSX_STYLE = re.compile(rb'\bs="(\d+)"')
_XLSX_VALUE = re.compile(rb"<(?:\w+:)?v>([^<]+)")
_BUILT_IN_PERCENT = ("9", "10")
_LITERAL = re.compile(r'"([^"]*)"|\\(.)')
_ODS_TAG = re.compile(rb"<table:(table|table-row|table-cell|covered-table-cell)[ >]([^>]*)")
_ODS_REPEAT = re.compile(rb'number-(?:rows|columns)-repeated="(\d+)"')


def check_extent(rows: int, columns: int) -> None:
    if rows > MOST_ROWS + 1 or rows * columns > MOST_CELLS:
        raise InputError(
            f"a sheet reaches past {MOST_ROWS:,} rows or {MOST_CELLS:,} cells. "
            "Split it, or delete stray cells far from the table."
        )


def survey_xlsx(archive: ZipFile) -> dict[str, Marks]:
    """For each sheet, the cells that are not what they will seem."""
    links = ElementTree.fromstring(archive.read("xl/_rels/workbook.xml.rels"))
    targets = {link.get("Id"): link.attrib["Target"] for link in links}
    units = _unit_styles(archive)
    sheets = {}
    for sheet in ElementTree.fromstring(archive.read("xl/workbook.xml")).iterfind(".//{*}sheet"):
        target = targets[next(v for key, v in sheet.attrib.items() if key.endswith("}id"))]
        member = target[1:] if target.startswith("/") else f"xl/{target}"
        sheets[sheet.attrib["name"]] = _marks(archive, member, units)
    return sheets


def survey_ods(archive: ZipFile) -> None:
    rows = columns = widest = 0
    for piece in _pieces(archive, "content.xml"):
        for tag, attributes in _ODS_TAG.findall(piece):
            repeats = int(found[1]) if (found := _ODS_REPEAT.search(attributes)) else 1
            if tag == b"table":
                rows = widest = 0
            elif tag == b"table-row":
                rows, columns = rows + repeats, 0
            else:
                columns += repeats
                if b"value-type" in attributes:
                    widest = max(widest, columns)
                    check_extent(rows, widest)


def _unit_styles(archive: ZipFile) -> dict[int, str]:
    """The styles whose number format shows a unit."""
    if "xl/styles.xml" not in archive.namelist():
        return {}
    styles = ElementTree.fromstring(archive.read("xl/styles.xml"))
    units = dict.fromkeys(_BUILT_IN_PERCENT, "%") | {
        each.get("numFmtId", ""): _unit_shown(each.get("formatCode", ""))
        for each in styles.iterfind("{*}numFmts/{*}numFmt")
    }
    formats = (style.get("numFmtId", "") for style in styles.iterfind("{*}cellXfs/{*}xf"))
    return {index: units[number] for index, number in enumerate(formats) if units.get(number)}


def _unit_shown(code: str) -> str:
    if "%" in _LITERAL.sub("", code):
        return "%"
    words = "".join(map("".join, _LITERAL.findall(code.partition(";")[0]))).strip()
    is_unit = any(find_unit(words, kind) for kind in ("pressure", "flow", "temperature"))
    return f" {words}" if is_unit or lacks_basis(words) else ""


def _marks(archive: ZipFile, member: str, units: dict[int, str]) -> Marks:
    marks: Marks = {}
    lowest = widest = 0
    for piece in _pieces(archive, member):
        for attributes, content in _XLSX_CELL.findall(piece):
            if not (place := _XLSX_PLACE.search(attributes)):
                continue
            row, column = int(place[2]), _column_number(place[1])
            lowest, widest = max(lowest, row), max(widest, column)
            if mark := _mark(attributes, content, units):
                marks.setdefault(row - 1, {})[column - 1] = mark
        check_extent(lowest, widest)
    return marks


def _mark(attributes: bytes, content: bytes, units: dict[int, str]) -> str | None:
    if b't="e"' in attributes:
        return value[1].decode() if (value := _XLSX_VALUE.search(content)) else "#ERROR"
    if b"f>" in content and b't="str"' not in attributes and not _XLSX_VALUE.search(content):
        return "#NOT-CALCULATED"
    style = _XLSX_STYLE.search(attributes) if units else None
    return units.get(int(style[1])) if style else None


@cache
def _column_number(letters: bytes) -> int:
    return sum((letter - 64) * 26**place for place, letter in enumerate(reversed(letters)))


def _pieces(archive: ZipFile, member: str) -> Iterator[bytes]:
    """The member in pieces that end where a row ends."""
    rest = b""
    with archive.open(member) as stream:
        while block := stream.read(1 << 20):
            whole, end, tail = block.rpartition(b"row>")
            if end:
                yield rest + whole + end
                rest = b""
            rest += tail
    yield rest
