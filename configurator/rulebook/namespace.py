"""The names that one family's expressions can use, each checked when it is first met."""

import ast
from collections.abc import Callable, Collection, Iterator, Mapping
from typing import Any

from configurator.engineering.phrases import PLACEHOLDER, unit_of
from configurator.errors import InputError, quoted, suggestion
from configurator.rulebook.checker import Checker, as_kind, scalar
from configurator.rulebook.documents import Entry, at
from configurator.rulebook.model import Comparison, Slot, Template
from configurator.rulebook.runtime import NONE
from configurator.rulebook.syntax import LONGEST, parse
from configurator.rulebook.terms import NUMBER, TEXT, Term, Type, combine, slot_variable

_DEEPEST_CHAIN = 30
_SIGNS = {ast.Lt: "<", ast.LtE: "≤", ast.Gt: ">", ast.GtE: "≥"}

#: Families share most of their rules, so what one has checked, the next need not.
Checked = dict[tuple[Any, ...], Any]


class Namespace:
    def __init__(
        self,
        slots: Mapping[str, Slot],
        values: Mapping[str, Entry],
        slot_values: Mapping[str, Collection[str]],
        checked: Checked,
    ) -> None:
        self.slot_values = slot_values
        self.definitions: dict[str, Term] = {}
        self._values = values
        self._checked = checked
        self._pending: list[str] = []
        self._names = {
            "duty": Term("v.duty", Type("duty")),
            "family": Term("v.family", Type("part", "families")),
        }
        for name in (*slots, *values):
            if name in self._names or (name in slots and name in values):
                raise InputError(f"the name {name} is used for two things. Rename one.")
        for name, slot in slots.items():
            kind = Type("part", slot.table, name)
            lacking = slot.options == (NONE,)
            variable = Term(slot_variable(name), kind, frozenset([name]))
            self._names[name] = Term("NONE", kind) if lacking else variable
        self._checker = Checker(self._names, slot_values)

    def name(self, name: str) -> Term:
        if name not in self._names:
            self._names[name] = self._define(name)
        return self._names[name]

    def term(self, text: str, kind: str | None = None) -> Term:
        tree, names = parse(text)
        key = (text, kind, *map(self.name, names))
        term: Term | None = self._checked.get(key)
        if term is None:
            term = self._checker.check(tree)
            term = self._checked[key] = as_kind(term, kind, text) if kind else term
        return term

    def template(self, text: str) -> Template:
        if len(text) > LONGEST or {"{", "}"} & set(PLACEHOLDER.sub("", text)):
            raise InputError(
                f"{quoted(text)}: braces may hold just a name, as in {{duty.outlet_barg}}, and a "
                f"text may have {LONGEST} characters."
            )
        terms = {name: scalar(self.term(name)) for name in PLACEHOLDER.findall(text)}
        for name, term in terms.items():
            if term.type not in (NUMBER, TEXT):
                raise InputError(f"{{{name}}} is neither a number nor a text.")
        return Template(text, terms)

    def comparisons(self, text: str) -> tuple[Comparison, ...]:
        """The comparisons of numbers that a checked requirement is made of."""
        tree, names = parse(text)
        key = ("comparisons", text, *map(self.name, names))
        if key not in self._checked:
            self._checked[key] = tuple(self._comparisons(tree))
        found: tuple[Comparison, ...] = self._checked[key]
        return found

    def _comparisons(self, node: ast.expr) -> Iterator[Comparison]:
        if isinstance(node, ast.BoolOp) and isinstance(node.op, ast.And):
            for operand in node.values:
                yield from self._comparisons(operand)
        elif isinstance(node, ast.Compare) and all(type(op) in _SIGNS for op in node.ops):
            operands = [node.left, *node.comparators]
            names = tuple(getattr(each, "attr", getattr(each, "id", "")) for each in operands)
            yield Comparison(
                tuple(scalar(self._checker.check(each)) for each in operands),
                tuple(_SIGNS[type(op)] for op in node.ops),
                names,
                next(filter(None, map(unit_of, names)), ""),
            )

    def _define(self, name: str) -> Term:
        if name not in self._values:
            hint = suggestion(name, [*self._names, *self._values])
            raise InputError(f"there is no name {quoted(name)}. {hint}")
        if name in self._pending or len(self._pending) > _DEEPEST_CHAIN:
            raise InputError(f"{name} depends on itself, or on too long a chain of values.")
        self._pending.append(name)
        with at(self._values[name].place):
            term = self.definitions[name] = self.term(self._values[name].data)
        self._pending.pop()
        if term.type.kind == "duty":
            return term
        key = ", ".join([repr(name), *map(slot_variable, term.scope)])
        return combine(f"{'v' if term.duty_fields else 'v.fixed'}[{key},]", term.type, [term])


class Functions(dict[str, Callable[..., Any]]):
    """Each value's function, compiled when it is first called for."""

    def __init__(self, definitions: Mapping[str, Term]) -> None:
        self._definitions = definitions

    def __missing__(self, name: str) -> Callable[..., Any]:
        function = self[name] = self._definitions[name].function
        return function
