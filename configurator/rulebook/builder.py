"""The declarations of a rule file, each checked and compiled."""

import re
from collections.abc import Collection, Mapping
from dataclasses import replace
from itertools import product
from math import prod
from typing import Any

from configurator.errors import InputError, quoted, suggestion
from configurator.rulebook.checker import check_value
from configurator.rulebook.documents import Declaration, at, texts
from configurator.rulebook.model import (
    BODY_ROLES,
    LEVELS,
    Body,
    Criterion,
    Factor,
    ItemRule,
    Rule,
    Slot,
    Template,
)
from configurator.rulebook.namespace import Namespace
from configurator.rulebook.order_code import FIELD, OrderCode
from configurator.rulebook.runtime import Part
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
