"""What a fix changes in a duty: how much, and in words."""

from collections.abc import Mapping
from dataclasses import dataclass
from math import log
from typing import Any, NamedTuple

from configurator.duty.quantities import Quantity, Span
from configurator.duty.typed import OPTIONS, Duty, hyphenated, label_in_sentence
from configurator.explain.adjustments import span_of
from configurator.selection.request import Request

#: A distance of 1 is a factor of e. A dropped pin weighs as much as a change by a tenth.
_PIN_DISTANCE = 0.1
_DEGREES_PER_DISTANCE = 30


@dataclass(frozen=True)
class Fix:
    """A change to the duty that makes a family valid.

    `set` maps an option's name to text that can be passed back as it is.
    """

    message: str
    set: Mapping[str, str]
    unpin: tuple[str, ...]
    #: The whole duty with the fix applied.
    duty: Duty

    def to_json(self) -> dict[str, Any]:
        return {"message": self.message, "set": dict(self.set), "unpin": list(self.unpin)}


class Size(NamedTuple):
    """How far a fix goes. Fewer changes are nearer, and then smaller ones."""

    changes: float
    distance: float


class Difference:
    def __init__(self, old: Request, new: Request) -> None:
        self._old, self._new = old, new
        self.options = [o for o in OPTIONS if getattr(new.duty, o) != getattr(old.duty, o)]
        self.unpinned = [slot for slot in old.pins if slot not in new.pins]

    def size(self) -> Size:
        moved = sum(max(map(self._distance, *self._spans(option))) for option in self.options)
        dropped = len(self.unpinned)
        return Size(len(self.options) + dropped, moved + dropped * _PIN_DISTANCE)

    def fix(self) -> Fix:
        clauses = [self._clause(option) for option in self.options]
        clauses += [f"drop the pin {slot}={self._old.pins[slot]}" for slot in self.unpinned]
        text = " and ".join(filter(None, [", ".join(clauses[:-1]), clauses[-1]]))
        duty = self._new.duty
        texts = {hyphenated(option): getattr(duty, option) for option in self.options}
        return Fix(f"{text[0].upper()}{text[1:]}.", texts, tuple(self.unpinned), duty)

    def _spans(self, option: str) -> tuple[Span, Span]:
        old = span_of(self._old, option)
        assert old, "only what has a value is moved"
        return old, self._new.understood.spans[option]

    def _base(self, quantity: Quantity) -> float:
        return quantity.to_base(self._old.understood.basis)

    def _distance(self, old: Quantity, new: Quantity) -> float:
        before, after = self._base(old), self._base(new)
        if old.unit.kind == "temperature":
            return abs(after - before) / _DEGREES_PER_DISTANCE
        return abs(log(after / before)) if min(before, after) > 0 else 1.0

    def _clause(self, option: str) -> str:
        old, new = self._spans(option)
        label = label_in_sentence(option)
        ends = [end for end in (0, 1) if old[end] != new[end]] or [0]
        if new.low != new.high:
            if len(ends) == 2:
                return f"change the {label} to {new.text()}"
            label = f"{'highest' if ends[0] else 'lowest'} {label}"
        value = new[ends[0]]
        rises = self._base(value) > self._base(old[ends[0]])
        return f"{'raise' if rises else 'lower'} the {label} to {Span(value, value).text()}"
