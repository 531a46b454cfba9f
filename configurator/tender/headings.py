"""What a column's heading says: which part of the duty, which end of a range, and in what unit."""

import re
import tomllib
from collections.abc import Iterator, Mapping
from functools import lru_cache
from importlib.resources import files
from typing import NamedTuple

from configurator.duty.names import name_key
from configurator.duty.typed import OPTIONS, hyphenated
from configurator.duty.units import UNITS, Kind, Unit, find_unit, lacks_basis
from configurator.sheets.tables import plain_words

_LONGEST = 100
_WORDS = tomllib.loads(files(__package__).joinpath("headings.toml").read_text("utf-8"))
_FILLER = frozenset(_WORDS["filler"].split())
_ENDS = dict.fromkeys(_WORDS["lowest"].split(), "min") | dict.fromkeys(
    _WORDS["highest"].split(), "max"
)
TOTALS = frozenset(_WORDS["total"].split())
ABSOLUTE = frozenset(_WORDS["absolute"].split())
_WORD = re.compile(r"(?<!/)[^\W_]+")
#: Between a name and its unit.
_GAP = re.compile(r"[\s_,:;/(\[{-]+")
_BEFORE_UNIT = re.compile(r"[\s_,:;/-]*[(\[{]?\s*(?:(?:in|en)\s+(?=\S))?", re.IGNORECASE)

#: Fields of the duty that are not options, and the tag.
OTHER_TARGETS = ("tag", "families", "pins", "enforce", "strict", "ped_monitor")


class Meaning(NamedTuple):
    #: An option, one of OTHER_TARGETS, or a slot.
    target: str
    #: "min", "max", or empty.
    end: str = ""
    unit: Unit | None = None
    #: What stands where a unit would, and is none.
    not_a_unit: str = ""

    @property
    def kind(self) -> Kind | None:
        """None where the column holds no quantity."""
        return OPTIONS[self.target].kind if self.target in OPTIONS else None

    @property
    def spelt(self) -> str:
        """The target as a column mapping spells it."""
        return "-".join(filter(None, [hyphenated(self.target), self.end]))


def _key(name: str) -> str:
    return "".join(word for word in plain_words(name).split() if word not in _FILLER)


_NAMES: dict[str, str] = {
    _key(name): target for target, names in _WORDS["names"].items() for name in names.split(",")
}


def read_heading(heading: str, slots: Mapping[str, str]) -> Meaning | None:
    """`slots` maps each slot's loose name and label to its name."""
    if not heading or len(heading) > _LONGEST:
        return None
    if name_key(heading) in slots:
        return Meaning(slots[name_key(heading)])
    return _meaning(heading) or _absolute(heading)


def _absolute(heading: str) -> Meaning | None:
    """As in "Inlet pressure abs. (bar)", where the word stands apart from the unit."""
    rest = _WORD.sub(lambda word: "" if plain_words(word[0]) in ABSOLUTE else word[0], heading)
    meaning = _meaning(rest) if rest != heading else None
    unit = meaning and meaning.unit and UNITS.get(f"{meaning.unit.symbol}(a)")
    return meaning._replace(unit=unit) if meaning and unit else None


def resembles(heading: str) -> str | None:
    """What a heading that we cannot read seems to be about: it has that name, and its unit."""
    heading = heading[:_LONGEST]
    targets = filter(None, (_NAMES.get(word) for word in plain_words(heading).split() if word[2:]))
    for target in targets:
        has_unit = any(unit_in(rest, target) for _, rest in _splits(heading))
        if has_unit or (target == "density" and "/" in heading):
            return target
    return None


@lru_cache(maxsize=1024)
def _meaning(heading: str) -> Meaning | None:
    for text, end in ((heading, ""), split_end(heading)):
        found = [
            (target, rest.strip())
            for name, rest in _splits(text)
            if (target := _target(name)) and (end or not split_end(rest)[1])
        ]
        for target, rest in found:
            # Without brackets, Pa after a name is the outlet's symbol as often as it is pascal.
            if name_key(rest) != "pa" or rest[0] in "([":
                if unit := unit_in(rest, target):
                    return Meaning(target, end, unit)
                if target == "flow" and lacks_basis(_unwrapped(rest)):
                    return Meaning(target, end, not_a_unit=_unwrapped(rest))
        for target, rest in reversed(found):
            if not name_key(rest) and "%" not in rest:
                return Meaning(target, end)
            if rest[0] in "([" and rest[-1] in ")]":
                return Meaning(target, end, not_a_unit=_unwrapped(rest))
    return None


def split_end(text: str) -> tuple[str, str]:
    """The text without its word for lowest or highest, and "min", "max" or nothing.

    >>> split_end("Qmax [Sm3/h]"), split_end("Pression mini.")
    (('Q [Sm3/h]', 'max'), ('Pression .', 'min'))
    """
    for found in _WORD.finditer(text):
        word = plain_words(found[0])
        if word in _ENDS:
            return text[: found.start()] + text[found.end() :], _ENDS[word]
        if word[-3:] in ("min", "max") and word[:-3] in _NAMES:
            return text[: found.end() - 3] + text[found.end() :], word[-3:]
    return text, ""


def unit_in(text: str, target: str) -> Unit | None:
    kind = Meaning(target).kind
    if kind is None or len(text) > _LONGEST:
        return None
    return find_unit(text.strip(" _,:;/-"), kind) or find_unit(_unwrapped(text), kind)


def _unwrapped(text: str) -> str:
    start = _BEFORE_UNIT.match(text)
    return text[start.end() if start else 0 :].rstrip(")]} ")


def _splits(text: str) -> Iterator[tuple[str, str]]:
    """Each way to cut the text into a name and a rest, the shortest name first."""
    yield from ((text[: gap.start()], text[gap.start() :]) for gap in _GAP.finditer(text))
    yield text, ""


def _target(name: str) -> str | None:
    """A name, or a name and its symbol, as in "Inlet pressure Pu"."""
    words = plain_words(name).split()
    if target := _NAMES.get(_key(name)):
        return target
    for symbol, rest in ((words[-1:], words[:-1]), (words[:1], words[1:])):
        target = _NAMES.get(_key(" ".join(rest)))
        if target and target == _NAMES.get("".join(symbol)):
            return target
    return None
