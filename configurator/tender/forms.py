"""Reads the forms on a sheet, which have their labels and values down the page."""

import re
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from itertools import pairwise
from typing import NamedTuple

from configurator.duty.cases import CASE_OPTIONS
from configurator.duty.numbers import UNSIGNED, readings
from configurator.errors import quoted
from configurator.sheets.cells import EMPTY, Grid, SheetCell, letter
from configurator.sheets.tables import ENOUGH_HEADINGS, MOST_ROWS_TO_TURN
from configurator.tender.header import read_stack
from configurator.tender.headings import Meaning, is_unit, read_heading, split_heading
from configurator.tender.vocabulary import is_blank

_COLUMNS_SEARCHED = 40
_ENDS = ("min", "normal", "max")
_NUMBER = re.compile(rf"[-+]?{UNSIGNED}")
_LINE_NUMBER = re.compile(r"\d{1,3}(\.\d{1,2})*[a-z]?[.)]?")


class Field(NamedTuple):
    """One value of a form, with its label."""

    label: str
    cell: SheetCell
    #: Where the value stands, as in C7.
    address: str
    #: What stands over its column, and the end of a range or the case that this means.
    over: str = ""
    end: str = ""
    case: str = ""


@dataclass
class Form:
    """One duty's form."""

    grid: Grid
    fields: list[Field] = field(default_factory=list)
    #: The texts that are neither labels nor values, each row's with its place.
    loose: list[tuple[str, list[str]]] = field(default_factory=list)
    #: Whether it has more than a table that is turned: line numbers, units behind, or cases.
    is_more_than_turned: bool = False


def forms_on(grid: Grid, slots: Mapping[str, str]) -> list[Form]:
    """Return the forms on a sheet. A tag that comes again begins another form."""
    if grid.height > MOST_ROWS_TO_TURN or not _label_columns(
        grid.readable_rows(MOST_ROWS_TO_TURN), slots
    ):
        return []
    rows = list(grid.rows())
    width = max(map(len, rows), default=0)
    rows = [row + [EMPTY] * (width - len(row)) for row in rows]
    labels = _label_columns(rows, slots)
    tag_rows = [
        number
        for number, row in enumerate(rows)
        if labels
        and row[labels[0]].has_own_value
        and read_heading(row[labels[0]].text, slots) == Meaning("tag")
    ]
    forms = []
    for top, bottom in pairwise([0, *tag_rows[1:], len(rows)] if labels else []):
        form = Form(grid, is_more_than_turned=bool(labels[1:]))
        # A block of labels ends before the line numbers of the next.
        starts = [0, *(n - _has_line_numbers(rows, n - 1) for n in labels[1:])]
        for start, label, end in zip(starts, labels, [*starts[1:], width], strict=True):
            block = _Block(form, dict(list(enumerate(rows))[top:bottom]), start, label, end, slots)
            if not block.read():
                return []
        forms.append(form)
    return forms


def _label_columns(rows: Sequence[Sequence[SheetCell]], slots: Mapping[str, str]) -> list[int]:
    """Return the columns in which labels run down the page; none if there are too few labels."""
    known: dict[int, set[str]] = {}
    for row in rows:
        for position, cell in enumerate(row[:_COLUMNS_SEARCHED]):
            is_name = cell.has_own_value and cell.text[:1].isalpha() and not is_unit(cell.text)
            if is_name and (meaning := read_heading(cell.text, slots)):
                known.setdefault(position, set()).add(meaning.mapping_name)
    found = [n for n in sorted(known) if len(known[n]) > 1 and len(known.get(n + 1, ())) < 2]
    return found if sum(len(known[n]) for n in found) >= ENOUGH_HEADINGS else []


def _has_line_numbers(rows: Sequence[Sequence[SheetCell]], column: int) -> bool:
    texts = [row[column].text for row in rows if row[column].has_own_value]
    numbers = [int(text) for text in texts if text.isdecimal() and len(text) < 4]
    return len(numbers) > 1 and all(b == a + 1 for a, b in pairwise(numbers))


def _is_filled(cell: SheetCell) -> bool:
    return not is_blank(cell.text)


def _number_in(cell: SheetCell) -> float | None:
    if not isinstance(cell.value, str):
        return cell.value
    found = _NUMBER.match(cell.value)
    return next((float(each) for each in readings(found[0]).values()), None) if found else None


class _Block:
    """One column of labels with what stands beside it."""

    def __init__(
        self,
        form: Form,
        rows: Mapping[int, Sequence[SheetCell]],
        start: int,
        label: int,
        end: int,
        slots: Mapping[str, str],
    ) -> None:
        self._form, self._rows, self._slots = form, rows, slots
        self._left, self._label, self._right = range(start, label), label, range(label + 1, end)
        of_quantities = [row for row in rows.values() if self._is_quantity(row[label].text)]
        self._units, self._ends, self._values = list[int](), list[int](), list[int]()
        for column in self._right:
            cells = [row[column] for row in of_quantities]
            own = [cell for cell in cells if cell.has_own_value and _is_filled(cell)]
            if any(_number_in(cell) is not None for cell in own):
                self._values.append(column)
            elif own and all(_is_end(cell.text) for cell in own):
                self._ends.append(column)
            elif 2 * sum(is_unit(cell.text) for cell in own) > len(own) or self._is_beside_numbers(
                column, own
            ):
                self._units.append(column)
        #: What stands over each column of values, and the section that the rows are in.
        self._over: dict[int, str] = {}
        self._section = ""
        self._label_above = EMPTY

    def read(self) -> bool:
        """Add the block's fields to the form. Return False if its columns are several stations."""
        first = len(self._form.fields)
        for number, row in self._rows.items():
            if not any(cell.text for cell in row[self._left.start : self._right.stop]):
                self._section = ""
            elif not self._read_row(number, row):
                return False
        is_behind = bool(self._units and self._values) and self._units[-1] > self._values[-1]
        has_numbers = any(_has_line_numbers(list(self._rows.values()), n) for n in self._left)
        behind = range(max(self._values, default=self._right.stop) + 1, self._right.stop)
        has_remarks = bool({*behind} - {*self._units})
        self._form.is_more_than_turned |= bool(
            is_behind or has_numbers or self._over or has_remarks
        )
        self._form.fields[first:] = _as_cases_unless_rising(self._form.fields[first:], self._slots)
        return True

    def _is_quantity(self, label: str) -> bool:
        meaning = read_heading(label, self._slots)
        return bool(meaning and meaning.kind)

    def _is_beside_numbers(self, column: int, own: Sequence[SheetCell]) -> bool:
        """Return whether a column follows the values and has units, even if unknown ones."""
        return column - 1 in self._values and any(is_unit(cell.text) for cell in own)

    def _read_row(self, number: int, row: Sequence[SheetCell]) -> bool:
        label = row[self._label]
        right = {
            n: row[n]
            for n in self._right
            if _is_filled(row[n]) and not _spills(row[n], self._label)
        }
        # A figure without a label goes with the label above, so that it is read or refused.
        has_figure = any(_number_in(right[n]) is not None for n in self._values if n in right)
        if _is_filled(label):
            self._label_above = label
        elif has_figure and self._is_quantity(self._label_above.text):
            label = self._label_above._replace(copied=True)
        left = [row[n] for n in self._left if _is_filled(row[n])]
        groups = [cell for cell in left if not _LINE_NUMBER.fullmatch(cell.text)]
        loose = [cell.text for cell in groups if cell.has_own_value]
        self._section = groups[-1].text if groups else self._section
        meaning = read_heading(label.text, self._slots)
        if self._heads_columns(meaning, right):
            self._over = {n: right[n].text for n in self._values if n in right}
            loose += [
                c.text
                for c in (label, *(right[n] for n in right.keys() - self._over))
                if c.has_own_value
            ]
        elif not right or not _is_filled(label) or _spills(label, self._label - 1):
            loose += [cell.text for cell in (label, *right.values()) if cell.has_own_value]
            is_place = not meaning or meaning.target in ("inlet", "outlet")
            self._section = label.text if is_place and not right else self._section
        elif not self._add_fields(number, self._whole_label(label.text, right), right, label):
            return False
        if loose:
            sheet = f" of {self._form.grid.description}" if self._form.grid.sheet else ""
            self._form.loose.append((f"row {number + 1}{sheet}", loose))
        return True

    def _heads_columns(self, meaning: Meaning | None, right: Mapping[int, SheetCell]) -> bool:
        """Return whether a row names the columns of values, as Min and Max or Winter and Summer."""
        texts = [right[n].text for n in self._values if n in right and right[n].has_own_value]
        if meaning or len(self._values) < 2 or len(texts) < len(self._values):
            return False
        parts = [split_heading(text) for text in texts]
        if all((part.end or part.case) and not part.unit for part in parts):
            return True
        has_one_tag = any(read_heading(f.label, {}) == Meaning("tag") for f in self._form.fields)
        is_first = not self._over and not any(self._is_quantity(f.label) for f in self._form.fields)
        return (
            has_one_tag
            and is_first
            and len({*texts}) == len(texts)
            and all(t[0].isalpha() for t in texts)
        )

    def _whole_label(self, label: str, right: Mapping[int, SheetCell]) -> str:
        """Return a label with its end of a range, and with its section if that changes it."""
        label = " ".join([label, *(right[n].text for n in self._ends if n in right)])
        if not self._section:
            return label
        alone, within = (
            read_heading(label, self._slots),
            read_stack([self._section, label], self._slots),
        )
        if alone and within.meaning and within.meaning.target == alone.target:
            return (
                label if self._section in within.unused else _joined(label, within.meaning, alone)
            )
        return f"{self._section} {label}" if alone or within.meaning else label

    def _add_fields(
        self, number: int, label: str, right: Mapping[int, SheetCell], named: SheetCell
    ) -> bool:
        meaning = read_heading(label, self._slots)
        units = [right[n].text for n in self._units if n in right]
        values = {n: cell for n, cell in right.items() if n in self._values}
        others = {n: cell for n, cell in right.items() if n not in (*values, *self._ends)}
        if values:
            others = {n: cell for n, cell in others.items() if n not in self._units[:1]}
        elif (
            meaning
            and meaning.kind
            and others.keys() <= {*self._units}
            and all(map(is_unit, units))
        ):
            return True  # a field that is left empty
        else:
            values, units = dict(list(others.items())[:1]), []
            others = {n: cell for n, cell in others.items() if n not in values}
        is_one = len({cell.text for cell in values.values()}) == 1
        if not is_one and not self._over.keys() >= values.keys():
            return False
        if is_one and (len(values) > 1 or not (meaning and meaning.takes_range)):
            values, over = dict(list(values.items())[:1]), {}
        else:
            over = self._over
        for column, cell in values.items():
            cell = _with_unit(cell, units[0] if units else "", meaning)._replace(
                merge=None, copied=False
            )
            part, address = split_heading(over.get(column, "")), f"{letter(column)}{number + 1}"
            is_end = part.end and not (part.name or part.case)
            place = (part.text, part.end, "") if is_end else (part.text, "", part.text)
            self._form.fields.append(
                Field(label, cell._replace(struck=cell.struck or named.struck), address, *place)
            )
        for column, cell in others.items():
            if cell.has_own_value:
                remark = cell._replace(merge=None)
                self._form.fields.append(
                    Field(f"Remark in row {number + 1}", remark, f"{letter(column)}{number + 1}")
                )
        return True


def _joined(label: str, within: Meaning, alone: Meaning) -> str:
    """Return a label with the end or the case that its section adds."""
    end = within.end if not alone.end else ""
    return " ".join(filter(None, [label, end, within.case if not alone.case else ""]))


def _spills(cell: SheetCell, from_column: int) -> bool:
    """Return whether a cell only repeats one that is merged from this column or before it."""
    return bool(cell.merge and cell.merge.left <= from_column)


def _is_end(text: str) -> bool:
    part = split_heading(text)
    return bool(part.end) and not (part.name or part.unit or part.case)


def _with_unit(cell: SheetCell, unit: str, meaning: Meaning | None) -> SheetCell:
    """Return a value with the unit that stands beside it."""
    if not unit or cell.problem or cell.is_date or cell.text.endswith(unit):
        return cell
    unit = (
        unit.strip("[] ") if unit[0] == "[" else unit[1:-1] if unit[0] + unit[-1] == "()" else unit
    )
    if meaning and meaning.kind and not cell.text[-1].isdigit():
        if _number_in(cell) is None:  # a word, such as auto
            return cell
        return cell._replace(
            fault=f"{quoted(cell.text)} has {quoted(unit)} beside it. Keep one unit."
        )
    return (
        cell._replace(value=f"{cell.value} {unit}")
        if isinstance(cell.value, str)
        else cell._replace(words=("", unit))
    )


def _as_cases_unless_rising(fields: Sequence[Field], slots: Mapping[str, str]) -> Iterator[Field]:
    """Yield the fields. Min, Normal and Max become cases if some row does not rise."""
    rows: dict[str, list[Field]] = {}
    for each in fields:
        meaning = read_heading(each.label, slots)
        if each.end and meaning and meaning.target in CASE_OPTIONS:
            rows.setdefault(each.label, []).append(each)
    ordered = (sorted(row, key=lambda each: _ENDS.index(each.end)) for row in rows.values())
    numbers = ([n for each in row if (n := _number_in(each.cell)) is not None] for row in ordered)
    rises = all(row == sorted(row) for row in numbers)
    for each in fields:
        row = rows.get(each.label, [])
        if rises or each not in row:
            yield each
        else:
            yield each._replace(end="", case=each.over if row[1:] else "")
