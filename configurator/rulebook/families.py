"""Builds a family from its rule files: each declaration is checked and compiled."""

import re
from collections.abc import Callable, Collection, Iterator, Mapping, Sequence
from dataclasses import replace
from functools import partial
from itertools import product
from math import prod
from typing import Any, NamedTuple, TypeVar

from configurator.errors import InputError, quoted, suggestion
from configurator.figures import FIGURES
from configurator.physics.sizing import BY_TABLE, FORMULAS
from configurator.rulebook import model
from configurator.rulebook.checker import WARMEST_GAS, check_value
from configurator.rulebook.discontinued import discontinued_rules
from configurator.rulebook.forms import is_rated_by_coefficient, is_shipped
from configurator.rulebook.line_tables import capacity_table_rules, table_terms
from configurator.rulebook.namespace import BuildCache, Namespace
from configurator.rulebook.rule_files import Declaration, Document, at, texts
from configurator.rulebook.runtime import NONE, Part, Parts, Values
from configurator.rulebook.slots import missing_items
from configurator.rulebook.syntax import names_reached, parse
from configurator.rulebook.terms import FLAG, TRUE, Term, combine
from configurator.rulebook.upstream import UpstreamValves, Valve

_LARGEST_TABLE = 100_000


class Builder(NamedTuple):
    """Checks and compiles the declarations of one family."""

    names: Namespace
    slots: model.Slots

    def rule(self, entry: Declaration) -> model.Rule:
        """Compile a rule, which is either a requirement or a table of allowed combinations."""
        data, names = entry.data, self.names
        level = data.get("level", "error")
        if level not in model.LEVELS:
            raise InputError(
                f"there is no level {quoted(level)}. {suggestion(level, model.LEVELS)}"
            )
        if not re.fullmatch(r"[a-z0-9]+(-[a-z0-9]+)*", data["id"]):
            raise InputError("an id is made of a to z, digits and hyphens.")
        marks = {mark: data.get(mark, False) for mark in ("condition", "protective")}
        if any(marks.values()) and level != "warning":
            raise InputError("only a warning can be a `condition` or `protective`.")
        when = self._flag(data, "when")
        message, source = names.template(data["message"]), names.template(data["source"])
        rule = model.Rule(data["id"], level, entry.place, when, TRUE, message, source, **marks)
        hint = names.template(data["hint"]) if "hint" in data else None
        rule = replace(rule, hint=hint, fixable=data.get("fixable", True))
        if "slots" in data or "allow" in data:
            if data.keys() & {"when", "require", "ladder"} or not {"slots", "allow"} <= data.keys():
                raise InputError("a table has `slots` and `allow`, and no `when` or `require`.")
            test, allowed = self._table(texts(data["slots"], "slots"), data["allow"])
            return replace(rule, test=test, allowed=allowed)
        if "require" not in data and (level == "error" or "when" not in data):
            raise InputError("add `require`, or `slots` and `allow`.")
        text = data.get("require", "False")
        require = names.term(text, "flag")
        test = combine(f"(not {when.source} or {require.source})", FLAG, [when, require])
        comparisons = tuple(names.checker.comparisons(parse(text).tree))
        if "ladder" in data and not (comparisons and comparisons[0].signs == ("≤", "≤")):
            raise InputError("with `ladder`, `require` must begin as low <= set point <= high.")
        ladder = self._name_template(data["ladder"]) if "ladder" in data else None
        ruled_out = names.checker.ruled_out(parse(data["when"]).tree) if "when" in data else None
        return replace(rule, test=test, comparisons=comparisons, ladder=ladder, ruled_out=ruled_out)

    def _table(self, slots: list[str], rows: list[Any]) -> tuple[Term, frozenset[tuple[Part, ...]]]:
        for name in slots:
            if name not in self.slots or slots.count(name) > 1:
                hint = suggestion(name, self.slots)
                raise InputError(f"{quoted(name)} is no slot, or is listed twice. {hint}")
        variables = [self.names.name(name) for name in slots]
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
        chosen = "".join(f"{self.names.name(name).source}.choice, " for name in scope)
        listed = sorted(tuple(part.choice for part in row) for row in allowed)
        among = f"{{{', '.join(map(repr, listed))}}}"
        return combine(f"(({chosen}) in {among})", FLAG, variables), frozenset(allowed)

    def _cell(self, slot: str, cell: object) -> list[Part]:
        options = self.slots[slot].options
        if cell == "*":
            return list(options)
        values = texts(cell, "allow")
        for value in values:
            check_value(slot, value, self.names.slot_values[slot])
        return [option for option in options if option.choice in values]

    def presence_rule(self, name: str, entry: Declaration) -> model.Rule:
        """Compile the rule that a slot is filled where its `when` holds, and empty elsewhere."""
        with at(entry.place):
            data, slot = entry.data, self.slots[name]
            when, filled = self._flag(data, "when"), self.names.term(name, "flag")
            may_be_empty = data.get("optional") or data.get("default") == "none"
            sign = "<=" if may_be_empty else "=="
            test = combine(f"({filled.source} {sign} {when.source})", FLAG, [filled, when])
            default = f"{slot.label} does not go with the other choices."
            message = self.names.template(data.get("message", default))
            source = self.names.template("{family.citation}")
            rule_id = name.replace("_", "-")
            return model.Rule(rule_id, "error", entry.place, TRUE, test, message, source)

    def slot(self, slot: model.Slot, entry: Declaration) -> model.Slot:
        """Return the slot with its `needed_when` compiled."""
        if "needed_when" not in entry.data:
            return slot
        with at(entry.place):
            needed = self._flag(entry.data, "needed_when")
            if needed.slots:
                raise InputError("`needed_when` may depend on the duty, but not on a slot.")
            return replace(slot, needed_when=needed)

    def item(self, entry: Declaration) -> model.ItemRule:
        """Compile a line of the bill of materials."""
        data, names = entry.data, self.names
        part = names.term(data["part"], "part")
        default = data["part"] if part.type.slot else "True"
        when = names.term(data.get("when", default), "flag")
        code = names.template(data.get("code", f"{{{data['part']}.part_code}}"))
        if any(term.duty_fields for term in (when, *code.terms.values())):
            raise InputError("`when` and `code` may not depend on the duty: prices go by them.")
        name = self._name_template(data.get("name", f"{{{data['part']}.name}}"))
        like = names.term(data["weighs_like"], "part") if "weighs_like" in data else None
        if like and (like.type.table != "builds" or like.duty_fields):
            raise InputError("`weighs_like` must be a row of builds, whatever the duty.")
        weighed, makers_code = data.get("weighed", True), data.get("makers_code", False)
        return model.ItemRule(when, part, code, name, weighed, like, makers_code)

    def body(self, entry: Declaration) -> model.Body:
        """Compile the declaration of a valve body."""
        data = entry.data
        if data["role"] not in model.BODY_ROLES:
            raise InputError(f"`role` is one of {', '.join(model.BODY_ROLES)}.")
        body, build = (self.names.term(data[key], "part") for key in ("body", "build"))
        if (body.type.table, build.type.table) != ("bodies", "builds"):
            raise InputError("`body` must be a row of bodies, and `build` a row of builds.")
        when, length_known = self._flag(data, "when"), self._flag(data, "length_known")
        if any(term.duty_fields for term in (when, body, build)):
            raise InputError("a body depends on the choices alone, not on the duty.")
        return model.Body(data["role"], when, body, build, length_known)

    def factor(self, entry: Declaration) -> model.Factor:
        """Compile a factor that lowers Cg."""
        data, names = entry.data, self.names
        when, name = self._flag(data, "when"), names.template(data["name"])
        value = names.term(data["value"], "number")
        assumed = names.term(data.get("assumed", "False"), "flag")
        return model.Factor(when, name, value, assumed, names.template(data["source"]))

    def order_code(self, pattern: str) -> model.OrderCode:
        """Compile the pattern of an order code."""
        terms = self.names.template(model.FIELD.sub(r"{\1}", pattern)).terms
        if any(term.duty_fields for term in terms.values()):
            raise InputError("it may depend on the choices, but not on the duty.")
        return model.OrderCode(pattern, terms)

    def ranking_value(self, criterion: model.Criterion, values: Collection[str]) -> Term | None:
        """Compile a criterion's value. None if it has none, or names what this family lacks."""
        if criterion.value is None:
            return None
        if {*parse(criterion.value).names} - {"duty", "family", *self.slots, *values}:
            return None
        with at(criterion.place):
            return self.names.term(criterion.value, "number")

    def _name_template(self, text: str) -> model.Template:
        return self.names.template(text)._replace(is_name=True)

    def _flag(self, data: Mapping[str, Any], key: str) -> Term:
        return self.names.term(data[key], "flag") if key in data else TRUE


T = TypeVar("T")

#: The values that the output shows, where a family defines them, with the kind of each.
RESULTS = {key: "flag" if f.is_flag else "number" for key, f in FIGURES.items() if f.from_rules}
RESULTS |= {"coefficient": "part"} | dict.fromkeys(
    ["body_cg", "shape_factor", "rating_barg", "mop_barg", "mip_barg", "missing_safety_devices"],
    "number",
)
#: Results of our own files. No name in a file of release 1.0.0 can begin with _.
RESULTS |= dict.fromkeys(
    ["_heated_c", "_accuracy_class", "_lock_up_class", "_outlet_dn", "_wide_open_cg", WARMEST_GAS],
    "number",
)

RESULTS |= dict.fromkeys(["_noise_inlet_barg", "devices_needed", "_accuracy_group"], "number")
RESULTS |= dict.fromkeys(
    ["_is_tight", "_monitor_first", "_relief_counts", "_wants_silencer"], "flag"
)

#: The results that need a flow coefficient.
_FROM_COEFFICIENT = frozenset(
    ["required_cg", "effective_cg", "body_cg", "shape_factor", "wide_open_flow_sm3h", "critical"]
)


class Shared(NamedTuple):
    """The data that all families of one catalog share while they are built."""

    slot_values: Mapping[str, Collection[str]]
    parts: Parts
    more_fields: Mapping[str, Mapping[str, str]]
    criteria: tuple[model.Criterion, ...]
    cache: BuildCache


def build_family(
    code: str, document: Document, slots: model.Slots, shared: Shared, valves: Sequence[Valve]
) -> model.Family:
    """Check and compile all of a family's declarations."""
    part, values = shared.parts["families", (code,)], document.values
    values = values | {WARMEST_GAS: _warmest_gas(code, values)}
    coefficient = _coefficient(part, values)
    tables = table_terms(shared.parts, code, slots)
    names = Namespace(slots, values, shared.slot_values, shared.cache, tables, shared.more_fields)
    builder = Builder(names, slots)
    fixed = Values(names.definitions, shared.parts, part)
    upstream = UpstreamValves(valves, document, names, shared.parts)
    if document.valves is not None:
        names.borrowed = upstream.lent_values()

    def build_all(kind: str, build: Callable[[Declaration], T]) -> Iterator[T]:
        for entry in document.lists[kind]:
            with at(entry.place):
                is_table = "allow" in entry.data  # it holds this family's parts, so is not shared
                key = kind, id(entry)
                built = build(entry) if is_table else names.cached(key, partial(build, entry))
            yield built

    factors = tuple(build_all("factor", builder.factor))
    for name in values:
        names.name(name)
    bodies = list(build_all("body", builder.body))
    bodies.sort(key=lambda body: model.BODY_ROLES.index(body.role))
    if [body.when for body in bodies if body.role == "main"] != [TRUE] or "dn" not in slots:
        raise InputError("it needs a slot dn and one main body. Include common/body.toml.")
    main, order = bodies[-1].body, list(slots)

    def sort_key(item: model.ItemRule) -> int:
        """Sort the main body first, and the other items in the order of their slots."""
        if item.part.source == main.source:
            return -1
        return max(map(order.index, item.when.slots | item.part.slots), default=0)

    items = tuple(build_all("item", builder.item))
    items += (*map(builder.item, missing_items(slots, items, fixed)), *upstream.items())
    with at(f"Family {code}, order_code"):
        order_code = builder.order_code(part.row["order_code"]) if part.row["order_code"] else None
    declared = {name: document.slots[name] for name in slots}
    offered = {n: builder.slot(s, declared[n]) for n, s in slots.items() if s.options != (NONE,)}
    structure = [builder.presence_rule(n, e) for n, e in declared.items() if "when" in e.data]
    document.lists["rule"] += discontinued_rules(part.row, document, slots, names, shared.parts)
    builds = capacity_table_rules(shared.parts.contents, code, slots)
    rules = (*map(builder.rule, builds), *build_all("rule", builder.rule), *upstream.rules())
    unpublished = () if coefficient else _FROM_COEFFICIENT
    results = {}
    for name, kind in RESULTS.items():
        if name in values and not (name in unpublished and is_shipped(values[name])):
            with at(values[name].place):
                results[name] = names.term(name, kind)
    return model.Family(
        code=part.choice,
        name=part.row["name"],
        device=part.row["device"],
        part=part,
        slots=offered,
        structure=tuple(structure),
        rules=rules,
        aims=tuple(build_all("aim", builder.rule)),
        items=tuple(sorted(items, key=sort_key)),
        bodies=tuple(bodies),
        factors=factors,
        results=results,
        ranking=tuple((each, builder.ranking_value(each, values)) for each in shared.criteria),
        fixed=fixed,
        values=names.definitions | tables,
        order_code=order_code,
        coefficient=coefficient,
    )


def _warmest_gas(code: str, values: Mapping[str, Declaration]) -> Declaration:
    """Return the value for the warmest gas that the family's devices see, behind any heater."""
    expressions = {name: value.data for name, value in values.items()}
    of_heater = (expressions.get(name, "") for name in names_reached(expressions, "_heated_c"))
    # A user's heater that goes by the warmest gas cannot also raise it.
    if "_heated_c" not in values or any("duty.gas_max_c" in text for text in of_heater):
        return Declaration(f"Family {code}", "duty.unheated_max_c")
    text = "max(duty.unheated_max_c, otherwise(_heated_c, duty.unheated_max_c))"
    return Declaration(f"Family {code}", text)


def _coefficient(family: Part, values: Mapping[str, Declaration]) -> str | None:
    """Return the name of the coefficient that the capacity comes from, or None."""
    formula = family.row["formula"]
    if formula not in (None, BY_TABLE, *FORMULAS):
        hint = suggestion(str(formula), [*FORMULAS, BY_TABLE])
        raise InputError(f"there is no formula {quoted(str(formula))}. {hint}")
    return str(vars(family)["coefficient"]) if is_rated_by_coefficient(values) else None


def derived_values(document: Document) -> dict[str, Declaration]:
    """Return the values that follow from a family's factors and bodies."""
    # The product of the factors that apply, so that sizing and datasheet cannot differ.
    factors = [
        f"(({factor['value']}) if ({factor.get('when', 'True')}) else 1)"
        for _, factor in document.lists["factor"]
    ]
    # The face to face of all the bodies together. It is missing unless each one's is published.
    lengths = [
        f"((({body['build']}).face_to_face_mm if ({body.get('length_known', 'True')}) "
        f"else unknown()) if ({body.get('when', 'True')}) else 0)"
        for _, body in document.lists["body"]
    ]
    file = f"rules/{document.files[-1]}"
    return {
        "cg_factor": Declaration(f"{file}, factors", " * ".join(factors) or "1"),
        "_line_length_mm": Declaration(f"{file}, bodies", " + ".join(lengths) or "unknown()"),
    }
