"""A family that has no valid configuration."""

from math import log
from typing import Any

from configurator.caching import cached_property
from configurator.explain.fixes import Fixes, fixes_for
from configurator.explain.reasons import causes, first_reason
from configurator.explain.trials import Fix, Reach
from configurator.json_data import Json, json_of
from configurator.selection.findings import Finding
from configurator.selection.problem import Problem


class Rejection(Json):
    """Why a family fails and what would fix that. Each is worked out when it is first read."""

    JSON_KEYS = ("family", "reasons", "causes", "fixes", "fixes_complete")

    family: str

    def __init__(self, problem: Problem) -> None:
        self.family = problem.family.code
        self._problem = problem

    @cached_property
    def causes(self) -> tuple[tuple[Finding, ...], ...]:
        """The independent causes, each a minimal set of rules and pins in conflict."""
        return tuple(cause.findings for cause in causes(self._problem))

    @property
    def first_reason(self) -> Finding:
        """The first of `reasons`, without the cost of finding the others."""
        return first_reason(self._problem)

    @property
    def reasons(self) -> tuple[Finding, ...]:
        return tuple(dict.fromkeys(finding for cause in self.causes for finding in cause))

    @property
    def fixes(self) -> tuple[Fix, ...]:
        """The changes that would make the family valid, nearest first."""
        return tuple(fix for _, fix in self._search_result.sized)

    @property
    def fixes_complete(self) -> bool:
        """False where the search for fixes stopped at its limit, so that there may be others."""
        return self._search_result.complete

    @cached_property
    def _search_result(self) -> Fixes:
        return fixes_for(self._problem)

    def to_json(self, *, fixes: bool = True) -> dict[str, Any]:
        """Return the rejection as plain data. Without `fixes`, none are searched for."""
        return json_of(self) if fixes else json_of(self, fixes=[], fixes_complete=False)


def nearest_fixes(rejected: tuple[Rejection, ...], most: int) -> list[tuple[Fix, list[str]]]:
    """Return the nearest fixes across families, each with the families that it makes valid.

    A fix that is very far, or that lacks safety devices, is given only if there is no other.
    """
    protected = [each for each in rejected if each._search_result.protected and each.fixes]
    sized = [
        (*found, each.family)
        for each in protected or rejected
        for found in each._search_result.sized
    ]
    farthest = log(rejected[0]._problem.request.book.method.fixes.most_factor) if rejected else 0
    near = [each for each in sized if each[0].distance <= farthest or each[0].reach < Reach.DUTY]
    by_message: dict[str, tuple[Fix, list[str]]] = {}
    changed: dict[frozenset[str], str] = {}
    for _, fix, family in sorted(near or sized, key=lambda found: found[0]):
        # Of the fixes that change the same options and pins, keep only the nearest.
        if changed.setdefault(frozenset([*fix.set, *fix.unpin]), fix.message) == fix.message:
            by_message.setdefault(fix.message, (fix, []))[1].append(family)
    return list(by_message.values())[:most]
