"""Whether a saved configuration still holds under today's catalog and rules."""

from dataclasses import dataclass, replace
from math import isclose
from typing import Annotated, NamedTuple

from configurator.duty.options import Duty
from configurator.duty.phrases import METRIC, Phrase, unit_of
from configurator.errors import InputError
from configurator.explain.rejection import Rejection
from configurator.json_data import Json
from configurator.rulebook.book import Rulebook
from configurator.selection.configuration import Configuration
from configurator.selection.findings import Finding, make_finding
from configurator.selection.matches import Matches
from configurator.selection.request import Request, make_request
from configurator.snapshot.model import Summary

_SET_POINTS = ("monitor_set_barg", "accelerator_set_barg", "opso_barg", "upso_barg")
_WATCHED = ("capacity_sm3h", "pressure_loss_bar", "weight_kg", "face_to_face_mm")


@dataclass(frozen=True)
class Verdict(Json):
    """What today's catalog says of a saved configuration."""

    JSON_KEYS = ("valid", "reasons", "changes")

    reasons: Annotated[tuple[Finding, ...], "Why it is no longer valid."]
    changes: Annotated[tuple[str, ...], "What is different in one that is still valid."] = ()

    @property
    def valid(self) -> bool:
        """Whether it is still valid."""
        return not self.reasons


class Additions(NamedTuple):
    """What today's rules say of a saved configuration, and its own day's did not."""

    conditions: tuple[Phrase, ...] = ()
    warnings: tuple[Phrase, ...] = ()


def recheck(book: Rulebook, saved: Summary) -> Verdict:
    """Whether the same choices are still valid for the same duty, and what has changed."""
    try:
        matches = Matches(_request(book, saved), {})
    except InputError as error:
        phrase = Phrase("{problem}", {"problem": str(error)})
        return Verdict((make_finding("catalog", "error", phrase, "Today's catalog"),))
    if matches.best is None:
        return Verdict(Rejection(matches.unmet[0]).reasons)
    return Verdict((), _changes(saved.configuration, matches.best))


def additions(book: Rulebook, saved: Summary) -> Additions:
    """The conditions and warnings that are new. What is no longer valid has none."""
    try:
        today = Matches(_request(book, saved), {}).best
    except InputError:
        today = None
    if today is None:
        return Additions()
    then = saved.configuration
    known = {(finding.rule, finding.condition) for finding in then.warnings}
    new = [w for w in today.warnings if (w.rule, w.condition) not in known]
    return Additions(
        tuple(each.phrase for each in new if each.condition),
        tuple(each.phrase for each in new if not each.condition),
    )


def _request(book: Rulebook, saved: Summary) -> Request:
    """The saved request, with its own set points, though today's defaults may differ."""
    duty = Duty(**{**saved.typed, "families": saved.configuration.family, "pins": {}})
    request = make_request(book, duty, with_house=False)
    service = replace(request.understood.service, **{n: saved.duty[n] for n in _SET_POINTS})
    understood = replace(request.understood, service=service)
    return replace(request, understood=understood).pinned(saved.configuration.choices)


def _changes(saved: Configuration, today: Configuration) -> tuple[str, ...]:
    changes = [
        f"{name} was {METRIC.figure(old, unit_of(name))}, is {METRIC.figure(new, unit_of(name))}"
        for name in _WATCHED
        if not isclose((old := getattr(saved, name)) or 0, (new := getattr(today, name)) or 0)
    ]
    changes += [
        f"{slot} must now be chosen, such as {value}"
        for slot, value in today.choices.items()
        if slot not in saved.choices and value != "none"
    ]
    known = {finding.rule for finding in saved.findings}
    return (*changes, *(f"new warning: {w.message}" for w in today.warnings if w.rule not in known))
