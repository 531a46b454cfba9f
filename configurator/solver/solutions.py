"""The graph of solutions, and the passes over it: count, valid values, enumeration."""

from collections.abc import Collection, Iterator, Sequence
from dataclasses import dataclass
from itertools import chain, zip_longest
from math import prod
from typing import Any

from configurator.solver.layout import picker
from configurator.solver.space import Space

Row = tuple[Any, ...]

#: Subgraphs with no more solutions than this are written out once and reused, which is much
#: quicker than nested generators and still bounds the memory by the size of the graph.
_WRITTEN_OUT = 128


@dataclass(slots=True, eq=False)
class Node:
    """One variable in one context: any one of its values, with all of that value's children."""

    variable: int
    values: Collection[Any]
    #: For each value. Empty at a leaf.
    children: Sequence[Sequence["Node"]]
    count: int

    def branches(self) -> Iterator[tuple[Any, Sequence["Node"]]]:
        return zip_longest(self.values, self.children, fillvalue=())


class Solutions:
    """Every solution of a problem. One solution is a tuple of values in the order of `names`."""

    def __init__(self, names: tuple[str, ...], space: Space | None, roots: list[Node] | None):
        self.names = names
        self.count = 0 if roots is None else prod(root.count for root in roots)
        self._space = space if self.count else None
        self._roots = roots or []

    def valid_values(self) -> dict[str, list[Any]]:
        """For each variable, the values that are part of some solution, in their given order."""
        if self._space is None:
            return {name: [] for name in self.names}
        tree = self._space.tree
        nodes = {root.variable: {root} for root in self._roots}
        valid = [[value] for value in self._space.values]
        for variable in tree.order:
            used: set[Any] = set()
            branches: list[Sequence[Node]] = []
            for node in nodes[variable]:
                used.update(node.values)
                branches += node.children
            valid[variable] = [*filter(used.__contains__, self._space.domains[variable])]
            for place, child in enumerate(tree.children[variable]):
                nodes[child] = {branch[place] for branch in branches}
        return dict(zip(self.names, valid, strict=True))

    def __iter__(self) -> Iterator[Row]:
        """Each solution once, in no stated order and without holding them all."""
        if self._space is None:
            return iter(())
        tree = self._space.tree
        settled = [index for index in range(len(self.names)) if index not in tree.children]
        order = [*settled, *tree.order]
        start = tuple(self._space.values[index] for index in settled)
        in_order = picker(tuple(map(order.index, range(len(order)))))
        return map(in_order, chain.from_iterable(_batches(start, self._roots, {})))


def _batches(start: Row, nodes: list[Node], known: dict[Node, list[Row]]) -> Iterator[list[Row]]:
    """The ways to go on from `start` through all these nodes, a bounded list at a time."""
    if prod(node.count for node in nodes) <= _WRITTEN_OUT:
        yield _product(start, nodes, known)
        return
    for value, children in nodes[0].branches():
        yield from _batches((*start, value), [*children, *nodes[1:]], known)


def _product(start: Row, nodes: Sequence[Node], known: dict[Node, list[Row]]) -> list[Row]:
    rows = [start]
    for node in nodes:
        endings = known.get(node)
        if endings is None:
            endings = known[node] = [
                row for value, below in node.branches() for row in _product((value,), below, known)
            ]
        rows = [row + ending for row in rows for ending in endings]
    return rows
