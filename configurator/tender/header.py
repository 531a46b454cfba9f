"""Find the rows of a tender's header, and read each column's stack of headings."""

from collections.abc import Mapping, Sequence
from itertools import islice, takewhile
from typing import NamedTuple

from configurator.duty.names import name_key
from configurator.sheets.cells import SheetCell
from configurator.sheets.tables import Sheet, SheetRow, plain_words
from configurator.tender.headings import (
    Meaning,
    Part,
    read_heading,
    split_heading,
    unit_in,
    unwrap_unit,
)
from configurator.tender.vocabulary import ASKS_FOR, NAMES, OTHER_SUBJECTS, heading_key, is_blank

#: A group that names a place or a quantity changes these, as "Outlet" does "Temperature".
_CHANGED_BY_A_QUANTITY = frozenset(
    {"inlet", "outlet", "temperature", "dn", "flange", "design_pressure"}
)
_CHANGED_BY_A_DEVICE = _CHANGED_BY_A_QUANTITY | {"flow", "accuracy", "maker", "fail_mode"}
_QUANTITIES = frozenset({"inlet", "outlet", "temperature", "ambient"})
_DEVICES = frozenset({*ASKS_FOR, "upso", "relief_set"})
_MOST_ROWS_ABOVE = 2
_MOST_ROWS_BENEATH = 3
_FEWEST_NUMBERED_COLUMNS = 4


class StackReading(NamedTuple):
    """The meaning of a stack, which is one column's headings from the top down."""

    meaning: Meaning | None
    #: The headings of groups that add nothing, such as "Process data".
    unused: tuple[str, ...] = ()
    #: A second unit, which contradicts the first.
    other_unit: str = ""


def read_stack(texts: Sequence[str], slots: Mapping[str, str]) -> StackReading:
    """Return the meaning of a column's headings, given from the top down."""
    if len(texts) < 2:
        return StackReading(read_heading("".join(texts), slots))
    parts = [split_heading(text) for text in texts]
    for n, part in enumerate(parts):
        # Pa is the outlet's symbol if it comes first or is above a unit.
        if heading_key(part.unit) in NAMES and (not n or any(p.unit for p in parts[n + 1 :])):
            parts[n] = Part(part.text, part.unit, part.end, "", part.case)
    named = [part for part in parts if part.name]
    for start in range(len(named)):
        groups = named[:start]
        others = [part for part in parts if part not in groups]
        if meaning := _read_names(named[start:], others, slots):
            if any(_changes_meaning(group, meaning, slots) for group in groups):
                break
            return _with_groups(meaning, parts, groups)
    first = read_heading(texts[0], slots)
    return StackReading(first if first and first.target == "tag" else None)


def _read_names(named: list[Part], parts: list[Part], slots: Mapping[str, str]) -> Meaning | None:
    """Return what a heading of several names means: joined, reversed, or where all agree."""
    end = next((part.end for part in reversed(parts) if part.end), "")
    unit = next((f"[{unwrap_unit(part.unit)}]" for part in reversed(parts) if part.unit), "")
    names = [part.name for part in named]

    def read(name: str) -> Meaning | None:
        return read_heading(f"{name} {end} {unit}".strip(), slots)

    together = read(" ".join(names)) or read(" ".join(reversed(names)))
    alone = [read(name) for name in names]
    agree = len({each and each.target for each in alone}) == 1
    return together or (alone[0] if agree else None)


def _changes_meaning(group: Part, meaning: Meaning, slots: Mapping[str, str]) -> bool:
    """Return whether a group's heading changes the meaning of a column below it."""
    words = plain_words(group.name).split()
    if OTHER_SUBJECTS.intersection(words):
        return meaning.target != "tag"
    keys = {*words, heading_key(group.name), "".join(words[:2])}
    about = {NAMES.get(key) for key in keys if key[2:]} - {meaning.target}
    if about & _DEVICES or name_key(group.name) in slots:
        return meaning.target in _CHANGED_BY_A_DEVICE
    return bool(about & _QUANTITIES) and meaning.target in _CHANGED_BY_A_QUANTITY


def _with_groups(meaning: Meaning, parts: list[Part], groups: list[Part]) -> StackReading:
    """Add the unit, the end and the case that a column's other headings give to its meaning."""
    if not meaning.kind and meaning.target != "density":
        return StackReading(meaning, tuple(group.text for group in groups))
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


def with_units(meaning: Meaning, units: Sequence[str]) -> StackReading:
    """Add the unit that these texts give to the meaning, and note a second one that differs."""
    # A symbol such as Pu or Pa may be in the place of a unit.
    texts = [text for text in units if text and heading_key(text) not in NAMES]
    texts = texts or [text for text in units if unit_in(text, meaning.target)]
    known = [unit for text in texts if (unit := unit_in(text, meaning.target))]
    if not known:
        unknown = unwrap_unit(texts[-1]) if texts else ""
        return StackReading(meaning._replace(unit=None, not_a_unit=unknown))
    other = next((text for text in texts if unit_in(text, meaning.target) != known[0]), "")
    return StackReading(meaning._replace(unit=known[0], not_a_unit=""), other_unit=other)


class HeaderCell(NamedTuple):
    """A cell that gives a column one of its headings."""

    cell: SheetCell
    #: Whether it is taken from a column further left, as for a merged heading saved as CSV.
    assumed: bool = False


class Header(NamedTuple):
    """All the rows of a tender's header."""

    #: For each column, its headings from the top down.
    stacks: list[list[HeaderCell]]
    #: All rows above the one with the most known names, groups' headings included.
    above: list[SheetRow]
    last_row: int


def find_header(sheet: Sheet, slots: Mapping[str, str]) -> Header:
    """Return the main header row with the groups above it, and the ends and units below it."""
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
    stacks = _build_stacks([row.sheet_cells[: len(sheet.header)] for row in rows])
    return Header(stacks, above, last_row)


def _own_cells(row: SheetRow) -> dict[int, SheetCell]:
    return {n: cell for n, cell in enumerate(row.sheet_cells) if cell.has_own_value}


def _holds_groups(row: SheetRow, main: SheetRow) -> bool:
    """Return whether a row has group headings, and not a title or a label with its value."""
    cells = _own_cells(row)
    if any(cell.text.endswith(":") for cell in cells.values()):
        return False
    return len(cells) > 1 or min(cells) > min(_own_cells(main))


def _continues_header(row: SheetRow, main: SheetRow, slots: Mapping[str, str]) -> bool:
    """Return whether a heading is merged into the row, or it has ends or units and no figures."""
    if any(cell.merge and cell.merge.top < main.number for cell in row.sheet_cells):
        return True
    found = False
    for cell, heading in zip(row.sheet_cells, main.sheet_cells, strict=False):
        if not cell.has_own_value or is_blank(cell.text):
            continue
        above = read_heading(heading.text, slots)
        if above and not above.kind and above.target not in (*slots.values(), "density"):
            continue
        part, meaning = split_heading(cell.text), read_heading(cell.text, slots)
        if (meaning and meaning.kind) or (not part.name and (part.end or part.unit or part.case)):
            found |= isinstance(cell.value, str) and not cell.text.isdecimal()
        elif any(map(str.isdigit, cell.text)):
            return False
    return found or _divides_a_heading(row, main)


def _divides_a_heading(row: SheetRow, main: SheetRow) -> bool:
    """Return whether the row has only words, side by side under headings that span them."""
    cells, headings = _own_cells(row), _own_cells(main)
    has_figures = any(character.isdigit() for cell in cells.values() for character in cell.text)
    paired = all(
        n - 1 in cells if n not in headings else n + 1 in cells.keys() - headings for n in cells
    )
    return paired and not has_figures


def _numbers_the_columns(row: SheetRow, main: SheetRow) -> bool:
    """Return whether the row only numbers the columns 1, 2, 3, as official forms do."""
    texts = [cell.text for cell in _own_cells(row).values()]
    enough = len(texts) >= max(_FEWEST_NUMBERED_COLUMNS, len(_own_cells(main)))
    return enough and texts == [str(n + 1) for n in range(len(texts))]


def _build_stacks(rows: Sequence[Sequence[SheetCell]]) -> list[list[HeaderCell]]:
    stacks: list[list[HeaderCell]] = []
    left: list[HeaderCell | None] = [None] * len(rows)
    for cells in zip(*rows, strict=True):
        column: list[HeaderCell | None] = []
        same_group = True
        for level, (cell, beside) in enumerate(zip(cells, left, strict=True)):
            if cell.value != "":
                column.append(HeaderCell(cell))
                same_group &= bool(cell.merge and beside and beside.cell.merge == cell.merge)
            elif beside and _extends_right(beside.cell, cells, level, same_group, column):
                column.append(HeaderCell(beside.cell, assumed=True))
            else:
                column.append(None)
        # A heading that is merged downwards counts once.
        stacks.append(list({each.cell.text: each for each in column if each}.values()))
        left = column
    return stacks


def _extends_right(
    beside: SheetCell,
    cells: Sequence[SheetCell],
    level: int,
    same_group: bool,
    above: Sequence[HeaderCell | None],
) -> bool:
    """Return whether a heading also applies to the empty cell on its right."""
    if beside.merge:
        return False
    if same_group and any(cell.value != "" for cell in cells[level + 1 :]):
        return True
    # One unit may apply to both the min and the max above it.
    part = split_heading(beside.text)
    is_only_unit = bool(part.unit) and not (part.name or part.end)
    only_ends = all(c.assumed or c.cell.copied or _is_end(c.cell) for c in above if c)
    return is_only_unit and any(above) and only_ends


def _is_end(cell: SheetCell) -> bool:
    part = split_heading(cell.text)
    return bool(part.end or part.case) and not (part.name or part.unit)
