"""The tree along which variables are searched, found by greedy elimination."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from math import prod
from operator import itemgetter
from typing import Any, NamedTuple

from configurator.solver.model import Scope

Picker = Callable[[Sequence[Any]], tuple[Any, ...]]


def picker(positions: Sequence[int]) -> Picker:
    """Like `itemgetter`, but the result is a tuple however few the positions."""
    if len(positions) > 1:
        return itemgetter(*positions)
    if positions:
        only = positions[0]
        return lambda values: (values[only],)
    return lambda values: ()


class Placement(NamedTuple):
    """Where a scope can be evaluated: at its variable that is assigned last."""

    variable: int
    whole: Picker
    earlier: Picker


class Layout:
    """A search tree for some variables, good for any problem over some of the given scopes.

    A variable's context is the ancestors on which its subtree depends. Two visits with the same
    context have the same solutions below, so the second is a cache hit.
    """

    def __init__(self, sizes: Mapping[str, int], scopes: Iterable[Scope]) -> None:
        self.names = tuple(sizes)
        self._index = {name: index for index, name in enumerate(self.names)}
        self._placements: dict[Scope, Placement] = {}
        counts = list(sizes.values())
        contexts = _eliminate(counts, {frozenset(map(self._index.__getitem__, s)) for s in scopes})
        self._turn = {variable: turn for turn, variable in enumerate(contexts)}
        self.contexts = [picker(sorted(contexts[index])) for index in range(len(counts))]
        self.children: list[list[int]] = [[] for _ in counts]
        self.roots: list[int] = []
        for variable, context in contexts.items():
            parent = min(context, key=self._turn.__getitem__, default=None)
            (self.roots if parent is None else self.children[parent]).append(variable)
        #: The most branches that the search can ever make: the measure of a wide rule graph.
        self.worst_case = sum(
            counts[variable] * prod(counts[other] for other in context)
            for variable, context in contexts.items()
        )

    def place(self, scope: Scope) -> Placement:
        placement = self._placements.get(scope)
        if placement is None:
            positions = [self._index[name] for name in scope]
            last = min(positions, key=self._turn.__getitem__)
            earlier = [position for position in positions if position != last]
            placement = Placement(last, picker(positions), picker(earlier))
            self._placements[scope] = placement
        return placement

    def preorder(self, variables: Iterable[int]) -> list[int]:
        """These variables, each followed by its subtree."""
        return [each for top in variables for each in (top, *self.preorder(self.children[top]))]


def _eliminate(sizes: Sequence[int], scopes: Iterable[frozenset[int]]) -> dict[int, set[int]]:
    """Each variable with its context, leaves first. The smallest table always goes next."""
    neighbours: dict[int, set[int]] = {variable: set() for variable in range(len(sizes))}
    for scope in scopes:
        for variable in scope:
            neighbours[variable] |= scope - {variable}

    def table_size(variable: int) -> tuple[int, int]:
        return sizes[variable] * prod(sizes[other] for other in neighbours[variable]), -variable

    contexts = {}
    table_sizes = {variable: table_size(variable) for variable in neighbours}
    while table_sizes:
        variable = min(table_sizes, key=table_sizes.__getitem__)
        del table_sizes[variable]
        contexts[variable] = context = neighbours.pop(variable)
        for other in context:
            neighbours[other] |= context
            neighbours[other] -= {other, variable}
            table_sizes[other] = table_size(other)
    return contexts
