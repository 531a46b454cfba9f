"""The zip file around an xlsx or ods workbook."""

import io
import re
from typing import IO
from xml.etree import ElementTree
from zipfile import ZipFile

from configurator.errors import InputError
from configurator.sheets.cells import MOST_CELLS, MOST_ROWS, MOST_UNPACKED_BYTES, check_extent

_BLOCK = 1 << 20
#: Spreadsheet programs also write empty rows that have a format, up to about a million of them.
_MOST_WRITTEN_ROWS = 5 * MOST_ROWS
_ROW_START = re.compile(rb"<(?:\w+:)?(?:table-)?row[ />]")
_VALUE = re.compile(rb"[</:]v>|[</:]is>|value-type=")


class Archive:
    """A zip file whose member names match in any case and with either kind of slash."""

    def __init__(self, content: bytes) -> None:
        self._zip = ZipFile(io.BytesIO(content))
        self.members = {_normalise_name(member.filename): member for member in self._zip.infolist()}
        if sum(member.file_size for member in self._zip.infolist()) > MOST_UNPACKED_BYTES:
            raise InputError(
                f"it unpacks to more than {MOST_UNPACKED_BYTES // 10**6} MB. "
                "Split it, or save the one sheet as CSV."
            )

    def open(self, name: str) -> IO[bytes]:
        """Open a member for reading."""
        return self._zip.open(self.members[_normalise_name(name)])

    def tree(self, name: str) -> ElementTree.Element:
        """Parse a small member as XML. Return an empty element if there is no such member."""
        if _normalise_name(name) not in self.members:
            return ElementTree.Element("none")
        with self.open(name) as stream:
            return ElementTree.parse(stream).getroot()

    def count_filled_rows(self, name: str) -> list[int]:
        """Return, for each sheet in a member, a lower limit for its number of rows with a value.

        This only counts tags, so a sheet past the limits is refused long before it could be parsed.
        """
        counts, written, tags = [0], 0, 0
        with self.open(name) as stream:
            while block := stream.read(_BLOCK):
                rows = _ROW_START.split(block)
                written += len(rows) - 1
                tags += block.count(b"<")
                if written > _MOST_WRITTEN_ROWS or tags > 3 * MOST_CELLS:
                    check_extent(MOST_CELLS, MOST_CELLS)  # always raises
                for row in rows[1:]:
                    counts[-1] += bool(_VALUE.search(row))
                    counts += [0] * row.count(b"</table:table>")
                check_extent(max(counts), 1)
        return counts


def _normalise_name(name: str) -> str:
    return name.replace("\\", "/").lstrip("/").lower()
