"""How far a configuration stands from each limit."""

from typing import Any, NamedTuple

from configurator.duty.phrases import METRIC
from configurator.rulebook.terms import Choices
from configurator.selection.findings import Measure, measure
from configurator.selection.problem import Problem


class Check(NamedTuple):
    """A rule that applies to a configuration."""

    rule: str
    level: str
    passed: bool
    measures: tuple[Measure, ...]
    source: str

    def to_json(self) -> dict[str, Any]:
        measures = [
            {"comparison": m.text(METRIC), "margin": m.margin, "unit": m.comparison.unit}
            for m in self.measures
        ]
        return self._asdict() | {"measures": measures}


def checks(problem: Problem, choices: Choices) -> list[Check]:
    values = problem.values
    return [
        Check(
            rule.id,
            level,
            bool(rule.test.get(values, choices)),
            tuple(measure(rule, values, choices)),
            str(rule.source.fill(values, choices)),
        )
        for level in ("error", "warning")
        for rule in problem.applying(level)
        if rule.when.get(values, choices) is not False
    ]
