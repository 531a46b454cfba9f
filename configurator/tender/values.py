"""Turn a row's cells into the text that an option or a pin takes."""

import re
from collections.abc import Collection, Sequence
from dataclasses import dataclass
from itertools import groupby

from configurator.duty.names import name_key
from configurator.duty.numbers import read_number, readings, tidy, write_number
from configurator.duty.options import OPTIONS, is_word
from configurator.duty.quantities import TYPICAL, Quantity, Span, covering_span, read_span
from configurator.duty.service import DEFAULT_C
from configurator.duty.units import UNITS, read_unit
from configurator.errors import InputError, quoted
from configurator.sheets.cells import SheetCell
from configurator.store.saved import MOST_UNITS
from configurator.tender.columns import Columns, TenderColumn
from configurator.tender.headings import Meaning
from configurator.tender.vocabulary import ASKS_FOR, in_our_words, is_blank, slot_names

#: What one column gives in one row.
ColumnValue = tuple[Meaning, Span]


def whole_range(name: str, given: Sequence[ColumnValue]) -> Span:
    """Return the range that covers every operating case, since one device must handle them all."""
    if not OPTIONS[name].takes_range:
        return _covering_span([span for _, span in given])
    by_case = groupby(sorted(given, key=lambda each: each[0].case), lambda each: each[0].case)
    return _covering_span([_span_of_case(name, list(columns)) for _, columns in by_case])


def _magnitude(value: Quantity) -> float:
    return value.to_base(TYPICAL)


def _covering_span(spans: Sequence[Span]) -> Span:
    if len(spans) == 1:
        return spans[0]
    for span in spans:
        if _magnitude(span.low) > _magnitude(span.high):
            return span  # a later check refuses it as reversed
    values = [value for span in spans for value in span]
    if values[0].unit.kind == "flow" and len({value.unit.measures for value in values}) > 1:
        raise InputError("The flows are of different kinds. Give them all in one unit.")
    return covering_span(spans, TYPICAL)


def _span_of_case(name: str, given: Sequence[ColumnValue]) -> Span:
    """Return the range that the min, normal and max columns of one operating case give."""
    ends = {meaning.end: span for meaning, span in given if meaning.end != "normal"}
    normal = [span for meaning, span in given if meaning.end == "normal"]
    if not ends:
        return _covering_span(normal)
    if len(ends) == 2:
        whole = Span(ends["min"].low, ends["max"].high)
    else:
        ((end, whole),) = ends.items()
        if normal and OPTIONS[name].kind == "temperature":
            usual = _covering_span(normal)
            whole = Span(whole.low, usual.high) if end == "min" else Span(usual.low, whole.high)
        if end and whole.low == whole.high:
            whole = _span_from_one_end(name, end, whole.low)
    least = _magnitude(whole.low) if "min" in ends else float("-inf")
    most = _magnitude(whole.high)
    for span in normal:
        if least <= most and not least <= _magnitude(span.low) <= most:
            raise InputError(
                f"The normal value {span.text()} is outside {whole.text()}. Correct it."
            )
    return whole


def _span_from_one_end(name: str, end: str, value: Quantity) -> Span:
    """Return the range for an option of which only the lowest or the highest value is given."""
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


CFH = re.compile(r"(?<![a-z])(?:cfh|cf/hr?|ft[3³]/hr?)\b", re.IGNORECASE)
_MONTHS = (
    "jan|gen|ene|f[eé][bv]|m[aä]r|a[pbv]r|ma[iyg]|jui?[nl]|giu|lug|a[ug][go]|ao[uû]|se[pt]|o[ckt]t"
    "|nov|d[eéi][cz]"
)
#: What a spreadsheet makes of 2-5, once it is saved as text: 05-Feb, 05/02/2026 or 2026-02-05.
_DATE = re.compile(
    rf"\d\d?[-./ ] ?(?:{_MONTHS})[a-z]*\.?(?:[-./ ]\d+)?"
    r"|\d\d?[./]\d\d?[./]\d{2,4}|\d{4}-\d\d-\d\d(?:[ T][\d:]+)?",
    re.IGNORECASE,
)
_COUNT = re.compile(
    r"(?:(?:nr?|no)[.°º]? ?)?(.*?) ?(?:x|off|ea|each|nos?|pcs?|pieces?|pz|st|stk|uds?|units?)?\.?",
    re.IGNORECASE,
)
#: What yes and no mean in the column of a figure. None leaves the option unstated.
_YES_AND_NO: dict[str, dict[str, str | None]] = {
    "upso": {"yes": "auto", "no": "none"},
    "preheat": {"yes": None, "no": "none"},
    **{name: {"yes": None, "no": None} for name in ASKS_FOR},
}


@dataclass(frozen=True)
class ValueReader:
    """Reads cells with the decimal mark and the units of one tender."""

    decimal_mark: str | None
    #: Whether CFH means SCFH.
    is_us: bool
    #: Whether the file was saved with semicolons, as it is where the decimal mark is a comma.
    has_semicolons: bool

    def option(self, name: str, columns: Columns, cells: Sequence[SheetCell]) -> str | None:
        """Return an option's text from its columns. At least one of them must be filled."""
        filled = filled_columns(columns, cells)
        first = cells[filled[0].position]
        if name == "density":
            if isinstance(first.content, float):
                return write_number(first.content)
            return write_number(float(read_number(first.text, self.decimal_mark, lambda d: d < 10)))
        if name in ("accuracy", "lock_up"):
            return first.text.strip("±≤% ")
        if OPTIONS[name].kind is None or is_word(name, first.text) or first.text == "any":
            return in_our_words(first.text) if name == "fail_mode" else first.text
        if len(filled) == 1 and (word := in_our_words(first.text)) in _YES_AND_NO.get(name, ()):
            return _YES_AND_NO[name][word]
        given = [(c.meaning, self._read_span(c, columns, cells)) for c in filled if c.meaning]
        only_normal = all(meaning.end == "normal" for meaning, _ in given)
        if only_normal and name in ("inlet", "flow") and any(c.end == "max" for c in columns):
            raise InputError("Only the normal value is given. Fill in the highest too.")
        return whole_range(name, given).text()

    def station_option(self, columns: Columns, cells: Sequence[SheetCell]) -> str:
        """Return a station option's text from its columns. At least one must be filled."""
        column = filled_columns(columns, cells)[0]
        if column.kind:
            return self._read_span(column, columns, cells).text()
        text = cells[column.position].text
        return in_our_words(text) if column.target == "non_return" else text

    def _read_span(
        self, column: TenderColumn, columns: Columns, cells: Sequence[SheetCell]
    ) -> Span:
        """Read a cell as a range, in the unit from its heading or from a unit column after it."""
        assert column.meaning and column.meaning.kind
        kind, unit, cell = column.meaning.kind, column.meaning.unit, cells[column.position]
        if cell.is_date or _DATE.fullmatch(cell.text):
            raise InputError(
                f"The cell became a date, {quoted(cell.text)}, as a range such as 2-5 does. "
                "Type it again as 2..5."
            )
        units = (c for c in columns if c.end == "unit" and c.position > column.position)
        if (beside := next(units, None)) and not is_blank(cells[beside.position].text):
            unit = read_unit(self._with_scfh(cells[beside.position].text), kind)
        if isinstance(cell.content, float):
            return read_span(write_number(cell.content), kind, unit, ".")
        mark = self.decimal_mark if isinstance(cell.value, str) else "."
        text = self._with_scfh(cell.text)
        span = read_span(text, kind, unit, mark)
        is_doubtful = self.has_semicolons and not mark and span.high.unit.is_us
        if is_doubtful and read_span(text, kind, unit, ",") != span:
            raise InputError(
                f"{quoted(cell.text)} has two readings. Give `decimal=point` or `decimal=comma`."
            )
        return span

    def _with_scfh(self, text: str) -> str:
        return CFH.sub("SCFH", text) if self.is_us else text

    def quantity(self, cell: SheetCell) -> int:
        """Return the count in a cell such as 2 or "2 pcs"."""
        found = _COUNT.fullmatch(tidy(cell.text[:40]))
        if found and readings(found[1]):
            mark = self.decimal_mark if isinstance(cell.value, str) else "."
            number = read_number(found[1], mark)
            if number == number.to_integral() and 1 <= number <= MOST_UNITS:
                return int(number)
        raise InputError(f"{quoted(cell.text)} should be a whole number from 1 to {MOST_UNITS}.")


def filled_columns(columns: Columns, cells: Sequence[SheetCell]) -> list[TenderColumn]:
    """Return the columns that hold a value in this row, without the unit columns."""
    return [c for c in columns if c.end != "unit" and not is_blank(cells[c.position].text)]


def pin_text(text: str, values: Collection[str]) -> str:
    """Return the slot value that a cell means, such as "yes" for a tick or ANSI150 for 150."""
    if text in values:
        return text
    if "none" in values and text in ("0", "1"):
        return "yes" if text == "1" else "no"
    numbered = [value for value in values if re.sub(r"^[A-Za-z]+", "", value) == text]
    return numbered[0] if len(numbered) == 1 else in_our_words(text)


def existing_devices(text: str) -> list[str]:
    """Return the safety devices that a cell lists, in any of the tenders' languages."""
    kinds = {"slam_shut": "slam-shut", "monitor": "monitor", "relief_valve": "relief"}
    known = slot_names(kinds)
    listed = re.split(r"[;,+&/\n]| (?:and|e|et|und|y) ", "" if in_our_words(text) == "no" else text)
    return [
        kinds.get(known.get(name_key(each), ""), each.strip()) for each in listed if each.strip()
    ]
