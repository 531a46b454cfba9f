"""Records what a tender's row asks for, and finds the item of the project that each row is."""

import hashlib
import json
import re
from collections.abc import Callable, Iterable, Mapping, Sequence
from itertools import count
from typing import Any, NamedTuple

from configurator.duty.names import check_name
from configurator.errors import InputError
from configurator.json_data import to_plain
from configurator.store.items import ProjectState
from configurator.tender.answers import Job, Outcome

Data = Mapping[str, Any]
#: The keys of a duty's JSON that say how it was written, or that only follow from the others.
_NOT_ASKED = re.compile(
    r"gerg_.*|.*_given|as_understood|house_defaults|pins|us_units|gas_method|molecules_known"
    r"|vapour_pressure_bara|lumped_as_hexane"
)
#: The keywords of a `Duty` that narrow the choice, and are not in its JSON.
_NARROWING = ("families", "enforce", "strict")
_OUR_TAG = re.compile(r"row-(added-)?\d+")


def understood(duty: Data) -> dict[str, Any]:
    """Return a duty's JSON so that two compare equal where they ask for the same."""
    derived = {key.replace("_given", "_barg") for key in duty if duty[key] is False}
    kept = {key: duty[key] for key in duty.keys() - derived if not _NOT_ASKED.fullmatch(key)}
    # An option that a later release adds is unset, and so changes nothing.
    return {k: _rounded(v) for k, v in sorted(kept.items()) if v or type(v) in (int, float)}


def _rounded(value: Any) -> Any:
    if isinstance(value, dict):
        return {key: _rounded(each) for key, each in value.items()}
    if isinstance(value, list | tuple):
        return [_rounded(each) for each in value]
    return float(f"{value:.9g}") if type(value) in (int, float) else value


def asked_by(job: Job, outcome: Outcome) -> dict[str, Any]:
    """Return what is stored of a row, so that the next run can be compared with it."""
    result, entry = outcome.result, outcome.entry
    typed = to_plain(entry.duty.stated()) if entry.duty else {}
    choice = {name: typed[name] for name in _NARROWING if name in typed}
    if result.duty:
        choice |= {"pins": result.duty["pins"], "by_price": job.by_price}
    if result.station is not None:
        choice["station"] = {**(job.stations or {}), **entry.station_options}
    cells = hashlib.sha256(repr(result.cells).encode(errors="replace")).hexdigest()[:16]
    return {
        "duty": result.duty and understood(result.duty),
        "choice": choice,
        "quantity": result.quantity,
        # A bad row is not understood, so only its cells tell whether it is the same.
        "cells": cells if result.status == "error" else None,
        "status": result.status,
        "typed": typed,
        "source": None if own_tag(outcome) else result.source,
    }


def own_tag(outcome: Outcome) -> str | None:
    """Return a row's tag; None if it has none that a project can hold."""
    try:
        return check_name(outcome.result.tag or "", "tag")
    except InputError:
        return None


class _Untagged(NamedTuple):
    """What a row without a tag, or the item that such a row became, can be known by."""

    item_number: str | None
    duty: str
    quantity: int
    source: str


def _untagged(item_number: str | None, asked: Data) -> _Untagged:
    duty = json.dumps(asked["duty"] or asked["cells"], sort_keys=True)
    digest = hashlib.sha256(duty.encode()).hexdigest()[:20]
    return _Untagged(item_number, digest, asked["quantity"], asked["source"])


def unrecorded_tags(state: ProjectState) -> list[str]:
    """Return the tags that rows without one were given by a run that is not recorded."""
    return [t for t in state.latest if _OUR_TAG.fullmatch(t) and state.record(t).asked is None]


def tags_for(
    job: Job, outcomes: Iterable[Outcome], state: ProjectState, unrecorded: Mapping[str, Data]
) -> list[str]:
    """Return the tag of each row: its own, that of the item that it matches, or a free one.

    `unrecorded` has the duty, quantity and source of each of `unrecorded_tags`.
    """
    tags: list[str] = []
    rows: dict[int, _Untagged] = {}
    for place, each in enumerate(outcomes):
        tags.append(own_tag(each) or "")
        if not tags[-1]:
            rows[place] = _untagged(each.entry.kept.get("item_number"), asked_by(job, each))
    if not rows:
        return tags
    taken = set(tags)
    items = {tag: _untagged(None, asked) for tag, asked in unrecorded.items()}
    for record in sorted(state.records.values(), key=lambda each: each.position or 0):
        if record.asked and (asked := json.loads(record.asked))["source"]:
            items[record.tag] = _untagged(record.item_number, asked)
    items = {tag: item for tag, item in items.items() if tag not in taken}
    keys: list[Callable[[_Untagged], object]] = [
        lambda each: each.item_number and (each.item_number, each.duty),
        lambda each: each.item_number,
        lambda each: (each.duty, each.quantity),
        lambda each: each.duty,
    ]
    row_sources = {place: row.source for place, row in rows.items()}
    item_sources = {tag: item.source for tag, item in items.items()}
    for key in keys:
        _pair(rows, items, key, tags)
    if job.is_of_results:  # a row that was corrected there still has its place in the first tender
        # Another lot has the same places, so an answered item needs a sign that this is its lot.
        is_own_lot = any(item_sources.get(tags[n]) == source for n, source in row_sources.items())
        left = {t: item for t, item in items.items() if is_own_lot or state.record(t).open_message}
        _pair(rows, left, lambda each: each.source, tags)
    _name_the_rest(rows, taken | state.tags, tags)
    return tags


def _pair(
    rows: dict[int, _Untagged],
    items: dict[str, _Untagged],
    key: Callable[[_Untagged], object],
    tags: list[str],
) -> None:
    """Give rows the tags of the items with the same key, one to one, and take both off."""
    waiting: dict[object, list[str]] = {}
    for tag, item in reversed(items.items()):
        waiting.setdefault(key(item), []).append(tag)
    for place, row in list(rows.items()):
        if key(row) and waiting.get(key(row)):
            tags[place] = waiting[key(row)].pop()
            del rows[place], items[tags[place]]


def _name_the_rest(rows: Mapping[int, _Untagged], taken: set[str], tags: list[str]) -> None:
    """Name each row after its number in the tender, or after the next number that is free."""
    last = 0
    for place, row in rows.items():
        start = max(last + 1, int(row.source.rpartition("-")[2]) if row.source[-1].isdigit() else 1)
        if (tag := f"row-{row.source}") in taken or not _OUR_TAG.fullmatch(tag):
            last = next(number for number in count(start) if f"row-{number}" not in taken)
            tag = f"row-{last}"
        tags[place] = tag
        taken.add(tag)


def merged_order(old: Sequence[str], in_file: Sequence[str]) -> list[str]:
    """Return the file's order, with each item that it lacks behind the one that it followed.

    >>> merged_order(["A", "B", "C"], ["C", "A", "D"]), merged_order(["A", "B"], ["C"])
    (['C', 'A', 'B', 'D'], ['A', 'B', 'C'])
    """
    following: dict[str | None, list[str]] = {None: [], **{tag: [tag] for tag in in_file}}
    before = None
    for tag in old:
        if tag in following:
            before = tag
        else:
            following[before].append(tag)
    return [tag for tags in following.values() for tag in tags]
