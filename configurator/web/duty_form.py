"""A duty as an address holds it, and as the form shows it."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

from configurator.api import (
    DUTY_OPTIONS,
    GROUPS,
    OPTIONS,
    Duty,
    InputError,
    OptionError,
    hyphenated,
    problem_of,
    split_pins,
)
from configurator.api.choices import Vocabulary
from configurator.web.query import Query

DEVICES = {"regulator": "Regulator", "slam-shut": "Slam-shut", "relief": "Relief valve"}
#: The name under which an address holds each option of a duty.
_NAMES = {name: option.flag or name for name, option in DUTY_OPTIONS.items()}
DUTY_NAMES = tuple(_NAMES.values())

#: The other spellings that a link may use: those of the command line, and `Duty`'s own.
_ALIASES = _NAMES | {hyphenated(keyword): name for keyword, name in _NAMES.items()}
#: Each switch, with its default.
SWITCHES: dict[str, bool] = {
    name: getattr(Duty(), name) for name, option in DUTY_OPTIONS.items() if option.form == "switch"
}
_YES_OR_NO = {"true": "yes", "on": "yes", "1": "yes", "false": "no", "off": "no", "0": "no"}


def tidied(query: Query) -> Query:
    """A query in our own spelling, without what a change of device has made meaningless.

    The form says which device it was showing, as `was`.
    """
    query = Query.of((_ALIASES.get(name, name), text) for name, text in query.pairs)
    for name, text in query.only(*SWITCHES).pairs:
        query = query.setting(**{name: _YES_OR_NO.get(text.lower(), text.lower())})
    was, device = query.get("was"), query.get("device")
    if was and device in DEVICES and was != device:
        foreign = (name for name, option in OPTIONS.items() if device not in option.devices)
        query = query.without(*foreign, "family", "with", "enforce", "compare", "pick")
    return query.without("was").dropping("device", "regulator")


def unread_names(query: Query, *known: str) -> list[str]:
    """The names in a page's address besides these, the duty's and those to save it under."""
    return list(dict(query.without(*DUTY_NAMES, "tag", "project", "quantity", *known).pairs))


def duty_in(query: Query) -> Duty:
    """Return the duty that an address holds."""
    given: dict[str, Any] = {name: text for name, text in query.pairs if name in OPTIONS}
    given |= {n: query.all(_NAMES[n]) for n, o in DUTY_OPTIONS.items() if o.form == "names"}
    given |= {name: _switch(query, name) for name in SWITCHES}
    return Duty(**given, pins=split_pins(query.all("with")))


def query_of(duty: Duty) -> Query:
    """The address of a duty; `duty_in` gives the duty back."""
    pairs: list[tuple[str, str]] = []
    for keyword, value in duty.stated().items():
        if isinstance(value, bool):
            value = "yes" if value else "no"
        elif keyword == "pins":
            value = [f"{slot}={part}" for slot, part in value.items()]
        pairs += [
            (_NAMES[keyword], text) for text in ([value] if isinstance(value, str) else value)
        ]
    return Query.of(pairs)


def pinning(query: Query, slot: str, value: str | None) -> Query:
    """The query with one slot pinned to a value, or with None left free."""
    others = [pin for pin in query.all("with") if pin.partition("=")[0] != slot]
    own = [] if value is None else [f"{slot}={value}"]
    return query.without("with").adding("with", *others, *own)


def _switch(query: Query, name: str) -> bool:
    text = query.get(name)
    if text not in (None, "yes", "no"):
        raise OptionError(name, "Give yes or no.")
    return SWITCHES[name] if text is None else text == "yes"


class Field(NamedTuple):
    """A text field."""

    name: str
    label: str
    help: str
    value: str = ""
    suggestions: Sequence[str] = ()
    #: One that is for another kind of device, and empty.
    is_hidden: bool = False


class PinField(NamedTuple):
    """A list from which a slot is pinned."""

    slot: str
    label: str
    values: Sequence[str]
    pinned: str | None


@dataclass(frozen=True)
class DutyForm:
    """The fields of a duty, and what is wrong in them."""

    query: Query
    vocabulary: Vocabulary
    error: InputError | None = None

    @property
    def device(self) -> str:
        """The kind of device that the address states or implies."""
        query, families = self.query, self.vocabulary.families
        if (stated := query.get("device")) in DEVICES:
            return str(stated)
        for code in query.all("family"):
            if code in families:
                return families[code].device
        return "relief" if query.get("relief_set") and not query.get("inlet") else "regulator"

    @property
    def required(self) -> list[Field]:
        return [self._field(name) for name, option in OPTIONS.items() if option.required]

    @property
    def lacking(self) -> list[Field]:
        """The required fields that are still empty."""
        return [each for each in self.required if not each.value and not each.is_hidden]

    @property
    def groups(self) -> dict[str, list[Field]]:
        """The text fields that are not required, by heading."""
        optional = {n: o for n, o in OPTIONS.items() if not o.required and n != "device"}
        groups = {g: [self._field(n) for n, o in optional.items() if o.group == g] for g in GROUPS}
        return {heading: fields for heading, fields in groups.items() if fields}

    @property
    def families(self) -> dict[str, str]:
        """The name of each family that can be ticked, by its code."""
        offered = self.vocabulary.families.values()
        names = {each.code: each.name for each in offered if each.device == self.device}
        return names | {code: code for code in self.query.all("family") if code not in names}

    @property
    def pins(self) -> list[PinField]:
        """A list for each main slot, and for any other that is pinned."""
        pinned: dict[str, str] = {}
        for pin in self.query.all("with"):
            slot, _, value = pin.partition("=")
            pinned[slot] = value
        offered = self.vocabulary.main_slots(self.device)
        fields = []
        for slot in dict.fromkeys([*offered, *pinned]):
            values = offered.get(slot, [])
            known = ["any", *values] if "none" in values else values
            listed = list(dict.fromkeys([*known, *filter(None, [pinned.get(slot)])]))
            label = self.vocabulary.labels.get(slot, slot)
            fields.append(PinField(slot, label, listed, pinned.get(slot)))
        return fields

    @property
    def is_waiting(self) -> bool:
        """Whether nothing is wrong but that the duty is not yet complete."""
        return bool(self.error) and self._faulty in [each.name for each in self.lacking]

    @property
    def problems(self) -> Mapping[str, str]:
        """What to say at a field, by the field's name."""
        if self.error is None or self._faulty is None or self.is_waiting:
            return {}
        return {self._faulty: problem_of(self.error)}

    @property
    def _faulty(self) -> str | None:
        return self.error.option if self.error else None

    def _field(self, name: str) -> Field:
        option, value, known = OPTIONS[name], self.query.get(name) or "", self.vocabulary
        suggestions = {"gas": known.gases, "maker": known.makers, "code": known.codes}
        return Field(
            name=name,
            label=option.label,
            help=option.help,
            value=value,
            suggestions=suggestions.get(name, [option.word] if option.word else option.choices),
            is_hidden=not value and self.device not in option.devices,
        )
