"""The search tree that follows from an order of variables and one problem's scopes."""

from collections.abc import Sequence
from typing import NamedTuple

from configurator.solver.pickers import Picker, key_picker, picker

Positions = tuple[int, ...]


class Vertex(NamedTuple):
    """One variable's place in the tree."""

    variable: int
    #: None at a root.
    parent: int | None
    #: The ancestors on which the subtree depends. Two visits that agree on them find the same.
    context: Picker
    #: Those of them that the children depend on. None where that is all of them.
    inherited: Picker | None


class Placement(NamedTuple):
    """Where a predicate or a cost is evaluated: at its variable that is assigned last."""

    #: None where every variable of the scope is settled.
    variable: int | None
    arguments: Picker
    #: The scope's other variables. None where they are the whole context, so nothing can recur.
    others: Picker | None
    #: Whether the scope has no other variable that is searched.
    alone: bool


class Tree(NamedTuple):
    """The variables that are searched, each after its parent, and the place of each scope."""

    vertices: list[Vertex]
    predicates: list[Placement]
    costs: list[Placement]


def make_tree(
    order: Sequence[int],
    predicates: Sequence[Positions],
    tables: Sequence[Positions],
    costs: Sequence[Positions],
) -> Tree:
    """The tree of the variables in `order`, leaves first. All other variables are settled."""
    turn = {variable: number for number, variable in enumerate(order)}
    contexts: dict[int, set[int]] = {variable: set() for variable in order}
    inherited: dict[int, set[int]] = {variable: set() for variable in order}

    def place(scope: Positions, needs: dict[int, set[int]]) -> tuple[int | None, set[int]]:
        """The scope's last variable and its others, which the last one is noted to need."""
        others = turn.keys() & scope
        last = min(others, key=turn.__getitem__, default=None)
        if last is not None:
            others.remove(last)
            needs[last] |= others
        return last, others

    placed = {scope: place(scope, contexts) for scope in {*predicates, *tables, *costs}}
    vertices = []
    for variable, context in contexts.items():
        context |= inherited[variable]
        parent, _ = place(tuple(context), inherited)
        fewer = None if inherited[variable] == context else key_picker([*inherited[variable]])
        vertices.append(Vertex(variable, parent, key_picker([*context]), fewer))

    def placement(scope: Positions) -> Placement:
        last, others = placed[scope]
        recurs = last is not None and others != contexts[last]
        key = key_picker([*others]) if recurs else None
        return Placement(last, picker(scope), key, alone=not others)

    return Tree(vertices[::-1], [*map(placement, predicates)], [*map(placement, costs)])
