"""Why a duty's answer is what it is."""

from dataclasses import dataclass
from typing import Any

from configurator.api.selection import Selection
from configurator.explain.margins import Check, checks
from configurator.explain.noise import NoiseBand, noise_band
from configurator.explain.rejection import Rejection
from configurator.selection.configuration import Configuration
from configurator.selection.request import Request


@dataclass(frozen=True)
class Explanation:
    """The families that fail, and one valid configuration with the margin of each check."""

    request: Request
    count: int
    rejected: tuple[Rejection, ...]
    #: None, and no checks, where nothing is valid.
    configuration: Configuration | None = None
    checks: tuple[Check, ...] = ()
    noise: NoiseBand | None = None

    def to_json(self) -> dict[str, Any]:
        valid = []
        if self.configuration:
            checked = [check.to_json() for check in self.checks]
            noise = self.noise and [self.noise.low_dba, self.noise.high_dba]
            valid.append(
                {
                    "configuration": self.configuration.to_json(),
                    "checks": checked,
                    "noise_dba": noise,
                }
            )
        return {
            "duty": self.request.to_json(),
            "count": self.count,
            "rejected": [rejection.to_json() for rejection in self.rejected],
            "valid": valid,
        }


def explain(selection: Selection, pick: int) -> Explanation:
    if not selection.count:
        return Explanation(selection.request, 0, selection.rejected)
    chosen = selection.pick(pick)
    checked = tuple(checks(chosen.problem, chosen.parts))
    return Explanation(
        selection.request,
        selection.count,
        selection.rejected,
        chosen.configuration,
        checked,
        noise_band(chosen),
    )
