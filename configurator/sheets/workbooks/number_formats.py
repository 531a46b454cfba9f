"""Find what a number cell shows besides its digits, from Excel's format code or the shown text."""

import operator
import re
from collections.abc import Callable
from functools import lru_cache
from typing import NamedTuple

from configurator.duty.numbers import readings, tidy
from configurator.errors import quoted
from configurator.sheets.cells import (
    SheetCell,
    date_cell,
    error_cell,
    flag_cell,
    number_cell,
    text_cell,
    text_of,
)

_TOKEN = re.compile(r'"[^"]*"|\[[^\]]*\]|[\\_*].|general|e[+-]|.', re.IGNORECASE | re.DOTALL)
_CONDITION = re.compile(r"\[([<>=]+)(-?\d+\.?\d*)\]")
_COMPARISONS = {
    "<": operator.lt,
    "<=": operator.le,
    ">": operator.gt,
    ">=": operator.ge,
    "=": operator.eq,
    "<>": operator.ne,
}
_DIGITS = ("0", "#", "?", "@", "general")
#: The language and country beside a dollar sign tell which dollar it is.
_DOLLARS = {"409": "USD", "en-us": "USD", "1009": "CAD", "en-ca": "CAD", "c09": "AUD"}
_SHOWN_NUMBER = re.compile(r"[.,]?\d(?:[ .,'’/]?\d)*(?:[eE][+-]?\d+)?")
_LONGEST = 255


class _Section(NamedTuple):
    """What one section of a format code shows around a number."""

    before: str
    after: str
    has_digits: bool
    decimals: int | None
    percent: bool
    in_thousands: bool


@lru_cache(maxsize=512)
def is_date_format(code: str) -> bool:
    """Return whether a format shows a date or a time. The s in `0 psi` does not mean seconds."""
    bare = "".join(token.lower() for token in _split_sections(code)[0] if len(token) == 1)
    return bool(re.match("[^0#?]*[dmyhs]", bare))


def excel_cell(value: object, code: str, to_date: Callable[[float], object]) -> SheetCell:
    """Return the cell for a value in an Excel file. A number with a date format becomes a date."""
    if value is None or isinstance(value, str):
        return text_cell(value or "")
    if isinstance(value, bool):
        return flag_cell(value)
    if not isinstance(value, int | float):
        return date_cell(value)
    if not is_date_format(code):
        return formatted(float(value), code)
    try:
        return date_cell(to_date(float(value)))
    except (OverflowError, ValueError):
        return error_cell("###")


def formatted(number: float, code: str) -> SheetCell:
    """Return a number's cell, with the words and decimals that its format code shows.

    >>> formatted(8, '0" oz"').text, formatted(0.2, "0%").text, formatted(5, "[$USD] 0.00").text
    ('8 oz', '20%', 'USD 5')
    """
    cell = number_cell(number)
    if cell.fault or code in ("General", ""):
        return cell
    tokens = _section_for(number, code)
    section = _parse_section(tokens)
    if not section.has_digits:
        return _without_digits(number, f"{section.before}{section.after}")
    if section.in_thousands:
        return _misleading_cell(number, "it in thousands")
    value = _to_percent(number) if section.percent else number
    words = _clean_words(section.before, section.after)
    return SheetCell(value, words, section.decimals, shown=_fill_digits(number, tokens, section))


def _fill_digits(number: float, tokens: tuple[str, ...], section: _Section) -> str:
    """Return a number as a format of fixed digits shows it; nothing for any other format.

    >>> formatted(7, '"PCV-"000').name, formatted(1004471, "000-0000").name
    ('PCV-007', '100-4471')
    """
    places = [n for n, token in enumerate(tokens) if token in ("0", "#")]
    if number < 0 or section.decimals is None or section.percent or "," in tokens or not places:
        return ""
    shown = f"{number:.{section.decimals}f}"
    if float(shown) != number:
        return ""
    digits, filled = list(shown.replace(".", "")), list(map(_literal, tokens))
    for place in reversed(places):
        filled[place] = digits.pop() if digits else tokens[place].strip("#")
    filled[places[0]] = "".join(digits) + filled[places[0]]
    return "".join(
        "." if token == "." and section.decimals else text
        for token, text in zip(tokens, filled, strict=True)
    ).strip()


def as_shown(number: float, shown: str | None, percent: bool) -> SheetCell:
    """Return a number's cell, with the words and decimals of the text that the file shows.

    >>> as_shown(1500.5, "1.500,50 Sm3/h", False)[:3]
    (1500.5, ('', 'Sm3/h'), 2)
    """
    cell = number_cell(_to_percent(number) if percent else number)
    if isinstance(cell.value, str) or shown is None or shown == text_of(cell.value):
        return cell._replace(words=("", "%")) if percent else cell
    shown = tidy(shown[:_LONGEST])
    if not (found := _SHOWN_NUMBER.search(shown)):
        return _without_digits(cell.value, shown)
    size = abs(cell.value)
    nearest = min(readings(found[0]).values(), key=lambda n: abs(float(n) - size), default=None)
    decimals = None if nearest is None else -int(nearest.as_tuple().exponent)
    if nearest is not None and abs(float(nearest) - size) > 10.0 ** -(decimals or 0) + size * 1e-9:
        return _misleading_cell(number, quoted(shown))
    words = _clean_words(shown[: found.start()], shown[found.end() :])
    return SheetCell(cell.value, ("", "%") if percent else words, decimals, shown=shown)


def _to_percent(number: float) -> float:
    return float(f"{number * 100:.15g}")


def _without_digits(number: float, shown: str) -> SheetCell:
    """Return the cell for a number that shows as a word such as Yes, as a dash or not at all."""
    is_word = any(map(str.isalpha, shown)) and "-" not in shown
    return text_cell(shown) if is_word else SheetCell(number, hidden=True)


def _misleading_cell(number: float, shown: str) -> SheetCell:
    fault = f"It holds {text_of(number)}, but shows {shown}. Give it a plain number format."
    return SheetCell(number, fault=fault)


def _clean_words(before: str, after: str) -> tuple[str, str]:
    """Return the words around a number, without the signs and brackets of a negative number."""
    if "(" in before:
        before, after = before.replace("(", ""), "".join(after.rsplit(")", 1))
    return tidy(before).strip("+- "), tidy(after).strip("+-., ")


@lru_cache(maxsize=512)
def _split_sections(code: str) -> list[tuple[str, ...]]:
    """Split a format code into its sections for numbers, and each section into tokens."""
    sections: list[list[str]] = [[]]
    for token in _TOKEN.findall(code[:_LONGEST]):
        if token == ";":
            sections.append([])
        else:
            sections[-1].append(token)
    # The fourth section is for text, and so is any section after the first that holds @.
    return [tuple(each) for n, each in enumerate(sections[:3]) if n == 0 or "@" not in each]


def _section_for(number: float, code: str) -> tuple[str, ...]:
    """Return the section whose condition holds, or else the one for the number's sign."""
    sections = _split_sections(code)
    if not _CONDITION.search(code):
        index = 0 if number > 0 else 1 if number < 0 else 2
        return sections[index if index < len(sections) else 0]
    for section in sections:
        condition = next(filter(None, map(_CONDITION.fullmatch, section)), None)
        if not condition or _COMPARISONS[condition[1]](number, float(condition[2])):
            return section
    return ("General",)


@lru_cache(maxsize=512)
def _parse_section(tokens: tuple[str, ...]) -> _Section:
    places = [n for n, token in enumerate(tokens) if token.lower() in _DIGITS]
    if all(tokens[n] == "?" for n in places) and "/" not in tokens:
        words = "".join(_literal(token) for token in tokens if token != "?")
        return _Section(words, "", False, None, False, False)
    first, last = (places[0], places[-1]) if places else (0, len(tokens))
    # A fraction may have a fixed denominator, as in # ?/16.
    while "".join(tokens[last + 1 : last + 2]).isdigit() or tokens[last : last + 2] == ("?", "/"):
        last += 1
    digits = "".join(token for token in tokens[first : last + 1] if token[0] not in '"\\').lower()
    is_fixed = not re.search("general|@|e[+-]|/", digits)
    return _Section(
        before="".join(map(_literal, tokens[:first])),
        after="".join(map(_literal, tokens[last + 1 :])),
        has_digits=True,
        decimals=len(re.findall("[0#?]", digits.partition(".")[2])) if is_fixed else None,
        percent="%" in tokens,
        in_thousands=tokens[last + 1 : last + 2] == (",",),
    )


def _literal(token: str) -> str:
    """Return the text that a token other than a digit shows."""
    if token.startswith("[$"):
        sign, _, language = token[2:-1].partition("-")
        return _DOLLARS.get(language.lower().lstrip("0"), sign) if sign == "$" else sign
    if token[0] == '"':
        return token[1:-1]
    if token[0] == "\\":
        return token[1:]
    return "" if token[0] in "[_*." else token
