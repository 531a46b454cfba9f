"""The rows that make up a tender's header, and the headings that they give each column."""

from collections.abc import Mapping, Sequence
from itertools import islice, takewhile
from typing import NamedTuple

from configurator.sheets.cells import SheetCell
from configurator.sheets.tables import Sheet, SheetRow
from configurator.tender.headings import read_heading
from configurator.tender.stacks import take_apart
from configurator.tender.vocabulary import is_blank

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
