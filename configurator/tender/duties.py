"""A tender's rows as duties, in the text that the command line would take."""

import re
from collections.abc import Iterator, Mapping
from contextlib import suppress
from math import isfinite
from typing import Any, NamedTuple

from configurator.duty.names import name_key
from configurator.duty.numbers import read_number, write_number
from configurator.duty.quantities import Quantity, Span, read_span
from configurator.duty.typed import OPTIONS, Duty, changed, hyphenated, split_pins
from configurator.duty.understanding import DEFAULT_C, is_auto
from configurator.duty.units import UNITS
from configurator.errors import InputError, OptionError, about_option
from configurator.rulebook.book import Rulebook
from configurator.selection.request import find_families, resolve_pins
from configurator.sheets.grid import Cell, read_flag, text_of
from configurator.sheets.tables import SheetRow
from configurator.tender.columns import Tender, TenderColumn
from configurator.tender.headings import OTHER_TARGETS, TOTALS

_EMPTY = frozenset({"", "-", "–", "—", "/", "n/a", "n.a.", "na", "n.d."})
_NO_DEVICE = frozenset({"none", "no", "non", "nein"})
_LIST = re.compile(r"[;,\n]")


class DutyRow(NamedTuple):
    """One row: its duty, or why it has none."""

    row: int
    tag: str | None
    cells: list[Cell]
    duty: Duty | None
    error: str | None = None


class DutyReader:
    def __init__(self, tender: Tender, book: Rulebook, defaults: Duty, mark: str | None) -> None:
        self._tender = tender
        self._book = book
        self._defaults = defaults
        self.by_target: dict[str, list[TenderColumn]] = {}
        for column in tender.columns:
            if column.meaning:
                self.by_target.setdefault(column.meaning.target, []).append(column)
        self._numeric = {
            column.position
            for column in tender.columns
            if column.meaning and (column.meaning.kind or column.meaning.target == "density")
        }
        self.decimal_mark = mark or tender.sheet.decimal_mark(self._numeric)
        self._check_complete()

    def __iter__(self) -> Iterator[DutyRow]:
        return map(self._entry, self._tender.lines())

    def _check_complete(self) -> None:
        device = find_families(self._book, self._defaults)[0]
        if "relief_set" in self.by_target and "inlet" not in self.by_target:
            device = "relief"
        for name, option in OPTIONS.items():
            stated = name in self.by_target or getattr(self._defaults, name) is not None
            if option.required and device in option.devices and not stated:
                raise InputError(
                    f"No column gives the {option.label.lower()}. Map one with "
                    f"`columns=HEADING={hyphenated(name)}`, or give `{name}` for all rows."
                )

    def _entry(self, line: SheetRow) -> DutyRow:
        tags = self.by_target.get("tag", [])
        tag = text_of(line.cells[tags[0].position]) if tags else ""
        entry = DutyRow(line.number, tag or None, self._shown(line), None)
        if fault := line.fault or (name_key(tag) in TOTALS and "It is a total, and no duty."):
            return entry._replace(error=f"Row {line.number}: {fault}")
        try:
            return entry._replace(duty=self._duty(line.cells))
        except OptionError as error:
            return entry._replace(error=locate(self.by_target, line.number, error))

    def _shown(self, line: SheetRow) -> list[Cell]:
        """Numbers as numbers, so that results do not mix the file's decimal mark with ours."""
        cells = [*line.cells]
        for position in () if line.fault else self._numeric:
            with suppress(InputError):
                if isinstance(cell := cells[position], str):
                    cells[position] = float(read_number(cell, self.decimal_mark))
        return [cell if isinstance(cell, str) or isfinite(cell) else str(cell) for cell in cells]

    def _duty(self, cells: list[Cell]) -> Duty:
        fields: dict[str, Any] = {}
        pins = resolve_pins(self._book, self._defaults.pins.items())
        for target, columns in self.by_target.items():
            filled = [c for c in columns if text_of(cells[c.position]).lower() not in _EMPTY]
            if not filled or target == "tag":
                continue
            text = text_of(cells[filled[0].position])
            with about_option(target):
                if target in OPTIONS:
                    fields[target] = self._option(target, filled, cells)
                elif target in ("families", "enforce"):
                    fields[target] = [name for name in _LIST.split(text) if name.strip()]
                elif target in ("strict", "ped_monitor"):
                    fields[target] = read_flag(text)
                else:
                    typed = (
                        split_pins(_LIST.split(text)) if target in OTHER_TARGETS else {target: text}
                    )
                    pins |= resolve_pins(self._book, typed.items())
        if "relief_set" in fields and "inlet" not in fields:
            fields.setdefault("device", "relief")
        duty = changed(self._defaults, fields | {"pins": pins})
        # A default such as the inlet is not meant for the relief valves among the rows.
        device = find_families(self._book, duty)[0]
        foreign = (n for n, o in OPTIONS.items() if device not in o.devices and n not in fields)
        return changed(duty, dict.fromkeys(foreign))

    def _option(self, name: str, filled: list[TenderColumn], cells: list[Cell]) -> str | None:
        first = cells[filled[0].position]
        if name == "density":
            value = (
                read_number(first, self.decimal_mark, lambda d: d < 10)
                if isinstance(first, str)
                else first
            )
            return write_number(float(value))
        if OPTIONS[name].kind is None or (name == "upso" and is_auto(text_of(first))):
            return text_of(first)
        if name in ("opso", "upso", "monitor_set") and name_key(text_of(first)) in _NO_DEVICE:
            return None
        ends = {c.meaning.end: self._span(name, c, cells[c.position]) for c in filled if c.meaning}
        if len(ends) == 2:
            return Span(ends["min"].low, ends["max"].high).text()
        ((end, span),) = ends.items()
        if end and span.low == span.high and OPTIONS[name].takes_range:
            span = _from_one_end(name, end, span.low)
        return span.text()

    def _span(self, name: str, column: TenderColumn, cell: Cell) -> Span:
        kind, unit = OPTIONS[name].kind, column.meaning.unit if column.meaning else None
        assert kind
        if isinstance(cell, str):
            return read_span(cell, kind, unit, self.decimal_mark)
        return read_span(write_number(cell), kind, unit, ".")


def _from_one_end(name: str, end: str, value: Quantity) -> Span:
    """The range where only its lowest or its highest value is given."""
    if OPTIONS[name].kind == "temperature":
        usual = Quantity(DEFAULT_C, UNITS["°C"])
        below = value.to_base() < DEFAULT_C
        if below == (end == "min"):
            return Span(value, usual) if below else Span(usual, value)
    elif name == "inlet" or end == "min":
        given, other = ("lowest", "highest") if end == "min" else ("highest", "lowest")
        raise InputError(
            f"Only the {given} value is given, and a selection needs the {other}. Fill that in, "
            f"or take one value for both with `columns=HEADING={name}`."
        )
    return Span(value, value)


def locate(by_target: Mapping[str, list[TenderColumn]], row: int, error: InputError) -> str:
    """The message with its row, and with its column where the fault lies in one."""
    if isinstance(error, OptionError) and (columns := by_target.get(error.option)):
        return f"Row {row}, column {' and '.join(map(str, columns))}: {error.problem}"
    return f"Row {row}: {error}"
