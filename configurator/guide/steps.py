"""The state of a guided session, and the steps that it can be at."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any, NamedTuple

from configurator.duty.typed import Duty
from configurator.explain.difference import Fix
from configurator.explain.rejection import Rejection, nearest_fixes
from configurator.selection.configuration import Configuration

_MOST_FIXES = 4


@dataclass(frozen=True)
class State:
    """All that is stored of a session. `answers` are the family and slots, in their order."""

    duty: Duty
    answers: Mapping[str, str] = field(default_factory=dict)
    #: The parts of the duty that were asked for, so that going back can ask again.
    asked: tuple[str, ...] = ()

    def to_json(self) -> dict[str, Any]:
        return {"duty": self.duty.stated(), "answers": dict(self.answers), "asked": self.asked}

    @classmethod
    def from_json(cls, data: Mapping[str, Any]) -> "State":
        return cls(Duty(**data["duty"]), data["answers"], tuple(data["asked"]))


class Offer(NamedTuple):
    """One answer to a question."""

    value: str
    #: Why it cannot be chosen; None where it can.
    refusal: str | None


class Lacks(NamedTuple):
    """The duty needs this option."""

    option: str


class NothingFits(NamedTuple):
    """The duty has to change."""

    rejected: tuple[Rejection, ...]

    @property
    def fixes(self) -> list[Fix]:
        """The nearest changes that would do."""
        return [fix for fix, _ in nearest_fixes(self.rejected, _MOST_FIXES)]


class Question(NamedTuple):
    """A choice of the family, or of one slot's value."""

    key: str
    label: str
    offers: tuple[Offer, ...]
    recommended: str


class Progress(NamedTuple):
    """The duty can be met: what is left, and what to ask next."""

    remaining: int
    #: What comes of accepting the recommendation for all the rest.
    recommended: Configuration
    #: What nobody chose, and has one possible value.
    forced: Mapping[str, str]
    #: None when all is settled.
    question: Question | None


Step = Lacks | NothingFits | Progress
