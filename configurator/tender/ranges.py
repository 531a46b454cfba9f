"""One range from the columns that give a quantity: its ends, its normal value and its cases."""

from collections.abc import Sequence
from itertools import groupby

from configurator.duty.quantities import TYPICAL, Quantity, Span
from configurator.duty.typed import OPTIONS
from configurator.duty.understanding import DEFAULT_C
from configurator.duty.units import UNITS
from configurator.errors import InputError
from configurator.tender.headings import Meaning

#: What one column gives in one row.
Given = tuple[Meaning, Span]


def whole_range(name: str, given: Sequence[Given]) -> Span:
    """The range that covers every case, as one device has to serve them all."""
    if not OPTIONS[name].takes_range:
        return _covering([span for _, span in given])
    by_case = groupby(sorted(given, key=lambda each: each[0].case), lambda each: each[0].case)
    return _covering([_of_one_case(name, list(columns)) for _, columns in by_case])


def _size(value: Quantity) -> float:
    return value.to_base(TYPICAL)


def _covering(spans: Sequence[Span]) -> Span:
    if len(spans) == 1:
        return spans[0]
    for span in spans:
        if _size(span.low) > _size(span.high):
            return span  # to be refused as reversed
    values = [value for span in spans for value in span]
    if values[0].unit.kind == "flow" and len({value.unit.measures for value in values}) > 1:
        raise InputError("The flows are of different kinds. Give them all in one unit.")
    return Span(min(values, key=_size), max(values, key=_size))


def _of_one_case(name: str, given: Sequence[Given]) -> Span:
    ends = {meaning.end: span for meaning, span in given if meaning.end != "normal"}
    normal = [span for meaning, span in given if meaning.end == "normal"]
    if not ends:
        return _covering(normal)
    if len(ends) == 2:
        whole = Span(ends["min"].low, ends["max"].high)
    else:
        ((end, whole),) = ends.items()
        if normal and OPTIONS[name].kind == "temperature":
            usual = _covering(normal)
            whole = Span(whole.low, usual.high) if end == "min" else Span(usual.low, whole.high)
        if end and whole.low == whole.high:
            whole = _from_one_end(name, end, whole.low)
    least = _size(whole.low) if "min" in ends else float("-inf")
    for span in normal:
        if least <= _size(whole.high) and not least <= _size(span.low) <= _size(whole.high):
            raise InputError(
                f"The normal value {span.text()} is outside {whole.text()}. Correct it."
            )
    return whole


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
