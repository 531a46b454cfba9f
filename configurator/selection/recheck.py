"""Whether a saved configuration still holds under today's catalog and rules."""

from dataclasses import replace
from math import isclose
from typing import NamedTuple

from configurator.engineering.duty import Duty
from configurator.engineering.phrases import METRIC, Phrase, unit_of
from configurator.errors import InputError
from configurator.rulebook.book import Rulebook
from configurator.selection.configuration import Configuration
from configurator.selection.findings import Finding, make_finding
from configurator.selection.request import Request, make_request
from configurator.selection.selecting import Selection
from configurator.selection.snapshot import Snapshot

_SET_POINTS = ("monitor_set_barg", "accelerator_set_barg", "opso_barg", "upso_barg")
_WATCHED = ("capacity_sm3h", "pressure_loss_bar", "weight_kg", "face_to_face_mm")


class Verdict(NamedTuple):
    #: Empty where it is still valid.
    reasons: tuple[Finding, ...]
    #: What is different in one that is still valid.
    changes: tuple[str, ...] = ()


def recheck(book: Rulebook, snapshot: Snapshot) -> Verdict:
    try:
        selection = Selection(_request(book, snapshot), {})
    except InputError as error:
        phrase = Phrase("{problem}", {"problem": str(error)})
        return Verdict((make_finding("catalog", "error", phrase, "Today's catalog"),))
    if selection.best is None:
        return Verdict(selection.rejected[0].reasons)
    return Verdict((), _changes(snapshot, selection.best))


def _request(book: Rulebook, snapshot: Snapshot) -> Request:
    """With the set points that were saved, though today's defaults may differ."""
    saved = snapshot["configuration"]
    request = make_request(
        book, Duty(**snapshot["typed"] | {"families": saved["family"], "pins": {}})
    )
    settings = {name: snapshot["duty"][name] for name in _SET_POINTS}
    reading = replace(request.reading, conditions=replace(request.reading.conditions, **settings))
    return replace(request, reading=reading).pinned(saved["choices"])


def _changes(snapshot: Snapshot, today: Configuration) -> tuple[str, ...]:
    saved = snapshot["configuration"]
    changes = [
        f"{name} was {METRIC.figure(old, unit_of(name))}, is {METRIC.figure(new, unit_of(name))}"
        for name in _WATCHED
        if not isclose((old := saved[name]) or 0, (new := getattr(today, name)) or 0)
    ]
    changes += [
        f"{slot} must now be chosen, such as {value}"
        for slot, value in today.choices.items()
        if slot not in saved["choices"] and value != "none"
    ]
    known = {finding["rule"] for finding in saved["findings"]}
    return (*changes, *(f"new warning: {w.message}" for w in today.warnings if w.rule not in known))
