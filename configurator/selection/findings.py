"""What a rule says about one configuration, and the numbers that it compares."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field, replace
from itertools import pairwise
from typing import Annotated, Any

from configurator.duty.phrases import HINT, METRIC, Phrase, Style, join_phrases
from configurator.json_data import Json
from configurator.languages import translatable
from configurator.physics.sizing import TOLERANCE
from configurator.rulebook.model import Comparison, Rule
from configurator.rulebook.runtime import MISSING, Values, describe_missing
from configurator.rulebook.terms import Choices

UNCHECKED = translatable("The rule {rule} cannot be checked: {what} is not published.")


@dataclass(frozen=True)
class Finding(Json):
    """A reason for a refusal, a warning or a note."""

    JSON_KEYS = ("rule", "level", "message", "source")

    rule: Annotated[str, "The id of the rule."]
    level: Annotated[str, "error, warning or note."]
    message: str
    source: Annotated[str, "The brochure, code or assumption that the rule rests on."]
    #: The message with its numbers apart, to word it in other units or another language.
    phrase: Phrase = field(repr=False, compare=False)
    #: Whether it is a warning that says what someone must provide or confirm.
    condition: bool = False

    @classmethod
    def from_json(cls, data: Mapping[str, Any], condition: bool) -> "Finding":
        """Return the finding that `to_json` gave."""
        return cls(**data, phrase=Phrase(data["message"]), condition=condition)


def make_finding(rule: str, level: str, phrase: Phrase, source: str) -> Finding:
    """Return a finding whose message is the phrase in English."""
    return Finding(rule, level, str(phrase), source, phrase)


def with_place(finding: Finding, place: Phrase) -> Finding:
    """Return a finding with what it is about before it, such as a case or a station's stage."""
    phrase = join_phrases([place, finding.phrase], ": ")
    return replace(finding, phrase=phrase, message=str(phrase))


def check_rule(rule: Rule, level: str, values: Values, choices: Choices) -> Finding | None:
    """Return a rule's finding, or None if the rule is met. A missing value fails it."""
    try:
        if rule.test.at(values, choices):
            return None
        phrase = rule.message.fill(values, choices)
    except MISSING as error:
        phrase = Phrase(UNCHECKED, {"rule": rule.id, "what": describe_missing(error)})
    if rule.hint and str(hint := rule.hint.fill(values, choices)):
        phrase = Phrase(phrase.template, {**phrase.values, HINT: hint})
    if rule.about:
        phrase = join_phrases([rule.about, phrase], ": ")
    source = str(rule.source.fill(values, choices))
    is_condition = rule.condition and level == "warning"
    return Finding(rule.id, level, str(phrase), source, phrase, is_condition)


_OPPOSITE = {"<": "≥", "≤": ">", ">": "≤", "≥": "<"}


@dataclass(frozen=True)
class Measure(Json):
    """A comparison with its numbers filled in."""

    JSON_KEYS = (("comparison", "metric_text"), "margin", ("unit", "comparison.unit"))

    comparison: Comparison
    numbers: tuple[float, ...]

    def slacks(self) -> Iterator[tuple[float, float]]:
        """Yield, for each sign, the room that is left and the larger number's size."""
        for sign, (left, right) in zip(self.comparison.signs, pairwise(self.numbers), strict=True):
            yield right - left if sign in "<≤" else left - right, max(abs(left), abs(right))

    @property
    def subject(self) -> str:
        """The name of what is checked: the middle of a chain, or else the left side."""
        name = self.comparison.names[len(self.numbers) > 2]
        return name.removesuffix(f"_{self.comparison.unit}").replace("_", " ").strip()

    @property
    def margin(self) -> float:
        return round(min(slack for slack, _ in self.slacks()), 9) + 0.0

    def text(self, style: Style) -> str:
        """Format the comparison, with the opposite sign where it does not hold."""
        first, *others = (style.figure(number, self.comparison.unit) for number in self.numbers)
        words, signs = [first], self.comparison.signs
        for sign, (slack, _), figure in zip(signs, self.slacks(), others, strict=True):
            holds = slack > TOLERANCE if sign in "<>" else slack >= -TOLERANCE
            words += [sign if holds else _OPPOSITE[sign], figure]
        return " ".join(words).strip()

    @property
    def metric_text(self) -> str:
        """The comparison in metric units."""
        return self.text(METRIC)

    def margin_text(self, style: Style) -> str:
        """Format the margin with its unit."""
        unit = self.comparison.unit
        return style.figure(self.margin, "k" if unit == "c" else unit)


def measure_rule(rule: Rule, values: Values, choices: Choices) -> list[Measure]:
    """Return the rule's comparisons whose numbers are all published."""
    filled = ((c, tuple(t.get(values, choices) for t in c.operands)) for c in rule.comparisons)
    return [Measure(comparison, numbers) for comparison, numbers in filled if None not in numbers]


def shortfall(rule: Rule, values: Values, choices: Choices) -> float:
    """Return the share by which a rule is missed. Unpublished numbers count as far off."""
    measures = measure_rule(rule, values, choices)
    unmeasured = len(rule.comparisons) - len(measures)
    missed = (-slack / size for each in measures for slack, size in each.slacks() if slack < 0)
    return sum(missed) + 10 * unmeasured
