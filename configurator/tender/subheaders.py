"""The rows beneath a header that belong to it: min and max, and units."""

from collections.abc import Mapping, Sequence
from itertools import islice
from typing import NamedTuple

from configurator.duty.names import name_key
from configurator.sheets.grid import text_of
from configurator.sheets.tables import Sheet
from configurator.tender.headings import ABSOLUTE, read_heading, split_end, unit_in

_MOST_ROWS = 2


class Header(NamedTuple):
    #: With min or max joined in.
    headings: list[str]
    #: What else stands beneath each heading.
    units: list[str]
    last_row: int


def whole_header(sheet: Sheet, slots: Mapping[str, str]) -> Header:
    headings, units, last_row = [*sheet.header], [""] * len(sheet.header), sheet.header_row
    for line in islice(sheet.lines(), _MOST_ROWS):
        # A heading that is merged downwards shows up again.
        pairs = zip(map(text_of, line.cells), sheet.header, strict=False)
        cells = ["" if cell == heading else cell for cell, heading in pairs]
        if line.fault or not _is_subheader(cells, headings, slots):
            break
        last_row = line.number
        for n, cell in enumerate(cells):
            rest, end = split_end(cell)
            if end:
                # A heading that is merged sideways stands in its first column only.
                above = next(filter(None, reversed(sheet.header[: n + 1])), "")
                headings[n] = f"{above} {end}"
                units[n] = units[n] or (units[n - 1] if n and not sheet.header[n] else "")
            units[n] = rest.strip(" .") or units[n]
    return Header(headings, units, last_row)


def _is_subheader(cells: Sequence[str], headings: Sequence[str], slots: Mapping[str, str]) -> bool:
    """Under the quantities there is a unit, min or max, and no number."""
    meanings = (read_heading(heading, slots) for heading in headings)
    under = [
        (cell, unit_in(cell, meaning.target))
        for cell, meaning in zip(cells, meanings, strict=True)
        if cell and meaning and meaning.kind
    ]
    if any(cell[0].isdigit() or (cell[-1].isdigit() and not unit) for cell, unit in under):
        return False
    return any(
        unit or split_end(cell)[1] or "/" in cell or name_key(cell) in ABSOLUTE
        for cell, unit in under
    )
