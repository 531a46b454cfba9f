"""What a rule has to say about one configuration."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

from configurator.duty.phrases import Phrase
from configurator.rulebook.model import Rule
from configurator.rulebook.runtime import MISSING, Values, what_is_missing
from configurator.rulebook.terms import Choices

UNCHECKED = "The rule {rule} cannot be checked: {what} is not published."


@dataclass(frozen=True)
class Finding:
    """A reason for a refusal, a warning or a note. `level` is error, warning or note."""

    rule: str
    level: str
    message: str
    source: str
    #: The message with its numbers apart, to word it in other units or another language.
    phrase: Phrase = field(repr=False, compare=False)

    def to_json(self) -> dict[str, Any]:
        return {
            "rule": self.rule,
            "level": self.level,
            "message": self.message,
            "source": self.source,
        }

    @classmethod
    def from_json(cls, data: Mapping[str, Any]) -> "Finding":
        message = data["message"]
        return cls(data["rule"], data["level"], message, data["source"], Phrase(message))


def make_finding(rule: str, level: str, phrase: Phrase, source: str) -> Finding:
    return Finding(rule, level, str(phrase), source, phrase)


def judge(rule: Rule, level: str, values: Values, choices: Choices) -> Finding | None:
    """The finding of a rule, or None where it is met. A missing value never passes."""
    try:
        if rule.test.at(values, choices):
            return None
        phrase = rule.message.fill(values, choices)
    except MISSING as error:
        phrase = Phrase(UNCHECKED, {"rule": rule.id, "what": what_is_missing(error)})
    return make_finding(rule.id, level, phrase, str(rule.source.fill(values, choices)))
