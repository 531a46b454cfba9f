"""Checks every name, field, call and type in a parsed expression, and writes its Python source."""

import ast
from collections.abc import Collection, Iterator, Mapping
from contextlib import suppress
from itertools import pairwise, takewhile
from typing import NamedTuple

from configurator.catalog.schema import EXTRAS, OUTLET, TABLES, Table
from configurator.duty.names import name_key
from configurator.duty.phrases import unit_of
from configurator.duty.quantities import read_span
from configurator.duty.service import service_keys
from configurator.duty.units import Kind
from configurator.errors import InputError, quoted, suggestion
from configurator.physics.sizing import TOLERANCE
from configurator.rulebook.model import Comparison
from configurator.rulebook.runtime import SIGNATURES
from configurator.rulebook.terms import FLAG, NUMBER, TEXT, Term, Type, combine

#: The tables that a rule can look a row up in, as in `bodies(family, dn, flange, material)`.
LOOKUPS = {
    name: table for name, table in TABLES.items() if "source" in table.names and name != "line_rows"
}

_COLUMN_TYPES: dict[str, Type] = {"text": TEXT, "number": NUMBER, "integer": NUMBER, "flag": FLAG}
_FIELDS = {
    name: {column: _COLUMN_TYPES[kind] for column, kind in table.types.items() if column != EXTRAS}
    | {"citation": TEXT}
    for name, table in LOOKUPS.items()
}
_QUANTITY_KINDS: tuple[Kind, ...] = ("pressure", "flow", "temperature", "length", "velocity")
#: The value that rules get for `duty.gas_max_c`: the warmest gas, behind any heater.
WARMEST_GAS = "_warmest_gas_c"
_DUTY_TYPES = {
    name: FLAG if kind is bool else TEXT if kind in (str, str | None) else NUMBER
    for name, (kind, _) in service_keys().items()
} | {"operating_max_barg": NUMBER}
_ARITHMETIC = {ast.Add: "+", ast.Sub: "-", ast.Mult: "*", ast.Div: "/"}
#: Numbers are compared with a tolerance, so that rounding cannot decide a case at the boundary.
_NUMBER_TESTS = {
    ast.Lt: f"{{}} - {{}} < -{TOLERANCE}",
    ast.LtE: f"{{}} - {{}} <= {TOLERANCE}",
    ast.Gt: f"{{}} - {{}} > {TOLERANCE}",
    ast.GtE: f"{{}} - {{}} >= -{TOLERANCE}",
    ast.Eq: f"abs({{}} - {{}}) <= {TOLERANCE}",
    ast.NotEq: f"abs({{}} - {{}}) > {TOLERANCE}",
}
_OTHER_TESTS = {ast.Eq: "==", ast.NotEq: "!=", ast.In: "in", ast.NotIn: "not in"}
_SIGNS = {ast.Lt: "<", ast.LtE: "≤", ast.Gt: ">", ast.GtE: "≥"}
_WORDS = {"number": "a number", "text": "a text", "flag": "true or false", "part": "a part"}
_WORDS |= {"numbers": "a list of numbers", "texts": "a list of texts", "duty": "the duty"}


def as_kind(term: Term, kind: str, origin: str | ast.expr) -> Term:
    """Convert a term to this kind, or raise an error. As a flag, a slot is true unless `none`."""
    if term.type.slot and kind == "flag":
        return combine(f"({term.source} is not NONE)", FLAG, [term])
    if kind != "part":
        term = scalar(term)
    if term.type.kind != kind:
        text = origin if isinstance(origin, str) else ast.unparse(origin)  # slow, so only now
        raise InputError(f"{quoted(text)} is {_WORDS[term.type.kind]}, not {_WORDS[kind]}.")
    return term


def scalar(term: Term) -> Term:
    """Convert a part to its code, or to its number if that is its key. Other terms are kept."""
    if term.type.kind != "part":
        return term
    table = TABLES.get(term.type.table or "")
    if table and _COLUMN_TYPES[table.types[table.short_key[-1]]] == NUMBER:
        return combine(f"{term.source}.{table.short_key[-1]}", NUMBER, [term])
    return combine(f"{term.source}.choice", TEXT, [term])


class Checker(NamedTuple):
    """Turns an expression's syntax tree into a term."""

    names: Mapping[str, Term]
    slot_values: Mapping[str, Collection[str]]
    #: The result of `field_types`.
    more_fields: Mapping[str, Mapping[str, str]]

    def check(self, node: ast.expr) -> Term:
        """Return the term for a node, or raise an error that says what is wrong with it."""
        match node:
            case ast.Constant(bool(value) | str(value)):
                return Term(repr(value), FLAG if isinstance(value, bool) else TEXT)
            case ast.Constant(int(value) | float(value)):
                return Term(repr(float(value)), NUMBER)
            case ast.Name(name):
                return self.names[name]
            case ast.Attribute(owner, name):
                return self._field(owner, name)
            case ast.BoolOp(operator, operands):
                terms = [self._check_as(operand, "flag") for operand in operands]
                word = " and " if isinstance(operator, ast.And) else " or "
                return combine(f"({word.join(term.source for term in terms)})", FLAG, terms)
            case ast.UnaryOp(operator, operand):
                negates = isinstance(operator, ast.Not)
                term = self._check_as(operand, "flag" if negates else "number")
                return combine(f"({'not ' if negates else '-'}{term.source})", term.type, [term])
            case ast.BinOp(left, operator, right):
                a, b = self._check_as(left, "number"), self._check_as(right, "number")
                sign = _ARITHMETIC[type(operator)]
                return combine(f"({a.source} {sign} {b.source})", NUMBER, [a, b])
            case ast.Compare(left, operators, others):
                pairs = zip(pairwise([left, *others]), operators, strict=True)
                terms = [self._comparison(a, operator, b) for (a, b), operator in pairs]
                return combine(f"({' and '.join(term.source for term in terms)})", FLAG, terms)
            case ast.IfExp(test, body, other):
                when, (a, b) = self._check_as(test, "flag"), self._check_same_type(body, other)
                source = f"({a.source} if {when.source} else {b.source})"
                return combine(source, a.type, [when, a, b])
            case ast.List([_, *_] as members) | ast.Tuple([_, *_] as members):
                return self._list(members)
            case ast.Call(ast.Name(name), arguments):
                return self._call(name, arguments)
        raise InputError(f"{quoted(ast.unparse(node))} is not part of the rule language.")

    def ruled_out(self, when: ast.expr) -> Term | None:
        """Return the negation of the leading clauses of `a and b and …` that use no slot."""
        is_and = isinstance(when, ast.BoolOp) and isinstance(when.op, ast.And)
        clauses = when.values if isinstance(when, ast.BoolOp) and is_and else [when]
        terms = (self._check_as(clause, "flag") for clause in clauses)
        leading = list(takewhile(lambda term: not term.slots, terms))
        source = " and ".join(term.source for term in leading)
        return combine(f"(not ({source}))", FLAG, leading) if leading else None

    def comparisons(self, node: ast.expr) -> Iterator[Comparison]:
        """Yield the comparisons of numbers that a checked requirement is made of."""
        if isinstance(node, ast.BoolOp) and isinstance(node.op, ast.And):
            for operand in node.values:
                yield from self.comparisons(operand)
        elif isinstance(node, ast.Compare) and all(type(op) in _SIGNS for op in node.ops):
            operands = [node.left, *node.comparators]
            terms = tuple(scalar(self.check(each)) for each in operands)
            names = tuple(getattr(each, "attr", getattr(each, "id", "")) for each in operands)
            unit = next(filter(None, map(unit_of, names)), "")
            yield Comparison(terms, tuple(_SIGNS[type(op)] for op in node.ops), names, unit)

    def _check_as(self, node: ast.expr, kind: str) -> Term:
        return as_kind(self.check(node), kind, node)

    def _check_same_type(self, first: ast.expr, second: ast.expr) -> tuple[Term, Term]:
        a, b = self.check(first), self.check(second)
        if a.type == b.type:
            return a, b
        a = scalar(a)
        return a, as_kind(b, a.type.kind, second)

    def _field(self, owner: ast.expr, name: str) -> Term:
        term = self.check(owner)
        types: Mapping[str, Type] = {}
        if term.type.kind == "duty":
            if name == "gas_max_c" and WARMEST_GAS in self.names:
                return self.names[WARMEST_GAS]
            name = "gas_max_c" if name == "unheated_max_c" else name
            types = _DUTY_TYPES
            term = Term(term.source, term.type, term.slots, frozenset([name]))
        elif term.type.table:
            types = _FIELDS.get(term.type.table, {})
            if name not in types:
                more = self.more_fields.get(term.type.table, {})
                types = {**types, **{field: _COLUMN_TYPES[kind] for field, kind in more.items()}}
        if name not in types:
            hint = suggestion(name, types)
            raise InputError(f"{ast.unparse(owner)} has no field {quoted(name)}. {hint}".strip())
        return combine(f"{term.source}.{name}", types[name], [term])

    def _comparison(self, left: ast.expr, operator: ast.cmpop, right: ast.expr) -> Term:
        whole = self.check(left), self.check(right)
        self._check_spelling(whole[0], right)
        self._check_spelling(whole[1], left)
        if type(operator) in _OTHER_TESTS and (spellings := self._spellings(whole[0], right)):
            among = ast.In() if isinstance(operator, ast.Eq | ast.In) else ast.NotIn()
            return self._comparison(left, among, spellings)
        if isinstance(operator, ast.Eq | ast.NotEq) and self._spellings(whole[1], left):
            return self._comparison(right, operator, left)
        a = scalar(whole[0])
        if isinstance(operator, ast.In | ast.NotIn):
            a = as_kind(a, "number" if a.type == NUMBER else "text", left)
            b = as_kind(whole[1], f"{a.type.kind}s", right)
            if a.type == NUMBER:
                negation = "not " if isinstance(operator, ast.NotIn) else ""
                return combine(f"{negation}among({a.source}, {b.source})", FLAG, [a, b])
        elif a.type in (TEXT, FLAG) and type(operator) in _OTHER_TESTS:
            b = as_kind(whole[1], a.type.kind, right)
        else:
            a, b = as_kind(a, "number", left), as_kind(whole[1], "number", right)
            return combine(_NUMBER_TESTS[type(operator)].format(a.source, b.source), FLAG, [a, b])
        return combine(f"{a.source} {_OTHER_TESTS[type(operator)]} {b.source}", FLAG, [a, b])

    def _spellings(self, term: Term, other: ast.expr) -> ast.List | None:
        """Return the values that a slot is compared with, if lines spell one in further ways."""
        nodes = other.elts if isinstance(other, ast.List | ast.Tuple) else [other]
        given = [n.value for n in nodes if isinstance(n, ast.Constant) and isinstance(n.value, str)]
        if not term.type.slot or len(given) < len(nodes):
            return None
        keys = set(map(name_key, given))
        alike = [value for value in self.slot_values[term.type.slot] if name_key(value) in keys]
        return ast.List([*map(ast.Constant, alike)]) if set(alike) - set(given) else None

    def _check_spelling(self, term: Term, other: ast.expr) -> None:
        """Refuse to compare a slot with a misspelt value, which would silently always be false."""
        slot = term.type.slot
        for node in other.elts if isinstance(other, ast.List | ast.Tuple) else [other]:
            if slot and isinstance(node, ast.Constant) and isinstance(node.value, str):
                check_value(slot, node.value, self.slot_values[slot])

    def _list(self, members: list[ast.expr]) -> Term:
        kind = "text" if scalar(self.check(members[0])).type == TEXT else "number"
        terms = [self._check_as(member, kind) for member in members]
        return combine(f"({', '.join(term.source for term in terms)},)", Type(f"{kind}s"), terms)

    def _call(self, name: str, arguments: list[ast.expr]) -> Term:
        if name == "known":
            _check_count(name, arguments, 1)
            term = self.check(arguments[0])
            return combine(f"known(lambda: {term.source})", FLAG, [term])
        if name == "otherwise":
            _check_count(name, arguments, 2)
            a, b = self._check_same_type(*arguments)
            return combine(f"otherwise(lambda: {a.source}, lambda: {b.source})", a.type, [a, b])
        if table := LOOKUPS.get(name):
            return self._row(table, arguments)
        if name == "quantity":
            _check_count(name, arguments, 1)
            return Term(repr(_quantity(arguments[0])), NUMBER)
        if not (signature := SIGNATURES.get(name)):
            hint = suggestion(name, ["known", "otherwise", "quantity", *SIGNATURES, *LOOKUPS])
            raise InputError(f"there is no function {quoted(name)}. {hint}")
        kinds = list(signature.takes)
        if signature.repeats:
            kinds += kinds[-1:] * (len(arguments) - len(kinds))
        if signature.optional and len(arguments) < len(kinds):
            kinds.pop()
        terms = self._arguments(name, arguments, kinds)
        source = f"{signature.source}({', '.join(term.source for term in terms)})"
        reads = Term("", NUMBER, duty_fields=frozenset(signature.reads))
        return combine(source, Type(signature.gives), [*terms, reads])

    def _row(self, table: Table, arguments: list[ast.expr]) -> Term:
        """Return the look-up of a table's row by its key. The outlet's size may be left out."""
        columns = table.key if len(arguments) >= len(table.key) else table.short_key
        kinds = [_COLUMN_TYPES[table.types[column]].kind for column in columns]
        terms = self._arguments(table.name, arguments, kinds)
        sources = {column: term.source for column, term in zip(columns, terms, strict=True)}
        if outlet := sources.get(OUTLET):
            sources[OUTLET] = f"*wider({sources['dn']}, {outlet})"
        key = ", ".join(sources.values())
        return combine(f"v.parts[{table.name!r}, ({key},)]", Type("part", table.name), terms)

    def _arguments(self, name: str, arguments: list[ast.expr], kinds: list[str]) -> list[Term]:
        _check_count(name, arguments, len(kinds))
        return list(map(self._check_as, arguments, kinds))


def _quantity(node: ast.expr) -> float:
    """Return a text such as '500 psig' as a number, in the unit that the rules use for it."""
    text = node.value if isinstance(node, ast.Constant) else None
    for kind in _QUANTITY_KINDS if isinstance(text, str) else ():
        with suppress(InputError):
            low, high = read_span(str(text), kind, decimal_mark=".")
            if low == high:
                return low.to_base()
    written = ast.unparse(node)
    raise InputError(f"{written} is not one number with a unit. Write quantity('500 psig').")


def _check_count(name: str, arguments: list[ast.expr], wanted: int) -> None:
    if len(arguments) != wanted:
        raise InputError(f"{name}() takes {wanted} argument(s), not {len(arguments)}.")


def check_value(slot: str, value: str, known: Collection[str]) -> None:
    """Raise an error if no family has this value in this slot."""
    if value not in known:
        raise InputError(f"no family has {slot} {quoted(value)}. {suggestion(value, known)}")
