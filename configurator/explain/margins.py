"""How far a configuration stands from each limit."""

from typing import Annotated, NamedTuple

from configurator.rulebook.terms import Choices
from configurator.selection.findings import Measure, measure
from configurator.selection.problem import Problem


class Check(NamedTuple):
    """A rule that applies to a configuration."""

    rule: Annotated[str, "The id of the rule."]
    level: str
    passed: bool
    measures: Annotated[tuple[Measure, ...], "Its comparisons, with their numbers."]
    source: str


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
