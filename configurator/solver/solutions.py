"""The graph of solutions, and the passes over it: count, valid values, enumeration."""

from collections.abc import Iterator, Sequence
from itertools import islice
from math import prod
from typing import Any, Generic, TypeVar

from configurator.solver.graph import Node
from configurator.solver.layout import Layout, picker
from configurator.solver.model import Cost
from configurator.solver.ranking import ranked

V = TypeVar("V")
Rows = list[tuple[Any, ...]]

#: Subgraphs with no more solutions than this are written out once and reused, which is much
#: quicker than nested generators and still bounds the memory by the size of the graph.
_WRITTEN_OUT = 128


class Solutions(Generic[V]):
    """Every solution of a problem. One solution is a tuple of values in the order of `names`."""

    def __init__(
        self,
        layout: Layout,
        domains: Sequence[Sequence[V]],
        roots: list[Node] | None,
        costs: Sequence[Cost],
    ) -> None:
        self.names = layout.names
        self.count = 0 if roots is None else prod(root.count for root in roots)
        self._layout = layout
        self._domains = domains
        self._roots = roots or []
        self._costs = costs

    def valid_values(self) -> dict[str, list[V]]:
        """For each variable, the values that are part of some solution, in their given order."""
        used: list[set[V]] = [set() for _ in self.names]
        waiting = list(self._roots)
        seen = set(waiting)
        while waiting:
            node = waiting.pop()
            for value, children in node.branches:
                used[node.variable].add(value)
                for child in children:
                    if child not in seen:
                        seen.add(child)
                        waiting.append(child)
        return {
            name: [value for value in domain if value in found]
            for name, domain, found in zip(self.names, self._domains, used, strict=True)
        }

    def ranked(self) -> Iterator[tuple[int, tuple[V, ...]]]:
        """Costs and solutions, cheapest first. Ties go by the order of variables and values."""
        if self.count:
            yield from ranked(self._layout, self._domains, self._roots, self._costs)

    def best(self, k: int) -> list[tuple[V, ...]]:
        return [solution for _, solution in islice(self.ranked(), k)]

    def __iter__(self) -> Iterator[tuple[V, ...]]:
        """Each solution once, in no stated order and without holding them all."""
        if self.count:
            order = self._layout.preorder(self._layout.roots)
            in_order = picker([order.index(index) for index in range(len(order))])
            for rows in _batches((), self._roots, {}):
                yield from map(in_order, rows)


def _batches(start: tuple[Any, ...], nodes: list[Node], known: dict[Node, Rows]) -> Iterator[Rows]:
    """The ways to go on from `start` through all these nodes, a bounded list at a time."""
    if prod(node.count for node in nodes) <= _WRITTEN_OUT:
        yield _product(start, nodes, known)
        return
    for value, children in nodes[0].branches:
        yield from _batches((*start, value), children + nodes[1:], known)


def _product(start: tuple[Any, ...], nodes: list[Node], known: dict[Node, Rows]) -> Rows:
    rows = [start]
    for node in nodes:
        endings = known.get(node)
        if endings is None:
            endings = known[node] = [
                row for value, below in node.branches for row in _product((value,), below, known)
            ]
        rows = [row + ending for row in rows for ending in endings]
    return rows
