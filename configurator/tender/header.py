"""The rows that make up a tender's header, and the headings that they give each column."""

import re
from collections.abc import Mapping, Sequence
from functools import lru_cache
from itertools import islice, takewhile
from typing import NamedTuple

from configurator.duty.names import name_key
from configurator.sheets.cells import SheetCell
from configurator.sheets.tables import Sheet, SheetRow, plain_words
from configurator.tender.headings import (
    LONGEST,
    Meaning,
    is_unit,
    read_heading,
    split_case,
    split_end,
    split_lone_end,
    splits,
    unit_in,
    unwrapped,
    without_footnotes,
)
from configurator.tender.vocabulary import (
    ABSOLUTE,
    ASKS_FOR,
    NAMES,
    OTHER_SUBJECTS,
    heading_key,
    is_blank,
)

_BRACKETED = re.compile(r"[(\[].*[)\]]")
#: A unit that we may not know, such as kg/m3.
_RATIO = re.compile(r"[^\W\d]{2,5}\d?/[^\W\d]{1,4}\d?")
_YEAR = re.compile(r"20\d\d")
#: A group that names a place or a quantity changes these, as "Outlet" does "Temperature".
_CHANGED_BY_A_QUANTITY = frozenset({"inlet", "outlet", "temperature", "dn", "flange"})
_CHANGED_BY_A_DEVICE = _CHANGED_BY_A_QUANTITY | {"flow", "accuracy", "maker", "fail_mode"}
_QUANTITIES = frozenset({"inlet", "outlet", "temperature", "ambient"})
_DEVICES = frozenset({*ASKS_FOR, "upso", "relief_set"})


class Part(NamedTuple):
    """One heading of a stack, taken apart."""

    text: str
    name: str = ""
    end: str = ""
    unit: str = ""
    case: str = ""


class Stacked(NamedTuple):
    """A stack as it is read."""

    meaning: Meaning | None
    #: The headings of groups that add nothing, such as "Process data".
    unused: tuple[str, ...] = ()
    #: A second unit, which contradicts the first.
    other_unit: str = ""


@lru_cache(maxsize=1024)
def take_apart(text: str) -> Part:
    """A heading's name, end, unit and case.

    >>> take_apart("Pressure max (bar)")[1:], take_apart("from")[1:]
    (('', 'max', '(bar)', ''), ('', 'min', '', ''))
    """
    plain = without_footnotes(text[:LONGEST])
    if is_blank(plain):
        return Part(text)
    if is_unit(plain) or name_key(plain) in ABSOLUTE or _RATIO.fullmatch(plain):
        return Part(text, unit=plain)
    rest, case = ("", plain) if _YEAR.fullmatch(plain) else split_case(plain)
    rest, end = split_end(rest)
    if not end and not _BRACKETED.fullmatch(rest):
        rest, end = split_lone_end(rest)
    name, unit = _split_unit(rest.strip(" ."))
    return Part(text, name if heading_key(name) else "", end, unit, case)


def _split_unit(text: str) -> tuple[str, str]:
    cuts = [("", text), *splits(text)]
    for name, rest in cuts:
        # Without brackets, Pa, "in" and a single letter are as often symbols as they are units.
        is_clear = not name or len(rest.strip()) > 2 or rest.strip() in ("%", "°C", "°F")
        if is_clear and is_unit(rest):
            return name, rest.strip()
    bracketed = ((name, rest.strip()) for name, rest in cuts if _BRACKETED.fullmatch(rest.strip()))
    return next(bracketed, (text, ""))


def read_stack(texts: Sequence[str], slots: Mapping[str, str]) -> Stacked:
    """The meaning of a column's headings, given from the top down."""
    if len(texts) < 2:
        return Stacked(read_heading("".join(texts), slots))
    parts = [take_apart(text) for text in texts]
    for n, part in enumerate(parts):
        # Pa is the outlet's symbol where it stands first, or over a unit.
        if heading_key(part.unit) in NAMES and (not n or any(p.unit for p in parts[n + 1 :])):
            parts[n] = Part(part.text, part.unit, part.end, "", part.case)
    named = [part for part in parts if part.name]
    for start in range(len(named)):
        groups = named[:start]
        if meaning := _named(named[start:], [p for p in parts if p not in groups], slots):
            if any(_changes(group, meaning, slots) for group in groups):
                break
            return _with_groups(meaning, parts, groups)
    first = read_heading(texts[0], slots)
    return Stacked(first if first and first.target == "tag" else None)


def _named(named: list[Part], parts: list[Part], slots: Mapping[str, str]) -> Meaning | None:
    """The meaning of these names together, in either order, or else the one that each has."""
    end = next((part.end for part in reversed(parts) if part.end), "")
    unit = next((f"[{unwrapped(part.unit)}]" for part in reversed(parts) if part.unit), "")
    names = [part.name for part in named]

    def read(name: str) -> Meaning | None:
        return read_heading(f"{name} {end} {unit}".strip(), slots)

    together = read(" ".join(names)) or read(" ".join(reversed(names)))
    alone = [read(name) for name in names]
    agree = len({each and each.target for each in alone}) == 1
    return together or (alone[0] if agree else None)


def _changes(group: Part, meaning: Meaning, slots: Mapping[str, str]) -> bool:
    """Whether a group's heading makes a column beneath it something else than it says alone."""
    words = plain_words(group.name).split()
    if OTHER_SUBJECTS.intersection(words):
        return meaning.target != "tag"
    keys = {*words, heading_key(group.name), "".join(words[:2])}
    about = {NAMES.get(key) for key in keys if key[2:]} - {meaning.target}
    if about & _DEVICES or name_key(group.name) in slots:
        return meaning.target in _CHANGED_BY_A_DEVICE
    return bool(about & _QUANTITIES) and meaning.target in _CHANGED_BY_A_QUANTITY


def _with_groups(meaning: Meaning, parts: list[Part], groups: list[Part]) -> Stacked:
    """The meaning with the unit, the end and the case that the other headings give it."""
    if not meaning.kind and meaning.target != "density":
        return Stacked(meaning, tuple(group.text for group in groups))
    cases = [part.case for part in parts if part.case]
    unused = []
    for group in groups:
        if group.end and NAMES.get(heading_key(group.name)) == "flow":
            cases.append(group.text)  # as in "At maximum flow"
        elif group.end and not meaning.end:
            meaning = meaning._replace(end=group.end)
        elif not group.case and not unit_in(group.unit, meaning.target):
            unused.append(group.text)
    units = [p.unit for p in parts if p not in groups or unit_in(p.unit, meaning.target)]
    read = with_units(meaning._replace(case=" ".join(cases)), units)
    return read._replace(unused=tuple(unused))


def with_units(meaning: Meaning, units: Sequence[str]) -> Stacked:
    """The meaning in the unit that these texts give. They must agree."""
    # A symbol such as Pu or Pa may stand where a unit would.
    texts = [text for text in units if text and heading_key(text) not in NAMES]
    texts = texts or [text for text in units if unit_in(text, meaning.target)]
    known = [unit for text in texts if (unit := unit_in(text, meaning.target))]
    if not known:
        return Stacked(meaning._replace(unit=None, not_a_unit=unwrapped("".join(texts[-1:]))))
    other = next((text for text in texts if unit_in(text, meaning.target) != known[0]), "")
    return Stacked(meaning._replace(unit=known[0], not_a_unit=""), other_unit=other)


_MOST_ROWS_ABOVE = 2
_MOST_ROWS_BENEATH = 3
_FEWEST_NUMBERED_COLUMNS = 4


class HeaderCell(NamedTuple):
    cell: SheetCell
    #: Whether it only stands further left, as a merged heading does once the merge is lost.
    assumed: bool = False


class Header(NamedTuple):
    #: For each column, its headings from the top down.
    stacks: list[list[HeaderCell]]
    #: All rows above the one with the most known names, groups' headings included.
    above: list[SheetRow]
    last_row: int


def whole_header(sheet: Sheet, slots: Mapping[str, str]) -> Header:
    """The row that the sheet found, with the groups above it and the ends and units beneath it."""
    *above, main = takewhile(lambda row: row.number <= sheet.header_row, sheet.rows(after=0))
    rows = [main]
    for row in islice(reversed(above), _MOST_ROWS_ABOVE):
        if row.number != rows[0].number - 1 or not _holds_groups(row, main):
            break
        rows.insert(0, row)
    last_row = main.number
    for row in islice(sheet.rows(), _MOST_ROWS_BENEATH):
        if not row.fault and _continues_header(row, main, slots):
            rows.append(row)
        elif not _numbers_the_columns(row, main):
            break
        last_row = row.number
    return Header(_stacks([row.sheet_cells[: len(sheet.header)] for row in rows]), above, last_row)


def _entered(row: SheetRow) -> dict[int, SheetCell]:
    return {n: cell for n, cell in enumerate(row.sheet_cells) if cell.is_own}


def _holds_groups(row: SheetRow, main: SheetRow) -> bool:
    """A title begins at the left and stands alone, or it is a label with its value."""
    cells = _entered(row)
    if any(cell.text.endswith(":") for cell in cells.values()):
        return False
    return len(cells) > 1 or min(cells) > min(_entered(main))


def _continues_header(row: SheetRow, main: SheetRow, slots: Mapping[str, str]) -> bool:
    """Whether a heading is merged down into the row, or it has ends or units and no figures."""
    if any(cell.merge and cell.merge.top < main.number for cell in row.sheet_cells):
        return True
    found = False
    for cell, heading in zip(row.sheet_cells, main.sheet_cells, strict=False):
        if not cell.is_own or is_blank(cell.text):
            continue
        above = read_heading(heading.text, slots)
        if above and not above.kind and above.target not in (*slots.values(), "density"):
            continue
        part, meaning = take_apart(cell.text), read_heading(cell.text, slots)
        if (meaning and meaning.kind) or (not part.name and (part.end or part.unit or part.case)):
            found |= isinstance(cell.value, str) and not cell.text.isdecimal()
        elif any(map(str.isdigit, cell.text)):
            return False
    return found or _divides_a_heading(row, main)


def _divides_a_heading(row: SheetRow, main: SheetRow) -> bool:
    """Whether the row has nothing but words side by side under headings that have room for them."""
    cells, headings = _entered(row), _entered(main)
    has_figures = any(character.isdigit() for cell in cells.values() for character in cell.text)
    paired = all(
        n - 1 in cells if n not in headings else n + 1 in cells.keys() - headings for n in cells
    )
    return paired and not has_figures


def _numbers_the_columns(row: SheetRow, main: SheetRow) -> bool:
    """Whether the row only counts the columns, as official forms do: 1, 2, 3 and so on."""
    texts = [cell.text for cell in _entered(row).values()]
    enough = len(texts) >= max(_FEWEST_NUMBERED_COLUMNS, len(_entered(main)))
    return enough and texts == [str(n + 1) for n in range(len(texts))]


def _stacks(rows: Sequence[Sequence[SheetCell]]) -> list[list[HeaderCell]]:
    stacks: list[list[HeaderCell]] = []
    left: list[HeaderCell | None] = [None] * len(rows)
    for cells in zip(*rows, strict=True):
        column: list[HeaderCell | None] = []
        same_group = True
        for level, (cell, beside) in enumerate(zip(cells, left, strict=True)):
            if cell.value != "":
                column.append(HeaderCell(cell))
                same_group &= bool(cell.merge and beside and beside.cell.merge == cell.merge)
            elif beside and _reaches_over(beside.cell, cells, level, same_group, column):
                column.append(HeaderCell(beside.cell, assumed=True))
            else:
                column.append(None)
        # A heading that is merged downwards counts once.
        stacks.append(list({each.cell.text: each for each in column if each}.values()))
        left = column
    return stacks


def _reaches_over(
    beside: SheetCell,
    cells: Sequence[SheetCell],
    level: int,
    same_group: bool,
    above: Sequence[HeaderCell | None],
) -> bool:
    """Whether a heading goes for the empty cell to its right too."""
    if beside.merge:
        return False
    if same_group and any(cell.value != "" for cell in cells[level + 1 :]):
        return True
    # One unit may serve the min and the max above it.
    part = take_apart(beside.text)
    is_only_unit = bool(part.unit) and not (part.name or part.end)
    only_ends = all(
        each.assumed or each.cell.copied or _is_end(each.cell) for each in above if each
    )
    return is_only_unit and any(above) and only_ends


def _is_end(cell: SheetCell) -> bool:
    part = take_apart(cell.text)
    return bool(part.end or part.case) and not (part.name or part.unit)
