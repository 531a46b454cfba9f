"""The zip file around an xlsx or ods workbook."""

import io
import re
from collections.abc import Iterator
from typing import IO
from xml.etree import ElementTree
from zipfile import ZipFile

from configurator.errors import InputError
from configurator.sheets.cells import MOST_CELLS, MOST_ROWS, MOST_UNPACKED_BYTES, check_extent

_BLOCK = 1 << 20
#: Spreadsheet programs write formatted rows that are empty, down to their last: about a million.
_MOST_WRITTEN_ROWS = 5 * MOST_ROWS
_ROW_START = re.compile(rb"<(?:\w+:)?(?:table-)?row[ />]")
_VALUE = re.compile(rb"[</:]v>|[</:]is>|value-type=")


class Archive:
    """Its members are found in any case and with either slash, as some programs write them."""

    def __init__(self, content: bytes) -> None:
        self._zip = ZipFile(io.BytesIO(content))
        self.members = {_key(member.filename): member for member in self._zip.infolist()}
        if sum(member.file_size for member in self._zip.infolist()) > MOST_UNPACKED_BYTES:
            raise InputError(
                f"it unpacks to more than {MOST_UNPACKED_BYTES // 10**6} MB. "
                "Split it, or save the one sheet as CSV."
            )

    def open(self, name: str) -> IO[bytes]:
        return self._zip.open(self.members[_key(name)])

    def tree(self, name: str) -> ElementTree.Element:
        """A small member's XML; an empty element where there is no such member."""
        if _key(name) not in self.members:
            return ElementTree.Element("none")
        with self.open(name) as stream:
            return ElementTree.parse(stream).getroot()

    def filled_rows(self, name: str) -> list[int]:
        """How many rows with a value each sheet in a member has at least.

        This only counts tags, so a sheet past the limits is refused long before it could be parsed.
        """
        counts, written, tags = [0], 0, 0
        for block in self._blocks(name):
            rows = _ROW_START.split(block)
            written, tags = written + len(rows) - 1, tags + block.count(b"<")
            if written > _MOST_WRITTEN_ROWS or tags > 3 * MOST_CELLS:
                check_extent(MOST_CELLS, MOST_CELLS)
            for row in rows[1:]:
                counts[-1] += bool(_VALUE.search(row))
                counts += [0] * row.count(b"</table:table>")
            check_extent(max(counts), 1)
        return counts

    def _blocks(self, name: str) -> Iterator[bytes]:
        with self.open(name) as stream:
            while block := stream.read(_BLOCK):
                yield block


def _key(name: str) -> str:
    return name.replace("\\", "/").lstrip("/").lower()
