"""Workbooks: xlsx, xls and ods. Each has one reader, and all give the same cells."""

import zipfile
import zlib
from typing import NamedTuple
from xml.etree.ElementTree import ParseError

from configurator.errors import InputError, quoted, suggestion
from configurator.sheets.cells import Grid
from configurator.sheets.other_files import other_archive
from configurator.sheets.workbooks.archives import Archive
from configurator.sheets.workbooks.worksheets import Tab

_DAMAGE = (
    zipfile.BadZipFile,
    zlib.error,
    ParseError,
    LookupError,
    ValueError,
    ArithmeticError,
    EOFError,
    OSError,
    RuntimeError,
)


class Workbook(NamedTuple):
    #: The sheet that was named, or else every visible one.
    grids: list[Grid]
    #: The names of all other sheets, each with whether it is hidden.
    others: dict[str, bool]


def read_workbook(content: bytes, sheet: str | None) -> Workbook:
    try:
        tabs = _tabs(content)
        wanted = [tab for tab in tabs if not tab.hidden] if sheet is None else [_named(sheet, tabs)]
        grids = [tab.read().grid(tab.name) for tab in wanted]
    except _DAMAGE as error:
        raise InputError(
            f"it is damaged, has a password, or is no workbook ({quoted(str(error))}). "
            "Open it in a spreadsheet program and save it again as xlsx."
        ) from None
    return Workbook(grids, {tab.name: tab.hidden for tab in tabs if tab not in wanted})


def _tabs(content: bytes) -> list[Tab]:
    # Each reader's library takes time to import, so only the one that is needed is.
    if not content.startswith(b"PK"):
        from configurator.sheets.workbooks.xls import xls_tabs

        return xls_tabs(content)
    archive = Archive(content)
    if "content.xml" in archive.members:
        from configurator.sheets.workbooks.ods import ods_tabs

        return ods_tabs(archive)
    if "xl/workbook.xml" in archive.members:
        from configurator.sheets.workbooks.xlsx import xlsx_tabs

        return xlsx_tabs(archive)
    raise other_archive(archive.members)


def _named(sheet: str, tabs: list[Tab]) -> Tab:
    for tab in tabs:
        if tab.name.strip().casefold() == sheet.strip().casefold():
            return tab
    if sheet.isdecimal() and 1 <= int(sheet) <= len(tabs):
        return tabs[int(sheet) - 1]
    hint = suggestion(sheet, (tab.name for tab in tabs))
    raise InputError(f"it has no sheet {quoted(sheet)}. {hint}")
