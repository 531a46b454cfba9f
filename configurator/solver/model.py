"""The pieces of a problem: domains, constraints and costs."""

from collections.abc import Callable, Hashable, Iterable, Mapping, Sequence
from typing import Any, NamedTuple

Scope = tuple[str, ...]
Rows = frozenset[tuple[Hashable, ...]]

#: Each variable's values: distinct, and hashable.
Domains = Mapping[str, Sequence[Any]]


class Constraint(NamedTuple):
    """A predicate that takes one value for each variable of its scope, in that order."""

    scope: Scope
    allows: Callable[..., bool]
    #: The same as a table, where it is one. A table rules values out before its scope is complete.
    rows: Rows | None = None

    @classmethod
    def table(cls, scope: Scope, rows: Iterable[tuple[Hashable, ...]]) -> "Constraint":
        """A constraint that allows just these combinations. The scope names each variable once."""
        allowed = frozenset(rows)
        return cls(scope, lambda *values: values in allowed, allowed)


class Cost(NamedTuple):
    """One term of the sum by which solutions are ranked, lowest first. It is never negative."""

    scope: Scope
    of: Callable[..., int]
