"""What can pass between two pressures."""

from dataclasses import dataclass
from typing import Any

from configurator.duty.typed import Duty
from configurator.explain.capacities import Capacity, capacities, with_a_trickle
from configurator.explain.rejection import Rejection
from configurator.rulebook.book import Rulebook
from configurator.selection.problem import Problem
from configurator.selection.request import Request, make_request


@dataclass(frozen=True)
class Capacities:
    """The capacity of each size and build, and the families that cannot serve at any flow."""

    request: Request
    capacities: tuple[Capacity, ...]
    rejected: tuple[Rejection, ...]

    def to_json(self) -> dict[str, Any]:
        return {
            "capacities": [each._asdict() for each in self.capacities],
            "rejected": [rejection.to_json(fixes=False) for rejection in self.rejected],
        }


def capacities_for(book: Rulebook, duty: Duty) -> Capacities:
    request = make_request(book, with_a_trickle(duty))
    problems = [Problem(request, family) for family in request.families]
    found = tuple(each for problem in problems for each in capacities(problem))
    rejected = tuple(Rejection(problem) for problem in problems if not problem.can_meet())
    return Capacities(request, found, rejected)
