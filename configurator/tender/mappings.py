"""The user's own word on what a column holds: HEADING=TARGET[:UNIT]."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from typing import NamedTuple

from configurator.duty.names import name_key
from configurator.duty.options import OPTIONS, hyphenated
from configurator.duty.units import read_unit, symbols_of
from configurator.errors import InputError, quoted, suggestion
from configurator.tender.headings import OTHER_TARGETS, Meaning, split_end, unit_in

IGNORE = "ignore"
_ENDS = {"min": "lowest", "normal": "normal", "max": "highest"}


class ColumnTarget(NamedTuple):
    """Something that a column can be mapped to."""

    #: As a mapping spells it.
    name: str
    label: str
    #: The symbols of the units that may follow it.
    units: tuple[str, ...] = ()


def column_targets(labels: Mapping[str, str]) -> Iterator[ColumnTarget]:
    """All that a column can be mapped to. `labels` are the catalog's slots."""
    yield ColumnTarget(IGNORE, "Leave out")
    for name, label in OTHER_TARGETS.items():
        kind = Meaning(name).kind
        yield ColumnTarget(hyphenated(name), label, symbols_of(kind) if kind else ())
    for name, option in OPTIONS.items():
        units = symbols_of(option.kind) if option.kind else ()
        yield ColumnTarget(hyphenated(name), option.label, units)
        for end, word in _ENDS.items() if option.takes_range else ():
            yield ColumnTarget(f"{hyphenated(name)}-{end}", f"{option.label}, {word}", units)
    yield from (ColumnTarget(hyphenated(slot), label) for slot, label in labels.items())


def read_mapping(text: str, slots: Iterable[str]) -> tuple[str, Meaning | None]:
    """The heading, and its meaning; None where it is to be ignored."""
    targets = {hyphenated(name): name for name in (*slots, *OTHER_TARGETS, *OPTIONS)}
    heading, equals, target = text.rpartition("=")
    if equals and name_key(target) == IGNORE:
        return heading, None
    # TARGET=HEADING is as natural to type, and is taken where the other way makes no sense.
    first, _, rest = text.partition("=")
    for name, spelt in ((heading, target), (rest, first)) if equals else ():
        if meaning := _meaning(spelt, {name_key(word): name for word, name in targets.items()}):
            return name, meaning
    raise InputError(
        f"`columns`: {quoted(text)}: write HEADING=TARGET, as in 'P in=inlet-min:bar'. "
        + suggestion(target, targets)
    )


def _meaning(spelt: str, targets: dict[str, str]) -> Meaning | None:
    name, _, unit = spelt.partition(":")
    name, end = (name, "") if name_key(name) in targets else split_end(name)
    if name.endswith("-unit") and name_key(name) not in targets:
        name, end = name.removesuffix("-unit"), "unit"
    if name_key(name) not in targets:
        return None
    meaning = Meaning(targets[name_key(name)], end)
    return (
        meaning._replace(unit=read_unit(unit, meaning.kind)) if unit and meaning.kind else meaning
    )


def position_of(typed: str, letters: Sequence[str], *headers: Sequence[str]) -> int:
    """By its heading in any of these forms of the header, or else by its letter."""
    for headings in headers:
        found = [n for n, each in enumerate(headings) if each and name_key(each) == name_key(typed)]
        if len(found) == 1:
            return found[0]
    if typed.strip().upper() in letters:
        return letters.index(typed.strip().upper())
    hint = suggestion(typed, filter(None, headers[0]))
    raise InputError(f"`columns`: {quoted(typed)} is not one column's heading or letter. {hint}")


def with_unit_of(meaning: Meaning, heading: str) -> Meaning:
    """A mapped column may still have its unit in its heading."""
    endings = (heading[n:] for n, mark in enumerate(heading) if mark in "([ _")
    units = (unit_in(ending, meaning.target) for ending in endings if ending.strip() != "Pa")
    return meaning if meaning.unit else meaning._replace(unit=next(filter(None, units), None))
