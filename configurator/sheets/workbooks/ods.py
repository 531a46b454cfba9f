"""Read OpenDocument (ods) workbooks, which store each cell's text as it is shown.

The libraries for this format hold the whole document in memory, at many times its size. So we
stream its XML.
"""

import datetime
from bisect import bisect_right
from collections.abc import Iterator
from typing import NamedTuple
from xml.etree.ElementTree import Element, iterparse

from configurator.sheets.cells import (
    NOT_CALCULATED,
    Comment,
    Merge,
    Run,
    SheetCell,
    check_extent,
    comment_at,
    date_cell,
    error_cell,
    flag_cell,
    rich_cell,
)
from configurator.sheets.workbooks.archives import Archive
from configurator.sheets.workbooks.number_formats import as_shown
from configurator.sheets.workbooks.worksheets import RowCells, Tab, Worksheet

_OFFICE, _TABLE, _TEXT, _STYLE = (
    f"{{urn:oasis:names:tc:opendocument:xmlns:{name}:1.0}}"
    for name in ("office", "table", "text", "style")
)
_LIBREOFFICE_TYPE = (
    "{urn:org:documentfoundation:names:experimental:calc:xmlns:calcext:1.0}value-type"
)
_SPACES = {f"{_TEXT}s": " ", f"{_TEXT}tab": "\t", f"{_TEXT}line-break": "\n"}
_DEFAULT_STYLE = f"{_TABLE}default-cell-style-name"


class _Style(NamedTuple):
    """The settings of a style. If `struck` is None, the parent or the text around it decides."""

    parent: str | None = None
    struck: bool | None = None
    raised: bool = False
    hidden: bool = False


def ods_tabs(archive: Archive) -> list[Tab]:
    """Return the sheets of an ods file. All of them are read at once."""
    heights = iter(archive.count_filled_rows("content.xml"))
    styles = dict(map(_read_style, archive.tree("styles.xml").iter(f"{_STYLE}style")))
    tabs, table = [], _Table(styles, next(heights, 0))
    with archive.open("content.xml") as stream:
        for _, element in iterparse(stream):
            if element.tag == f"{_TABLE}table-row":
                table.add_row(element)
                element.clear()
            elif element.tag.endswith(("}text-box", "}custom-shape")):
                table.add_text_box(element)
            elif element.tag == f"{_TABLE}table-column":
                table.add_column(element)
            elif element.tag == f"{_STYLE}style":
                styles.update([_read_style(element)])
            elif element.tag == f"{_TABLE}table":
                hidden = styles.get(element.get(f"{_TABLE}style-name"), _Style()).hidden
                tabs.append(table.tab(element.get(f"{_TABLE}name", ""), hidden))
                table = _Table(styles, next(heights, 0))
                element.clear()
    return tabs


def _read_style(element: Element) -> tuple[str | None, _Style]:
    settings = {key: value for child in element for key, value in child.attrib.items()}
    # LibreOffice may write only one of these two settings.
    keys = (f"{_STYLE}text-line-through-style", f"{_STYLE}text-line-through-type")
    line = {settings[key] for key in keys if key in settings}
    position = settings.get(f"{_STYLE}text-position", "0")
    return element.get(f"{_STYLE}name", ""), _Style(
        parent=element.get(f"{_STYLE}parent-style-name"),
        struck="none" not in line if line else None,
        raised=position.startswith(("super", *"123456789")),
        hidden=settings.get(f"{_TABLE}display") == "false",
    )


def _paragraphs(element: Element) -> str:
    return " ".join("".join(each.itertext()) for each in element.iterfind(".//{*}p")).strip()


def _read_count(element: Element, name: str) -> int:
    return max(1, int(element.get(f"{_TABLE}number-{name}", 1)))


def _is_hidden(element: Element) -> bool:
    return element.get(f"{_TABLE}visibility", "visible") != "visible"


class _Table:
    """Builds one worksheet from the column and row elements of a table."""

    def __init__(self, styles: dict[str | None, _Style], least_height: int) -> None:
        self._styles = styles
        self._sheet = Worksheet(least_height)
        self._rows = 0
        #: Where each group of columns ends, and the style of its cells.
        self._column_ends: list[int] = []
        self._column_styles: list[str | None] = []

    def tab(self, name: str, hidden: bool) -> Tab:
        """Return the finished table as a tab."""
        return Tab(name, hidden, lambda: self._sheet)

    def add_text_box(self, element: Element) -> None:
        """Note the text of a text box or a shape."""
        self._sheet.comments.append(Comment(0, 0, "text box", _paragraphs(element)))

    def add_column(self, element: Element) -> None:
        """Add a column element, which may repeat."""
        first = self._column_ends[-1] if self._column_ends else 0
        self._column_ends.append(first + _read_count(element, "columns-repeated"))
        self._column_styles.append(element.get(_DEFAULT_STYLE))
        if _is_hidden(element):
            self._sheet.hide_columns(first, self._column_ends[-1] - 1)

    def add_row(self, row: Element) -> None:
        """Add a row element, which may repeat."""
        repeated = _read_count(row, "rows-repeated")
        cells: RowCells = {}
        end = 0
        for element in row:
            start, end = end, end + _read_count(element, "columns-repeated")
            has_value = element.get(f"{_OFFICE}value-type") or element.get(f"{_TABLE}formula")
            for note in element.iterfind(f"{_OFFICE}annotation"):
                self._sheet.comments.append(comment_at(self._rows, start, _paragraphs(note)))
            if len(element) or has_value:
                cells |= self._expand(element, range(start, end), row, repeated)
        self._sheet.add(self._rows, cells, _is_hidden(row), repeated)
        self._rows += repeated

    def _expand(self, element: Element, columns: range, row: Element, repeated: int) -> RowCells:
        """Return the cells of one element, which may repeat. Each may use its column's font."""
        plain = self._read_cell(element, struck=False)
        if plain.value == "":
            return {}
        check_extent(self._rows + repeated, columns.stop)
        down, across = _read_count(element, "rows-spanned"), _read_count(element, "columns-spanned")
        if down * across > 1:
            self._sheet.merges += (
                Merge(top, columns.start, top + down - 1, columns.start + across - 1)
                for top in range(self._rows, self._rows + repeated)
            )
        style_name = element.get(f"{_TABLE}style-name") or row.get(_DEFAULT_STYLE)
        struck = [n for n in columns if self._is_struck(style_name or self._column_style(n), False)]
        cells = dict.fromkeys(columns, plain)
        if struck:
            cells |= dict.fromkeys(struck, self._read_cell(element, struck=True))
        return cells

    def _column_style(self, column: int) -> str | None:
        index = bisect_right(self._column_ends, column)
        return self._column_styles[index] if index < len(self._column_styles) else None

    def _is_struck(self, name: str | None, otherwise: bool) -> bool:
        seen = set()
        while name in self._styles and name not in seen:
            seen.add(name)
            style = self._styles[name]
            if style.struck is not None:
                return style.struck
            name = style.parent
        return otherwise

    def _read_cell(self, element: Element, struck: bool) -> SheetCell:
        runs: list[Run] = []
        for paragraph in element.findall(f"{_TEXT}p"):
            runs += [*self._runs(paragraph, Run("", struck)), Run("\n")]
        shown = "".join(run.text for run in runs).strip()
        cell = _typed_cell(element, shown, has_text=bool(runs))
        if cell is None:
            unshown = Run(element.get(f"{_OFFICE}string-value", ""), struck)
            return rich_cell(runs or [unshown])
        is_struck = any(run.struck for run in runs) if shown else struck
        return cell._replace(struck=True) if is_struck else cell

    def _runs(self, element: Element, outer_font: Run) -> Iterator[Run]:
        """Yield the text of an element and its children, with the font of each part."""
        name = element.get(f"{_TEXT}style-name")
        raised = outer_font.raised or self._styles.get(name, _Style()).raised
        font = Run("", self._is_struck(name, outer_font.struck), raised)
        if text := _SPACES.get(element.tag, element.text):
            yield font._replace(text=text)
        for child in element:
            if child.tag.startswith(_TEXT):
                yield from self._runs(child, font)
            if child.tail:
                yield font._replace(text=child.tail)


def _typed_cell(element: Element, shown: str, has_text: bool) -> SheetCell | None:
    """Return the cell for a number, flag, date or error. Return None for plain text."""
    kind, formula = element.get(f"{_OFFICE}value-type"), element.get(f"{_TABLE}formula")
    stored = element.get(f"{_OFFICE}value")
    if formula and not has_text and kind in (None, "float") and not float(stored or 0):
        return NOT_CALCULATED
    if "error" in (kind, element.get(_LIBREOFFICE_TYPE)):
        return error_cell(shown or "#ERROR")
    if formula and shown.startswith(("#", "Err:")):
        return None
    if kind in ("float", "percentage", "currency") and stored:
        cell = as_shown(float(stored), shown if has_text else None, kind == "percentage")
        currency = element.get(f"{_OFFICE}currency")
        return cell._replace(words=(currency, "")) if currency else cell
    if kind == "boolean":
        return flag_cell(element.get(f"{_OFFICE}boolean-value", "").lower() == "true")
    if kind == "date":
        day = element.get(f"{_OFFICE}date-value", "")[:10]
        return date_cell(datetime.date.fromisoformat(day) if day[4:5] == "-" else shown)
    return date_cell(shown) if kind == "time" else None
