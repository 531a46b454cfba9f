"""Numbers as people write them, with either decimal mark and any grouping."""

import re
from collections.abc import Callable, Iterable
from decimal import Decimal

from configurator.errors import InputError, OptionError, quoted

#: Finds a number, without its sign, inside a longer text.
UNSIGNED = r"(?:\d+(?:[.,'’ ]\d+)*|[.,]\d+)(?:[eE][+-]?\d{1,3}(?!\d))?"

#: The minus sign, the space of no width, and the full-width forms of ASCII.
_LOOK_ALIKES = {0x2212: "-", 0x200B: ""} | {0xFEE0 + code: chr(code) for code in range(33, 127)}
_MAX_LENGTH = 40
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
    """Return the text with single plain spaces, and ASCII in place of its look-alikes."""
    return " ".join(text.translate(_LOOK_ALIKES).split())


def readings(text: str) -> dict[str, Decimal]:
    """Return the text's value for each decimal mark with which it is a valid number.

    >>> readings("1.500")
    {'.': Decimal('1.500'), ',': Decimal('1500')}
    """
    found = _NUMBER.fullmatch(tidy(text)) if len(text) <= _MAX_LENGTH else None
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
    """Parse a number. If it is ambiguous, `decimal_mark` decides, or else `plausible`.

    >>> read_number("1.355,90"), read_number("150 000"), read_number("1.500", ",")
    (Decimal('1355.90'), Decimal('150000'), Decimal('1500'))
    """
    if not (values := readings(text)):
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
    advice = f"Write {write_number(float(small))} or {large:f}."
    raise InputError(f"{quoted(text)} could mean {small.normalize():f} or {large:f}. {advice}")


def decimal_mark_of(numbers: Iterable[str]) -> str | None:
    """Return the decimal mark that these numbers prove, or None if neither or both.

    >>> decimal_mark_of(["1.500", "0,3"]), decimal_mark_of(["1.500", "250"])
    (',', None)
    """
    proofs = (readings(text) for text in set(numbers) if "." in text or "," in text)
    marks = {mark for values in proofs if len(values) == 1 for mark in values}
    return marks.pop() if len(marks) == 1 else None


def decimal_mark_named(name: str | None) -> str | None:
    """Return the decimal mark for the word "point" or "comma"."""
    marks = {None: None, "point": ".", "comma": ","}
    if name not in marks:
        raise OptionError("decimal", f"{quoted(str(name))} is not point or comma.")
    return marks[name]


def round_to(value: float, digits: int) -> str:
    """Format a number to so many significant digits, but keep all of its whole part.

    >>> round_to(2978.6, 3), round_to(0.013371, 3), round_to(0.3, 3)
    ('2979', '0.0134', '0.3')
    """
    if abs(value) >= 10 ** (digits - 1):
        return f"{value:.0f}"
    return f"{Decimal(f'{value:.{digits}g}').normalize() + 0:f}"


def write_number(value: float, digits: int = 12) -> str:
    """Format a number so that `read_number` can read it in only one way.

    >>> write_number(1.125), write_number(0.125), write_number(1500.0)
    ('1.1250', '0.125', '1500')
    """
    text = round_to(value, digits)
    return f"{text}0" if re.fullmatch(r"-?[1-9]\d{0,2}\.\d{3}", text) else text
