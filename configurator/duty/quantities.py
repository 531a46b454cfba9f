"""Parses quantities and ranges, for options, prompts and cells alike."""

import re
from collections.abc import Sequence
from math import ceil, floor, log10
from typing import NamedTuple
from unicodedata import numeric

from configurator.duty.numbers import UNSIGNED, read_number, round_to, tidy, write_number
from configurator.duty.units import USUAL_UNITS, Basis, Kind, Unit, read_unit
from configurator.errors import InputError, quoted

_MAX_LENGTH = 120
_SIGNED = rf"[+-]? ?{UNSIGNED}"
_DASH = r"\.\.\.?|…|÷|~|[-–—]| (?:to|a|à|bis) "
#: A unit cannot begin in the middle of a number.
_ENDED = r"(?![\d.,]|[eE][+-]?\d)"
_SINGLE = re.compile(rf"({_SIGNED}) ?({_ENDED}.*)")
_RANGE = re.compile(
    rf"(?:(?:from|da|de|von) )?({_SIGNED}) ?({_ENDED}.*?|) ?(?:{_DASH}) ?({_SIGNED}) ?({_ENDED}.*)",
    re.IGNORECASE,
)
#: As in -20/+60 °C. Not for pressures, where a slash may separate the inlet from the outlet.
_SLASH = re.compile(r" ?/ ?(?=[+-]? ?\d)")
#: Halves to sixteenths, as in 1/2 and 1-1/2.
_FRACTION = re.compile(r"(?<![\d/])(?<!\d[.,])(?:(\d+)[ -])?(\d\d?)/(2|4|8|16)(?![\d/]|[.,]\d)")
_FRACTION_SIGN = re.compile(r"(?<![\d.,])(\d*) ?([¼½¾⅛⅜⅝⅞])")

#: In base units. These only choose between two readings of one number; they refuse nothing.
_PLAUSIBLE: dict[Kind, tuple[float, float]] = {
    "pressure": (0.0005, 400),
    "flow": (0.01, 1e8),
    "temperature": (-100, 300),
    "altitude": (-500, 6000),
    "share": (0, 1),
    "heating value": (2, 200),
    "velocity": (2, 1000),
    "noise": (30, 150),
    "length": (20, 10_000),
}
#: A typical gas, good enough to tell a thousandfold error.
TYPICAL = Basis(density=0.6, heating_value_mj_sm3=35)
_AT_SEA_LEVEL = Basis()
_LARGEST = 1e12


class Quantity(NamedTuple):
    """A number in the unit in which it was given."""

    value: float
    unit: Unit

    def to_base(self, basis: Basis = _AT_SEA_LEVEL) -> float:
        # Twelve digits remove float error, so that 150 kPa and 1.5 bar are the same number.
        """Return the value in the base unit of its kind."""
        return float(f"{self.unit.to_base(self.value, basis):.12g}") + 0.0

    def number(self) -> str:
        """Format the number, with a trailing zero only if 1.125 could be read as 1125."""
        if _is_plausible(self.value, self.unit) and not _is_plausible(self.value * 1000, self.unit):
            return round_to(self.value, 12)
        return write_number(self.value)


class Span(NamedTuple):
    """A range of quantities. A single value is a span whose ends are the same."""

    low: Quantity
    high: Quantity

    def text(self, gap: str = " ") -> str:
        """Return a text that `read_span` parses to this span.

        >>> read_span("3,5 – 3,8 barg", "pressure").text()
        '3.5..3.8 bar'
        """
        low, high = self.low.number(), self.high.number()
        ending = f"{high}{gap}{self.high.unit.symbol}"
        if self.low == self.high:
            return ending
        if self.low.unit == self.high.unit:
            return f"{low}..{ending}"
        return f"{low}{gap}{self.low.unit.symbol}..{ending}"


def read_span(
    text: str, kind: Kind, unit: Unit | None = None, decimal_mark: str | None = None
) -> Span:
    """Parse one value or a range. `unit` is used if the text names none.

    >>> [end.to_base(Basis()) for end in read_span("500mbar..2bar", "pressure")]
    [0.5, 2.0]
    """
    tidied = tidy(text) if len(text) <= _MAX_LENGTH else ""
    tidied = _FRACTION_SIGN.sub(lambda m: write_number(int(m[1] or 0) + numeric(m[2])), tidied)
    if kind == "temperature":
        tidied = _SLASH.sub("..", tidied)
    elif _FRACTION.search(tidied):
        span = _parse_span(_FRACTION.sub(_fraction_as_decimal, tidied), text, kind, unit, ".")
        if span.low.unit.is_us and span.high.unit.is_us:
            return span
        advice = "Write it as 0.5 or as 1..2."
        raise InputError(f"{quoted(text)} could be a fraction or a range. {advice}")
    return _parse_span(tidied, text, kind, unit, decimal_mark)


def _fraction_as_decimal(found: re.Match[str]) -> str:
    whole, above, below = (int(part or 0) for part in found.groups())
    # Nobody writes 2/4 or 5/2 for a fraction.
    return write_number(whole + above / below) if above % 2 and above < below else found[0]


def _parse_span(tidied: str, text: str, kind: Kind, unit: Unit | None, mark: str | None) -> Span:
    if two := _RANGE.fullmatch(tidied):
        low, low_unit, high, high_unit = two.groups()
    elif one := _SINGLE.fullmatch(tidied):
        low, low_unit = high, high_unit = one.groups()
    else:
        advice = f"Write a number, then {USUAL_UNITS[kind]}."
        raise InputError(f"{quoted(text)} is not a finite number with a unit. {advice}")
    if high_unit or low_unit:
        unit = read_unit(high_unit, kind) if high_unit else unit or read_unit(low_unit, kind)
    if unit is None:
        raise InputError(f"{quoted(text)} has no unit. Add {USUAL_UNITS[kind]}.")
    first_unit = read_unit(low_unit, kind) if low_unit else unit
    return Span(_parse_quantity(low, first_unit, mark), _parse_quantity(high, unit, mark))


def _parse_quantity(number: str, unit: Unit, decimal_mark: str | None) -> Quantity:
    mark = decimal_mark or ("." if unit.is_us else None)
    value = float(read_number(number, mark, lambda value: _is_plausible(value, unit)))
    if abs(value) > _LARGEST or 0 < abs(value) < 1 / _LARGEST:
        raise InputError(f"{quoted(number)} is outside what we read, which is 1e-12 to 1e12.")
    return Quantity(value, unit)


def _is_plausible(value: float, unit: Unit) -> bool:
    least, most = _PLAUSIBLE[unit.kind]
    return least <= unit.to_base(value, TYPICAL) <= most


def covering_span(spans: Sequence[Span], basis: Basis) -> Span:
    """Return the range from the lowest to the highest value of several."""
    values = [value for span in spans for value in span]
    return Span(*(end(values, key=lambda value: value.to_base(basis)) for end in (min, max)))


def share_of_flow(flow: Quantity, share: float) -> Quantity:
    """Return a share of a flow, rounded up to four digits."""
    value = flow.value * share
    decimals = 3 - floor(log10(value))
    return Quantity(float(f"{ceil(round(value * 10.0**decimals, 6))}e{-decimals}"), flow.unit)
