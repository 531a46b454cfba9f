"""Open a tender, and work out what each column holds."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import partial

from configurator.duty.names import name_key
from configurator.duty.units import UNITS, is_cfh, lacks_basis
from configurator.errors import quoted
from configurator.files import Source
from configurator.rulebook.book import Rulebook
from configurator.sheets.cells import EMPTY, Grid, SheetCell, letter
from configurator.sheets.tables import Sheet, SheetRow, find_column, open_sheet
from configurator.tender.ambiguities import resolve_duplicates
from configurator.tender.columns import Tender, TenderColumn
from configurator.tender.form_table import FormTable, table_of_forms
from configurator.tender.forms import Field
from configurator.tender.header import Header, HeaderCell, find_header, read_stack, with_units
from configurator.tender.headings import Meaning, read_heading, split_heading, unit_in
from configurator.tender.mappings import read_mapping, with_unit_of
from configurator.tender.results import earlier_results, source_position
from configurator.tender.vocabulary import is_blank, slot_names

_LEADING_NUMBER = re.compile(r"^[\d\s.,/+-]+")
#: Columns with these headings hold running numbers, descriptions, or tags such as PCV-101.
_MAY_BE_TAGS = ("item", "itemno")
_LIKE_A_TAG = re.compile(r"(\d+-)?[A-Z]{1,5}-?\d[\w-]*")
_HEADER_HINT = (
    "Name the columns, such as Tag, Inlet [bar], Outlet [mbar] and Flow [Sm3/h], "
    "or map your own with `columns=HEADING=inlet:bar`."
)


def open_tender(
    file: Source,
    book: Rulebook,
    mappings: Sequence[str],
    sheet_name: str | None,
    encoding: str | None,
) -> Tender:
    """Read the tender in a file. `mappings` are the user's own, as HEADING=TARGET[:UNIT]."""
    slots = slot_names(book.labels)
    mapped = dict(read_mapping(text, book.labels) for text in mappings)
    count_known = partial(_count_known_headings, slots, mapped)
    forms: FormTable | None = None

    def read_forms(grids: Sequence[Grid]) -> tuple[Grid, list[str | None]] | None:
        nonlocal forms
        forms = table_of_forms(grids, slots)
        return (forms.grid, forms.sheets) if forms else None

    sheet = open_sheet(file, count_known, _HEADER_HINT, sheet_name, encoding, read_forms)
    labels = [[HeaderCell(SheetCell(label))] for label in sheet.header]
    header = Header(labels, [], sheet.header_row) if forms else find_header(sheet, slots)
    codes = set(map(name_key, book.reference.codes))
    reader = _ColumnReader(sheet, header, slots, codes, forms.fields if forms else ())
    columns = reader.read(mapped)
    titles = (_blank_out(row, reader.used) for row in header.above)
    above = (cell.text for row in header.above for cell in row.sheet_cells if cell.has_own_value)
    return Tender(
        sheet=sheet,
        columns=tuple(columns),
        header_end=header.last_row,
        titles=tuple(row for row in titles if any(cell.has_own_value for cell in row.sheet_cells)),
        texts_above=(*above, *reader.unused),
        header_notices=tuple(reader.notices),
        is_us=reader.is_us,
        source_position=source_position(sheet.header),
        loose_on_forms=forms.loose if forms else (),
    )


def _count_known_headings(
    slots: Mapping[str, str], mapped: Mapping[str, Meaning | None], texts: Sequence[str]
) -> int:
    """Count the different known headings in a row. A quantity mapped by letter counts too."""
    named = {name_key(heading) for heading in mapped}
    lettered = {typed.strip().upper() for typed, to in mapped.items() if to and to.kind}
    found: set[object] = set()
    for position, text in enumerate(texts):
        if not text:
            continue
        if meaning := read_heading(text, slots):
            found.add(meaning)
        elif name_key(text) in named or (letter(position) in lettered and text[0].isalpha()):
            found.add(text)
    return len(found)


def _blank_out(row: SheetRow, texts: set[str]) -> SheetRow:
    return row._replace(sheet_cells=[EMPTY if c.text in texts else c for c in row.sheet_cells])


@dataclass
class _ColumnReader:
    """Reads the columns of a sheet, and collects notices about them."""

    sheet: Sheet
    header: Header
    slots: Mapping[str, str]
    #: The codes of practice, as `name_key` has them.
    codes: set[str]
    #: Where the table was put together from forms, a field of each column.
    fields: Sequence[Field]

    def __post_init__(self) -> None:
        self.notices: list[str] = []
        #: The texts of the header that give some column its heading.
        self.used: set[str] = set()
        #: The headings of groups that add nothing to some column beneath them.
        self.unused: dict[str, None] = {}
        self.is_us = False

    def read(self, mapped: Mapping[str, Meaning | None]) -> list[TenderColumn]:
        """Return all columns except the results of an earlier run, which new ones replace."""
        firsts = self._first_cells()
        earlier = earlier_results(self.sheet.header)
        if earlier:
            self.notices.append("The results of an earlier run are not read, and are replaced.")
        stacks = enumerate(self.header.stacks)
        columns = [self._read_column(n, stack, firsts.get(n)) for n, stack in stacks]
        headings = [c.heading for c in columns], self.sheet.header
        for typed, meaning in mapped.items():
            position = find_column(typed, [c.letter for c in columns], *headings)
            columns[position] = self._apply_mapping(columns[position], meaning)
        columns = [column for column in columns if column.position not in earlier]
        if not self.fields:
            columns = self._with_shared_headings(_with_unit_columns(columns))
        return self._with_cfh(self._with_tag(resolve_duplicates(columns)))

    def _first_cells(self) -> dict[int, SheetCell]:
        firsts: dict[int, SheetCell] = {}
        for row in self.sheet.rows(after=self.header.last_row):
            for position, cell in enumerate(() if row.fault else row.sheet_cells):
                if position not in firsts and cell.has_own_value and not is_blank(cell.text):
                    firsts[position] = cell
        return firsts

    def _read_column(
        self, position: int, stack: list[HeaderCell], first: SheetCell | None
    ) -> TenderColumn:
        texts = [each.cell.text for each in stack]
        meaning, unused, other_unit = read_stack(texts, self.slots)
        if not meaning and not any(split_heading(text).unit for text in texts):
            unused = tuple(each.cell.text for each in stack if each.assumed)
        texts = [text for text in texts if text not in unused]
        self.used.update(texts)
        self.unused |= dict.fromkeys(unused)
        heading, place = " ".join(texts), self.sheet.letter(position)
        if self.fields and (field := self.fields[position]).over:
            heading = f"{heading}, {field.over}"
            if meaning and meaning.kind:
                meaning = meaning._replace(
                    end=meaning.end or field.end, case=field.case or meaning.case
                )
        column = TenderColumn(position, place, heading, meaning, False, first, other_unit)
        if any(each.cell.struck and not each.assumed for each in stack):
            self.notices.append(f"The heading of {self._place(column)} is struck out.")
            return column._replace(meaning=None)
        if left_out := " ".join(filter(None, (each.cell.left_out for each in stack))):
            where = f"the heading of {self._place(column)}"
            self.notices.append(f"{quoted(left_out)} in {where} is struck or raised, and not read.")
        # "Code" is as often an item's code as a code of practice.
        if name_key(heading) == "code" and not (first and name_key(first.text) in self.codes):
            return column._replace(meaning=None)
        return column

    def _place(self, column: TenderColumn) -> str:
        return f"{self.sheet.column_word} {column}"

    def _apply_mapping(self, column: TenderColumn, meaning: Meaning | None) -> TenderColumn:
        """Apply the user's mapping. The unit and the case may still come from the header."""
        other_unit = ""
        if meaning and column.meaning and column.target == meaning.target:
            meaning = meaning._replace(case=column.meaning.case)
        if meaning and meaning.kind and not meaning.unit:
            texts = [each.cell.text for each in self.header.stacks[column.position]]
            if len(texts) > 1:
                units = [split_heading(text).unit for text in texts]
                meaning, _, other_unit = with_units(meaning, units)
            elif texts:
                meaning = with_unit_of(meaning, column.heading)
        return column._replace(meaning=meaning, is_mapped=True, other_unit=other_unit)

    def _with_shared_headings(self, columns: list[TenderColumn]) -> list[TenderColumn]:
        """Give the ends of a range, in order, to the columns that share a heading."""
        last_heading = max((c.position for c in columns if c.heading), default=0)
        groups: list[list[TenderColumn]] = []
        for column in columns:
            if groups and self._shares_heading(groups[-1][-1], column, last_heading):
                groups[-1].append(column)
            else:
                groups.append([column])
        return [column for group in groups for column in self._assign_ends(group)]

    def _shares_heading(self, before: TenderColumn, column: TenderColumn, last: int) -> bool:
        if column.is_mapped or column.end == "unit":
            return False
        if not column.heading:
            # A CSV file loses the merge, and leaves a gap in the header.
            return column.position < last
        names = (e for e in self.header.stacks[column.position] if split_heading(e.cell.text).name)
        from_left = (
            e.assumed or (e.cell.merge and e.cell.merge.left < column.position) for e in names
        )
        return column.heading == before.heading and all(from_left)

    def _assign_ends(self, columns: list[TenderColumn]) -> list[TenderColumn]:
        """Return the columns under one heading, each with its end of the range or ignored."""
        owner, *others = columns
        meaning = owner.meaning
        filled = [column for column in columns if column.first_value]
        # A wide heading is often there for looks, over columns in which nothing is entered.
        columns = [c for c in columns if c.first_value or not c.heading or c is owner]
        if not others or not meaning:
            return columns
        if len(filled) < 2 or not meaning.takes_range or meaning.end or owner.is_mapped:
            # A value in one of the other columns then makes its row an error.
            kept = filled[0] if len(filled) == 1 and filled[0].meaning else owner
            return [c if c is kept else c._replace(meaning=None) for c in columns]
        ends = ["min", *["normal"] * (len(filled) - 2), "max"]
        end_of = {column.position: end for column, end in zip(filled, ends, strict=True)}
        letters = f"{filled[0].letter} to {filled[-1].letter}"
        self.notices.append(
            f"{quoted(owner.heading)} stands over {letters}, which are read from lowest to highest."
        )
        return [
            c._replace(heading=owner.heading, meaning=meaning._replace(end=end_of[c.position]))
            if c.position in end_of
            else c._replace(meaning=None)
            for c in columns
        ]

    def _with_tag(self, columns: list[TenderColumn]) -> list[TenderColumn]:
        """If no heading names the tag, use the column that clearly holds the tags."""
        read = [column for column in columns if column.meaning]
        if any(c.meaning == Meaning("tag") for c in read) or not read:
            return columns
        before = [
            c
            for c in columns
            if c.position < read[0].position and c.first_value and not c.is_mapped
        ]
        if self.sheet.grid.turned:  # the names are on top, whatever heading they have
            tags = before[-1:]
        else:
            named = (c for c in before if name_key(c.heading) in _MAY_BE_TAGS)
            tags = [
                c for c in named if c.first_value and _LIKE_A_TAG.fullmatch(c.first_value.text)
            ][:1]
        return [c._replace(meaning=Meaning("tag")) if c in tags else c for c in columns]

    def _with_cfh(self, columns: list[TenderColumn]) -> list[TenderColumn]:
        """Read CFH as SCFH if all pressures are in US units, and set `is_us`."""
        pressures = [c for c in columns if c.kind == "pressure" and c.first_value]
        self.is_us = bool(pressures) and all(map(_is_in_us_units, pressures))
        for n, column in enumerate(columns):
            meaning = column.meaning
            if self.is_us and meaning and meaning.kind == "flow" and is_cfh(meaning.not_a_unit):
                self.notices.append(f"CFH in {self._place(column)} is read as SCFH, as in the US.")
                meaning = meaning._replace(unit=UNITS["SCFH"], not_a_unit="")
                columns[n] = column._replace(meaning=meaning)
        return columns


def _is_in_us_units(column: TenderColumn) -> bool:
    """Return whether a pressure column has a US unit. Only inlet and outlet must have a unit."""
    assert column.meaning and column.first_value
    unit = column.meaning.unit or unit_in(
        _LEADING_NUMBER.sub("", column.first_value.text), column.target
    )
    return unit.is_us if unit else column.target not in ("inlet", "outlet")


def _with_unit_columns(columns: list[TenderColumn]) -> list[TenderColumn]:
    """Mark each column of units that follows a quantity as the unit of that quantity."""
    found = columns[:1]
    for column in columns[1:]:
        before = found[-1].meaning
        is_free = not column.is_mapped and column.meaning in (None, before)
        if is_free and before and before.end != "unit" and column.first_value:
            text = column.first_value.text
            if unit_in(text, before.target) or (before.kind == "flow" and lacks_basis(text)):
                column = column._replace(meaning=Meaning(before.target, "unit"))
        found.append(column)
    return found
