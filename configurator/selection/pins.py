"""Pins as people type them, in the catalog's own spelling."""

from collections.abc import Iterable

from configurator.duty.names import NO, YES, name_key, naturally, resolve
from configurator.duty.pipework import dn_of_inches, flange_of_class
from configurator.errors import InputError, about_option
from configurator.rulebook.book import Rulebook

#: As a pin: anything but none.
ANY = "any"


def resolve_pins(book: Rulebook, typed: Iterable[tuple[str, str]]) -> dict[str, str]:
    """Slot to value. A flange may also be pinned to a series, such as PN."""
    pins: dict[str, str] = {}
    with about_option("pins"):
        for name, text in typed:
            slot = resolve(name, book.slot_values, "a slot")
            series = [
                row["series"] for row in book.contents["flanges"].values() if slot == "flange"
            ]
            value = resolve_value(slot, text, {*book.slot_values[slot], *series})
            if pins.setdefault(slot, value) != value:
                raise InputError(f"{slot} is pinned to both {pins[slot]} and {value}. Keep one.")
    return pins


def resolve_value(slot: str, text: str, values: Iterable[str]) -> str:
    """The value that was meant. `DN 50` does for dn, and no and yes for `none` and `any`."""
    known = [*sorted(values, key=naturally), ANY]
    spelt = (
        dict.fromkeys(NO - {"0"}, "none")
        | dict.fromkeys(YES - {"1"}, ANY)
        | {name_key(v): v for v in known}
    )
    if slot in ("dn", "outlet_dn"):
        text = str(dn_of_inches(text) or text)
    elif slot == "flange" and name_key(text) not in spelt:
        text = flange_of_class(text) or text
    found = spelt.get(name_key(text)) or spelt.get(name_key(text).removeprefix(name_key(slot)))
    return found or resolve(text, known, f"a value of {slot}")


def slot_in_sentence(book: Rulebook, slot: str) -> str:
    """A slot's label without its first capital, unless it begins with an abbreviation."""
    label = book.labels.get(slot, slot)
    return label if label[:2].isupper() else label[0].lower() + label[1:]
