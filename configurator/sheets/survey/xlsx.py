"""The survey of an xlsx workbook."""

import re
from collections.abc import Iterator
from functools import cache
from xml.etree import ElementTree
from zipfile import ZipFile

from configurator.sheets.survey.marks import NOT_CALCULATED, Marks, check_extent, unit_in_format

_CELL = re.compile(rb"<(?:\w+:)?c ([^>]*[^/>])>(.*?)</(?:\w+:)?c>", re.DOTALL)
_PLACE = re.compile(rb'\br="([A-Z]{1,3})(\d+)"')
_STYLE = re.compile(rb'\bs="(\d+)"')
_VALUE = re.compile(rb"<(?:\w+:)?v>([^<]+)")
_BUILT_IN_PERCENT = ("9", "10")


def survey_xlsx(archive: ZipFile) -> dict[str, Marks]:
    links = ElementTree.fromstring(archive.read("xl/_rels/workbook.xml.rels"))
    targets = {link.get("Id"): link.attrib["Target"] for link in links}
    units = _unit_styles(archive)
    sheets = {}
    for sheet in ElementTree.fromstring(archive.read("xl/workbook.xml")).iterfind(".//{*}sheet"):
        target = targets[next(v for key, v in sheet.attrib.items() if key.endswith("}id"))]
        member = target[1:] if target.startswith("/") else f"xl/{target}"
        sheets[sheet.attrib["name"]] = _marks(archive, member, units)
    return sheets


def _unit_styles(archive: ZipFile) -> dict[int, str]:
    """The styles whose number format shows a unit."""
    if "xl/styles.xml" not in archive.namelist():
        return {}
    styles = ElementTree.fromstring(archive.read("xl/styles.xml"))
    units = dict.fromkeys(_BUILT_IN_PERCENT, "%") | {
        each.get("numFmtId", ""): unit_in_format(each.get("formatCode", ""))
        for each in styles.iterfind("{*}numFmts/{*}numFmt")
    }
    formats = (style.get("numFmtId", "") for style in styles.iterfind("{*}cellXfs/{*}xf"))
    return {index: units[number] for index, number in enumerate(formats) if units.get(number)}


def _marks(archive: ZipFile, member: str, units: dict[int, str]) -> Marks:
    marks: Marks = {}
    lowest = widest = 0
    for piece in _pieces(archive, member):
        for attributes, content in _CELL.findall(piece):
            if not (place := _PLACE.search(attributes)):
                continue
            row, column = int(place[2]), _column_number(place[1])
            lowest, widest = max(lowest, row), max(widest, column)
            if mark := _mark(attributes, content, units):
                marks.setdefault(row - 1, {})[column - 1] = mark
        check_extent(lowest, widest)
    return marks


def _mark(attributes: bytes, content: bytes, units: dict[int, str]) -> str | None:
    if b't="e"' in attributes:
        return value[1].decode() if (value := _VALUE.search(content)) else "#ERROR"
    if b"f>" in content and b't="str"' not in attributes and not _VALUE.search(content):
        return NOT_CALCULATED
    style = _STYLE.search(attributes) if units else None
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
