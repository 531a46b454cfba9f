"""A tender's rows as duties, in the text that the command line would take."""

import re
from collections.abc import Iterator, Mapping
from contextlib import suppress
from math import isfinite
from typing import Any, NamedTuple

from configurator.duty.names import name_key
from configurator.duty.numbers import read_number
from configurator.duty.options import OPTIONS, Duty, changed, split_pins
from configurator.errors import InputError, OptionError, about_option, quoted
from configurator.rulebook.book import Rulebook
from configurator.selection.request import ANY, find_families, resolve_pins
from configurator.sheets.cells import Cell, SheetCell, read_flag
from configurator.sheets.tables import SheetRow
from configurator.tender.columns import Tender
from configurator.tender.headings import STATION_TARGETS, Meaning
from configurator.tender.notices import row_notices
from configurator.tender.requirements import Requirements
from configurator.tender.values import ValueReader, filled_columns, pin_text
from configurator.tender.vocabulary import ASKS_FOR, ENDS, TOTALS, in_our_words

_LIST = re.compile(r"[;,\n]")


class DutyRow(NamedTuple):
    """One row: its duty, or why it has none."""

    row: int
    #: The row as a message names it.
    place: str
    tag: str | None
    cells: list[Cell]
    #: Its number in the first tender, after which it is named where it has no tag.
    source: str
    duty: Duty | None = None
    #: With a duty, this says why the duty may not be all that the row asks for.
    error: str | None = None
    quantity: int = 1
    station_options: Mapping[str, str] = {}
    notices: tuple[str, ...] = ()


def lacking_options(tender: Tender, book: Rulebook, defaults: Duty) -> list[str]:
    """The options that every duty needs, and that neither a column nor a default gives."""
    device = find_families(book, defaults)[0]
    if "relief_set" in tender.by_target and "inlet" not in tender.by_target:
        device = "relief"
    needed = (name for name, o in OPTIONS.items() if o.required and device in o.devices)
    return [n for n in needed if n not in tender.by_target and getattr(defaults, n) is None]


def column_places(tender: Tender) -> dict[str, str]:
    """Each target's columns as a message names them."""
    word = tender.sheet.column_word
    return {name: f"{word} {' and '.join(map(str, c))}" for name, c in tender.by_target.items()}


def locate(columns: Mapping[str, str], place: str, error: InputError) -> str:
    """The message with its row, and with its column where the fault lies in one."""
    if isinstance(error, OptionError) and error.option in columns:
        return f"{place}, {columns[error.option]}: {error.problem}"
    return f"{place}: {error}"


class DutyReader:
    def __init__(
        self, tender: Tender, book: Rulebook, defaults: Duty, mark: str | None, quantity: int = 1
    ) -> None:
        self._tender = tender
        self._book = book
        self._defaults = defaults
        self._default_quantity = quantity
        self._requirements = Requirements(tender, book, defaults)
        self._places = column_places(tender)
        self._numeric = {
            column.position
            for column in tender.columns
            if column.meaning and (column.meaning.kind or column.meaning.target == "density")
        }
        self.decimal_mark = mark or tender.sheet.decimal_mark(self._numeric, tender.rows())
        self._values = ValueReader(
            self.decimal_mark, tender.is_us, tender.sheet.grid.separator == ";"
        )

    def __iter__(self) -> Iterator[DutyRow]:
        return map(self._entry, self._tender.rows())

    def _entry(self, row: SheetRow) -> DutyRow:
        cells, place = row.sheet_cells, self._tender.place(row.number)
        tag = "".join(cells[c.position].text for c in self._tender.by_target.get("tag", ()))
        entry = DutyRow(
            row.number, place, tag or None, self._echoed(row), self._tender.source_of(row)
        )
        if error := self._refusal(row, tag):
            return entry._replace(error=error)
        try:
            entry = entry._replace(
                quantity=self._quantity(cells), station_options=self._station_options(cells)
            )
            duty = self._duty(cells)
        except OptionError as wrong:
            return entry._replace(error=locate(self._places, place, wrong))
        error = self._requirements.refusal(row)
        remarks = () if error else self._requirements.notices(row)
        notices = (*row_notices(self._tender, row), *remarks)
        return entry._replace(duty=duty, error=error, notices=notices)

    def _refusal(self, row: SheetRow, tag: str) -> str | None:
        """The message for a row that cannot be read at all."""
        tender, cells = self._tender, row.sheet_cells
        if fault := row.fault or _no_station(tag) or self._one_station_in_pieces(cells):
            return f"{tender.place(row.number)}: {fault}"
        merged_for: dict[object, str] = {}
        for column in tender.columns:
            cell, meaning = cells[column.position], column.meaning
            if meaning and cell.problem:
                return f"{tender.place(row.number, column)}: {cell.problem}"
            if meaning and meaning.kind and cell.merge and cell.text[:1].isdigit():
                first = merged_for.setdefault(cell.merge, meaning.target)
                if Meaning(first).kind != meaning.kind or "outlet" in {first} ^ {meaning.target}:
                    return (
                        f"{tender.place(row.number, column)}: {quoted(cell.text)} is merged over "
                        "two different things. Give each its own value."
                    )
        return None

    def _one_station_in_pieces(self, cells: list[SheetCell]) -> str | None:
        """A tag and a flow that are merged over several inlets, which may be the ends of one."""

        def merged(target: str) -> bool:
            merges = [cells[c.position].merge for c in self._tender.by_target.get(target, ())]
            return bool(merges) and all(each and each.bottom > each.top for each in merges)

        if merged("tag") and merged("flow") and "inlet" in self._places and not merged("inlet"):
            return "One station has several inlet pressures. Give them in one cell, as 12..70."
        return None

    def _echoed(self, row: SheetRow) -> list[Cell]:
        """The row's own cells, such that results which are run again read as this row does."""
        cells = [_echo(cell) for cell in row.sheet_cells]
        # Numbers as numbers, so that results do not mix the file's decimal mark with ours.
        for position in () if row.fault else self._numeric:
            with suppress(InputError):
                if isinstance(cell := cells[position], str):
                    number = float(read_number(cell, self.decimal_mark))
                    cells[position] = number if isfinite(number) else cell
        return [cells[column.position] for column in self._tender.columns]

    def _quantity(self, cells: list[SheetCell]) -> int:
        filled = filled_columns(self._tender.by_target.get("quantity", ()), cells)
        with about_option("quantity"):
            if filled:
                return self._values.quantity(cells[filled[0].position])
        return self._default_quantity

    def _station_options(self, cells: list[SheetCell]) -> dict[str, str]:
        options = {}
        for name in STATION_TARGETS:
            columns = self._tender.by_target.get(name, ())
            if filled_columns(columns, cells):
                with about_option(name):
                    options[name] = self._values.station_option(columns, cells)
        return options

    def _duty(self, cells: list[SheetCell]) -> Duty:
        fields: dict[str, Any] = {}
        pins: dict[str, str] = {}
        asked_for: dict[str, str] = {}
        for target, columns in self._tender.by_target.items():
            filled = filled_columns(columns, cells)
            if not filled or target in ("tag", "quantity", *STATION_TARGETS):
                continue
            text = cells[filled[0].position].text
            with about_option(target):
                if target in OPTIONS:
                    fields[target] = self._values.option(target, columns, cells)
                    if target in ASKS_FOR and in_our_words(text) == "yes":
                        asked_for[ASKS_FOR[target]] = target
                elif target in ("families", "enforce"):
                    fields[target] = [name for name in _LIST.split(text) if name.strip()]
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
        duty = changed(self._defaults, fields | {"pins": pins})
        # A default such as the inlet is not meant for the relief valves among the rows.
        device = find_families(self._book, duty)[0]
        foreign = (n for n, o in OPTIONS.items() if device not in o.devices and n not in fields)
        return changed(duty, dict.fromkeys(foreign))


def _no_station(tag: str) -> str | None:
    if name_key(tag) in TOTALS:
        return "It is a total, and no duty."
    if name_key(tag) in ENDS:
        return (
            f"{quoted(tag)} is one end of a range, and no station. "
            "Give the lowest and the highest in one cell, as 12..70."
        )
    return None


def _echo(cell: SheetCell) -> Cell:
    if cell.struck:
        return f"{cell.text} (struck out)"
    return (
        f"{cell.text} (unclear)" if cell.fault and not cell.text.startswith("#") else cell.content
    )
