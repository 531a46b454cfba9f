"""Solutions in order of cost, one at a time, searching no more than the next one needs."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass
from heapq import heapify, heappop, heappush
from typing import Any

from configurator.solver.layout import Layout, Picker
from configurator.solver.model import Constraint, Cost
from configurator.solver.space import Domains, Space, prepare


@dataclass(slots=True, eq=False)
class _Node:
    """One variable in one context, whose branches are put in order as they are asked for."""

    variable: int
    values: list[Any]
    #: A heap. Until a branch's children are looked at, its own cost stands in as a lower bound.
    waiting: list[tuple[int, Any, list["_Node"] | None]]
    #: Each with the cost of its best completion, cheapest first.
    ordered: list[tuple[int, Any, list["_Node"]]]


def ranked(
    domains: Domains,
    constraints: Iterable[Constraint],
    costs: Sequence[Cost],
    layout: Layout | None = None,
) -> Iterator[tuple[int, tuple[Any, ...]]]:
    """Costs and solutions, cheapest first. Ties go by the order of variables and values.

    It follows the cheapest branches to a solution, then queues each next-cheapest turn that it
    passed. The cost of a turn's best completion is exact, so the queue's head is the next solution.
    """
    space = prepare(domains, constraints, costs, layout)
    if space is None:
        return
    search = _Ranking(space, costs)
    best, roots = search.best_of(space.tree.roots, space.values)
    queue = [] if roots is None else [(search.constant + best, 0, roots, space.values)]
    while queue:
        total, turn, pending, values = heappop(queue)
        values = values[:]
        passed = []
        while pending:
            passed.append((turn, pending))
            _, values[pending[0].variable], children = pending[0].ordered[turn]
            turn, pending = 0, pending[1:] + children
        yield total // search.scale, tuple(values)
        for turn, pending in passed:
            node = pending[0]
            if search.reach(node, turn + 1):
                dearer = total - node.ordered[turn][0] + node.ordered[turn + 1][0]
                heappush(queue, (dearer, turn + 1, pending, values))


class _Ranking:
    """The best-first search.

    Costs are scaled up, and a solution's place in the order of variables and values is added
    in the digits below. So no two solutions cost the same.
    """

    def __init__(self, space: Space, costs: Sequence[Cost]) -> None:
        self._space = space
        self._seen: dict[int, dict[Any, _Node]] = {v: {} for v in space.tree.children}
        self._places: dict[int, dict[Any, int]] = {}
        self.scale = 1
        for variable in sorted(space.tree.children, reverse=True):
            domain = space.domains[variable]
            self._places[variable] = {value: n * self.scale for n, value in enumerate(domain)}
            self.scale *= len(domain)
        self.constant = 0
        self._terms: dict[int, list[tuple[Callable[..., int], Picker]]] = {
            v: [] for v in self._seen
        }
        for (_, of), (last, arguments, _) in zip(costs, space.cost_placements, strict=True):
            if last is None:
                self.constant += of(*arguments(space.values)) * self.scale
            else:
                self._terms[last].append((of, arguments))

    def best_of(self, variables: list[int], values: list[Any]) -> tuple[int, list[_Node] | None]:
        """The least that these variables cost, and their nodes; None if one has no solution."""
        total, nodes = 0, []
        for variable in variables:
            context = self._space.tree.contexts[variable](values)
            node = self._seen[variable].get(context)
            if node is None:
                node = self._seen[variable][context] = self._open(variable, values[:])
                self.reach(node, 0)
            if not node.ordered:
                return 0, None
            total += node.ordered[0][0]
            nodes.append(node)
        return total, nodes

    def reach(self, node: _Node, turn: int) -> bool:
        """Put the node's branches in order up to this one, if it has so many."""
        below = self._space.tree.children[node.variable]
        while len(node.ordered) <= turn and node.waiting:
            cost, value, children = heappop(node.waiting)
            if children is not None or not below:
                node.ordered.append((cost, value, children or []))
                continue
            node.values[node.variable] = value
            rest, children = self.best_of(below, node.values)
            if children is not None:
                heappush(node.waiting, (cost + rest, value, children))
        return len(node.ordered) > turn

    def _open(self, variable: int, values: list[Any]) -> _Node:
        places, terms = self._places[variable], self._terms[variable]
        node = _Node(variable, values, [], [])
        for value in self._space.candidates(variable, values):
            values[variable] = value
            cost = 0
            for of, arguments in terms:
                cost += of(*arguments(values))
            node.waiting.append((cost * self.scale + places[value], value, None))
        heapify(node.waiting)
        return node
