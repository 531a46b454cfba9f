"""A checked expression: its type, what it depends on, and the Python that we write for it."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from functools import lru_cache
from typing import Any, NamedTuple

from configurator.caching import cached_property
from configurator.rulebook.runtime import GLOBALS, MISSING, Part, Values

Choices = Mapping[str, Part]


class Type(NamedTuple):
    """A term's kind: number, text, flag, numbers, texts, duty, or part (with table and slot)."""

    kind: str
    table: str | None = None
    slot: str | None = None


NUMBER, TEXT, FLAG = Type("number"), Type("text"), Type("flag")


@dataclass(frozen=True, eq=False)
class Term:
    """A checked expression.

    `source` is only ever defined of checked names, our own operators, and reprs of constants.
    """

    source: str
    type: Type
    slots: frozenset[str] = frozenset()
    duty_fields: frozenset[str] = frozenset()

    @cached_property
    def scope(self) -> tuple[str, ...]:
        """The names of the slots that the term depends on, sorted."""
        return tuple(sorted(self.slots))

    @cached_property
    def function(self) -> Callable[..., Any]:
        """The compiled term. It takes the values, then a part for each slot of the scope."""
        source = f"finite({self.source})" if self.type == NUMBER else self.source
        return _compile(self.scope, f"return {source}")

    @cached_property
    def holds(self) -> Callable[..., bool]:
        """The term compiled as a test, which is false where a value is missing."""
        return _compile(self.scope, f"try: return {self.source}\n except MISSING: return False")

    def at(self, values: Values, choices: Choices) -> Any:
        """Return the term's value for these choices. A missing value raises one of `MISSING`."""
        return self.function(values, *map(choices.__getitem__, self.scope))

    def get(self, values: Values, choices: Choices) -> Any:
        """Return the term's value for these choices, or None if a value is missing."""
        try:
            return self.function(values, *map(choices.__getitem__, self.scope))
        except MISSING:
            return None


TRUE = Term("True", FLAG)


def combine(source: str, kind: Type, terms: Sequence[Term]) -> Term:
    """Return a term with this source that depends on all that `terms` depend on."""
    slots = frozenset(slot for term in terms for slot in term.slots)
    fields = frozenset(field for term in terms for field in term.duty_fields)
    return Term(source, kind, slots, fields)


#: Returns the same object for the same arguments, so that `is` can compare two terms.
interned = lru_cache(maxsize=4096)(Term)


def slot_variable(slot: str) -> str:
    """Return the name that a slot has in compiled source."""
    return f"slot_{slot}"


@lru_cache(maxsize=4096)
def _compile(scope: tuple[str, ...], body: str) -> Callable[..., Any]:
    defined: dict[str, Callable[..., Any]] = {}
    exec(f"def term({', '.join(['v', *map(slot_variable, scope)])}):\n {body}", GLOBALS, defined)
    return defined["term"]
