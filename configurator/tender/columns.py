"""Which column of a tender holds what."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from itertools import combinations
from typing import NamedTuple

from configurator.duty.names import name_key
from configurator.errors import InputError, quoted
from configurator.files import Source
from configurator.sheets.tables import Sheet, SheetRow, open_sheet
from configurator.tender.headings import Meaning, read_heading, unit_in
from configurator.tender.mappings import IGNORE, letter, position_of, read_mapping, with_unit_of
from configurator.tender.subheaders import whole_header

_WANTED = (
    "Name the columns, such as Tag, Inlet [bar], Outlet [mbar] and Flow [Sm3/h], "
    "or map your own with `columns=HEADING=inlet:bar`."
)


class TenderColumn(NamedTuple):
    position: int
    heading: str
    meaning: Meaning | None
    #: Whether the user said what it is.
    chosen: bool

    @property
    def letter(self) -> str:
        return letter(self.position)

    def __str__(self) -> str:
        return f"{self.letter} {quoted(self.heading)}" if self.heading else self.letter


@dataclass(frozen=True)
class Tender:
    sheet: Sheet
    columns: tuple[TenderColumn, ...]
    #: The last row that belongs to the header.
    header_end: int

    def lines(self) -> Iterator[SheetRow]:
        return (line for line in self.sheet.lines() if line.number > self.header_end)


def open_tender(
    file: Source,
    labels: Mapping[str, str],
    mappings: Sequence[str],
    sheet_name: str | None,
    encoding: str | None,
) -> Tender:
    """`labels` are the catalog's slots; `mappings` are the user's, as HEADING=TARGET[:UNIT]."""
    slots = {name_key(word): slot for slot, label in labels.items() for word in (label, slot)}
    mapped = dict(read_mapping(text, labels) for text in mappings)
    named = {name_key(heading) for heading in mapped}

    def recognised(header: Sequence[str]) -> int:
        return sum(bool(name_key(h) in named or read_heading(h, slots)) for h in header if h)

    sheet = open_sheet(file, recognised, _WANTED, sheet_name, encoding)
    header = whole_header(sheet, slots)
    chosen = {position_of(h, header.headings, sheet.header): m for h, m in mapped.items()}
    columns = []
    for position, (heading, beneath) in enumerate(zip(header.headings, header.units, strict=True)):
        own = chosen.get(position)
        meaning = (
            own and with_unit_of(own, heading)
            if position in chosen
            else read_heading(heading, slots)
        )
        column = TenderColumn(position, heading, meaning, position in chosen)
        columns.append(column if own and own.unit else _with_unit_beneath(column, beneath))
    return Tender(sheet, tuple(_settled(columns)), header.last_row)


def _with_unit_beneath(column: TenderColumn, text: str) -> TenderColumn:
    meaning = column.meaning
    if not meaning or not (name_key(text) or "%" in text):
        return column
    unit = unit_in(text, meaning.target)
    if meaning.unit and unit != meaning.unit:
        raise InputError(
            f"Column {column} is in {meaning.unit.symbol} by its heading, but the row beneath says "
            f"{quoted(text)}. Settle it with `columns={column.letter}={meaning.spelt}:UNIT`."
        )
    return column._replace(meaning=meaning._replace(unit=unit, not_a_unit="" if unit else text))


def _settled(columns: list[TenderColumn]) -> list[TenderColumn]:
    """Where two columns claim the same thing, the user's choice wins, or else the user is asked."""
    dropped = set()
    for first, second in combinations(columns, 2):
        a, b = first.meaning, second.meaning
        if not a or not b or a.target != b.target or {a.end, b.end} == {"min", "max"}:
            continue
        unchosen = {each.position for each in (first, second) if not each.chosen}
        if len(unchosen) == 1:
            dropped |= unchosen
        elif a.target == "tag":
            dropped.add(first.position if name_key(second.heading) == "tag" else second.position)
        else:
            raise InputError(
                f"Columns {first} and {second} both give {a.spelt}. Leave one out, "
                f"as in `columns={second.letter}={IGNORE}`."
            )
    return [c._replace(meaning=None, chosen=True) if c.position in dropped else c for c in columns]
