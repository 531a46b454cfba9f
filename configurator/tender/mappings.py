"""Read the user's column mappings, which have the form HEADING=TARGET[:UNIT]."""

from collections.abc import Iterable, Iterator, Mapping
from typing import NamedTuple

from configurator.duty.names import name_key
from configurator.duty.options import OPTIONS, hyphenated
from configurator.duty.units import read_unit, symbols_of
from configurator.errors import InputError, quoted, suggestion
from configurator.tender.headings import OTHER_TARGETS, Meaning, split_end, unit_in

IGNORE = "ignore"
_END_LABELS = {"min": "lowest", "normal": "normal", "max": "highest"}


class ColumnTarget(NamedTuple):
    """Something that a column can be mapped to."""

    #: The name to use in a mapping.
    name: str
    label: str
    #: The symbols of the units that may follow it.
    units: tuple[str, ...] = ()


def column_targets(labels: Mapping[str, str]) -> Iterator[ColumnTarget]:
    """Yield every target that a column can be mapped to. `labels` names the catalog's slots."""
    yield ColumnTarget(IGNORE, "Leave out")
    for name, label in OTHER_TARGETS.items():
        kind = Meaning(name).kind
        yield ColumnTarget(hyphenated(name), label, symbols_of(kind) if kind else ())
    for name, option in OPTIONS.items():
        units = symbols_of(option.kind) if option.kind else ()
        yield ColumnTarget(hyphenated(name), option.label, units)
        for end, word in _END_LABELS.items() if option.takes_range else ():
            yield ColumnTarget(f"{hyphenated(name)}-{end}", f"{option.label}, {word}", units)
    yield from (ColumnTarget(hyphenated(slot), label) for slot, label in labels.items())


def read_mapping(text: str, slots: Iterable[str]) -> tuple[str, Meaning | None]:
    """Return a mapping's heading and its meaning, which is None for a column to ignore."""
    targets = {hyphenated(name): name for name in (*slots, *OTHER_TARGETS, *OPTIONS)}
    heading, equals, target = text.rpartition("=")
    if equals and name_key(target) == IGNORE:
        return heading, None
    # TARGET=HEADING is as natural to type, so accept it if the usual order makes no sense.
    first, _, rest = text.partition("=")
    for name, spelt in ((heading, target), (rest, first)) if equals else ():
        if meaning := _read_target(spelt, {name_key(word): name for word, name in targets.items()}):
            return name, meaning
    raise InputError(
        f"`columns`: {quoted(text)}: write HEADING=TARGET, as in 'P in=inlet-min:bar'. "
        + suggestion(target, targets)
    )


def _read_target(spelt: str, targets: dict[str, str]) -> Meaning | None:
    """Return the meaning of a target such as `inlet-min:bar`, or None if it is unknown."""
    name, _, unit = spelt.partition(":")
    name, end = (name, "") if name_key(name) in targets else split_end(name)
    if name.endswith("-unit") and name_key(name) not in targets:
        name, end = name.removesuffix("-unit"), "unit"
    if name_key(name) not in targets:
        return None
    meaning = Meaning(targets[name_key(name)], end)
    if unit and meaning.kind:
        return meaning._replace(unit=read_unit(unit, meaning.kind))
    return meaning


def with_unit_of(meaning: Meaning, heading: str) -> Meaning:
    """Return the meaning with the unit from the heading, unless it has a unit already."""
    endings = (heading[n:] for n, mark in enumerate(heading) if mark in "([ _")
    units = (unit_in(ending, meaning.target) for ending in endings if ending.strip() != "Pa")
    return meaning if meaning.unit else meaning._replace(unit=next(filter(None, units), None))
