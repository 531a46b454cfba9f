"""A checked expression: its type, what it depends on, and the Python that we write for it."""

from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass
from functools import lru_cache
from typing import Any, NamedTuple

from configurator.caching import cached_property
from configurator.rulebook.runtime import GLOBALS, MISSING, Part, Values

Choices = Mapping[str, Part]


class Type(NamedTuple):
    """number, text, flag, numbers, texts, duty, or part. A part may have a table and a slot."""

    kind: str
    table: str | None = None
    slot: str | None = None


NUMBER, TEXT, FLAG = Type("number"), Type("text"), Type("flag")


@dataclass(frozen=True, eq=False)
class Term:
    """A checked expression.

    `source` is only ever made of checked names, our own operators, and reprs of constants.
    """

    source: str
    type: Type
    slots: frozenset[str] = frozenset()
    duty_fields: frozenset[str] = frozenset()

    @cached_property
    def scope(self) -> tuple[str, ...]:
        return tuple(sorted(self.slots))

    @cached_property
    def function(self) -> Callable[..., Any]:
        """The compiled term. It takes the values, then a part for each slot of the scope."""
        source = f"finite({self.source})" if self.type == NUMBER else self.source
        return _compiled(self.scope, f"return {source}")

    @cached_property
    def holds(self) -> Callable[..., bool]:
        """Like `function`, but false where a value is missing."""
        return _compiled(self.scope, f"try: return {self.source}\n except MISSING: return False")

    def at(self, values: Values, choices: Choices) -> Any:
        return self.function(values, *map(choices.__getitem__, self.scope))

    def get(self, values: Values, choices: Choices) -> Any:
        """Like `at`, but None where a value is missing."""
        try:
            return self.function(values, *map(choices.__getitem__, self.scope))
        except MISSING:
            return None


TRUE = Term("True", FLAG)


def combine(source: str, kind: Type, terms: Iterable[Term]) -> Term:
    slots: frozenset[str] = frozenset()
    fields: frozenset[str] = frozenset()
    for term in terms:
        slots |= term.slots
        fields |= term.duty_fields
    return Term(source, kind, slots, fields)


#: Gives the very same term for the same arguments, so that `is` tells whether two are alike.
interned = lru_cache(maxsize=4096)(Term)


def slot_variable(slot: str) -> str:
    return f"slot_{slot}"


@lru_cache(maxsize=4096)
def _compiled(scope: tuple[str, ...], body: str) -> Callable[..., Any]:
    made: dict[str, Callable[..., Any]] = {}
    exec(f"def term({', '.join(['v', *map(slot_variable, scope)])}):\n {body}", GLOBALS, made)
    return made["term"]
