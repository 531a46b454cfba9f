"""A family that has no valid configuration."""

from collections.abc import Sequence
from typing import Any

from configurator.caching import cached_property
from configurator.explain.capacities import most_flow
from configurator.explain.fixes import Fixes, fixes_for
from configurator.explain.reasons import causes, first_reason
from configurator.explain.trials import Fix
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

    A fix that lacks safety devices is given only if there is no other. One that leaves a warning
    comes after one of as few changes that leaves none.
    """
    protected = [each for each in rejected if each._search_result.protected and each.fixes]
    sized = [
        (*found, each.family)
        for each in protected or rejected
        for found in each._search_result.sized
    ]
    nearest: dict[frozenset[str], tuple[Fix, list[str]]] = {}
    for _, fix, family in sorted(sized, key=lambda found: found[0]):
        # Of the fixes that change the same options and pins, keep only the nearest
        # that leaves no warning, or else the nearest.
        if fix.changes in nearest and nearest[fix.changes][0].warnings and not fix.warnings:
            nearest[fix.changes] = fix, []
        kept, families = nearest.setdefault(fix.changes, (fix, []))
        if (kept.set, kept.pin, kept.warnings) == (fix.set, fix.pin, fix.warnings):
            families.append(family)
    fixes = list(nearest.values())
    fewest = len(fixes[0][0].changes) if fixes else 0
    fixes.sort(key=lambda each: bool(each[0].warnings) or len(each[0].changes) > fewest)
    return fixes[:most]


def nearest_miss(problems: Sequence[Problem]) -> tuple[Problem, str]:
    """Return the failing family that passes most or has the fewest causes, and a line on it."""
    flow_sm3h, problem = 0.0, problems[0]
    for each in (each for each in problems if each.can_meet(each.flowless_demands)):
        if more := most_flow(each, flow_sm3h * 1.0001 or 1):
            flow_sm3h, problem = more, each
    if flow_sm3h:
        most = problem.request.style.figure(flow_sm3h, "sm3h", "down")
        return problem, f"No product passes more here than {problem.family.name}, with {most}."
    found, problem = min(((list(causes(p)), p) for p in problems), key=lambda each: len(each[0]))
    rules = ", ".join(dict.fromkeys(cause.findings[0].rule for cause in found))
    return problem, f"{problem.family.name} comes nearest, and fails on: {rules}."
