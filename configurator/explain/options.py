"""The values that are still possible in each slot."""

from collections.abc import Iterator
from typing import Annotated

from configurator.caching import cached_property
from configurator.explain.reasons import first_reason
from configurator.json_data import Json
from configurator.selection.findings import Finding
from configurator.selection.problem import Problem


class FamilyOptions(Json):
    """The values that are still possible in one family's slots."""

    JSON_KEYS = ("count", "slots", "extras", ("refused", "refusal_messages"))

    count: Annotated[int, "The number of valid configurations."]
    slots: Annotated[dict[str, list[str]], "The values that are possible in each slot."]

    def __init__(self, problem: Problem) -> None:
        solutions = problem.solve()
        self._problem = problem
        self.count = solutions.count
        valid = solutions.valid_values()
        self.slots = {name: [part.choice for part in parts] for name, parts in valid.items()}
        pins = problem.request.pins
        self._open_slots = {n: slot for n, slot in problem.family.slots.items() if n not in pins}

    @cached_property
    def extras(self) -> dict[str, list[str]]:
        """What each extra can be pinned to, besides its value in `slots`."""
        possible = {
            name: [value for value, problem in self._alternatives(name) if problem.can_meet()]
            for name, slot in self._open_slots.items()
            if slot.default and self.count
        }
        return {name: values for name, values in possible.items() if values}

    @cached_property
    def refused(self) -> dict[str, dict[str, Finding]]:
        """For each open slot, why each other value is not possible."""
        reasons = {
            name: {value: first_reason(problem) for value, problem in self._alternatives(name)}
            for name, slot in self._open_slots.items()
            if slot.default is None and self.slots[name] != ["none"]
        }
        return {name: by_value for name, by_value in reasons.items() if by_value}

    @property
    def refusal_messages(self) -> dict[str, dict[str, str]]:
        """For each open slot, the message that refuses each other value."""
        return {
            slot: {value: reason.message for value, reason in reasons.items()}
            for slot, reasons in self.refused.items()
        }

    def _alternatives(self, name: str) -> Iterator[tuple[str, Problem]]:
        """Yield each value that is not in `slots`, and the problem with the slot pinned to it."""
        problem = self._problem
        for part in problem.family.slots[name].options:
            if part.choice not in self.slots[name]:
                yield part.choice, problem.pinned({**problem.request.pins, name: part.choice})
