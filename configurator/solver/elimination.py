"""A greedy order in which to eliminate variables, and the most work that it can take."""

from collections.abc import Iterable, Sequence
from functools import cache
from math import prod

#: A table's variables, and its number of rows.
_Table = tuple[frozenset[int], int]


def eliminate(
    sizes: Sequence[int],
    scopes: Iterable[Sequence[int]],
    tables: Sequence[tuple[Sequence[int], int]],
) -> tuple[list[int], int]:
    """The variables, leaves first, and the most branches that a search can ever make.

    A table is given as its scope and its number of rows. The variable that takes the least work
    always goes next: a branch for each combination with its neighbours, and a look-up in each of
    its tables for each context. Among equals the largest domain does, which leaves the few-valued
    variables near the root, where a choice rules out the most.
    """
    neighbours: dict[int, set[int]] = {variable: set() for variable in range(len(sizes))}
    for scope in (*scopes, *(scope for scope, _ in tables)):
        for variable in scope:
            neighbours[variable].update(other for other in scope if other != variable)
    combinations = _Combinations(sizes, tables)

    lookups = [sum(variable in scope for scope, _ in tables) for variable in neighbours]

    def weight(variable: int) -> tuple[int, int, int]:
        most = combinations.most({variable, *neighbours[variable]})
        contexts = most // (sizes[variable] or 1)
        return most + contexts * lookups[variable], -sizes[variable], most

    order, branches = [], 0
    weights = {variable: weight(variable) for variable in neighbours}
    while weights:
        variable = min(weights, key=weights.__getitem__)
        order.append(variable)
        branches += weights.pop(variable)[-1]
        context = neighbours.pop(variable)
        for other in context:
            neighbours[other] |= context
            neighbours[other] -= {other, variable}
            weights[other] = weight(other)
    return order, branches


class _Combinations:
    """Estimates how many combinations of values some variables can have."""

    def __init__(self, sizes: Sequence[int], tables: Iterable[tuple[Sequence[int], int]]) -> None:
        self._sizes = sizes
        self._product = cache(lambda shared: prod(map(sizes.__getitem__, shared)))
        self._tables = [(frozenset(scope), rows) for scope, rows in tables]

    def most(self, variables: set[int]) -> int:
        """An upper bound: the variables of one table have no more combinations than it has rows.

        The table that saves the most is taken first, and so on for the variables that are left.
        """
        bound, tables = 1, self._tables
        while tables and (tables := self._saving(tables, variables)):
            shared, rows = min(tables, key=lambda table: table[1] / self._product(table[0]))
            bound *= rows
            variables = variables - shared
        return bound * prod(map(self._sizes.__getitem__, variables))

    def _saving(self, tables: list[_Table], variables: set[int]) -> list[_Table]:
        """The tables, cut down to these variables, that have fewer rows than combinations."""
        return [
            (shared, rows)
            for scope, rows in tables
            if (shared := scope & variables) and rows < self._product(shared)
        ]
