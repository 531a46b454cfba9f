"""The order in which variables are eliminated, and the search tree that follows from it."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from functools import lru_cache
from math import prod
from operator import itemgetter
from typing import Any, NamedTuple

from configurator.solver.model import Scope

Picker = Callable[[Sequence[Any]], Any]


@lru_cache(maxsize=4096)
def picker(positions: tuple[int, ...]) -> Picker:
    """Takes the values at these positions, as a sequence however few they are."""
    if len(positions) > 1:
        return itemgetter(*positions)
    return itemgetter(slice(positions[0], positions[0] + 1) if positions else slice(0))


def _key(positions: Sequence[int]) -> Picker:
    """Takes the values at these positions, as something that can be hashed."""
    return itemgetter(*positions) if positions else len


class Placement(NamedTuple):
    """Where a scope is evaluated: at its variable that is assigned last."""

    #: None where every variable of the scope has just one value.
    variable: int | None
    arguments: Picker
    #: The scope's other variables. None where they are the whole context, so nothing can recur.
    others: Picker | None


class Tree(NamedTuple):
    """A variable's context is the ancestors on which its subtree depends.

    Two visits with the same context have the same solutions below, so the second is a cache hit.
    """

    roots: list[int]
    children: dict[int, list[int]]
    contexts: dict[int, Picker]
    #: One for each scope.
    placements: list[Placement]
    #: Every variable, each before its subtree.
    order: list[int]

    def preorder(self, variables: Iterable[int]) -> list[int]:
        """These variables, each followed by its subtree."""
        return [each for top in variables for each in (top, *self.preorder(self.children[top]))]


class Layout:
    """An elimination order that suits these scopes. It is correct for any, but may be slow."""

    def __init__(self, sizes: Mapping[str, int], scopes: Iterable[Scope]) -> None:
        self.names = tuple(sizes)
        self.index = {name: position for position, name in enumerate(sizes)}
        self._order, self.worst_case = _eliminate([*sizes.values()], map(self._positions, scopes))
        self._turn = {variable: turn for turn, variable in enumerate(self._order)}
        self.tree = lru_cache(maxsize=256)(self._tree)

    def _positions(self, scope: Scope) -> tuple[int, ...]:
        return tuple(map(self.index.__getitem__, scope))

    def _tree(self, scopes: tuple[Scope, ...], is_open: tuple[bool, ...]) -> Tree:
        """The tree for just these scopes, without the variables that have one value."""
        contexts: dict[int, set[int]] = {v: set() for v in self._order if is_open[v]}
        placed = []
        for positions in map(self._positions, scopes):
            others = contexts.keys() & positions
            last = min(others, key=self._turn.__getitem__, default=None)
            if last is not None:
                others.remove(last)
                contexts[last] |= others
            placed.append((last, positions, others))
        tree = Tree([], {variable: [] for variable in contexts}, {}, [], [])
        for variable, context in contexts.items():
            tree.contexts[variable] = _key([*context])
            if context:
                parent = min(context, key=self._turn.__getitem__)
                contexts[parent] |= context - {parent}
            (tree.children[parent] if context else tree.roots).append(variable)
        for last, positions, others in placed:
            recurs = last is not None and others != contexts[last]
            tree.placements.append(
                Placement(last, picker(positions), _key([*others]) if recurs else None)
            )
        tree.order.extend(tree.preorder(tree.roots))
        return tree


def _eliminate(sizes: Sequence[int], scopes: Iterable[Sequence[int]]) -> tuple[list[int], int]:
    """The variables, leaves first, and the most branches that a search can ever make.

    The smallest table always goes next. Among equals the largest domain does, which leaves the
    few-valued variables near the root, where a choice rules out the most.
    """
    neighbours: dict[int, set[int]] = {variable: set() for variable in range(len(sizes))}
    for scope in scopes:
        for variable in scope:
            neighbours[variable].update(other for other in scope if other != variable)

    def weight(variable: int) -> tuple[int, int]:
        table = sizes[variable] * prod(sizes[other] for other in neighbours[variable])
        return table, -sizes[variable]

    order, branches = [], 0
    weights = {variable: weight(variable) for variable in neighbours}
    while weights:
        variable = min(weights, key=weights.__getitem__)
        order.append(variable)
        branches += weights.pop(variable)[0]
        context = neighbours.pop(variable)
        for other in context:
            neighbours[other] |= context
            neighbours[other] -= {other, variable}
            weights[other] = weight(other)
    return order, branches
