"""The results of `capacity`, `options` and `explain`."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Annotated, Any, NamedTuple

from configurator.api.selection import Selection
from configurator.duty.options import Duty
from configurator.explain.capacities import Capacity, capacities, with_tiny_flow
from configurator.explain.margins import Check, checks
from configurator.explain.noise import NoiseBand, noise_band
from configurator.explain.options import FamilyOptions
from configurator.explain.rejection import Rejection
from configurator.json_data import Json, json_of
from configurator.rulebook.book import Rulebook
from configurator.selection.configuration import Configuration
from configurator.selection.problem import Problem
from configurator.selection.request import Request, make_request


@dataclass(frozen=True)
class Capacities(Json):
    """The capacity of each size and build, and the families that cannot serve at any flow."""

    JSON_KEYS = ("capacities", "rejected")

    request: Request
    capacities: tuple[Capacity, ...]
    rejected: tuple[Rejection, ...]

    def to_json(self) -> dict[str, Any]:
        """Return the result as plain data, without searching for fixes."""
        return json_of(self, rejected=[each.to_json(fixes=False) for each in self.rejected])


def capacities_for(book: Rulebook, duty: Duty) -> Capacities:
    """Return what each size and build can pass between the duty's pressures."""
    request = make_request(book, with_tiny_flow(duty))
    problems = [Problem(request, family) for family in request.families]
    found = tuple(each for problem in problems for each in capacities(problem))
    rejected = tuple(Rejection(problem) for problem in problems if not problem.can_meet())
    return Capacities(request, found, rejected)


@dataclass(frozen=True)
class Options(Json):
    """The possible values in each family that fits, and the families that do not."""

    JSON_KEYS = (("duty", "request"), "families", "rejected")

    request: Request
    families: Mapping[str, FamilyOptions]
    rejected: tuple[Rejection, ...]

    def to_json(self) -> dict[str, Any]:
        """Return the result as plain data, without searching for fixes."""
        return json_of(self, rejected=[each.to_json(fixes=False) for each in self.rejected])


def options_for(request: Request) -> Options:
    """Return the values that are still possible in each family of a request."""
    problems = {family.code: Problem(request, family) for family in request.families}
    fitting = {code: FamilyOptions(each) for code, each in problems.items() if each.can_meet()}
    rejected = tuple(Rejection(each) for code, each in problems.items() if code not in fitting)
    return Options(request, fitting, rejected)


class Checked(NamedTuple):
    """A valid configuration with the margin of each check."""

    configuration: Configuration
    checks: tuple[Check, ...]
    noise_dba: NoiseBand | None


@dataclass(frozen=True)
class Explanation(Json):
    """The families that fail, and one valid configuration with the margin of each check."""

    JSON_KEYS = (("duty", "request"), "count", "rejected", "valid", "nearest_miss")

    request: Request
    count: int
    rejected: tuple[Rejection, ...]
    #: None, and no checks, where nothing is valid.
    configuration: Configuration | None = None
    checks: tuple[Check, ...] = ()
    noise: NoiseBand | None = None
    nearest_miss: Annotated[str | None, "What comes nearest, where there is no fix."] = None

    @property
    def valid(self) -> list[Checked]:
        """The configuration that is explained; empty where none is valid."""
        return [Checked(self.configuration, self.checks, self.noise)] if self.configuration else []


def explain(selection: Selection, pick: int) -> Explanation:
    """Return why families fail, and the checks of configuration number `pick`."""
    request, count, rejected = selection.request, selection.count, selection.rejected
    if not count:
        return Explanation(request, 0, rejected, nearest_miss=selection.nearest_miss)
    chosen = selection.pick(pick)
    checked, noise = tuple(checks(chosen.problem, chosen.parts)), noise_band(chosen)
    return Explanation(request, count, rejected, chosen.configuration, checked, noise)
