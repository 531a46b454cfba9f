"""How far a configuration is from each limit."""

from typing import Annotated, NamedTuple

from configurator.rulebook.terms import Choices
from configurator.selection.cases import tightest_case
from configurator.selection.findings import Measure, measure_rule
from configurator.selection.problem import Problem
from configurator.selection.ranking import values_for


class Check(NamedTuple):
    """A rule that applies to a configuration."""

    rule: Annotated[str, "The id of the rule."]
    level: str
    passed: bool
    measures: Annotated[tuple[Measure, ...], "Its comparisons, with their numbers."]
    source: str
    case: Annotated[str | None, "The operating case with the least margin, where they differ."] = (
        None
    )


def checks(problem: Problem, choices: Choices) -> list[Check]:
    """Return the result of each error and warning rule that applies to these choices."""
    found = []
    for level in ("error", "warning"):
        for rule in problem.applicable_rules(level):
            name = tightest_case(problem, rule, choices)
            values = problem.cases[name].values
            if rule.when.get(values, choices) is not False:
                passed = bool(rule.test.get(values, choices))
                measures = tuple(measure_rule(rule, values, choices))
                source = str(rule.source.fill(values, choices))
                differs = len(values_for(rule.test, problem.case_values)) > 1
                found.append(
                    Check(rule.id, level, passed, measures, source, name if differs else None)
                )
    return found
