"""The survey of an OpenDocument workbook, which stores each cell's text as it is shown."""

import re
from xml.etree.ElementTree import Element, iterparse
from zipfile import ZipFile

from configurator.sheets.survey.marks import NOT_CALCULATED, Marks, check_extent, unit_in_words

_OFFICE, _TABLE, _TEXT = (
    f"{{urn:oasis:names:tc:opendocument:xmlns:{name}:1.0}}" for name in ("office", "table", "text")
)
_NUMBER = re.compile(r"^[-+−]?[\d\s.,'’]*")


def survey_ods(archive: ZipFile) -> dict[str, Marks]:
    sheets: dict[str, Marks] = {}
    marks: Marks = {}
    rows = widest = 0
    with archive.open("content.xml") as stream:
        for _, element in iterparse(stream):
            if element.tag == f"{_TABLE}table-row":
                above, rows = rows, rows + int(element.get(f"{_TABLE}number-rows-repeated", 1))
                width, marked = _survey_row(element, rows)
                if width:
                    widest = max(widest, width)
                    check_extent(rows, widest)
                if marked:
                    marks |= dict.fromkeys(range(above, rows), marked)
                element.clear()
            elif element.tag == f"{_TABLE}table":
                sheets[element.get(f"{_TABLE}name", "")] = marks
                marks, rows, widest = {}, 0, 0
    return sheets


def _survey_row(row: Element, number: int) -> tuple[int, dict[int, str]]:
    """How far its filled cells reach, and their marks."""
    marked: dict[int, str] = {}
    columns = width = 0
    for cell in row:
        before, columns = columns, columns + int(cell.get(f"{_TABLE}number-columns-repeated", 1))
        if cell.get(f"{_OFFICE}value-type") or cell.get(f"{_TABLE}formula"):
            width = columns
            if mark := _mark(cell):
                check_extent(number, width)
                marked |= dict.fromkeys(range(before, columns), mark)
    return width, marked


def _mark(cell: Element) -> str:
    kind, formula = cell.get(f"{_OFFICE}value-type"), cell.get(f"{_TABLE}formula")
    paragraph = cell.find(f"{_TEXT}p")
    if paragraph is None and kind is None:
        return NOT_CALCULATED
    shown = "" if paragraph is None else "".join(paragraph.itertext())
    if kind == "error" or (formula and shown.startswith(("#", "Err:"))):
        return f"#{shown.removeprefix('#') or 'ERROR'}"
    if kind == "percentage":
        return "%"
    return unit_in_words(_NUMBER.sub("", shown)) if kind == "float" else ""
