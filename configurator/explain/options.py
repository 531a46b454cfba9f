"""The values that are still possible in each slot."""

from typing import Annotated

from configurator.caching import cached_property
from configurator.explain.reasons import first_reason
from configurator.json_data import Json
from configurator.rulebook.model import Slot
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
        self.slots = {
            name: [part.choice for part in parts]
            for name, parts in solutions.valid_values().items()
        }

    @cached_property
    def extras(self) -> dict[str, list[str]]:
        """What each extra can be pinned to, besides its value in `slots`."""
        possible = {
            name: [value for value in self._others(name) if self._with(name, value).can_meet()]
            for name, slot in self._open_slots.items()
            if slot.default and self.count
        }
        return {name: values for name, values in possible.items() if values}

    @cached_property
    def refused(self) -> dict[str, dict[str, Finding]]:
        """For each open slot, why each other value is not possible."""
        reasons = {
            name: {value: first_reason(self._with(name, value)) for value in self._others(name)}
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

    @property
    def _open_slots(self) -> dict[str, Slot]:
        pins = self._problem.request.pins
        return {name: slot for name, slot in self._problem.family.slots.items() if name not in pins}

    def _others(self, name: str) -> list[str]:
        offered = self._problem.family.slots[name].options
        return [part.choice for part in offered if part.choice not in self.slots[name]]

    def _with(self, name: str, value: str) -> Problem:
        return self._problem.pinned({**self._problem.request.pins, name: value})
