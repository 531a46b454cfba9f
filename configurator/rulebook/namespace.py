"""The names that one family's expressions can use, each checked when it is first met."""

import re
from collections.abc import Callable, Collection, Hashable, Mapping
from typing import Any, TypeVar

from configurator.duty.phrases import PLACEHOLDER
from configurator.errors import InputError, quoted, suggestion
from configurator.rulebook.checker import WARMEST_GAS, Checker, as_kind, scalar
from configurator.rulebook.model import Slots, Template
from configurator.rulebook.rule_files import Declaration, at
from configurator.rulebook.runtime import NONE
from configurator.rulebook.syntax import LONGEST, parse
from configurator.rulebook.terms import NUMBER, TEXT, Term, Type, interned, slot_variable

_DEEPEST_CHAIN = 30
_LONGEST_REPEATED = 400
_CALL = re.compile(r"(?<!min)(?<!max)(?<=\w)\(|\.parts")

T = TypeVar("T")

#: By key, each result that was built, after the names and terms that it was built from.
BuildCache = dict[Hashable, list[tuple[dict[str, Term], Any]]]


class Namespace:
    """The slots, values and tables of one family, by name."""

    def __init__(
        self,
        slots: Slots,
        values: Mapping[str, Declaration],
        slot_values: Mapping[str, Collection[str]],
        cache: BuildCache,
        tables: Mapping[str, Term] = {},
        more_fields: Mapping[str, Mapping[str, str]] = {},
    ) -> None:
        self.slot_values = slot_values
        self.definitions: dict[str, Term] = {}
        #: The names that come from another family, each with the function that makes its term.
        self.borrowed: dict[str, Callable[[], Term]] = {}
        self._values = values
        self._cache = cache
        self._pending: list[str] = []
        self._used: dict[str, Term] = {}
        duty = interned("v.duty", Type("duty"))
        family = interned("v.family", Type("part", "families"))
        self._names = {"duty": duty, "family": family, **tables}
        for name in (*slots, *values):
            if name in self._names or (name in slots and name in values):
                raise InputError(f"the name {name} is used for two things. Rename one.")
        for name, slot in slots.items():
            kind = Type("part", slot.table, name)
            is_empty = slot.options == (NONE,)
            variable = interned(slot_variable(name), kind, frozenset([name]))
            self._names[name] = interned("NONE", kind) if is_empty else variable
        self.checker = Checker(self._names, slot_values, more_fields)

    def name(self, name: str) -> Term:
        """Return the term for a name. A value is checked the first time that it is asked for."""
        if name not in self._names:
            used, self._used = self._used, {}
            self._names[name] = self._define(name)
            self._used = used
        term = self._used[name] = self._names[name]
        return term

    def cached(self, key: Hashable, build: Callable[[], T]) -> T:
        """Return `build()`, or another family's result if each name in it means the same here."""
        built: T
        for used, built in self._cache.setdefault(key, []):
            if all(self.name(name) is term for name, term in used.items()):
                return built
        outer, self._used = self._used, {}
        built = build()
        self._cache[key].append((self._used, built))
        self._used = outer | self._used
        return built

    def term(self, text: str, kind: str | None = None) -> Term:
        """Check an expression and return its term, converted to `kind` if that is given."""

        def build() -> Term:
            tree, names = parse(text)
            if "gas_max_c" in text and WARMEST_GAS in self._values:
                names += (WARMEST_GAS,)
            for name in names:
                self.name(name)
            term = self.checker.check(tree)
            return as_kind(term, kind, text) if kind else term

        return self.cached((text, kind), build)

    def template(self, text: str) -> Template:
        """Check a text with placeholders, and return it as a template."""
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

    def _define(self, name: str) -> Term:
        if name not in self._values:
            if name in self.borrowed:
                return self.borrowed[name]()
            hint = suggestion(name, [*self._names, *self._values])
            raise InputError(f"there is no name {quoted(name)}. {hint}")
        if name in self._pending or len(self._pending) > _DEEPEST_CHAIN:
            raise InputError(f"{name} depends on itself, or on too long a chain of values.")
        self._pending.append(name)
        with at(self._values[name].place):
            term = self.definitions[name] = self.term(self._values[name].data)
        self._pending.pop()
        # Short arithmetic costs less to repeat than to look up.
        is_short = len(term.source) <= _LONGEST_REPEATED and not _CALL.search(term.source)
        if term.type.kind == "duty" or (is_short and term.slots and term.duty_fields):
            return term
        key = ", ".join([repr(name), *map(slot_variable, term.scope)])
        source = f"{'v' if term.duty_fields else 'v.fixed'}[{key},]"
        return interned(source, term.type, term.slots, term.duty_fields)
