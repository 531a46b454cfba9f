"""Gives a regulator's line the rules and values of the slam-shut that is fitted upstream.

The valve is compiled once, as a family of its own. The line runs those same terms, with the
valve's parts and with the duty as the valve sees it. So a line cannot accept a valve that is
refused when it is selected alone, whoever wrote its rules.
"""

from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import replace
from functools import partial
from typing import NamedTuple

from configurator.duty.options import FIELD_OPTIONS
from configurator.duty.phrases import Phrase
from configurator.languages import translatable
from configurator.rulebook.checker import WARMEST_GAS
from configurator.rulebook.model import Family, ItemRule, Rule, Slots, Template
from configurator.rulebook.namespace import Namespace
from configurator.rulebook.rule_files import Declaration, Document, texts
from configurator.rulebook.runtime import NoValueError, Part, Parts, Values
from configurator.rulebook.syntax import names_reached, parse
from configurator.rulebook.terms import FLAG, NUMBER, Term, Type, combine, interned, slot_variable

#: The valve's slots that the line shares, each with its name in the line.
_SHARED_SLOTS = {
    **{name: name for name in ("dn", "flange", "pressure_switch", "opso_spring", "upso_spring")},
    "solenoid": "solenoid",
    "limit_switch": "slam_shut_limit_switch",
}
#: The valve's values that the line's rules read as `_valve_<name>`.
_LENT_VALUES = {
    "body": Type("part", "bodies"),
    "_build": Type("part", "builds"),
    "coefficient": Type("part", "flow_coefficients"),
    "rating": Type("part", "flange_ratings"),
    **dict.fromkeys(("rating_barg", "pressure_loss_bar", "loss_limit_bar"), NUMBER),
}
#: These say whose pressure switch it is. They read differently, but mean the same in both.
_SWITCH_VALUES = {"trips", "switch_family"}
#: What is asked of the regulator, or of the line's whole length, is not asked of the valve.
_NOT_ASKED = {o.field: None for o in FIELD_OPTIONS.values() if "slam-shut" not in o.devices}
_NOT_ASKED["face_to_face_mm"] = None
_UPSTREAM = translatable("Upstream {name}")


class Valve(NamedTuple):
    """A compiled slam-shut family, with its rule files."""

    family: Family
    document: Document

    def part(self, slot: str, like: Part) -> Part:
        """Return the valve's part for a value that the line has chosen."""
        for part in self.family.slots[slot].options:
            if part.choice == like.choice:
                return part
        raise NoValueError(f"{slot} {like.choice} of {self.family.name}")

    def values_for(self, duty: Part, warmest_c: float) -> Values:
        """Return the valve's values for the line's duty, with the gas as warm as it arrives."""
        seen = {**duty.row, **_NOT_ASKED, "device": "slam-shut", "gas_max_c": warmest_c}
        return self.family.fixed.for_duty(Part(duty.choice, duty.label, seen))


def add_valve_slots(line: Document, valves: Mapping[str, Slots]) -> None:
    """Give the line a slot for each further choice that its valves have, such as the material."""
    owners: dict[str, list[str]] = {}
    for code, slots in valves.items():
        for name in _own_slots(slots):
            if len(slots[name].options) > 1:
                owners.setdefault(name, []).append(code)
    for name, codes in owners.items():
        slots_of_name = [valves[code][name] for code in codes]
        choices = dict.fromkeys(part.choice for slot in slots_of_name for part in slot.options)
        data = {
            # Where nothing else decides, steel comes first.
            "values": sorted(choices, key=lambda choice: choice != "steel"),
            "optional": "none" in choices,
            "when": f"upstream and valve.code in {codes!r}",
            "message": "This choice needs an upstream slam-shut that has it.",
            "label": f"Slam-shut {slots_of_name[0].label.lower()}",
            "after": "slam_shut",
        }
        line.slots.setdefault(f"slam_shut_{name}", Declaration(f"Family {codes[0]}", data))


def _own_slots(slots: Slots) -> list[str]:
    """Return the valve's slots that the line does not share. Extras stay as standard."""
    return [name for name, slot in slots.items() if name not in _SHARED_SLOTS and not slot.default]


class UpstreamValves:
    """The slam-shuts that can be fitted upstream of one line."""

    def __init__(
        self, valves: Sequence[Valve], line: Document, names: Namespace, parts: Parts
    ) -> None:
        self._valves, self._line, self._names = valves, line, names
        parts.valves |= {valve.family.code: valve for valve in valves}

    def lent_values(self) -> dict[str, Callable[[], Term]]:
        """Return, for each `_valve_<name>`, the function that makes its term."""
        return {f"_valve_{name}": partial(self._lent_value, name) for name in _LENT_VALUES}

    def rules(self) -> Iterator[Rule]:
        """Yield the valves' rules, but for those that the line already checks in the same way."""
        for valve in self._valves:
            family, entries = valve.family, valve.document.lists["rule"]
            own = _own_slots(family.slots)
            rules = [rule for rule in family.structure if not rule.test.slots.isdisjoint(own)]
            # A family's declared rules are its last ones.
            for rule, entry in zip(family.rules[-len(entries) :], entries, strict=True):
                if rule.id != "body" and not self._is_left_to_line(valve, rule, entry):
                    rules.append(rule)
            yield from (self._rule(valve, rule) for rule in rules)

    def items(self) -> Iterator[ItemRule]:
        """Yield the items for the valves' own parts, such as a trim. The line lists the rest."""
        for valve in self._valves:
            own = set(_own_slots(valve.family.slots)) - {"material"}
            for item in valve.family.items:
                if own & (item.when.slots | item.part.slots):
                    when = self._where_fitted(valve, item.when)
                    code, name = (self._template(valve, each) for each in (item.code, item.name))
                    part = self._term(valve, item.part)
                    yield ItemRule(when, part, code, name, item.weighed, None, item.makers_code)

    def _is_left_to_line(self, valve: Valve, rule: Rule, entry: Declaration) -> bool:
        """Return whether the line has this very rule, and the valve would add nothing to it."""
        if entry not in self._line.lists["rule"]:
            return False
        if rule.ruled_out and not rule.ruled_out.duty_fields.isdisjoint(_NOT_ASKED):
            return True
        data, values = entry.data, valve.document.values
        read = [name for key in ("when", "require") for name in parse(data.get(key, "0")).names]
        read += texts(data.get("slots", []), "slots")
        expressions = {name: value.data for name, value in values.items()}
        reached = names_reached(expressions, *read, stop=_SWITCH_VALUES) - _SWITCH_VALUES
        return all(
            values[name] == self._line.values.get(name)
            if name in values
            else name == "duty" or _SHARED_SLOTS.get(name) == name
            for name in reached
        )

    def _rule(self, valve: Valve, rule: Rule) -> Rule:
        term, template = partial(self._term, valve), partial(self._template, valve)
        fails = combine(f"(not {rule.test.source})", FLAG, [rule.test])
        refuses = self._where_fitted(valve, fails)
        names_valve = not {"family.name", "valve.name"}.isdisjoint(rule.message.terms)
        return replace(
            rule,
            when=self._where_fitted(valve, rule.when),
            test=combine(f"(not {refuses.source})", FLAG, [refuses]),
            message=template(rule.message),
            source=template(rule.source),
            hint=rule.hint and template(rule.hint),
            ladder=rule.ladder and template(rule.ladder),
            comparisons=tuple(
                each._replace(operands=tuple(map(term, each.operands))) for each in rule.comparisons
            ),
            allowed=None,
            ruled_out=rule.ruled_out and term(rule.ruled_out),
            about=None if names_valve else Phrase(_UPSTREAM, {"name": valve.family.name}),
        )

    def _where_fitted(self, valve: Valve, flag: Term) -> Term:
        """Return a term that is true where the line has this valve, and the valve's flag is true.

        It is false for a size or a switch that the valve lacks, as the line refuses those itself.
        """
        tests = [self._names.term("upstream", "flag")]
        if self._valves[1:]:
            tests.append(self._names.term(f"valve.code == {valve.family.code!r}"))
        for name in sorted(flag.slots & _SHARED_SLOTS.keys()):
            if _SHARED_SLOTS[name] in self._line.slots:
                chosen = self._names.name(_SHARED_SLOTS[name])
                offered = sorted(part.choice for part in valve.family.slots[name].options)
                tests.append(combine(f"{chosen.source}.choice in {(*offered,)!r}", FLAG, [chosen]))
        tests.append(self._term(valve, flag))
        return combine(f"({' and '.join(each.source for each in tests)})", FLAG, tests)

    def _lent_value(self, name: str) -> Term:
        """Return a value of whichever valve is fitted. It is missing if that valve lacks it."""
        term = Term("unknown()", _LENT_VALUES[name])
        for valve in self._valves:
            if name in valve.family.values:
                own = self._term(valve, valve.family.values[name])
                if self._valves[1:]:
                    is_it = self._names.term(f"valve.code == {valve.family.code!r}")
                    source = f"({own.source} if {is_it.source} else {term.source})"
                    own = combine(source, own.type, [own, is_it, term])
                term = own
        return interned(term.source, _LENT_VALUES[name], term.slots, term.duty_fields)

    def _template(self, valve: Valve, template: Template) -> Template:
        terms = {name: self._term(valve, term) for name, term in template.terms.items()}
        return template._replace(terms=terms)

    def _term(self, valve: Valve, term: Term) -> Term:
        """Return one of the valve's terms as a term of the line."""
        found = f"v.parts.valves[{valve.family.code!r}]"
        arguments = {"v": self._valve_values(valve, found, term)}
        for name in term.scope:
            in_line = _SHARED_SLOTS.get(name, f"slam_shut_{name}")
            is_choice = name in _SHARED_SLOTS or valve.family.slots[name].options[1:]
            if is_choice and in_line in self._line.slots:
                chosen = self._names.name(in_line)
                part = combine(f"{found}.part({name!r}, {chosen.source})", chosen.type, [chosen])
            else:  # an extra, or a slot with only one value
                slot = valve.family.slots[name]
                place = slot.options.index(slot.default or slot.options[0])
                part = Term(f"{found}.family.slots[{name!r}].options[{place}]", Type("part"))
            arguments[slot_variable(name)] = part
        given = ", ".join(each.source for each in arguments.values())
        source = f"(lambda {', '.join(arguments)}: {term.source})({given})"
        return combine(source, term.type._replace(slot=None), [*arguments.values()])

    def _valve_values(self, valve: Valve, found: str, term: Term) -> Term:
        """Return the term for the valve's `Values`, with the duty's fields that `term` reads."""
        if not term.duty_fields:
            return Term(f"{found}.family.fixed", Type("duty"))
        warmest, key = self._names.name(WARMEST_GAS), f"_values_of_{valve.family.code}"
        source = f"{found}.values_for(v.duty, {warmest.source})"
        self._names.definitions[key] = interned(
            source, Type("duty"), frozenset(), warmest.duty_fields
        )
        fields = term.duty_fields - _NOT_ASKED.keys()
        if "gas_max_c" in fields:
            fields |= warmest.duty_fields
        return Term(f"v[{key!r},]", Type("duty"), duty_fields=fields or frozenset(["device"]))
