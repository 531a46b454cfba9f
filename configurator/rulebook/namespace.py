"""The names that one family's expressions can use, each checked when it is first met."""

import ast
import re
from collections.abc import Callable, Collection, Hashable, Iterator, Mapping
from itertools import takewhile
from typing import Any, TypeVar

from configurator.duty.phrases import PLACEHOLDER, unit_of
from configurator.errors import InputError, quoted, suggestion
from configurator.rulebook.checker import Checker, as_kind, scalar
from configurator.rulebook.model import Comparison, Slot, Template
from configurator.rulebook.rule_files import Declaration, at
from configurator.rulebook.runtime import NONE
from configurator.rulebook.syntax import LONGEST, parse
from configurator.rulebook.terms import (
    FLAG,
    NUMBER,
    TEXT,
    Term,
    Type,
    combine,
    interned,
    slot_variable,
)

_DEEPEST_CHAIN = 30
_LONGEST_REPEATED = 400
_CALL = re.compile(r"(?<!min)(?<!max)(?<=\w)\(|\.parts")
_SIGNS = {ast.Lt: "<", ast.LtE: "≤", ast.Gt: ">", ast.GtE: "≥"}

T = TypeVar("T")

#: For each thing that was built: the names that it used with their terms, and the outcome.
Checked = dict[Hashable, list[tuple[dict[str, Term], Any]]]


class Namespace:
    def __init__(
        self,
        slots: Mapping[str, Slot],
        values: Mapping[str, Declaration],
        slot_values: Mapping[str, Collection[str]],
        checked: Checked,
        tables: Mapping[str, Term] = {},
        more_fields: Mapping[str, Mapping[str, str]] = {},
    ) -> None:
        self.slot_values = slot_values
        self.definitions: dict[str, Term] = {}
        self._values = values
        self._checked = checked
        self._pending: list[str] = []
        self._used: dict[str, Term] = {}
        self._names = {
            "duty": interned("v.duty", Type("duty")),
            "family": interned("v.family", Type("part", "families")),
            **tables,
        }
        for name in (*slots, *values):
            if name in self._names or (name in slots and name in values):
                raise InputError(f"the name {name} is used for two things. Rename one.")
        for name, slot in slots.items():
            kind = Type("part", slot.table, name)
            lacking = slot.options == (NONE,)
            variable = interned(slot_variable(name), kind, frozenset([name]))
            self._names[name] = interned("NONE", kind) if lacking else variable
        self._checker = Checker(self._names, slot_values, more_fields)

    def name(self, name: str) -> Term:
        if name not in self._names:
            used, self._used = self._used, {}
            self._names[name] = self._define(name)
            self._used = used
        term = self._used[name] = self._names[name]
        return term

    def shared(self, key: Hashable, build: Callable[[], T]) -> T:
        """What another family has built, where each name in it means the same here."""
        built: T
        for used, built in self._checked.setdefault(key, []):
            if all(self.name(name) is term for name, term in used.items()):
                return built
        outer, self._used = self._used, {}
        built = build()
        self._checked[key].append((self._used, built))
        self._used = outer | self._used
        return built

    def term(self, text: str, kind: str | None = None) -> Term:
        return self.shared((text, kind), lambda: self._term(text, kind))

    def _term(self, text: str, kind: str | None) -> Term:
        tree, names = parse(text)
        for name in names:
            self.name(name)
        term = self._checker.check(tree)
        return as_kind(term, kind, text) if kind else term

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

    def guard(self, when: str | None) -> Term | None:
        """The leading clauses of a checked `a and b and …` that depend on no slot."""
        if when is None:
            return None
        tree = parse(when).tree
        is_and = isinstance(tree, ast.BoolOp) and isinstance(tree.op, ast.And)
        clauses = tree.values if isinstance(tree, ast.BoolOp) and is_and else [tree]
        terms = (as_kind(self._checker.check(clause), "flag", when) for clause in clauses)
        leading = list(takewhile(lambda term: not term.slots, terms))
        source = " and ".join(term.source for term in leading)
        return combine(f"({source})", FLAG, leading) if leading else None

    def comparisons(self, text: str) -> tuple[Comparison, ...]:
        """The comparisons of numbers that a checked requirement is made of."""
        return tuple(self._comparisons(parse(text).tree))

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
        if term.type.kind == "duty" or _quicker_to_repeat(term):
            return term
        key = ", ".join([repr(name), *map(slot_variable, term.scope)])
        source = f"{'v' if term.duty_fields else 'v.fixed'}[{key},]"
        return interned(source, term.type, term.slots, term.duty_fields)


def _quicker_to_repeat(term: Term) -> bool:
    """Whether a term is short arithmetic, which costs less to repeat than to look up."""
    cheap = len(term.source) <= _LONGEST_REPEATED and not _CALL.search(term.source)
    return cheap and bool(term.slots and term.duty_fields)


class Functions(dict[str, Callable[..., Any]]):
    """Each value's function, compiled when it is first called for."""

    def __init__(self, definitions: Mapping[str, Term]) -> None:
        self._definitions = definitions

    def __missing__(self, name: str) -> Callable[..., Any]:
        function = self[name] = self._definitions[name].function
        return function
