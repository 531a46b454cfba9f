"""Solutions in order of cost, one at a time, searching no more than the next one needs."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass
from heapq import heappop, heappush
from typing import Any

from configurator.solver.layout import Layout
from configurator.solver.model import Constraint, Cost, Domains
from configurator.solver.pickers import Picker
from configurator.solver.space import Level, Space, prepare

_Term = tuple[Callable[..., int], Picker]


@dataclass(slots=True, eq=False)
class _Node:
    """One variable in one context, whose branches are put in order as they are asked for."""

    variable: int
    below: list[Level]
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
    best, roots = search.best_of(space.roots, space.values)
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
        #: For each variable, what each of its values costs whatever the other variables are.
        self._own: dict[int, list[int]] = {}
        #: For each variable, the terms that end at it and read others too.
        self._terms: dict[int, list[_Term]] = {variable: [] for variable in space.levels}
        self.scale = 1
        for variable in sorted(space.levels, reverse=True):
            step = self.scale
            self.scale *= len(space.levels[variable].options)
            self._own[variable] = [*range(0, self.scale, step)]
        self.constant = 0
        values = space.values
        for (_, of), (last, arguments, _, alone) in zip(costs, space.tree.costs, strict=True):
            if last is None:
                self.constant += of(*arguments(values)) * self.scale
            elif alone:
                for place, (value, _) in enumerate(space.levels[last].options):
                    values[last] = value
                    self._own[last][place] += of(*arguments(values)) * self.scale
            else:
                self._terms[last].append((of, arguments))

    def best_of(self, levels: list[Level], values: list[Any]) -> tuple[int, list[_Node] | None]:
        """The least that these levels cost, and their nodes; None if one has no solution."""
        total, nodes = 0, []
        for level in levels:
            node = level.seen.get(context := level.context(values))
            if node is None:
                node = level.seen[context] = self._open(level, values)
            if not node.ordered:
                return 0, None
            total += node.ordered[0][0]
            nodes.append(node)
        return total, nodes

    def reach(self, node: _Node, turn: int) -> bool:
        """Put the node's branches in order up to this one, if it has so many."""
        while len(node.ordered) <= turn and node.waiting:
            cost, value, children = heappop(node.waiting)
            if children is not None:
                node.ordered.append((cost, value, children))
                continue
            node.values[node.variable] = value
            rest, children = self.best_of(node.below, node.values)
            if children is not None:
                heappush(node.waiting, (cost + rest, value, children))
        return len(node.ordered) > turn

    def _open(self, level: Level, values: list[Any]) -> _Node:
        """A new node, with its cheapest branch found."""
        variable, below = level.variable, level.children
        candidates, terms = level.candidates(values), self._terms[variable]
        own = self._own[variable]
        branches: list[Any] = []
        for place, (value, bit) in enumerate(level.options):
            if bit & candidates:
                values[variable] = value
                cost = own[place]
                for of, arguments in terms:
                    if term := of(*arguments(values)):
                        cost += term * self.scale
                branches.append((cost, value, None if below else []))
        branches.sort()
        if not below:
            return _Node(variable, below, values, [], branches)
        node = _Node(variable, below, values[:], branches, [])
        self.reach(node, 0)
        return node
