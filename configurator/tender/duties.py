"""Turn a tender's rows into duties, written as the command line would take them."""

import re
from collections.abc import Iterator, Mapping
from contextlib import suppress
from math import isfinite
from typing import Any, NamedTuple

from configurator.duty.cases import CASE_OPTIONS, Case
from configurator.duty.names import name_key
from configurator.duty.numbers import read_number
from configurator.duty.options import DUTY_OPTIONS, OPTIONS, Duty, replace_options, split_pins
from configurator.errors import InputError, OptionError, about_option, quoted
from configurator.rulebook.book import Rulebook
from configurator.selection.request import ANY, find_families, resolve_pins
from configurator.sheets.cells import Cell, SheetCell, read_flag
from configurator.sheets.tables import SheetRow
from configurator.tender.columns import Columns, Tender, TenderColumn
from configurator.tender.headings import KEPT_TARGETS, STATION_TARGETS, Meaning
from configurator.tender.notices import row_notices
from configurator.tender.requirements import Requirements
from configurator.tender.values import ValueReader, existing_devices, filled_columns, pin_text
from configurator.tender.vocabulary import ASKS_FOR, ENDS, TOTALS, in_our_words, is_blank

_LONGEST_KEPT = 1000
_LIST = re.compile(r"[;,\n]")


class DutyRow(NamedTuple):
    """One row of a tender, with its duty or the reason why it has none."""

    row: int
    #: The row as a message names it.
    place: str
    tag: str | None
    cells: list[Cell]
    #: The row's number in the original tender. A row without a tag is named after it.
    source: str
    duty: Duty | None = None
    #: Why there is no duty, or why the duty may miss something that the row asks for.
    error: str | None = None
    quantity: int = 1
    station_options: Mapping[str, str] = {}
    notices: tuple[str, ...] = ()
    #: Whether an earlier row is the same item, so that this one is not saved.
    is_repeat: bool = False
    #: Whether it sums up the other rows, and so is no item.
    is_total: bool = False
    #: The texts that go with its item, for each of `KEPT_TARGETS` that the tender has a column for.
    kept: Mapping[str, str] = {}


def missing_options(tender: Tender, book: Rulebook, defaults: Duty) -> list[str]:
    """Return the required options that neither a column nor a default gives."""
    device = find_families(book, defaults)[0]
    if "relief_set" in tender.by_target and "inlet" not in tender.by_target:
        device = "relief"
    needed = (name for name, o in OPTIONS.items() if o.required and device in o.devices)
    has_cases = defaults.cases or "cases" in tender.by_target
    given = {*tender.by_target, *defaults.stated(), *(CASE_OPTIONS if has_cases else ())}
    return [name for name in needed if name not in given]


def column_places(tender: Tender) -> dict[str, str]:
    """Return the name of each target's columns in a message, such as "column B and C"."""
    word = tender.sheet.column_word
    return {name: f"{word} {' and '.join(map(str, c))}" for name, c in tender.by_target.items()}


def locate_error(columns: Mapping[str, str], place: str, error: InputError) -> str:
    """Return the error's message with its row, and with its column if it is about one."""
    if isinstance(error, OptionError) and error.option in columns:
        return f"{place}, {columns[error.option]}: {error.problem}"
    return f"{place}: {error}"


class DutyReader:
    """Iterates over a tender's rows, and gives a `DutyRow` for each."""

    def __init__(
        self, tender: Tender, book: Rulebook, defaults: Duty, mark: str | None, quantity: int = 1
    ) -> None:
        self._tender = tender
        self._book = book
        self._defaults = defaults
        self._default_quantity = quantity
        self._requirements = Requirements(tender, book, defaults)
        self._places = column_places(tender)
        self._numeric = {c.position for c in tender.columns if c.kind or c.target == "density"}
        self.decimal_mark = mark or tender.sheet.decimal_mark(self._numeric, tender.rows())
        has_semicolons = tender.sheet.grid.separator == ";"
        self._values = ValueReader(self.decimal_mark, tender.is_us, has_semicolons)

    def __iter__(self) -> Iterator[DutyRow]:
        return map(self._read_row, self._tender.rows())

    def with_one_item_a_tag(self) -> Iterator[DutyRow]:
        """Yield the rows for a project, in which a later row must not replace an earlier one."""
        firsts: dict[str, tuple[int, int]] = {}
        differing: dict[str, int] = {}
        for row in self._tender.rows():
            if tag := self._tag(row):
                contents = hash(tuple(cell.text for cell in row.sheet_cells))
                if firsts.setdefault(tag, (row.number, contents))[1] != contents:
                    differing.setdefault(tag, row.number)
        name = self._tender.sheet.row_name
        for entry in self:
            tag = entry.tag or ""
            first = firsts[tag][0] if tag else entry.row
            if tag in differing:
                error = (
                    f"{entry.place}: The tag {quoted(tag)} stands in {name(first)} and in "
                    f"{name(differing[tag])}, with different contents. Give each its own tag."
                )
                entry = entry._replace(error=entry.error or error)
            elif first != entry.row:
                notice = f"It repeats {name(first)}, and both are one item of the project."
                entry = entry._replace(is_repeat=True, notices=(*entry.notices, notice))
            yield entry

    def _tag(self, row: SheetRow) -> str:
        columns = self._tender.by_target.get("tag", ())
        return "".join(row.sheet_cells[column.position].name for column in columns)

    def _read_row(self, row: SheetRow) -> DutyRow:
        cells, place, tag = row.sheet_cells, self._tender.place(row.number), self._tag(row)
        source = self._tender.source_of(row)
        kept = {name: _kept_text(cells[c.position]) for name, c in self._tender.kept.items()}
        entry = DutyRow(row.number, place, tag or None, self._result_cells(row), source)
        entry = entry._replace(kept=kept, is_total=name_key(tag) in TOTALS)
        if error := self._row_error(row, tag):
            return entry._replace(error=error)
        try:
            entry = entry._replace(
                quantity=self._read_quantity(cells),
                station_options=self._read_station_options(cells),
            )
            duty = self._read_duty(cells)
        except OptionError as option_error:
            return entry._replace(error=locate_error(self._places, place, option_error))
        error = self._requirements.refusal(row)
        remarks = () if error else self._requirements.notices(row)
        notices = (*row_notices(self._tender, row), *remarks)
        return entry._replace(duty=duty, error=error, notices=notices)

    def _row_error(self, row: SheetRow, tag: str) -> str | None:
        """Return the message for a row that cannot be read at all, or None."""
        tender, cells = self._tender, row.sheet_cells
        if fault := row.fault or _tag_fault(tag) or self._split_station_fault(cells):
            return f"{tender.place(row.number)}: {fault}"
        target_of_merge: dict[object, str] = {}
        for column in tender.columns:
            cell = cells[column.position]
            if column.meaning and cell.problem:
                return f"{tender.place(row.number, column)}: {cell.problem}"
            if column.kind and cell.merge and cell.text[:1].isdigit():
                first = target_of_merge.setdefault(cell.merge, column.target)
                only_one_is_outlet = (first == "outlet") != (column.target == "outlet")
                if Meaning(first).kind != column.kind or only_one_is_outlet:
                    return (
                        f"{tender.place(row.number, column)}: {quoted(cell.text)} is merged over "
                        "two different things. Give each its own value."
                    )
        return None

    def _split_station_fault(self, cells: list[SheetCell]) -> str | None:
        """Return a fault if a tag and a flow are merged over rows with separate inlets."""

        def spans_rows(target: str) -> bool:
            merges = [cells[c.position].merge for c in self._tender.by_target.get(target, ())]
            return bool(merges) and all(each and each.bottom > each.top for each in merges)

        has_separate_inlets = "inlet" in self._places and not spans_rows("inlet")
        if has_separate_inlets and spans_rows("tag") and spans_rows("flow"):
            return "One station has several inlet pressures. Give them in one cell, as 12..70."
        return None

    def _result_cells(self, row: SheetRow) -> list[Cell]:
        """Return the row's cells for the results, so that a second run reads the same values."""
        cells = [_result_cell(cell) for cell in row.sheet_cells]
        for column in self._tender.by_target.get("tag", ()):
            cells[column.position] = (
                row.sheet_cells[column.position].shown or cells[column.position]
            )
        # Convert text to numbers, so that results do not mix the file's decimal mark with ours.
        for position in () if row.fault else self._numeric:
            with suppress(InputError):
                if isinstance(cell := cells[position], str):
                    number = float(read_number(cell, self.decimal_mark))
                    cells[position] = number if isfinite(number) else cell
        return [cells[column.position] for column in self._tender.columns]

    def _read_quantity(self, cells: list[SheetCell]) -> int:
        filled = filled_columns(self._tender.by_target.get("quantity", ()), cells)
        if not filled:
            return self._default_quantity
        with about_option("quantity"):
            return self._values.quantity(cells[filled[0].position])

    def _read_station_options(self, cells: list[SheetCell]) -> dict[str, str]:
        options = {}
        for name in STATION_TARGETS:
            columns = self._tender.by_target.get(name, ())
            if filled_columns(columns, cells):
                with about_option(name):
                    options[name] = self._values.station_option(columns, cells)
        return options

    def _read_duty(self, cells: list[SheetCell]) -> Duty:
        fields: dict[str, Any] = {}
        pins: dict[str, str] = {}
        asked_for: dict[str, str] = {}
        cases, by_target = self._split_cases(cells)
        for target, columns in by_target.items():
            filled = filled_columns(columns, cells)
            if not filled or target in ("tag", "quantity", *STATION_TARGETS, *KEPT_TARGETS):
                continue
            text = cells[filled[0].position].text
            with about_option(target):
                if target in OPTIONS:
                    fields[target] = self._values.option(target, columns, cells)
                    if target in ASKS_FOR and in_our_words(text) == "yes":
                        asked_for[ASKS_FOR[target]] = target
                elif target in ("families", "enforce"):
                    fields[target] = [name for name in _LIST.split(text) if name.strip()]
                elif target == "cases":
                    listed = re.split("[;\n]", str(cells[filled[0].position].value))
                    cases += (each for each in listed if each.strip())
                elif target == "existing":
                    fields[target] = existing_devices(text)
                elif target in ("strict", "ped_monitor"):
                    fields[target] = read_flag(in_our_words(text))
                elif target == "pins":
                    pins |= resolve_pins(self._book, split_pins(_LIST.split(text)).items())
                else:
                    value = pin_text(text, self._book.slot_values[target])
                    pins |= resolve_pins(self._book, [(target, value)])
        for slot, target in asked_for.items():
            if pins.setdefault(slot, ANY) == "none":
                raise OptionError(target, f"It asks for {slot}, which the row rules out. Keep one.")
        pins = resolve_pins(self._book, self._defaults.pins.items()) | pins
        if "relief_set" in fields and "inlet" not in fields:
            fields.setdefault("device", "relief")
        duty = replace_options(
            self._defaults, fields | {"pins": pins} | ({"cases": cases} if cases else {})
        )
        # A default such as the inlet is not meant for the relief valves among the rows.
        device = find_families(self._book, duty)[0]
        given = {*fields, *(["cases"] if cases else [])}
        unused = (n for n, o in DUTY_OPTIONS.items() if device not in o.devices and n not in given)
        return replace_options(duty, dict.fromkeys(unused))

    def _split_cases(
        self, cells: list[SheetCell]
    ) -> tuple[list[Case | str], Mapping[str, Columns]]:
        """Return the row's operating cases, and the columns that all of them share.

        There are none where a column without a case would then go unused.
        """
        by_target = self._tender.by_target
        by_case: dict[str, dict[str, list[TenderColumn]]] = {}
        names: dict[str, str] = {}
        for target in CASE_OPTIONS:
            for column in filled_columns(by_target.get(target, ()), cells):
                if column.case:
                    name = names.setdefault(name_key(column.case), column.case)
                    by_case.setdefault(name, {}).setdefault(target, []).append(column)
        shared = {
            t: [c for c in columns if not (c.case and t in CASE_OPTIONS)]
            for t, columns in by_target.items()
        }
        is_unused = any(
            filled_columns(shared.get(target, ()), cells)
            and all(target in own for own in by_case.values())
            for target in CASE_OPTIONS
        )
        if len(by_case) < 2 or is_unused:
            return [], by_target
        cases: list[Case | str] = []
        for name, own in by_case.items():
            case = {"name": name}
            for target in own:
                columns = [
                    c
                    for c in by_target[target]
                    if c.end == "unit" or name_key(c.case) == name_key(name)
                ]
                with about_option(target):
                    case[target] = self._values.option(target, columns, cells) or ""
            cases.append(case)
        return cases, shared


def _tag_fault(tag: str) -> str | None:
    """Return a fault if the tag is a word such as "Total" or "Min", and not a station's name."""
    if name_key(tag) in TOTALS:
        return "It is a total, and no duty."
    if name_key(tag) in ENDS:
        return (
            f"{quoted(tag)} is one end of a range, and no station. "
            "Give the lowest and the highest in one cell, as 12..70."
        )
    return None


def _result_cell(cell: SheetCell) -> Cell:
    """Return a cell's content for the results, with a mark if it is struck out or unclear."""
    if cell.struck:
        return f"{cell.text} (struck out)"
    is_unclear = cell.fault and not cell.text.startswith("#")
    return f"{cell.text} (unclear)" if is_unclear else cell.content


def _kept_text(cell: SheetCell) -> str:
    """Return a cell's text as a project can keep it."""
    text = "" if cell.struck or is_blank(cell.text) else cell.name[:_LONGEST_KEPT]
    return "".join(letter if letter.isprintable() else " " for letter in text).strip()
