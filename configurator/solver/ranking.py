"""Solutions in order of cost, one at a time."""

from collections.abc import Callable, Iterator, Sequence
from heapq import heappop, heappush
from operator import itemgetter
from typing import Any

from configurator.solver.graph import Node
from configurator.solver.layout import Layout, Picker
from configurator.solver.model import Cost

#: A branch with the cost of its best completion.
_Priced = tuple[int, Any, list[Node]]
_Term = tuple[Callable[..., int], Picker, dict[tuple[Any, ...], int]]


def ranked(
    layout: Layout, domains: Sequence[Sequence[Any]], roots: list[Node], costs: Sequence[Cost]
) -> Iterator[tuple[int, tuple[Any, ...]]]:
    """Follow the cheapest branches to a solution, and queue each next-cheapest turn passed.

    The cost of a turn's best completion is known exactly, so the queue's head is the next solution.
    """
    prices = _Prices(layout, domains, costs)
    best = prices.constant + sum(prices.cheapest(root) for root in roots)
    queue: list[tuple[int, int, list[Node], list[Any]]] = [(best, 0, roots[:], [*prices.values])]
    while queue:
        total, turn, waiting, values = heappop(queue)
        while waiting:
            branches = prices.branches[waiting[-1]]
            cost, value, children = branches[turn]
            if turn + 1 < len(branches):
                dearer = total - cost + branches[turn + 1][0]
                heappush(queue, (dearer, turn + 1, waiting[:], values[:]))
            values[waiting.pop().variable] = value
            waiting += children
            turn = 0
        yield total // prices.scale, tuple(values)


class _Prices:
    """Sorts each node's branches by cost.

    Costs are scaled up, and the solution's place in the order of variables and values is added in
    the digits below. So no two solutions cost the same.
    """

    def __init__(self, layout: Layout, domains: Sequence[Sequence[Any]], costs: Sequence[Cost]):
        self.values: list[Any] = [None] * len(domains)
        self.branches: dict[Node, list[_Priced]] = {}
        self.scale = 1
        self._places: list[dict[Any, int]] = []
        for domain in reversed(domains):
            self._places.insert(0, {value: n * self.scale for n, value in enumerate(domain)})
            self.scale *= len(domain)
        self.constant = self.scale * sum(of() for scope, of in costs if not scope)
        self._terms: list[list[_Term]] = [[] for _ in domains]
        for scope, of in costs:
            if scope:
                variable, whole, _ = layout.place(scope)
                self._terms[variable].append((of, whole, {}))

    def cheapest(self, node: Node) -> int:
        values, variable, known = self.values, node.variable, self.branches
        places, terms = self._places[variable], self._terms[variable]
        priced = []
        for value, children in node.branches:
            values[variable] = value
            cost = places[value]
            for of, whole, costs in terms:
                arguments = whole(values)
                term = costs.get(arguments)
                if term is None:
                    term = costs[arguments] = of(*arguments) * self.scale
                cost += term
            for child in children:
                cost += known[child][0][0] if child in known else self.cheapest(child)
            priced.append((cost, value, children))
        priced.sort(key=itemgetter(0))
        known[node] = priced
        return priced[0][0]
