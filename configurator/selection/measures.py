"""A rule's comparisons with their numbers: how near it stands, or by how far it is missed."""

from collections.abc import Iterator
from itertools import pairwise
from typing import NamedTuple

from configurator.duty.phrases import Style
from configurator.physics.sizing import TOLERANCE
from configurator.rulebook.model import Comparison, Rule
from configurator.rulebook.runtime import Values
from configurator.rulebook.terms import Choices

_OPPOSITE = {"<": "≥", "≤": ">", ">": "≤", "≥": "<"}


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
        return name.removesuffix(f"_{self.comparison.unit}").replace("_", " ").strip()

    @property
    def margin(self) -> float:
        return round(min(slack for slack, _ in self.slacks()), 9) + 0.0

    def text(self, style: Style) -> str:
        """The comparison as it stands, with the sign turned round where it does not hold."""
        figures = [style.figure(number, self.comparison.unit) for number in self.numbers]
        signs = [
            sign if _holds(sign, slack) else _OPPOSITE[sign]
            for sign, (slack, _) in zip(self.comparison.signs, self.slacks(), strict=True)
        ]
        signs.append("")
        return " ".join(word for pair in zip(figures, signs, strict=True) for word in pair).strip()

    def margin_text(self, style: Style) -> str:
        unit = self.comparison.unit
        return style.figure(self.margin, "k" if unit == "c" else unit)


def _holds(sign: str, slack: float) -> bool:
    return slack > TOLERANCE if sign in "<>" else slack >= -TOLERANCE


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
