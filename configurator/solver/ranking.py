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
    #: A heap of each branch's cost, own cost, value and children. Until the children are solved
    #: they are None, and the cost is a lower bound.
    waiting: list[tuple[int, int, Any, list["_Node"] | None]]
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
    best, roots = search.best_of(space.roots, space.values, None)
    if best is None or roots is None:
        return
    queue = [(search.constant + best, 0, roots, space.values)]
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
            if turn + 1 < len(node.ordered) or search.order_next(node, None):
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
        for own in self._own.values():
            # Take out the cost that all values share: it would only weaken the lower bounds.
            if least := min(own):
                self.constant += least
                own[:] = [cost - least for cost in own]

    def best_of(
        self, levels: list[Level], values: list[Any], limit: int | None
    ) -> tuple[int | None, list[_Node] | None]:
        """The least that these levels cost, and their nodes.

        Past the limit it may give only a lower bound, and no nodes. Where there is no solution it
        gives neither.
        """
        total, nodes = 0, []
        for level in levels:
            node = level.seen.get(context := level.context(values))
            if node is None:
                node = level.seen[context] = self._open(level, values)
            if not (node.ordered or self.order_next(node, _less(limit, total))):
                return (total + node.waiting[0][0] if node.waiting else None), None
            total += node.ordered[0][0]
            nodes.append(node)
        return total, nodes

    def order_next(self, node: _Node, limit: int | None) -> bool:
        """Put one more of the node's branches in order, if it has one within the limit."""
        while node.waiting and (limit is None or node.waiting[0][0] <= limit):
            cost, own, value, children = heappop(node.waiting)
            if children is not None:
                node.ordered.append((cost, value, children))
                return True
            node.values[node.variable] = value
            rest, children = self.best_of(node.below, node.values, _less(limit, own))
            if rest is not None:
                heappush(node.waiting, (own + rest, own, value, children))
                if children is not None and (limit is None or own + rest < limit):
                    # The other branches now matter only as far as they may beat this one.
                    limit = own + rest
        return False

    def _open(self, level: Level, values: list[Any]) -> _Node:
        """A new node, with the own cost of each of its branches."""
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
                branches.append((cost, cost, value, None) if below else (cost, value, []))
        branches.sort()
        if not below:
            return _Node(variable, below, values, [], branches)
        return _Node(variable, below, values[:], branches, [])


def _less(limit: int | None, cost: int) -> int | None:
    """Subtract a cost from a limit. None is no limit, as a cost can be too large for a float."""
    return None if limit is None else limit - cost
