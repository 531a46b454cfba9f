"""Errors that name the real format of a file that is not a spreadsheet."""

import re
from collections.abc import Collection

from configurator.errors import InputError

_SAVE_AGAIN = "Open it in a spreadsheet program, and save it as xlsx."
_COPY = "Copy its table into a spreadsheet, and save that as xlsx."
_BY_START = (
    (r"<\?xml.*urn:schemas-microsoft-com:office:spreadsheet", "an XML Spreadsheet 2003 file"),
    (r"<\?xml.*<office:document", "a flat OpenDocument file (fods)"),
    (r"<.*?(?<=<)(?:html|table|!doctype html|meta|body)\b|MIME-Version:", "a web page (HTML)"),
    (r"<\?xml", "an XML file"),
)
_DOCUMENTS = {"%PDF": "a PDF document", "{\\rtf": "an RTF document"}
_BY_MEMBER = {
    "xl/workbook.bin": f"a binary workbook (xlsb). {_SAVE_AGAIN}",
    "word/document.xml": f"a Word document. {_COPY}",
    "index/document.iwa": "an Apple Numbers file. Export it from Numbers as xlsx.",
}


def refuse_other_text(start: bytes) -> None:
    """Raise an error if the file starts like a PDF, RTF, HTML or XML document."""
    text = start.replace(b"\0", b"").decode("ascii", "ignore").lstrip()
    for beginning, kind in _DOCUMENTS.items():
        if text.startswith(beginning):
            raise InputError(f"it is {kind}, whatever its name says. {_COPY}")
    for pattern, kind in _BY_START:
        if re.match(pattern, text, re.IGNORECASE | re.DOTALL):
            raise InputError(f"it is {kind}, whatever its name says. {_SAVE_AGAIN}")


def other_archive_error(members: Collection[str]) -> InputError:
    """Return the error for a zip file that is neither xlsx nor ods."""
    kinds = (kind for member, kind in _BY_MEMBER.items() if member in members)
    return InputError("it is " + next(kinds, "a zip archive and no workbook. Unpack it first."))
