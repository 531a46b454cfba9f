"""Read one heading: which part of the duty it names, which end of a range, and which unit."""

import re
from collections.abc import Iterator, Mapping
from functools import lru_cache
from typing import NamedTuple, get_args

from configurator.duty.names import name_key
from configurator.duty.options import OPTIONS, hyphenated
from configurator.duty.units import UNITS, Kind, Unit, find_unit, lacks_basis
from configurator.sheets.tables import plain_words
from configurator.tender.vocabulary import (
    ABSOLUTE,
    CASES,
    ENDS,
    LONE_ENDS,
    NAMED_CASES,
    NAMES,
    device_key,
    heading_key,
    is_blank,
)

LONGEST = 100
_WORD = re.compile(r"(?<!/)[^\W_]+")
#: Between a name and its unit.
_GAP = re.compile(r"[\s_,:;/(\[{-]+")
_BEFORE_UNIT = re.compile(r"[\s_,:;/-]*[(\[{]?\s*(?:(?:in|en)\s+(?=\S))?", re.IGNORECASE)
_FOOTNOTE = re.compile(r"\*+|\(\d\)|\[\d\]|(?<![mtnMTN])[¹²³⁴-⁹]+|[¹⁴-⁹]+")
_IN_BRACKETS = re.compile(r"\[.*?\]|\(.*?\)")
_EMPTY_BRACKETS = re.compile(r"[(\[{][\s.]*[)\]}]")
_BOTH_ENDS = re.compile(r"\bmin\w*\W{1,4}max\w*\.?", re.IGNORECASE)
_CASE = re.compile(
    r"\b(?:(?:{ends})\W+(?:{case})|(?:{case})\W*(?:\d+|{ends})|(?:{case})\s+[a-z]|{named})\b".format(
        ends="|".join(ENDS), case="|".join(CASES), named="|".join(NAMED_CASES) + "|été"
    ),
    re.IGNORECASE,
)
_BRACKETED = re.compile(r"[(\[].*[)\]]")
#: A unit that we may not know, such as kg/m3.
_RATIO = re.compile(r"[^\W\d]{2,5}\d?/[^\W\d]{1,4}\d?")
_YEAR = re.compile(r"20\d\d")

#: The options of a whole station, with their labels.
STATION_TARGETS = {
    "lines": "Lines of a station",
    "stages": "Stages of a station",
    "relief": "Relief of a station",
    "pipe_velocity": "Pipe velocity",
    "non_return": "Non-return valves",
}
#: What a project keeps of a row, though it has no bearing on the duty.
KEPT_TARGETS = {"item_number": "Item number", "site": "Site", "remarks": "Remarks"}
#: What a column may give, beside the options and the slots, with its label.
OTHER_TARGETS = (
    {
        "tag": "Tag",
        "quantity": "Quantity",
        "families": "Families",
        "pins": "Fixed choices",
        "cases": "Operating cases",
        "existing": "Existing devices",
        "enforce": "Warnings to enforce",
        "strict": "Enforce every warning",
        "ped_monitor": "Monitor counts under PED",
    }
    | STATION_TARGETS
    | KEPT_TARGETS
)


class Meaning(NamedTuple):
    """What a column gives, and in which unit."""

    #: An option, one of OTHER_TARGETS, or a slot.
    target: str
    #: "min", "normal", "max" or empty; "unit" for a column that holds the unit of those before it.
    end: str = ""
    unit: Unit | None = None
    #: Text in the place of a unit that is not a unit we know.
    not_a_unit: str = ""
    #: The operating case, if the sheet has columns for several.
    case: str = ""

    @property
    def kind(self) -> Kind | None:
        """The kind of quantity, or None if the column holds no quantity."""
        if self.target == "pipe_velocity":
            return "velocity"
        return OPTIONS[self.target].kind if self.target in OPTIONS else None

    @property
    def takes_range(self) -> bool:
        """Whether the target may have a lowest and a highest value."""
        return self.target in OPTIONS and OPTIONS[self.target].takes_range

    @property
    def mapping_name(self) -> str:
        """The target and its end as a column mapping writes them, such as `inlet-min`."""
        return "-".join(filter(None, [hyphenated(self.target), self.end]))


def read_heading(heading: str, slots: Mapping[str, str]) -> Meaning | None:
    """Return a heading's meaning, or None. `slots` maps the headings of slots to those slots."""
    if len(heading) > LONGEST or not any(map(str.isalpha, heading)):
        return None
    heading = without_footnotes(heading)
    if slot := slots.get(name_key(heading)) or slots.get(device_key(heading)):
        return Meaning(slot)
    rest, case = split_case(_EMPTY_BRACKETS.sub("", _BOTH_ENDS.sub("", heading)).strip())
    meaning = _read_name_and_unit(rest) or _read_absolute(rest)
    if meaning and not meaning.kind and meaning.target != "density":
        return None if case else _check_unitless(meaning)
    return meaning._replace(case=case) if meaning else None


def _check_unitless(meaning: Meaning) -> Meaning | None:
    """Check the meaning of a class or a count. With a unit, the heading means something else."""
    text = meaning.not_a_unit
    unit = find_unit(text, "flow")
    if meaning.target == "quantity" and (unit or lacks_basis(text)):
        return Meaning("flow", meaning.end, unit, "" if unit else text)
    return None if is_unit(text) and text != "%" else meaning


def without_footnotes(heading: str) -> str:
    """Return the heading without footnote marks such as * or (1)."""
    return _FOOTNOTE.sub("", heading).strip()


def _read_absolute(heading: str) -> Meaning | None:
    """Read a heading such as "Inlet pressure abs. (bar)", where "abs." is apart from the unit."""
    rest = _WORD.sub(lambda word: "" if plain_words(word[0]) in ABSOLUTE else word[0], heading)
    meaning = _read_name_and_unit(rest) if rest != heading else None
    unit = meaning and meaning.unit and UNITS.get(f"{meaning.unit.symbol}(a)")
    return meaning._replace(unit=unit) if meaning and unit else None


def guess_target(heading: str) -> str | None:
    """Return the likely target of an unreadable heading that has the target's name and unit."""
    heading = heading[:LONGEST]
    targets = filter(None, (NAMES.get(word) for word in plain_words(heading).split() if word[2:]))
    for target in targets:
        pieces = [*(rest for _, rest in splits(heading)), *_IN_BRACKETS.findall(heading)]
        has_unit = any(unit_in(piece, target) for piece in pieces)
        if has_unit or (target == "density" and "/" in heading):
            return target
    return None


@lru_cache(maxsize=1024)
def _read_name_and_unit(heading: str) -> Meaning | None:
    for text, end in ((heading, ""), split_end(heading), split_lone_end(heading)):
        found = [
            (target, rest.strip())
            for name, rest in splits(text)
            if (target := _target_of(name)) and (end or not _has_end(rest, target))
        ]
        for target, rest in found:
            # Without brackets, Pa after a name is the outlet's symbol as often as it is pascal.
            if name_key(rest) != "pa" or rest[0] in "([":
                if unit := unit_in(rest, target):
                    return Meaning(target, end, unit)
                if target == "flow" and lacks_basis(unwrap_unit(rest)):
                    return Meaning(target, end, not_a_unit=unwrap_unit(rest))
        for target, rest in reversed(found):
            if not name_key(rest) and ("%" not in rest or target in ("accuracy", "lock_up")):
                return Meaning(target, end)
            if rest[0] in "([" and rest[-1] in ")]":
                return Meaning(target, end, not_a_unit=unwrap_unit(rest))
    return None


def _has_end(rest: str, target: str) -> bool:
    """Return whether the text after a name has an end. "normal m3/h" is a unit, not an end."""
    return bool(split_end(rest)[1]) and not unit_in(rest, target)


def split_end(text: str) -> tuple[str, str]:
    """Return the text without its word for an end, and that end: "min", "normal", "max" or "".

    >>> split_end("Qmax [Sm3/h]"), split_end("Pression mini.")
    (('Q [Sm3/h]', 'max'), ('Pression .', 'min'))
    """
    normal = text, ""
    for found in _WORD.finditer(text):
        word = plain_words(found[0])
        rest = _EMPTY_BRACKETS.sub("", text[: found.start()] + text[found.end() :])
        if ENDS.get(word) == "normal":
            normal = normal if normal[1] else (rest, "normal")
        elif word in ENDS:
            return rest, ENDS[word]
        elif word[-3:] in ("min", "max") and word[:-3] in NAMES:
            return text[: found.end() - 3] + text[found.end() :], word[-3:]
    return normal


def split_lone_end(text: str) -> tuple[str, str]:
    """Split off a word such as "to", which is an end only if it is last or before a unit."""
    for found in _WORD.finditer(text):
        before, after = text[: found.start()], text[found.end() :]
        end = LONE_ENDS.get(plain_words(found[0]))
        # An "a" in brackets, or after a unit, means absolute.
        is_absolute = len(found[0]) == 1 and before.strip()
        if end and not is_absolute and (not name_key(after) or is_unit(after)):
            return before + after, end
    return text, ""


def split_case(text: str) -> tuple[str, str]:
    """Return the text without the operating case that it names, and that case.

    >>> split_case("Flow (winter) [Sm3/h]"), split_case("Case 2")
    (('Flow  [Sm3/h]', 'winter'), ('', 'Case 2'))
    """
    if not (found := _CASE.search(text)):
        return text, ""
    rest = _EMPTY_BRACKETS.sub("", text[: found.start()] + text[found.end() :])
    return rest.strip(" ,:-"), found[0]


def unit_in(text: str, target: str) -> Unit | None:
    """Return the unit that the text names, if it is a unit for this target."""
    kind = Meaning(target).kind
    return _unit_of_kind(text, kind) if kind else None


def is_unit(text: str) -> bool:
    """Return whether the text is any unit, or a volume flow without its reference conditions."""
    is_known = any(_unit_of_kind(text, kind) for kind in get_args(Kind))
    return is_known or lacks_basis(unwrap_unit(text))


def _unit_of_kind(text: str, kind: Kind) -> Unit | None:
    if not text or len(text) > LONGEST:
        return None
    return find_unit(text.strip(" _,:;/-"), kind) or find_unit(unwrap_unit(text), kind)


def unwrap_unit(text: str) -> str:
    """Return a unit without the brackets or the "in" that separate it from a name."""
    start = _BEFORE_UNIT.match(text)
    return text[start.end() if start else 0 :].rstrip(")]} ")


def splits(text: str) -> Iterator[tuple[str, str]]:
    """Yield each way to cut the text into a name and a rest, the shortest name first."""
    yield from ((text[: gap.start()], text[gap.start() :]) for gap in _GAP.finditer(text))
    yield text, ""


def _target_of(name: str) -> str | None:
    """Return the target of a name, or of a name with its symbol such as "Inlet pressure Pu"."""
    words = plain_words(name).split()
    if target := NAMES.get(heading_key(name)):
        return target
    for symbol, rest in ((words[-1:], words[:-1]), (words[:1], words[1:])):
        target = NAMES.get(heading_key(" ".join(rest)))
        if target and target == NAMES.get("".join(symbol)):
            return target
    return None


class Part(NamedTuple):
    """One heading, split into its name, end, unit and operating case."""

    text: str
    name: str = ""
    end: str = ""
    unit: str = ""
    case: str = ""


@lru_cache(maxsize=1024)
def split_heading(text: str) -> Part:
    """Split a heading into its name, end, unit and operating case.

    >>> split_heading("Pressure max (bar)")[1:], split_heading("from")[1:]
    (('', 'max', '(bar)', ''), ('', 'min', '', ''))
    """
    plain = without_footnotes(text[:LONGEST])
    if is_blank(plain):
        return Part(text)
    if is_unit(plain) or name_key(plain) in ABSOLUTE or _RATIO.fullmatch(plain):
        return Part(text, unit=plain)
    rest, case = ("", plain) if _YEAR.fullmatch(plain) else split_case(plain)
    rest, end = split_end(rest)
    if not end and not _BRACKETED.fullmatch(rest):
        rest, end = split_lone_end(rest)
    name, unit = _split_unit(rest.strip(" ."))
    return Part(text, name if heading_key(name) else "", end, unit, case)


def _split_unit(text: str) -> tuple[str, str]:
    cuts = [("", text), *splits(text)]
    for name, rest in cuts:
        # Without brackets, Pa, "in" and a single letter are as often symbols as they are units.
        is_clear = not name or len(rest.strip()) > 2 or rest.strip() in ("%", "°C", "°F")
        if is_clear and is_unit(rest):
            return name, rest.strip()
    bracketed = ((name, rest.strip()) for name, rest in cuts if _BRACKETED.fullmatch(rest.strip()))
    return next(bracketed, (text, ""))
