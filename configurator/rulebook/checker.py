"""The second gate for rule text: every name, field, call and type is checked, node by node."""

import ast
from collections.abc import Collection, Mapping
from contextlib import suppress
from itertools import pairwise

from configurator.catalog.schema import EXTRAS, OUTLET, TABLES, Table
from configurator.duty.quantities import read_span
from configurator.duty.service import service_keys
from configurator.duty.units import Kind
from configurator.errors import InputError, quoted, suggestion
from configurator.physics.sizing import TOLERANCE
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
_DUTY_TYPES = {
    name: FLAG if kind is bool else TEXT if kind in (str, str | None) else NUMBER
    for name, (kind, _) in service_keys().items()
}
_ARITHMETIC = {ast.Add: "+", ast.Sub: "-", ast.Mult: "*", ast.Div: "/"}
#: Each holds at the boundary, whatever floats make of it.
_NUMBER_TESTS = {
    ast.Lt: f"{{}} - {{}} < -{TOLERANCE}",
    ast.LtE: f"{{}} - {{}} <= {TOLERANCE}",
    ast.Gt: f"{{}} - {{}} > {TOLERANCE}",
    ast.GtE: f"{{}} - {{}} >= -{TOLERANCE}",
    ast.Eq: f"abs({{}} - {{}}) <= {TOLERANCE}",
    ast.NotEq: f"abs({{}} - {{}}) > {TOLERANCE}",
}
_OTHER_TESTS = {ast.Eq: "==", ast.NotEq: "!=", ast.In: "in", ast.NotIn: "not in"}
_WORDS = {
    "number": "a number",
    "text": "a text",
    "flag": "true or false",
    "numbers": "a list of numbers",
    "texts": "a list of texts",
    "part": "a part",
    "duty": "the duty",
}


def as_kind(term: Term, kind: str, text: str) -> Term:
    """The term as a number, text, flag or the like. A slot is true unless it is `none`."""
    if term.type.slot and kind == "flag":
        return combine(f"({term.source} is not NONE)", FLAG, [term])
    if kind != "part":
        term = scalar(term)
    if term.type.kind != kind:
        raise InputError(f"{quoted(text)} is {_WORDS[term.type.kind]}, not {_WORDS[kind]}.")
    return term


def scalar(term: Term) -> Term:
    """A part stands for its code, or for its number where that is its key."""
    if term.type.kind != "part":
        return term
    table = TABLES.get(term.type.table or "")
    if table and _COLUMN_TYPES[table.types[table.short_key[-1]]] == NUMBER:
        return combine(f"{term.source}.{table.short_key[-1]}", NUMBER, [term])
    return combine(f"{term.source}.choice", TEXT, [term])


class Checker:
    """Turns an expression's tree into a term. `more_fields` are those of `field_types`."""

    def __init__(
        self,
        names: Mapping[str, Term],
        slot_values: Mapping[str, Collection[str]],
        more_fields: Mapping[str, Mapping[str, str]],
    ) -> None:
        self._more_fields = more_fields
        self._names = names
        self._slot_values = slot_values

    def check(self, node: ast.expr) -> Term:
        match node:
            case ast.Constant(bool(value)):
                return Term(repr(value), FLAG)
            case ast.Constant(str(value)):
                return Term(repr(value), TEXT)
            case ast.Constant(int(value) | float(value)):
                return Term(repr(float(value)), NUMBER)
            case ast.Name(name):
                return self._names[name]
            case ast.Attribute(owner, name):
                return self._field(owner, name)
            case ast.BoolOp(operator, operands):
                terms = [self._as(operand, "flag") for operand in operands]
                word = " and " if isinstance(operator, ast.And) else " or "
                return combine(f"({word.join(term.source for term in terms)})", FLAG, terms)
            case ast.UnaryOp(operator, operand):
                negates = isinstance(operator, ast.Not)
                term = self._as(operand, "flag" if negates else "number")
                return combine(f"({'not ' if negates else '-'}{term.source})", term.type, [term])
            case ast.BinOp(left, operator, right):
                a, b = self._as(left, "number"), self._as(right, "number")
                sign = _ARITHMETIC[type(operator)]
                return combine(f"({a.source} {sign} {b.source})", NUMBER, [a, b])
            case ast.Compare(left, operators, others):
                pairs = zip(pairwise([left, *others]), operators, strict=True)
                terms = [self._comparison(a, operator, b) for (a, b), operator in pairs]
                return combine(f"({' and '.join(term.source for term in terms)})", FLAG, terms)
            case ast.IfExp(test, body, other):
                when, (a, b) = self._as(test, "flag"), self._alike(body, other)
                return combine(
                    f"({a.source} if {when.source} else {b.source})", a.type, [when, a, b]
                )
            case ast.List([_, *_] as members) | ast.Tuple([_, *_] as members):
                return self._list(members)
            case ast.Call(ast.Name(name), arguments):
                return self._call(name, arguments)
        raise InputError(f"{quoted(ast.unparse(node))} is not part of the rule language.")

    def _as(self, node: ast.expr, kind: str) -> Term:
        return self._convert(self.check(node), kind, node)

    def _convert(self, term: Term, kind: str, node: ast.expr) -> Term:
        try:
            return as_kind(term, kind, "")
        except InputError:
            return as_kind(term, kind, ast.unparse(node))  # only now is the text worth its cost

    def _alike(self, first: ast.expr, second: ast.expr) -> tuple[Term, Term]:
        a, b = self.check(first), self.check(second)
        if a.type == b.type:
            return a, b
        a = scalar(a)
        return a, self._convert(b, a.type.kind, second)

    def _field(self, owner: ast.expr, name: str) -> Term:
        term = self.check(owner)
        types: Mapping[str, Type] = {}
        if term.type.kind == "duty":
            types = _DUTY_TYPES
            term = Term(term.source, term.type, term.slots, frozenset([name]))
        elif term.type.table:
            types = _FIELDS.get(term.type.table, {})
            if name not in types:
                more = self._more_fields.get(term.type.table, {})
                types = {**types, **{field: _COLUMN_TYPES[kind] for field, kind in more.items()}}
        if name not in types:
            hint = suggestion(name, types)
            raise InputError(f"{ast.unparse(owner)} has no field {quoted(name)}. {hint}".strip())
        return combine(f"{term.source}.{name}", types[name], [term])

    def _comparison(self, left: ast.expr, operator: ast.cmpop, right: ast.expr) -> Term:
        whole = self.check(left), self.check(right)
        self._check_spelling(whole[0], right)
        self._check_spelling(whole[1], left)
        a = scalar(whole[0])
        if isinstance(operator, ast.In | ast.NotIn):
            a = self._convert(a, "number" if a.type == NUMBER else "text", left)
            b = self._convert(whole[1], f"{a.type.kind}s", right)
            if a.type == NUMBER:
                negation = "not " if isinstance(operator, ast.NotIn) else ""
                return combine(f"{negation}among({a.source}, {b.source})", FLAG, [a, b])
        elif a.type in (TEXT, FLAG) and type(operator) in _OTHER_TESTS:
            b = self._convert(whole[1], a.type.kind, right)
        else:
            a, b = self._convert(a, "number", left), self._convert(whole[1], "number", right)
            return combine(_NUMBER_TESTS[type(operator)].format(a.source, b.source), FLAG, [a, b])
        return combine(f"{a.source} {_OTHER_TESTS[type(operator)]} {b.source}", FLAG, [a, b])

    def _check_spelling(self, term: Term, other: ast.expr) -> None:
        """A slot compared with a misspelt value would be false for ever, without a word."""
        if not (slot := term.type.slot):
            return
        for node in other.elts if isinstance(other, ast.List | ast.Tuple) else [other]:
            if isinstance(node, ast.Constant) and isinstance(node.value, str):
                check_value(slot, node.value, self._slot_values[slot])

    def _list(self, members: list[ast.expr]) -> Term:
        kind = "text" if scalar(self.check(members[0])).type == TEXT else "number"
        terms = [self._as(member, kind) for member in members]
        return combine(f"({', '.join(term.source for term in terms)},)", Type(f"{kind}s"), terms)

    def _call(self, name: str, arguments: list[ast.expr]) -> Term:
        if name == "known":
            _check_count(name, arguments, 1)
            term = self.check(arguments[0])
            return combine(f"known(lambda: {term.source})", FLAG, [term])
        if name == "otherwise":
            _check_count(name, arguments, 2)
            a, b = self._alike(*arguments)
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
        """A table's row by its key, from which the outlet's size may be left out."""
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
        return [self._as(argument, kind) for argument, kind in zip(arguments, kinds, strict=True)]


def _quantity(node: ast.expr) -> float:
    """A text such as '500 psig', as a number in the unit that the rules use for its kind."""
    text = node.value if isinstance(node, ast.Constant) else None
    for kind in _QUANTITY_KINDS if isinstance(text, str) else ():
        with suppress(InputError):
            low, high = read_span(str(text), kind, decimal_mark=".")
            if low == high:
                return low.to_base()
    raise InputError(
        f"{ast.unparse(node)} is not one number with a unit. Write quantity('500 psig')."
    )


def _check_count(name: str, arguments: list[ast.expr], wanted: int) -> None:
    if len(arguments) != wanted:
        raise InputError(f"{name}() takes {wanted} argument(s), not {len(arguments)}.")


def check_value(slot: str, value: str, known: Collection[str]) -> None:
    if value not in known:
        raise InputError(f"no family has {slot} {quoted(value)}. {suggestion(value, known)}")
