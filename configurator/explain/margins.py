"""How far a configuration is from each limit."""

from typing import Annotated, NamedTuple

from configurator.rulebook.terms import Choices
from configurator.selection.findings import Measure, measure_rule
from configurator.selection.problem import Problem


class Check(NamedTuple):
    """A rule that applies to a configuration."""

    rule: Annotated[str, "The id of the rule."]
    level: str
    passed: bool
    measures: Annotated[tuple[Measure, ...], "Its comparisons, with their numbers."]
    source: str


def checks(problem: Problem, choices: Choices) -> list[Check]:
    """Return the result of each error and warning rule that applies to these choices."""
    values, found = problem.values, []
    for level in ("error", "warning"):
        for rule in problem.applicable_rules(level):
            if rule.when.get(values, choices) is not False:
                passed = bool(rule.test.get(values, choices))
                measures = tuple(measure_rule(rule, values, choices))
                source = str(rule.source.fill(values, choices))
                found.append(Check(rule.id, level, passed, measures, source))
    return found
