"""The cached AND/OR search that turns a problem into a graph of its solutions."""

from collections.abc import Iterable
from typing import Any

from configurator.solver.layout import Layout
from configurator.solver.model import Constraint
from configurator.solver.solutions import Node, Solutions
from configurator.solver.space import Domains, Space, prepare

_DEAD = Node(-1, (), (), 0)


def solve(
    domains: Domains, constraints: Iterable[Constraint], layout: Layout | None = None
) -> Solutions:
    """All solutions. A layout, made for the same variables in the same order, saves finding one."""
    space = prepare(domains, constraints, (), layout)
    roots = _Search(space, first_only=False).roots() if space else None
    return Solutions(tuple(domains), space, roots)


def satisfiable(
    domains: Domains, constraints: Iterable[Constraint], layout: Layout | None = None
) -> bool:
    """Whether there is a solution. Stops at the first."""
    space = prepare(domains, constraints, (), layout)
    return space is not None and _Search(space, first_only=True).roots() is not None


class _Search:
    def __init__(self, space: Space, first_only: bool) -> None:
        self._space = space
        self._first_only = first_only
        tree = space.tree
        seen: dict[int, dict[Any, Node]] = {variable: {} for variable in tree.children}
        self._below = {
            variable: [(child, tree.contexts[child], seen[child]) for child in children]
            for variable, children in tree.children.items()
        }

    def roots(self) -> list[Node] | None:
        nodes = []
        for variable in self._space.tree.roots:
            nodes.append(self._expand(variable))
            if nodes[-1] is _DEAD:
                return None
        return nodes

    def _expand(self, variable: int) -> Node:
        values, below = self._space.values, self._below[variable]
        candidates = self._space.candidates(variable, values)
        if not below:
            return Node(variable, candidates, (), len(candidates)) if candidates else _DEAD
        alive, branches, total = [], [], 0
        for value in candidates:
            values[variable] = value
            children = []
            count = 1
            for child, context, seen in below:
                node = seen.get(key := context(values))
                if node is None:
                    node = seen[key] = self._expand(child)
                if node is _DEAD:
                    break
                children.append(node)
                count *= node.count
            else:
                alive.append(value)
                branches.append(children)
                total += count
                if self._first_only:
                    break
        return Node(variable, alive, branches, total) if alive else _DEAD
