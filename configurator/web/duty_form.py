"""Converts between a duty and a URL's query, and describes the fields of the duty form."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

from configurator.api import (
    CASE_OPTIONS,
    DUTY_OPTIONS,
    GROUPS,
    MOST_CASES,
    OPTIONS,
    Duty,
    InputError,
    OptionError,
    hyphenated,
    problem_of,
    split_case_text,
    split_pins,
    symbols_of,
    texts_of_option,
)
from configurator.api.choices import Vocabulary
from configurator.web.query import Query

DEVICES = {"regulator": "Regulator", "slam-shut": "Slam-shut", "relief": "Relief valve"}
#: Each duty option's name in a URL.
_NAMES = {name: option.flag or name for name, option in DUTY_OPTIONS.items()}
DUTY_NAMES = tuple(_NAMES.values())

#: The other spellings that a link may use: those of the command line, and `Duty`'s own.
_ALIASES = _NAMES | {hyphenated(keyword): name for keyword, name in _NAMES.items()}
#: Each switch, with its default.
SWITCHES: dict[str, bool] = {
    name: getattr(Duty(), name) for name, option in DUTY_OPTIONS.items() if option.form == "switch"
}
_CASE_FIELD = re.compile(rf"case(\d\d?)\.(name|{'|'.join(CASE_OPTIONS)})")
_YES_OR_NO = {"true": "yes", "on": "yes", "1": "yes", "false": "no", "off": "no", "0": "no"}


def normalize_query(query: Query) -> Query:
    """Return the query in our own spelling, without options that a new device does not take.

    The form says which device it was showing, as `was`.
    """
    query = Query.of((_ALIASES.get(name, name), text) for name, text in query.pairs)
    for name, text in query.only(*SWITCHES).pairs:
        query = query.setting(**{name: _YES_OR_NO.get(text.lower(), text.lower())})
    query = _join_units(_join_case_fields(query))
    was, device = query.get("was"), query.get("device")
    if was and device in DEVICES and was != device:
        foreign = (_NAMES[name] for name, o in DUTY_OPTIONS.items() if device not in o.devices)
        query = query.without(*foreign, "family", "with", "enforce", "compare", "pick")
    return query.without("was").dropping("device", "regulator")


def _join_case_fields(query: Query) -> Query:
    """Return the query with the form's fields for each case, such as `case1.flow`, as one text."""
    cases: dict[str, dict[str, str]] = {}
    fields = [(found, text) for name, text in query.pairs if (found := _CASE_FIELD.fullmatch(name))]
    for found, text in fields:
        cases.setdefault(found[1], {"name": f"case {found[1]}"})[found[2]] = text
    joined = Query.of(("case", text) for text in texts_of_option("cases", cases.values()))
    return query.without(*(found[0] for found, _ in fields)) + joined


def _join_units(query: Query) -> Query:
    """Return the query with each unit from a list, such as `flow.unit`, behind its bare number."""
    for name in OPTIONS:
        text, unit = query.get(name), query.get(f"{name}.unit")
        if text and unit and text[-1].isdigit() and not re.search(r"[^\W\d]{2}(?<!to)", text):
            query = Query(tuple((n, f"{t} {unit}" if n == name else t) for n, t in query.pairs))
    return query.without(*(f"{name}.unit" for name in OPTIONS))


def unknown_names(query: Query, *known: str) -> list[str]:
    """Return the names in a query that are not `known` and not in the duty or save forms."""
    return list(
        dict(query.without(*DUTY_NAMES, "tag", "project", "quantity", "revises", *known).pairs)
    )


def parse_duty(query: Query) -> Duty:
    """Return the duty that a query describes."""
    given: dict[str, Any] = {name: text for name, text in query.pairs if name in OPTIONS}
    given |= {
        n: query.all(_NAMES[n]) for n, o in DUTY_OPTIONS.items() if o.form in ("names", "cases")
    }
    given |= {name: _read_switch(query, name) for name in SWITCHES}
    return Duty(**given, pins=split_pins(query.all("with")))


def query_of(duty: Duty) -> Query:
    """Return the query that describes a duty. It is the inverse of `parse_duty`."""
    pairs: list[tuple[str, str]] = []
    for keyword, value in duty.stated().items():
        if isinstance(value, bool):
            value = "yes" if value else "no"
        pairs += [(_NAMES[keyword], text) for text in texts_of_option(keyword, value)]
    return Query.of(pairs)


def _read_switch(query: Query, name: str) -> bool:
    text = query.get(name)
    if text not in (None, "yes", "no"):
        raise OptionError(name, "Give yes or no.")
    return SWITCHES[name] if text is None else text == "yes"


class Field(NamedTuple):
    """A text field of the duty form."""

    name: str
    label: str
    help: str
    value: str = ""
    suggestions: Sequence[str] = ()
    #: True if the field is empty and is for another kind of device.
    is_hidden: bool = False
    #: The units to choose from, for a number that is typed without one.
    units: Sequence[str] = ()


class PinField(NamedTuple):
    """A drop-down list that pins a slot to a value."""

    slot: str
    label: str
    values: Sequence[str]
    pinned: str | None


@dataclass(frozen=True)
class DutyForm:
    """The fields of the duty form, with any error in them."""

    query: Query
    vocabulary: Vocabulary
    error: InputError | None = None

    @property
    def device(self) -> str:
        """The kind of device that the query states or implies."""
        query, families = self.query, self.vocabulary.families
        if (stated := query.get("device")) in DEVICES:
            return str(stated)
        for code in query.all("family"):
            if code in families:
                return families[code].device
        return "relief" if query.get("relief_set") and not query.get("inlet") else "regulator"

    @property
    def required(self) -> list[Field]:
        """The text fields that must be filled in."""
        required = ((self._field(name), o.kind) for name, o in OPTIONS.items() if o.required)
        return [field._replace(units=symbols_of(kind) if kind else ()) for field, kind in required]

    @property
    def lacking(self) -> list[Field]:
        """The required fields that are still empty."""
        by_case = CASE_OPTIONS if self.query.all("case") else ()
        return [f for f in self.required if not (f.value or f.is_hidden or f.name in by_case)]

    @property
    def cases(self) -> list[tuple[list[Field], Query]]:
        """The fields of each operating case, with the query that lacks that case."""
        labels = {"name": "Name"} | {name: OPTIONS[name].label for name in CASE_OPTIONS}
        cases = []
        for number, text in enumerate(self.query.all("case")[: MOST_CASES + 1], 1):
            typed = dict(split_case_text(text))
            fields = [
                Field(f"case{number}.{key}", label, "", typed.get(key, ""))
                for key, label in labels.items()
            ]
            cases.append((fields, self.query.dropping("case", text).without("pick")))
        return cases

    @property
    def with_new_case(self) -> Query | None:
        """The query with one more case; None if the duty can take no more."""
        texts = self.query.all("case")
        if len(texts) >= MOST_CASES or self.device not in DUTY_OPTIONS["cases"].devices:
            return None
        taken = {split_case_text(text)[0][1] for text in texts}
        names = (f"case {number}" for number in range(len(texts) + 1, 2 * MOST_CASES + 1))
        return self.query.without("pick").adding("case", next(n for n in names if n not in taken))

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
        """A drop-down list for each main slot, and for any other slot that is pinned."""
        pins = (pin.partition("=") for pin in self.query.all("with"))
        pinned = {slot: value for slot, _, value in pins}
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
    def is_incomplete(self) -> bool:
        """Whether the only error is a required field that is still empty."""
        return self.error is not None and self.error.option in [f.name for f in self.lacking]

    @property
    def problems(self) -> Mapping[str, str]:
        """The error message to show at a field, by the field's name."""
        if self.error is None or self.error.option is None or self.is_incomplete:
            return {}
        return {self.error.option: problem_of(self.error)}

    def _field(self, name: str) -> Field:
        option, value, known = OPTIONS[name], self.query.get(name) or "", self.vocabulary
        suggestions = {"gas": known.gases, "maker": known.makers, "code": known.codes}
        choices = suggestions.get(name, [option.word] if option.word else option.choices)
        is_hidden = not value and self.device not in option.devices
        return Field(name, option.label, option.help, value, choices, is_hidden)
