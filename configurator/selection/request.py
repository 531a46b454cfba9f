"""A duty with every name in it resolved against the catalog."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, replace
from typing import Any

from configurator.caching import cached_property
from configurator.duty.names import NO, YES, name_key, naturally, resolve
from configurator.duty.numbers import round_to
from configurator.duty.typed import DEVICES, Duty
from configurator.duty.understanding import Understood, measure, understand
from configurator.errors import InputError, OptionError, about_option, quoted
from configurator.rulebook.book import Rulebook
from configurator.rulebook.model import Family, Rule
from configurator.rulebook.runtime import Part

ANY = "any"


@dataclass(frozen=True)
class Request:
    """A duty that is understood, with its families, pins and rules found in the catalog."""

    book: Rulebook
    duty: Duty
    understood: Understood
    families: tuple[Family, ...]
    #: Slot to value as the catalog spells them, or to ANY.
    pins: Mapping[str, str]
    enforced: frozenset[str]

    @cached_property
    def part(self) -> Part:
        """The duty as the rules see it."""
        return Part("duty", "the duty", vars(self.understood.service))

    def pinned(self, pins: Mapping[str, str]) -> "Request":
        return replace(self, duty=replace(self.duty, pins=pins), pins=pins)

    def level(self, rule: Rule) -> str:
        enforced = self.duty.strict or rule.id in self.enforced
        return "error" if rule.level == "warning" and enforced else rule.level

    def to_json(self) -> dict[str, Any]:
        service = self.understood.service
        relief = service.device == "relief"
        return vars(service) | {
            "relief_set_barg": service.inlet_min_barg if relief else None,
            "back_pressure_barg": service.outlet_barg if relief else None,
            "gas_method": "GERG-2008" if service.by_composition else "estimate",
            "as_understood": {name: span.text() for name, span in self.understood.spans.items()},
            "pins": dict(self.pins),
        }


def duty_text(duty: Mapping[str, Any]) -> str:
    """A duty's JSON in one line, in the user's own units."""
    stated = (f"{name.replace('_', ' ')} {text}" for name, text in duty["as_understood"].items())
    return ", ".join([*stated, duty["gas_name"], f"density {round_to(duty['density'], 3)}"])


def make_request(book: Rulebook, duty: Duty) -> Request:
    device, families = find_families(book, duty)
    pins = resolve_pins(book, duty.pins.items())
    understood = understand(duty, device, book.gases, book.bands)
    return Request(book, duty, understood, families, pins, _enforced(book, duty.enforce))


def check_partial(book: Rulebook, duty: Duty) -> None:
    """Refuse what is wrong in a duty that need not be complete."""
    measure(duty, find_families(book, duty)[0], book.gases)
    resolve_pins(book, duty.pins.items())
    _enforced(book, duty.enforce)


def find_families(book: Rulebook, duty: Duty) -> tuple[str, tuple[Family, ...]]:
    """The kind of device, stated or implied, and the families to try."""
    with about_option("families"):
        codes = {resolve(typed, book.families, "a family") for typed in duty.families}
    named = [family for code, family in book.families.items() if code in codes]
    if duty.device is not None:
        with about_option("device"):
            device = resolve(duty.device, DEVICES, "a kind of device")
    elif named:
        device = named[0].device
    else:
        device = "relief" if duty.relief_set is not None and duty.inlet is None else "regulator"
    for family in named:
        if family.device != device:
            problem = f"{family.code} is a {family.device}, and this duty is for a {device}."
            raise OptionError("families", f"{problem} Ask for one kind of device at a time.")
    return device, tuple(named or (f for f in book.families.values() if f.device == device))


def resolve_pins(book: Rulebook, typed: Iterable[tuple[str, str]]) -> dict[str, str]:
    pins: dict[str, str] = {}
    with about_option("pins"):
        for name, text in typed:
            slot = resolve(name, book.slot_values, "a slot")
            value = resolve_value(slot, text, book.slot_values[slot])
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
    found = spelt.get(name_key(text)) or spelt.get(name_key(text).removeprefix(name_key(slot)))
    return found or resolve(text, known, f"a value of {slot}")


def _enforced(book: Rulebook, typed: Iterable[str]) -> frozenset[str]:
    enforced = set()
    for text in typed:
        levels = {(rule.id, rule.level) for f in book.families.values() for rule in f.rules}
        with about_option("enforce"):
            name = resolve(text, sorted({name for name, _ in levels}), "a rule")
        if not levels & {(name, "warning"), (name, "error")}:
            raise OptionError("enforce", f"{quoted(name)} is a note. Name a warning.")
        enforced.add(name)
    return frozenset(enforced)
