"""A duty with the house defaults added, and every name in it found in the catalog."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, replace
from typing import Annotated, Any, NamedTuple

from configurator.caching import cached_property
from configurator.catalog.schema import HOUSE_FILE
from configurator.duty import names
from configurator.duty.declaration import DEVICES
from configurator.duty.names import NO, YES, name_key, resolve
from configurator.duty.numbers import round_to
from configurator.duty.options import (
    BLANK,
    FIELD_OPTIONS,
    OPTIONS,
    Duty,
    hyphenated,
    replace_options,
)
from configurator.duty.phrases import Style
from configurator.duty.reading import DEFAULT_CODE, parse_options
from configurator.duty.service import ParsedDuty, parse_duty, service_keys
from configurator.errors import InputError, OptionError, about_option, quoted
from configurator.json_data import Key, Shape, to_plain
from configurator.rulebook.book import Rulebook
from configurator.rulebook.model import Family, Rule
from configurator.rulebook.rule_files import at
from configurator.rulebook.runtime import Part

#: As a pin: anything but none.
ANY = "any"


def resolve_pins(book: Rulebook, typed: Iterable[tuple[str, str]]) -> dict[str, str]:
    """Return the pins as the catalog spells them. A flange pin may be a series, as PN."""
    pins: dict[str, str] = {}
    with about_option("pins"):
        for name, text in typed:
            slot = resolve(name, book.slot_values, "a slot")
            series = [f["series"] for f in book.contents["flanges"].values() if slot == "flange"]
            value = resolve_value(slot, text, {*book.slot_values[slot], *series})
            if pins.setdefault(slot, value) != value:
                raise InputError(f"{slot} is pinned to both {pins[slot]} and {value}. Keep one.")
    return pins


def resolve_value(slot: str, text: str, values: Iterable[str]) -> str:
    """Return the slot's value that a text means, such as 50 for `DN 50` or none for `no`."""
    known = [*sorted(values, key=names.natural_sort_key), ANY]
    spelt = dict.fromkeys(NO - {"0"}, "none") | dict.fromkeys(YES - {"1"}, ANY)
    spelt |= {name_key(value): value for value in known}
    if slot in ("dn", "outlet_dn"):
        text = str(names.dn_of_inches(text) or text)
    elif slot == "flange" and name_key(text) not in spelt:
        text = names.flange_of_class(text) or text
    found = spelt.get(name_key(text)) or spelt.get(name_key(text).removeprefix(name_key(slot)))
    return found or resolve(text, known, f"a value of {slot}")


def slot_in_sentence(book: Rulebook, slot: str) -> str:
    """Return a slot's label with a small first letter, unless it is an abbreviation."""
    label = book.labels.get(slot, slot)
    return label if label[:2].isupper() else label[0].lower() + label[1:]


def with_defaults(book: Rulebook, duty: Duty) -> tuple[Duty, Duty]:
    """Return the duty with the house defaults that suit it added, and those defaults."""
    if book.house == BLANK:
        return duty, BLANK
    device, _ = find_families(book, duty)
    pins = resolve_pins(book, duty.pins.items())
    of_device = {code: f for code, f in book.families.items() if f.device == device}
    with at(f"rules/{HOUSE_FILE}"):
        house_pins = resolve_pins(book, book.house.pins.items())
        named = [resolve(name, book.families, "a family") for name in book.house.families]
    overruled = {*duty.stated(), *(n for n, o in OPTIONS.items() if pins.get(o.asks_for) == "none")}
    if overruled & {"families", "maker"}:
        overruled |= {"families", "maker"}
    if "gas" in overruled:
        overruled |= {"density", "heating_value", "hydrogen"}
    overruled |= {name for name, option in OPTIONS.items() if device not in option.devices}
    offered = book.house.stated() | {"families": [code for code in named if code in of_device]}
    used: dict[str, Any] = {name: v for name, v in offered.items() if name not in overruled}
    slots = {slot for family in of_device.values() for slot in family.slots} - pins.keys()
    slots -= {slot for slot in slots if name_key(slot) in map(name_key, duty.existing)}
    used["pins"] = {slot: value for slot, value in house_pins.items() if slot in slots}
    house = Duty(**used)
    return replace_options(duty, house.stated() | {"pins": {**house.pins, **duty.pins}}), house


@dataclass(frozen=True)
class Request:
    """A parsed duty, with its families, pins and rules found in the catalog."""

    book: Rulebook
    duty: Duty
    parsed: ParsedDuty
    families: tuple[Family, ...]
    #: Slot to value as the catalog spells them, or to ANY.
    pins: Mapping[str, str]
    enforced: frozenset[str]
    #: The options and pins that came from the house's defaults. `duty` and `pins` hold them too.
    house: Duty = BLANK

    @cached_property
    def part(self) -> Part:
        """The duty as the rules see it."""
        return Part("duty", "the duty", self.parsed.service.rule_fields())

    @cached_property
    def cases(self) -> dict[str, "Request"]:
        """A plain request for each operating case, by its name; empty for a duty without any."""
        return {name: replace(self, parsed=case) for name, case in self.parsed.cases.items()}

    @property
    def style(self) -> Style:
        """The style of its answers: US units if the duty was typed in them."""
        return Style(us=self.parsed.service.us_units)

    def pinned(self, pins: Mapping[str, str]) -> "Request":
        """Return the request with these pins in place of its own, on top of the house's."""
        kept = {slot: v for slot, v in self.house.pins.items() if pins.get(slot, v) == v}
        house = replace(self.house, pins=kept) if kept != self.house.pins else self.house
        pins = {**kept, **pins}
        return replace(self, duty=replace(self.duty, pins=pins), pins=pins, house=house)

    def typed(self) -> dict[str, Any]:
        """Return the duty's keywords as the user gave them, without the house defaults."""
        pins = {slot: value for slot, value in self.pins.items() if slot not in self.house.pins}
        own = {name: v for name, v in self.duty.stated().items() if name not in self.house.stated()}
        return own | {"pins": pins}

    def level(self, rule: Rule) -> str:
        """Return a rule's level, which is "error" for a warning that is enforced."""
        enforced = self.duty.strict or rule.id in self.enforced
        return "error" if rule.level == "warning" and enforced else rule.level

    def to_json(self) -> "DutyJson":
        """Return the duty as it was understood."""
        service = self.parsed.service
        relief = service.device == "relief"
        return service.all_fields() | {
            "relief_set_barg": service.inlet_min_barg if relief else None,
            "back_pressure_barg": service.outlet_barg if relief else None,
            "gas_method": "GERG-2008" if service.molecules_known else "estimate",
            "as_understood": {name: span.text() for name, span in self.parsed.spans.items()},
            "pins": dict(self.pins),
            "house_defaults": to_plain(self.house.stated()),
            "existing": service.existing,
            "cases": [_case_json(name, case) for name, case in self.parsed.cases.items()],
        }


class CaseJson(NamedTuple):
    """An operating case as it was understood."""

    name: str
    inlet_min_barg: float
    inlet_max_barg: float
    flow_max_sm3h: float
    gas_min_c: float
    gas_max_c: float


def _case_json(name: str, case: ParsedDuty) -> dict[str, Any]:
    fields = vars(case.service) | {"name": name}
    return {key: fields[key] for key in CaseJson._fields}


def _duty_keys() -> dict[str, Key]:
    """Return the type and the description of each key of `Request.to_json`."""
    return service_keys() | {
        "relief_set_barg": Key(float | None, "Of a relief valve only."),
        "back_pressure_barg": Key(float | None, "Of a relief valve only."),
        "gas_method": Key(str, "How the gas's cooling is found: GERG-2008, or estimate."),
        "as_understood": Key(dict[str, str], "Each quantity in the unit in which it was given."),
        "pins": Key(dict[str, str], "The slots that are held to a value."),
        "house_defaults": Key(dict[str, Any], "The options that came from rules/house.toml."),
        "existing": Key(list[str], "The safety devices that the site already has."),
        "cases": Key(list[CaseJson], "The operating cases. The other keys span them all."),
    }


#: A duty as it was understood, as `Request.to_json` gives it.
DutyJson = Annotated[dict[str, Any], Shape(_duty_keys)]


def duty_text(duty: Mapping[str, Any]) -> str:
    """Describe a duty's JSON in one line, in the user's own units."""
    stated = (f"{name.replace('_', ' ')} {text}" for name, text in duty["as_understood"].items())
    gas = duty["gas_name"], f"density {round_to(duty['density'], 3)}"
    text = ", ".join([*stated, *gas, *requirement_texts(duty)])
    house = house_text(duty)
    return f"{text}; house defaults: {house}" if house else text


def requirement_texts(duty: Mapping[str, Any]) -> list[str]:
    """Return what a duty's JSON asks for besides quantities."""
    texts = []
    for name, option in FIELD_OPTIONS.items():
        if option.kind or not (value := duty[option.field]):
            continue
        if option.class_letters:
            texts.append(f"{option.class_letters} {value:g}")
        elif name in ("fail_mode", "maker"):  # their values need no label
            texts.append(value)
        else:
            texts.append(hyphenated(name) if value is True else f"{hyphenated(name)} {value}")
    texts += (f"existing {kind}" for kind in duty["existing"])
    if duty["cases"]:
        texts.append(f"over the cases {' and '.join(case['name'] for case in duty['cases'])}")
    if duty["preheat_c"] is None:
        texts.append("no heater")
    if duty["code"] != DEFAULT_CODE:
        texts.append(f"code {duty['code']}")
    return texts


def house_text(duty: Mapping[str, Any]) -> str:
    """Describe the house defaults in a duty's JSON, or return "" if it used none."""
    used = dict(duty["house_defaults"])
    pins = [f"{slot}={value}" for slot, value in used.pop("pins", {}).items()]
    texts = {name: " ".join(v) if isinstance(v, list) else v for name, v in used.items()}
    options = [hyphenated(n) if v is True else f"{hyphenated(n)} {v}" for n, v in texts.items()]
    return ", ".join([*options, *pins])


def make_request(book: Rulebook, duty: Duty, *, with_house: bool = True) -> Request:
    """Add the house defaults to a duty, parse it and find its names in the catalog."""
    pins = resolve_pins(book, duty.pins.items())
    device, _ = find_families(book, duty)
    duty, house = with_defaults(book, duty) if with_house else (duty, BLANK)
    try:
        understood = parse_duty(duty, device, book.reference)
        families, enforced = find_families(book, duty)[1], _resolve_enforced(book, duty.enforce)
    except OptionError as error:
        if error.option not in house.stated():
            raise
        origin = f"It is the default in rules/{HOUSE_FILE}."
        raise OptionError(error.option, f"{error.problem} {origin}") from None
    return Request(book, duty, understood, families, {**house.pins, **pins}, enforced, house)


def check_partial(book: Rulebook, duty: Duty) -> None:
    """Raise an error if anything is wrong in a duty, which may be incomplete."""
    parse_options(duty, find_families(book, duty)[0], book.reference)
    resolve_pins(book, duty.pins.items())
    _resolve_enforced(book, duty.enforce)


def find_families(book: Rulebook, duty: Duty) -> tuple[str, tuple[Family, ...]]:
    """Return the kind of device, stated or implied, and the families to try."""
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


def _resolve_enforced(book: Rulebook, typed: Iterable[str]) -> frozenset[str]:
    enforced = set()
    for text in typed:
        levels = {(rule.id, rule.level) for f in book.families.values() for rule in f.rules}
        with about_option("enforce"):
            name = resolve(text, sorted({name for name, _ in levels}), "a rule")
        if not levels & {(name, "warning"), (name, "error")}:
            raise OptionError("enforce", f"{quoted(name)} is a note. Name a warning.")
        enforced.add(name)
    return frozenset(enforced)
