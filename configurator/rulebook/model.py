"""A family's rules, ready to run."""

import re
from collections.abc import Mapping
from dataclasses import dataclass
from typing import NamedTuple

from configurator.duty.phrases import NOT_PUBLISHED, PLACEHOLDER, Phrase
from configurator.rulebook.runtime import Part, Values
from configurator.rulebook.terms import Choices, Term

#: A field of an order code: a name, and optionally a width to pad it to with zeros.
FIELD = re.compile(r"\{([a-z_][a-z0-9_.]*)(?::0?(\d))?\}")


class OrderCode(NamedTuple):
    """The pattern of a family's order code, with the term for each field."""

    pattern: str
    terms: Mapping[str, Term]

    def fill(self, values: Values, choices: Choices) -> str | None:
        """Return the code, leaving out parts that are not fitted. None if a field is missing."""
        found = {name: term.get(values, choices) for name, term in self.terms.items()}
        if None in found.values():
            return None

        def text(field: re.Match[str]) -> str:
            value = found[field[1]]
            plain = f"{value:.10g}" if isinstance(value, float) else str(value)
            return ("" if plain == "none" else plain).zfill(int(field[2] or 0))

        return FIELD.sub(text, self.pattern)


LEVELS = ("error", "warning", "note")
#: In the order of flow.
BODY_ROLES = ("slam-shut", "monitor", "main")
_DETAIL = re.compile(rf", [\w ]*{PLACEHOLDER.pattern}(?=[,)]|$)")


class Template(NamedTuple):
    """A text with placeholders, and the term for each of them."""

    text: str
    terms: Mapping[str, Term]
    #: A part's name leaves out a detail after a comma, such as its colour, that is not published.
    is_name: bool = False

    def fill(self, values: Values, choices: Choices) -> Phrase:
        """Return the text with its values. A missing value reads "not published"."""
        found = {name: term.get(values, choices) for name, term in self.terms.items()}
        text = self.text
        if self.is_name and None in found.values():
            text = _DETAIL.sub(lambda detail: "" if found[detail[1]] is None else detail[0], text)
        return Phrase(text, {n: NOT_PUBLISHED if v is None else v for n, v in found.items()})


class Comparison(NamedTuple):
    """A chain such as `low <= x <= high` in a requirement, from which its margin follows."""

    operands: tuple[Term, ...]
    signs: tuple[str, ...]
    names: tuple[str, ...]
    unit: str


@dataclass(frozen=True, eq=False)
class Rule:
    """A compiled rule: its test, and the message to show when the test fails."""

    id: str
    level: str
    place: str
    when: Term
    #: True unless `when` holds and the requirement does not.
    test: Term
    message: Template
    source: Template
    comparisons: tuple[Comparison, ...] = ()
    #: The combinations of a table rule, in the order of the test's scope.
    allowed: frozenset[tuple[Part, ...]] | None = None
    #: The part's name on the datasheet's pressure ladder.
    ladder: Template | None = None
    #: A warning that says what someone must provide or confirm.
    condition: bool = False
    #: A warning about protection, which a suggested fix must never cause.
    protective: bool = False
    #: True where the duty alone makes `when` false. None if `when` starts with a slot.
    ruled_out: Term | None = None
    #: Advice for our user, which follows the message but stays off a customer's documents.
    hint: Template | None = None
    #: False where no change of the duty may be offered as a fix.
    fixable: bool = True
    #: The device that the message is about, where that is not the main body.
    about: Phrase | None = None

    def limits(self, value: str) -> bool:
        """Return whether the rule compares this value, such as `velocity_ms`, with a limit."""
        return any(comparison.names[0] == value for comparison in self.comparisons)


@dataclass(frozen=True)
class Slot:
    """One choice in a configuration, such as the pilot, with the parts that can fill it."""

    name: str
    label: str
    prefix: str
    options: tuple[Part, ...]
    table: str | None
    #: Counts as an optional device in the ranking.
    is_device: bool
    #: An extra stays at its default unless it is pinned or `needed_when` holds.
    default: Part | None = None
    needed_when: Term | None = None


Slots = Mapping[str, Slot]


class ItemRule(NamedTuple):
    """A line of the bill of materials."""

    when: Term
    part: Term
    code: Template
    name: Template
    weighed: bool
    #: For the ranking, the build whose weight is used if the item's is not published.
    weighs_like: Term | None = None
    #: Whether its part code is the maker's own, and not one of ours.
    makers_code: bool = False


class Body(NamedTuple):
    """One of the valve bodies in the line: slam-shut, monitor or main."""

    role: str
    when: Term
    body: Term
    build: Term
    length_known: Term


class Factor(NamedTuple):
    """A factor that lowers Cg, such as that of a silencer."""

    when: Term
    name: Template
    value: Term
    assumed: Term
    source: Template


class Criterion(NamedTuple):
    """One step of the ranking. Its value, warnings and measure add up, and less is better."""

    place: str
    #: Why a configuration that wins by it comes first.
    because: str
    value: str | None = None
    warnings: tuple[str, ...] = ()
    by_how_far: bool = False
    measure: str | None = None
    room_percent: float = 0


@dataclass(frozen=True, eq=False)
class Family:
    """A product line: its slots, and all that is declared about them."""

    code: str
    name: str
    device: str
    part: Part
    slots: Slots
    #: The rules that each slot is filled where its `when` holds, and is `none` elsewhere.
    structure: tuple[Rule, ...]
    rules: tuple[Rule, ...]
    #: What a fix tries to reach besides being valid.
    aims: tuple[Rule, ...]
    items: tuple[ItemRule, ...]
    bodies: tuple[Body, ...]
    factors: tuple[Factor, ...]
    results: Mapping[str, Term]
    #: Each criterion of the ranking, with its value in this family if it has one.
    ranking: tuple[tuple[Criterion, Term | None], ...]
    fixed: Values
    #: Every value of its rules, and the look-ups of its open tables, by name.
    values: Mapping[str, Term]
    order_code: OrderCode | None
    #: Cg, KG, Kv or Cv; None where the capacity does not come from a coefficient.
    coefficient: str | None
