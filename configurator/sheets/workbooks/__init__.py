"""Read xlsx, xls and ods workbooks. Each format has its own reader, and all give the same cells."""

import zipfile
import zlib
from xml.etree.ElementTree import ParseError

from configurator.errors import InputError, quoted, suggestion
from configurator.sheets.cells import Grid
from configurator.sheets.other_files import other_archive_error
from configurator.sheets.workbooks.archives import Archive
from configurator.sheets.workbooks.worksheets import Tab

_ERRORS_OF_DAMAGED_FILES = (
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


def read_workbook(content: bytes, sheet: str | None) -> tuple[list[Grid], dict[str, bool]]:
    """Read the sheet with this name or number, or every visible sheet if `sheet` is None.

    Also return the names of the other sheets, each with whether it is hidden.
    """
    try:
        tabs = _list_tabs(content)
        visible = [tab for tab in tabs if not tab.hidden]
        wanted = visible if sheet is None else [_find_tab(sheet, tabs)]
        grids = [tab.read().grid(tab.name) for tab in wanted]
    except _ERRORS_OF_DAMAGED_FILES as error:
        raise InputError(
            f"it is damaged, has a password, or is no workbook ({quoted(str(error))}). "
            "Open it in a spreadsheet program and save it again as xlsx."
        ) from None
    return grids, {tab.name: tab.hidden for tab in tabs if tab not in wanted}


def _list_tabs(content: bytes) -> list[Tab]:
    # Each reader's library takes time to import, so import only the one that is needed.
    if not content.startswith(b"PK"):
        from configurator.sheets.workbooks.xls import xls_tabs

        return xls_tabs(content)
    archive = Archive(content)
    if "content.xml" in archive.members:
        from configurator.sheets.workbooks.ods import ods_tabs

        return ods_tabs(archive)
    # Some programs put the parts at the root of the zip, or in a folder of another name.
    books = (name for name in archive.members if name.rpartition("/")[2] == "workbook.xml")
    if book := min(books, key=lambda name: name != "xl/workbook.xml", default=None):
        from configurator.sheets.workbooks.xlsx import xlsx_tabs

        return xlsx_tabs(archive, book)
    raise other_archive_error(archive.members)


def _find_tab(sheet: str, tabs: list[Tab]) -> Tab:
    for tab in tabs:
        if tab.name.strip().casefold() == sheet.strip().casefold():
            return tab
    if sheet.isdecimal() and 1 <= int(sheet) <= len(tabs):
        return tabs[int(sheet) - 1]
    hint = suggestion(sheet, (tab.name for tab in tabs))
    raise InputError(f"it has no sheet {quoted(sheet)}. {hint}")
