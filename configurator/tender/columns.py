"""Which column of a tender holds what."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from itertools import islice
from pathlib import Path
from typing import NamedTuple

from configurator.engineering.duty import OPTIONS, flag
from configurator.engineering.names import loose
from configurator.engineering.units import USUAL_UNITS, read_unit
from configurator.errors import InputError, quoted, suggestion
from configurator.sheets.grid import Cell, text_of
from configurator.sheets.reading import Line, Sheet, open_sheet
from configurator.tender.headings import OTHER_TARGETS, Meaning, read_heading, split_end, unit_in

IGNORE = "ignore"
_WANTED = (
    "Name the columns, such as Tag, Inlet [bar], Outlet [mbar] and Flow [Sm3/h], "
    "or map your own with --column 'HEADING=inlet:bar'."
)


class Column(NamedTuple):
    position: int
    heading: str
    meaning: Meaning | None

    @property
    def letter(self) -> str:
        return _letter(self.position)

    def __str__(self) -> str:
        return f"{self.letter} {quoted(self.heading)}" if self.heading else self.letter


@dataclass(frozen=True)
class Tender:
    sheet: Sheet
    columns: tuple[Column, ...]
    #: The last row that belongs to the header.
    header_end: int


def _letter(position: int) -> str:
    return ("" if position < 26 else _letter(position // 26 - 1)) + chr(65 + position % 26)


def open_tender(
    path: Path,
    labels: Mapping[str, str],
    mappings: Sequence[str],
    sheet_name: str | None,
    encoding: str | None,
) -> Tender:
    """`labels` are the catalog's slots; `mappings` are the user's, as HEADING=TARGET[:UNIT]."""
    slots = {loose(word): slot for slot, label in labels.items() for word in (label, slot)}
    mapped = dict(_mapping(text, labels) for text in mappings)
    named = {loose(heading) for heading in mapped}

    def recognised(header: Sequence[str]) -> int:
        return sum(bool(loose(h) in named or read_heading(h, slots)) for h in header if h)

    sheet = open_sheet(path, recognised, _WANTED, sheet_name, encoding)
    headings, header_end, units = _header(sheet, slots)
    meanings = [read_heading(heading, slots) for heading in headings]
    for heading, meaning in mapped.items():
        position = _position(heading, headings, sheet.header)
        meanings[position] = meaning and _with_unit_of(meaning, headings[position])
        if meaning and meaning.unit:
            units[position] = ""
    columns = [Column(n, *pair) for n, pair in enumerate(zip(headings, meanings, strict=True))]
    columns = [_with_unit_row(column, unit) for column, unit in zip(columns, units, strict=True)]
    chosen = {_position(heading, headings, sheet.header) for heading in mapped}
    return Tender(sheet, tuple(_settled(columns, chosen)), header_end)


def _header(sheet: Sheet, slots: Mapping[str, str]) -> tuple[list[str], int, list[str]]:
    """The headings, with any row of min and max beneath joined in; and any row of units."""
    headings, end = list(sheet.header), sheet.header_row
    units = [""] * len(headings)
    for line in islice(sheet.lines(), 2):
        # A heading that is merged downwards shows up again.
        cells = [
            "" if text_of(c) == h else text_of(c)
            for c, h in zip(line.cells, sheet.header, strict=False)
        ]
        if not _is_subheader(line, cells, headings, slots):
            break
        end = line.number
        for n, cell in enumerate(cells):
            rest, range_end = split_end(cell)
            if range_end:
                above = next((h for h in reversed(sheet.header[: n + 1]) if h), "")
                headings[n] = f"{above} {range_end}"
                units[n] = units[n] or (units[n - 1] if n and not sheet.header[n] else "")
            units[n] = rest.strip(" .") or units[n]
    return headings, end, units


def _is_subheader(
    line: Line, cells: list[str], headings: list[str], slots: Mapping[str, str]
) -> bool:
    """Under the quantities there is a unit, min or max, and no number."""
    meanings = (read_heading(heading, slots) for heading in headings)
    under = [
        (cell, meaning.target)
        for cell, meaning in zip(cells, meanings, strict=True)
        if cell and meaning and meaning.target in OPTIONS and OPTIONS[meaning.target].kind
    ]
    if line.fault or any(
        cell[0].isdigit() or (cell[-1].isdigit() and not unit_in(cell, t)) for cell, t in under
    ):
        return False
    return any(unit_in(cell, target) or split_end(cell)[1] or "/" in cell for cell, target in under)


def _with_unit_row(column: Column, text: str) -> Column:
    meaning = column.meaning
    if not meaning or not loose(text.replace("%", "p")):
        return column
    unit = unit_in(text, meaning.target)
    is_quantity = meaning.target in OPTIONS and OPTIONS[meaning.target].kind
    if is_quantity and meaning.unit and unit != meaning.unit:
        raise InputError(
            f"Column {column} is in {meaning.unit.symbol} by its heading, but the row beneath says "
            f"{quoted(text)}. Settle it with --column '{column.letter}={_spelt(meaning)}:UNIT'."
        )
    return column._replace(meaning=meaning._replace(unit=unit, not_a_unit="" if unit else text))


def _spelt(meaning: Meaning) -> str:
    return "-".join(filter(None, [flag(meaning.target)[2:], meaning.end]))


def _mapping(text: str, labels: Mapping[str, str]) -> tuple[str, Meaning | None]:
    heading, equals, right = text.rpartition("=")
    targets = {loose(flag(name)): name for name in (*labels, *OTHER_TARGETS, *OPTIONS)}

    def parsed(spec: str) -> Meaning | None:
        name, _, unit = spec.partition(":")
        rest, end = (name, "") if loose(name) in targets else split_end(name)
        if (target := targets.get(loose(rest))) is None:
            return None
        kind = OPTIONS[target].kind if target in OPTIONS else None
        return Meaning(target, end, read_unit(unit, kind) if unit and kind else None)

    if equals and loose(right) == IGNORE:
        return heading, None
    # TARGET=HEADING is as natural to type, and is taken where the other way makes no sense.
    turned, _, other_heading = text.partition("=")
    for name, spec in ((heading, right), (other_heading, turned)):
        if equals and (meaning := parsed(spec)):
            return name, meaning
    hint = suggestion(right, [flag(name)[2:] for name in targets.values()])
    raise InputError(
        f"--column {quoted(text)}: write HEADING=TARGET, as in 'P in=inlet-min:bar'. {hint}"
    )


def _position(typed: str, headings: Sequence[str], printed: Sequence[str]) -> int:
    for names in (headings, printed):
        found = [n for n, heading in enumerate(names) if heading and loose(heading) == loose(typed)]
        if len(found) == 1:
            return found[0]
    letters = [_letter(n) for n in range(len(headings))]
    if typed.strip().upper() in letters:
        return letters.index(typed.strip().upper())
    hint = suggestion(typed, filter(None, headings))
    raise InputError(f"--column: {quoted(typed)} is not one column's heading or letter. {hint}")


def _with_unit_of(meaning: Meaning, heading: str) -> Meaning:
    """A mapped column may still have its unit in its heading."""
    endings = (heading[n:] for n, mark in enumerate(heading) if mark in "([ _")
    units = (unit_in(ending, meaning.target) for ending in endings if ending.strip() != "Pa")
    return meaning if meaning.unit else meaning._replace(unit=next(filter(None, units), None))


def _settled(columns: list[Column], chosen: set[int]) -> list[Column]:
    """Where two columns claim the same thing, the user's choice wins, or else the user is asked."""
    dropped = set()
    for later, second in enumerate(columns):
        for first in columns[:later]:
            a, b = first.meaning, second.meaning
            if not a or not b or a.target != b.target or {a.end, b.end} == {"min", "max"}:
                continue
            pair = {first.position, second.position}
            if len(pair - chosen) == 1:
                dropped |= pair - chosen
            elif a.target == "tag":
                dropped.add(first.position if loose(second.heading) == "tag" else second.position)
            else:
                raise InputError(
                    f"Columns {first} and {second} both give {flag(a.target)[2:]}. Leave one out, "
                    f"as in --column {second.letter}={IGNORE}."
                )
    return [c._replace(meaning=None) if c.position in dropped else c for c in columns]


def check_units(tender: Tender) -> None:
    """Refuse at once a column of bare numbers with no unit, rather than each of its rows."""
    unitless = {
        column.position: (column, meaning, kind)
        for column in tender.columns
        if (meaning := column.meaning) and not meaning.unit and meaning.target in OPTIONS
        if (kind := OPTIONS[meaning.target].kind)
    }
    bare: set[int] = set()
    for line in tender.sheet.lines() if unitless else ():
        for position in [*unitless] if line.number > tender.header_end else ():
            if _has_unit(line.cells[position]):
                del unitless[position]
            elif line.cells[position] != "":
                bare.add(position)
    for position in sorted(bare & unitless.keys()):
        column, meaning, kind = unitless[position]
        problem = f"It has no unit. Add {USUAL_UNITS[kind]}."
        try:
            read_unit(meaning.not_a_unit, kind) if meaning.not_a_unit else None
        except InputError as error:
            problem = str(error)
        raise InputError(
            f"Column {column}: {problem} Put it in the heading, or give "
            f"--column '{column.letter}={_spelt(meaning)}:UNIT'."
        )


def _has_unit(cell: Cell) -> bool:
    return isinstance(cell, str) and any(mark.isalpha() or mark == "%" for mark in cell)
