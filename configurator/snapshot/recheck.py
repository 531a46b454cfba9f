"""Checks whether a saved configuration is still valid under today's catalog and rules."""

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
from configurator.selection.request import make_request
from configurator.snapshot.model import Summary

_SET_POINTS = ("monitor_set_barg", "accelerator_set_barg", "opso_barg", "upso_barg")
_COMPARED_FIGURES = ("capacity_sm3h", "pressure_loss_bar", "weight_kg", "face_to_face_mm")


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
    """The conditions and warnings that today's rules add to a saved configuration."""

    conditions: tuple[Phrase, ...] = ()
    warnings: tuple[Phrase, ...] = ()


def recheck(book: Rulebook, saved: Summary) -> Verdict:
    """Return whether the saved choices are still valid for the saved duty, and what has changed."""
    try:
        matches = _match_again(book, saved)
    except InputError as error:
        phrase = Phrase("{problem}", {"problem": str(error)})
        return Verdict((make_finding("catalog", "error", phrase, "Today's catalog"),))
    if matches.best is None:
        return Verdict(Rejection(matches.unmet[0]).reasons)
    return Verdict((), _changes(saved.configuration, matches.best))


def find_new_warnings(book: Rulebook, saved: Summary) -> Additions:
    """Return the conditions and warnings that are new since saving; none if it is now invalid."""
    try:
        today = _match_again(book, saved).best
    except InputError:
        today = None
    known = {(finding.rule, finding.condition) for finding in saved.configuration.warnings}
    new = [w for w in today.warnings if (w.rule, w.condition) not in known] if today else []
    conditions = tuple(each.phrase for each in new if each.condition)
    return Additions(conditions, tuple(each.phrase for each in new if not each.condition))


def _match_again(book: Rulebook, saved: Summary) -> Matches:
    """Select the saved choices again, with the saved set points, as the defaults may differ now."""
    duty = Duty(**{**saved.typed, "families": saved.configuration.family, "pins": {}})
    request = make_request(book, duty, with_house=False)
    parsed = request.parsed.with_service(**{name: saved.duty[name] for name in _SET_POINTS})
    return Matches(replace(request, parsed=parsed).pinned(saved.configuration.choices), {})


def _changes(saved: Configuration, today: Configuration) -> tuple[str, ...]:
    changes = []
    for name in _COMPARED_FIGURES:
        old, new, unit = getattr(saved, name), getattr(today, name), unit_of(name)
        if not isclose(old or 0, new or 0):
            changes.append(f"{name} was {METRIC.figure(old, unit)}, is {METRIC.figure(new, unit)}")
    changes += [
        f"{slot} must now be chosen, such as {value}"
        for slot, value in today.choices.items()
        if slot not in saved.choices and value != "none"
    ]
    known = {finding.rule for finding in saved.findings}
    return (*changes, *(f"new warning: {w.message}" for w in today.warnings if w.rule not in known))
