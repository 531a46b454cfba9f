"""What a form can offer: the names that a duty may use, and the other parts for a configuration."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

from configurator.duty.names import naturally, resolve
from configurator.duty.options import Duty
from configurator.explain.reasons import first_reason
from configurator.rulebook.book import Rulebook
from configurator.rulebook.model import Slot
from configurator.selection.configuration import Chosen
from configurator.selection.findings import Finding
from configurator.selection.request import Request


class Vocabulary:
    """The names in the catalog that a duty may use."""

    def __init__(self, book: Rulebook) -> None:
        self._book = book
        self.labels = book.labels
        self.gases = [gas.name for gas in book.reference.gases]
        self.makers = list(book.reference.makers)
        self.codes = list(book.reference.codes)
        self.families = book.families

    def main_slots(self, device: str) -> dict[str, list[str]]:
        """The slots worth pinning before a family is known, with their values.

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
        return {name: sorted(values[name], key=naturally) for name in self.labels if name in values}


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
    """Each slot's values, as they fare with the duty and with the pins of the other slots."""
    return [_slot_choices(chosen, slot) for slot in chosen.problem.family.slots.values()]


def _slot_choices(chosen: Chosen, slot: Slot) -> SlotChoices:
    request, value = chosen.request, chosen.configuration.choices[slot.name]

    def choice(other: str) -> Choice:
        problem = chosen.problem.pinned({**request.pins, slot.name: other})
        return Choice(other, None if problem.can_meet() else first_reason(problem))

    is_pinned = slot.name in request.pins and slot.name not in request.house.pins
    is_fitted = value != "none" and slot.name not in chosen.configuration.at_default
    return SlotChoices(
        name=slot.name,
        label=slot.label,
        value=value,
        is_pinned=is_pinned,
        is_main=is_pinned or is_fitted or slot.is_device,
        choices=[
            Choice(value, None) if part.choice == value else choice(part.choice)
            for part in slot.options
        ],
    )


def exact_duty(request: Request, code: str, choices: Mapping[str, str]) -> Duty:
    """A request's duty, pinned to one configuration in place of its own pins.

    Of the slots that `choices` leaves out, an extra is as standard, and any other is not fitted.
    """
    families = request.book.families
    family = families[resolve(code, families, "a family")]
    not_fitted = {name: "none" for name, slot in family.slots.items() if slot.default is None}
    return replace(request.duty, families=[family.code], pins={**not_fitted, **choices})
