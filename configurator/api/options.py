"""What can still be chosen for a duty."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

from configurator.explain.options import FamilyOptions
from configurator.explain.rejection import Rejection
from configurator.selection.problem import Problem
from configurator.selection.request import Request


@dataclass(frozen=True)
class Options:
    """The possible values in each family that fits, and the families that do not."""

    request: Request
    families: Mapping[str, FamilyOptions]
    rejected: tuple[Rejection, ...]

    def to_json(self) -> dict[str, Any]:
        return {
            "duty": self.request.to_json(),
            "families": {code: each.to_json() for code, each in self.families.items()},
            "rejected": [rejection.to_json(fixes=False) for rejection in self.rejected],
        }


def options_for(request: Request) -> Options:
    problems = {family.code: Problem(request, family) for family in request.families}
    fitting = {code: FamilyOptions(each) for code, each in problems.items() if each.can_meet()}
    rejected = tuple(Rejection(each) for code, each in problems.items() if code not in fitting)
    return Options(request, fitting, rejected)
