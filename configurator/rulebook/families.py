"""Builds a family from its rule files: each declaration is checked and compiled."""

import re
from collections.abc import Callable, Collection, Mapping
from dataclasses import replace
from itertools import product
from math import prod
from typing import Any, NamedTuple, TypeVar

from configurator.errors import InputError, quoted, suggestion
from configurator.figures import FIGURES
from configurator.physics.sizing import BY_TABLE, FORMULAS
from configurator.rulebook.checker import check_value
from configurator.rulebook.forms import by_coefficient, is_ours
from configurator.rulebook.line_tables import published_builds, table_terms
from configurator.rulebook.model import (
    BODY_ROLES,
    FIELD,
    LEVELS,
    Body,
    Criterion,
    Factor,
    Family,
    ItemRule,
    OrderCode,
    Rule,
    Slot,
    Template,
)
from configurator.rulebook.namespace import Checked, Functions, Namespace
from configurator.rulebook.rule_files import Declaration, Document, at, texts
from configurator.rulebook.runtime import NONE, Part, Parts, Values
from configurator.rulebook.slots import missing_items
from configurator.rulebook.syntax import parse
from configurator.rulebook.terms import FLAG, TRUE, Term, combine

_RULE_ID = re.compile(r"[a-z0-9]+(-[a-z0-9]+)*")
_LARGEST_TABLE = 100_000


class Builder:
    """Builds the declarations of one family."""

    def __init__(self, names: Namespace, slots: Mapping[str, Slot]) -> None:
        self._names = names
        self._slots = slots

    def rule(self, entry: Declaration) -> Rule:
        data, names = entry.data, self._names
        level = data.get("level", "error")
        if level not in LEVELS:
            raise InputError(f"there is no level {quoted(level)}. {suggestion(level, LEVELS)}")
        if not _RULE_ID.fullmatch(data["id"]):
            raise InputError("an id is made of a to z, digits and hyphens.")
        marks = {mark: data.get(mark, False) for mark in ("condition", "protective")}
        if any(marks.values()) and level != "warning":
            raise InputError("only a warning can be a `condition` or `protective`.")
        when = self._flag(data, "when")
        wording = names.template(data["message"]), names.template(data["source"])
        if "slots" in data or "allow" in data:
            if data.keys() & {"when", "require", "ladder"} or not {"slots", "allow"} <= data.keys():
                raise InputError("a table has `slots` and `allow`, and no `when` or `require`.")
            test, allowed = self._table(texts(data["slots"], "slots"), data["allow"])
            return Rule(
                data["id"], level, entry.place, when, test, *wording, allowed=allowed, **marks
            )
        if "require" not in data and (level == "error" or "when" not in data):
            raise InputError("add `require`, or `slots` and `allow`.")
        text = data.get("require", "False")
        require = names.term(text, "flag")
        test = combine(f"(not {when.source} or {require.source})", FLAG, [when, require])
        comparisons = names.comparisons(text)
        if "ladder" in data and not (comparisons and comparisons[0].signs == ("≤", "≤")):
            raise InputError("with `ladder`, `require` must begin as low <= set point <= high.")
        ladder = self._name(data["ladder"]) if "ladder" in data else None
        return Rule(
            data["id"],
            level,
            entry.place,
            when,
            test,
            *wording,
            comparisons,
            None,
            ladder,
            **marks,
            guard=names.guard(data.get("when")),
        )

    def _table(self, slots: list[str], rows: list[Any]) -> tuple[Term, frozenset[tuple[Part, ...]]]:
        for name in slots:
            if name not in self._slots or slots.count(name) > 1:
                hint = suggestion(name, self._slots)
                raise InputError(f"{quoted(name)} is no slot, or is listed twice. {hint}")
        variables = [self._names.name(name) for name in slots]
        scope = combine("", FLAG, variables).scope
        allowed: set[tuple[Part, ...]] = set()
        for row in rows:
            if not isinstance(row, list) or len(row) != len(slots):
                raise InputError(f"each row of `allow` needs {len(slots)} cells, one a slot.")
            cells = {name: self._cell(name, cell) for name, cell in zip(slots, row, strict=True)}
            if len(allowed) + prod(map(len, cells.values())) > _LARGEST_TABLE:
                raise InputError(
                    f"the table allows over {_LARGEST_TABLE:,} combinations. Use fewer slots."
                )
            if all(cells.values()):
                allowed |= set(product(*(cells[name] for name in scope)))
        chosen = "".join(f"{self._names.name(name).source}.choice, " for name in scope)
        listed = sorted(tuple(part.choice for part in row) for row in allowed)
        among = f"{{{', '.join(map(repr, listed))}}}"
        return combine(f"(({chosen}) in {among})", FLAG, variables), frozenset(allowed)

    def _cell(self, slot: str, cell: object) -> list[Part]:
        options = self._slots[slot].options
        if cell == "*":
            return list(options)
        values = texts(cell, "allow")
        for value in values:
            check_value(slot, value, self._names.slot_values[slot])
        return [option for option in options if option.choice in values]

    def presence(self, name: str, entry: Declaration) -> Rule:
        with at(entry.place):
            data, slot = entry.data, self._slots[name]
            when, filled = self._flag(data, "when"), self._names.term(name, "flag")
            may_be_empty = data.get("optional") or data.get("default") == "none"
            sign = "<=" if may_be_empty else "=="
            test = combine(f"({filled.source} {sign} {when.source})", FLAG, [filled, when])
            usual = f"{slot.label} does not go with the other choices."
            message = self._names.template(data.get("message", usual))
            source = self._names.template("{family.citation}")
            return Rule(name.replace("_", "-"), "error", entry.place, TRUE, test, message, source)

    def slot(self, slot: Slot, entry: Declaration) -> Slot:
        if "needed_when" not in entry.data:
            return slot
        with at(entry.place):
            needed = self._flag(entry.data, "needed_when")
            if needed.slots:
                raise InputError("`needed_when` may depend on the duty, but not on a slot.")
            return replace(slot, needed_when=needed)

    def item(self, entry: Declaration) -> ItemRule:
        data, names = entry.data, self._names
        part = names.term(data["part"], "part")
        usual = data["part"] if part.type.slot else "True"
        when = names.term(data.get("when", usual), "flag")
        code = names.template(data.get("code", f"{{{data['part']}.part_code}}"))
        if any(term.duty_fields for term in (when, *code.terms.values())):
            raise InputError("`when` and `code` may not depend on the duty: prices go by them.")
        name = self._name(data.get("name", f"{{{data['part']}.name}}"))
        like = names.term(data["weighs_like"], "part") if "weighs_like" in data else None
        if like and (like.type.table != "builds" or like.duty_fields):
            raise InputError("`weighs_like` must be a row of builds, whatever the duty.")
        weighed, makers_code = data.get("weighed", True), data.get("makers_code", False)
        return ItemRule(when, part, code, name, weighed, like, makers_code)

    def body(self, entry: Declaration) -> Body:
        data = entry.data
        if data["role"] not in BODY_ROLES:
            raise InputError(f"`role` is one of {', '.join(BODY_ROLES)}.")
        body, build = (self._names.term(data[key], "part") for key in ("body", "build"))
        if (body.type.table, build.type.table) != ("bodies", "builds"):
            raise InputError("`body` must be a row of bodies, and `build` a row of builds.")
        when, length_known = self._flag(data, "when"), self._flag(data, "length_known")
        if any(term.duty_fields for term in (when, body, build)):
            raise InputError("a body depends on the choices alone, not on the duty.")
        return Body(data["role"], when, body, build, length_known)

    def factor(self, entry: Declaration) -> Factor:
        data, names = entry.data, self._names
        return Factor(
            self._flag(data, "when"),
            names.template(data["name"]),
            names.term(data["value"], "number"),
            names.term(data.get("assumed", "False"), "flag"),
            names.template(data["source"]),
        )

    def order_code(self, pattern: str) -> OrderCode:
        terms = self._names.template(FIELD.sub(r"{\1}", pattern)).terms
        if any(term.duty_fields for term in terms.values()):
            raise InputError("it may depend on the choices, but not on the duty.")
        return OrderCode(pattern, terms)

    def result(self, name: str, entry: Declaration, kind: str) -> Term:
        with at(entry.place):
            return self._names.term(name, kind)

    def ranking_value(self, criterion: Criterion, values: Collection[str]) -> Term | None:
        """A criterion's value; None where it has none, or names what this family lacks."""
        if criterion.value is None:
            return None
        if {*parse(criterion.value).names} - {"duty", "family", *self._slots, *values}:
            return None
        with at(criterion.place):
            return self._names.term(criterion.value, "number")

    def _name(self, text: str) -> Template:
        return self._names.template(text)._replace(is_name=True)

    def _flag(self, data: Mapping[str, Any], key: str) -> Term:
        return self._names.term(data[key], "flag") if key in data else TRUE


T = TypeVar("T")

#: The values that the output shows, where a family defines them, with the kind of each.
RESULTS = {key: "flag" if f.is_flag else "number" for key, f in FIGURES.items() if f.from_rules}
RESULTS |= {"coefficient": "part"} | dict.fromkeys(
    ["body_cg", "shape_factor", "rating_barg", "mop_barg", "mip_barg", "missing_safety_devices"],
    "number",
)
#: Results of our own files. No name in a file of release 1.0.0 can begin with _.
RESULTS |= dict.fromkeys(
    ["_heated_c", "_accuracy_class", "_lock_up_class", "_outlet_dn", "_wide_open_cg"], "number"
)

#: The results that cannot follow from a rating without a flow coefficient.
_FROM_COEFFICIENT = (
    "required_cg",
    "effective_cg",
    "body_cg",
    "shape_factor",
    "wide_open_flow_sm3h",
    "critical",
)


class Shared(NamedTuple):
    """What the families of one catalog have in common while they are built."""

    slot_values: Mapping[str, Collection[str]]
    parts: Parts
    more_fields: Mapping[str, Mapping[str, str]]
    criteria: tuple[Criterion, ...]
    checked: Checked


def build_family(
    code: str, document: Document, slots: Mapping[str, Slot], shared: Shared
) -> Family:
    part, values = shared.parts["families", (code,)], document.values
    coefficient = _coefficient(part.row["formula"], values)
    tables = table_terms(shared.parts, code, slots)
    names = Namespace(slots, values, shared.slot_values, shared.checked, tables, shared.more_fields)
    builder = Builder(names, slots)
    fixed = Values(Functions(names.definitions), shared.parts, part)

    def built(kind: str, entry: Declaration, build: Callable[[Declaration], T]) -> T:
        with at(entry.place):
            if "allow" in entry.data:  # a table holds this family's own parts
                return build(entry)
            return names.shared((kind, id(entry)), lambda: build(entry))

    def each(kind: str, build: Callable[[Declaration], T]) -> tuple[T, ...]:
        return tuple(built(kind, entry, build) for entry in document.lists[kind])

    factors = each("factor", builder.factor)
    for name in values:
        names.name(name)
    bodies = sorted(each("body", builder.body), key=lambda body: BODY_ROLES.index(body.role))
    if [body.when for body in bodies if body.role == "main"] != [TRUE] or "dn" not in slots:
        raise InputError("it needs a slot dn and one main body. Include common/body.toml.")
    main, places = bodies[-1].body, {name: place for place, name in enumerate(slots)}

    def place(item: ItemRule) -> int:
        """The main body first, and the rest in the order of their slots."""
        depends = item.when.slots | item.part.slots
        return (
            -1
            if item.part.source == main.source
            else max(map(places.__getitem__, depends), default=0)
        )

    items = each("item", builder.item)
    items += tuple(map(builder.item, missing_items(slots, items, fixed)))
    with at(f"Family {code}, order_code"):
        order_code = builder.order_code(part.row["order_code"]) if part.row["order_code"] else None
    builds = published_builds(shared.parts.contents, code, slots)
    unpublished = () if coefficient else _FROM_COEFFICIENT
    declared = {name: document.slots[name] for name in slots}
    return Family(
        code=part.choice,
        name=part.row["name"],
        device=part.row["device"],
        part=part,
        slots={
            name: builder.slot(slot, declared[name])
            for name, slot in slots.items()
            if slot.options != (NONE,)
        },
        structure=tuple(builder.presence(n, e) for n, e in declared.items() if "when" in e.data),
        rules=(*map(builder.rule, builds), *each("rule", builder.rule)),
        items=tuple(sorted(items, key=place)),
        bodies=tuple(bodies),
        factors=factors,
        results={
            name: builder.result(name, values[name], kind)
            for name, kind in RESULTS.items()
            if name in values and not (name in unpublished and is_ours(values[name]))
        },
        ranking=tuple((each, builder.ranking_value(each, values)) for each in shared.criteria),
        fixed=fixed,
        values=names.definitions | tables,
        order_code=order_code,
        coefficient=coefficient,
    )


def _coefficient(formula: str | None, values: Mapping[str, Declaration]) -> str | None:
    """The name of the coefficient that the capacity comes from, if it comes from one."""
    if formula not in (None, BY_TABLE, *FORMULAS):
        hint = suggestion(str(formula), [*FORMULAS, BY_TABLE])
        raise InputError(f"there is no formula {quoted(str(formula))}. {hint}")
    if not by_coefficient(values):
        return None
    return FORMULAS[formula].coefficient if formula in FORMULAS else "Cg"


def derived_values(document: Document) -> dict[str, Declaration]:
    """The values that follow from a family's factors and bodies."""
    return {"cg_factor": _cg_factor(document), "_line_length_mm": _line_length(document)}


def _line_length(document: Document) -> Declaration:
    """The face to face of all the bodies together; missing unless each one's is published."""
    lengths = [
        f"((({body['build']}).face_to_face_mm if ({body.get('length_known', 'True')}) "
        f"else unknown()) if ({body.get('when', 'True')}) else 0)"
        for _, body in document.lists["body"]
    ]
    return Declaration(f"rules/{document.files[-1]}, bodies", " + ".join(lengths) or "unknown()")


def _cg_factor(document: Document) -> Declaration:
    """The product of the factors that apply, so that sizing and datasheet cannot differ."""
    factors = [entry.data for entry in document.lists["factor"]]
    terms = [f"(({f['value']}) if ({f.get('when', 'True')}) else 1)" for f in factors]
    return Declaration(f"rules/{document.files[-1]}, factors", " * ".join(terms) or "1")
