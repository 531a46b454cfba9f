"""Which of the company's defaults a duty gets."""

from typing import Any

from configurator.duty.names import resolve
from configurator.duty.typed import OPTIONS, Duty
from configurator.rulebook.book import Rulebook
from configurator.rulebook.documents import HOUSE_FILE, at
from configurator.selection.pins import resolve_pins

NO_DEFAULTS = Duty()
#: The slot that an option asks to have filled.
_ASKS_FOR = {
    "monitor_set": "monitor",
    "intermediate": "monitor",
    "accelerator_set": "accelerator",
    "opso": "slam_shut",
    "upso": "slam_shut",
}


def defaults_for(book: Rulebook, duty: Duty, device: str) -> Duty:
    """The house's defaults that suit this device, and that nothing in the duty overrules."""
    pins = resolve_pins(book, duty.pins.items())
    of_device = {code: f for code, f in book.families.items() if f.device == device}
    with at(f"rules/{HOUSE_FILE}"):
        house_pins = resolve_pins(book, book.house.pins.items())
        named = [resolve(name, book.families, "a family") for name in book.house.families]
    overruled = {*duty.stated(), *(o for o, slot in _ASKS_FOR.items() if pins.get(slot) == "none")}
    if overruled & {"families", "maker"}:
        overruled |= {"families", "maker"}
    if "gas" in overruled:
        overruled |= {"density", "heating_value", "hydrogen"}
    overruled |= {name for name, option in OPTIONS.items() if device not in option.devices}
    offered: dict[str, Any] = book.house.stated() | {
        "families": [code for code in named if code in of_device]
    }
    used = {name: value for name, value in offered.items() if name not in overruled}
    used["pins"] = {
        slot: value
        for slot, value in house_pins.items()
        if slot not in pins and any(slot in family.slots for family in of_device.values())
    }
    return Duty(**used)
