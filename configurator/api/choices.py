"""What a form can offer: the names that a duty may use, and the other parts for a configuration."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

from configurator.duty.names import natural_sort_key, resolve
from configurator.duty.options import Duty
from configurator.explain.reasons import first_reason
from configurator.rulebook.book import Rulebook
from configurator.selection.configuration import Chosen
from configurator.selection.findings import Finding
from configurator.selection.request import Request


class Vocabulary:
    """The names in the catalog that a duty may use."""

    def __init__(self, book: Rulebook) -> None:
        self.labels = book.labels
        self.gases = [gas.name for gas in book.reference.gases]
        self.makers = list(book.reference.makers)
        self.codes = list(book.reference.codes)
        self.families = book.families

    def main_slots(self, device: str) -> dict[str, list[str]]:
        """Return the slots worth pinning before a family is known, with their values.

        Those are the optional devices, and what every family of this kind must have.
        """
        families = [each for each in self.families.values() if each.device == device]
        values: dict[str, set[str]] = {}
        for family in families:
            for name, slot in family.slots.items():
                is_shared = all(name in each.slots for each in families)
                offered = [part.choice for part in slot.options]
                if slot.is_device or (is_shared and "none" not in offered):
                    values.setdefault(name, set()).update(offered)
        return {
            name: sorted(values[name], key=natural_sort_key)
            for name in self.labels
            if name in values
        }


class Choice(NamedTuple):
    """A value of a slot, with the reason against it where it cannot be chosen."""

    value: str
    refusal: Finding | None


@dataclass(frozen=True)
class SlotChoices:
    """One slot of a configuration, and all that its family offers there."""

    name: str
    label: str
    value: str
    is_pinned: bool
    #: False for an extra that is as standard, and for a part of a device that is not fitted.
    is_main: bool
    choices: Sequence[Choice]


def choices_for(chosen: Chosen) -> list[SlotChoices]:
    """Return each slot's values, with the reason against those that the duty or pins rule out."""
    request, configuration = chosen.request, chosen.configuration

    def refusal(slot: str, value: str) -> Finding | None:
        if value == configuration.choices[slot]:
            return None
        problem = chosen.problem.pinned({**request.pins, slot: value})
        return None if problem.can_meet() else first_reason(problem)

    slots = []
    for name, slot in chosen.problem.family.slots.items():
        value = configuration.choices[name]
        is_pinned = name in request.pins and name not in request.house.pins
        is_fitted = value != "none" and name not in configuration.at_default
        is_main = is_pinned or is_fitted or slot.is_device
        choices = [Choice(part.choice, refusal(name, part.choice)) for part in slot.options]
        slots.append(SlotChoices(name, slot.label, value, is_pinned, is_main, choices))
    return slots


def exact_duty(request: Request, code: str, choices: Mapping[str, str]) -> Duty:
    """Return a request's duty with its pins replaced by those of one configuration.

    Of the slots that `choices` leaves out, an extra is as standard, and any other is not fitted.
    """
    families = request.book.families
    family = families[resolve(code, families, "a family")]
    not_fitted = {name: "none" for name, slot in family.slots.items() if slot.default is None}
    return replace(request.duty, families=[family.code], pins={**not_fitted, **choices})
