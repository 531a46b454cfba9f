"""Numbers as people write them, with either decimal mark and any grouping."""

import re
from collections.abc import Callable, Iterable
from decimal import Decimal

from configurator.errors import InputError, OptionError, quoted

#: Finds a number, without its sign, inside a longer text.
UNSIGNED = r"(?:\d+(?:[.,'’ ]\d+)*|[.,]\d+)(?:[eE][+-]?\d{1,3}(?!\d))?"

#: The minus sign, the space of no width, and the full-width forms of ASCII.
_LOOK_ALIKES = {0x2212: "-", 0x200B: ""} | {0xFEE0 + code: chr(code) for code in range(33, 127)}
_LONGEST = 40
_NUMBER = re.compile(rf"([+-]?) ?({UNSIGNED})", re.ASCII)
#: Lakhs and crores, as in 1,20,000.
_INDIAN = re.compile(r"[1-9]\d?(?:,\d\d)+,\d{3}(?:\.\d+)?")
_SHAPES = {
    mark: re.compile(
        rf"(\d*|[1-9]\d{{0,2}}(?P<gap>[{other}'’ ])\d{{3}}(?:(?P=gap)\d{{3}})*)(?:[{mark}](\d+))?"
    )
    for mark, other in (".,", ",.")
}


def tidy(text: str) -> str:
    """Text with one kind of space and one kind of minus sign."""
    return " ".join(text.translate(_LOOK_ALIKES).split())


def readings(text: str) -> dict[str, Decimal]:
    """What the text means with each decimal mark under which it is a number.

    >>> readings("1.500")
    {'.': Decimal('1.500'), ',': Decimal('1500')}
    """
    found = _NUMBER.fullmatch(tidy(text)) if len(text) <= _LONGEST else None
    if not found:
        return {}
    digits, _, exponent = found[2].lower().partition("e")
    if _INDIAN.fullmatch(found[2]):
        return {".": Decimal(found[1] + digits.replace(",", ""))}
    values = {}
    for mark, shape in _SHAPES.items():
        if (parts := shape.fullmatch(digits)) and not (exponent and parts["gap"]):
            whole = re.sub(r"\D", "", parts[1]) or "0"
            fraction = f".{parts[3]}" if parts[3] else ""
            values[mark] = Decimal(f"{found[1]}{whole}{fraction}e{exponent or 0}")
    return values


def read_number(
    text: str, decimal_mark: str | None = None, plausible: Callable[[float], bool] | None = None
) -> Decimal:
    """The number in a text. Where it has two readings, the mark or else plausibility decides.

    >>> read_number("1.355,90"), read_number("150 000"), read_number("1.500", ",")
    (Decimal('1355.90'), Decimal('150000'), Decimal('1500'))
    """
    values = readings(text)
    if not values:
        raise InputError(f"{quoted(text)} is not a number. Write one such as 1500 or 0.3.")
    distinct = sorted(set(values.values()), key=abs)
    if len(distinct) == 1:
        return distinct[0]
    if decimal_mark:
        return values[decimal_mark]
    likely = [value for value in distinct if plausible and plausible(float(value))]
    if len(likely) == 1:
        return likely[0]
    small, large = distinct
    raise InputError(
        f"{quoted(text)} could mean {small.normalize():f} or {large:f}. "
        f"Write {write_number(float(small))} or {large:f}."
    )


def decimal_mark_of(numbers: Iterable[str]) -> str | None:
    """The decimal mark that these numbers prove, or None if they prove neither or both.

    >>> decimal_mark_of(["1.500", "0,3"]), decimal_mark_of(["1.500", "250"])
    (',', None)
    """
    proofs = (readings(text) for text in set(numbers) if "." in text or "," in text)
    marks = {mark for values in proofs if len(values) == 1 for mark in values}
    return marks.pop() if len(marks) == 1 else None


def decimal_mark_named(name: str | None) -> str | None:
    """The decimal mark that a user calls point or comma."""
    marks = {None: None, "point": ".", "comma": ","}
    if name not in marks:
        raise OptionError("decimal", f"{quoted(str(name))} is not point or comma.")
    return marks[name]


def round_to(value: float, digits: int) -> str:
    """Plain notation with so many significant digits, but never fewer than the whole part has.

    >>> round_to(2978.6, 3), round_to(0.013371, 3), round_to(0.3, 3)
    ('2979', '0.0134', '0.3')
    """
    if abs(value) >= 10 ** (digits - 1):
        return f"{value:.0f}"
    return f"{Decimal(f'{value:.{digits}g}').normalize() + 0:f}"


def write_number(value: float, digits: int = 12) -> str:
    """A number that `read_number` can take in one way only.

    >>> write_number(1.125), write_number(0.125), write_number(1500.0)
    ('1.1250', '0.125', '1500')
    """
    text = round_to(value, digits)
    return f"{text}0" if re.fullmatch(r"-?[1-9]\d{0,2}\.\d{3}", text) else text
