"""How far a configuration stands from each limit."""

from collections.abc import Iterator
from itertools import pairwise
from typing import Any, NamedTuple

from configurator.duty.phrases import METRIC, Style
from configurator.rulebook.model import Comparison, Rule
from configurator.rulebook.runtime import Values
from configurator.rulebook.terms import Choices
from configurator.selection.problem import Problem


class Measure(NamedTuple):
    """A comparison with its numbers filled in."""

    comparison: Comparison
    numbers: tuple[float, ...]

    def slacks(self) -> Iterator[tuple[float, float]]:
        """For each sign, the room that is left, and the size of the numbers compared."""
        for sign, (left, right) in zip(self.comparison.signs, pairwise(self.numbers), strict=True):
            yield right - left if sign in "<≤" else left - right, max(abs(left), abs(right))

    @property
    def subject(self) -> str:
        """What is checked: the middle of a chain, or else the left side."""
        name = self.comparison.names[len(self.numbers) > 2]
        return name.removesuffix(f"_{self.comparison.unit}").replace("_", " ")

    @property
    def margin(self) -> float:
        return round(min(slack for slack, _ in self.slacks()), 9) + 0.0

    def text(self, style: Style) -> str:
        figures = [style.figure(number, self.comparison.unit) for number in self.numbers]
        signs = (*self.comparison.signs, "")
        return " ".join(word for pair in zip(figures, signs, strict=True) for word in pair).strip()

    def margin_text(self, style: Style) -> str:
        unit = self.comparison.unit
        return style.figure(self.margin, "k" if unit == "c" else unit)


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


def measure(rule: Rule, values: Values, choices: Choices) -> list[Measure]:
    """The rule's comparisons whose numbers are all published."""
    filled = (
        Measure(comparison, tuple(term.get(values, choices) for term in comparison.operands))
        for comparison in rule.comparisons
    )
    return [each for each in filled if None not in each.numbers]


def shortfall(rule: Rule, values: Values, choices: Choices) -> float:
    """By what share the rule is missed. What cannot be measured is the farthest off."""
    measures = measure(rule, values, choices)
    unmeasured = len(rule.comparisons) - len(measures)
    missed = (-slack / size for each in measures for slack, size in each.slacks() if slack < 0)
    return sum(missed) + 10 * unmeasured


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
