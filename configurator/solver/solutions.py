"""The result of a search for all solutions: their count, their values, and each solution."""

from collections.abc import Iterator, Sequence
from itertools import chain
from math import prod
from typing import Any

from configurator.solver.pickers import picker
from configurator.solver.space import Level, Space

Row = tuple[Any, ...]

#: The number of solutions from one level down, and the mask of all the values that they use.
Found = tuple[int, int]

#: Subtrees with no more solutions than this are written out once and reused, which is much
#: quicker than nested generators and still bounds the memory by the size of the search.
_WRITTEN_OUT = 128


class Solutions:
    """Every solution of a problem. One solution is a tuple of values in the order of `names`."""

    def __init__(
        self, names: tuple[str, ...], space: Space | None = None, count: int = 0, used: int = 0
    ) -> None:
        self.names = names
        self.count = count
        self._space = space
        self._used = used

    def valid_values(self) -> dict[str, list[Any]]:
        """For each variable, the values that are part of some solution, in their given order."""
        if self._space is None:
            return {name: [] for name in self.names}
        valid = [[value] for value in self._space.values]
        for variable, level in self._space.levels.items():
            valid[variable] = level.within(self._used)
        return dict(zip(self.names, valid, strict=True))

    def __iter__(self) -> Iterator[Row]:
        """Each solution once, in no stated order and without holding them all."""
        space = self._space
        if space is None:
            return iter(())
        settled = [index for index in range(len(self.names)) if index not in space.levels]
        order = [*settled, *_preorder(space.roots)]
        start = tuple(space.values[index] for index in settled)
        in_order = picker(tuple(map(order.index, range(len(order)))))
        return map(in_order, chain.from_iterable(_Walk(space).batches(start, space.roots)))


def _preorder(levels: Sequence[Level]) -> list[int]:
    """The variables of these levels, each followed by those of its subtree."""
    return [each for top in levels for each in (top.variable, *_preorder(top.children))]


class _Walk:
    """One pass through a searched space, along the values that lead to solutions."""

    def __init__(self, space: Space) -> None:
        self._values = space.values[:]
        self._written: dict[tuple[Level, Any], list[Row]] = {}

    def batches(self, start: Row, levels: list[Level]) -> Iterator[list[Row]]:
        """The ways to go on from `start` through all these levels, a bounded list at a time."""
        if prod(self._found(level)[0] for level in levels) <= _WRITTEN_OUT:
            yield self._product(start, levels)
            return
        first, *rest = levels
        for value in self._assignments(first):
            yield from self.batches((*start, value), first.children + rest)

    def _product(self, start: Row, levels: list[Level]) -> list[Row]:
        rows = [start]
        for level in levels:
            endings = self._written.get(key := (level, level.context(self._values)))
            if endings is None:
                endings = self._written[key] = [
                    row
                    for value in self._assignments(level)
                    for row in self._product((value,), level.children)
                ]
            rows = [row + ending for row in rows for ending in endings]
        return rows

    def _assignments(self, level: Level) -> Iterator[Any]:
        """Assigns each of the level's values that leads to a solution, and yields it."""
        for value in level.within(self._found(level)[1]):
            self._values[level.variable] = value
            yield value

    def _found(self, level: Level) -> Found:
        if level.children or level.checks:
            found: Found = level.seen[level.context(self._values)]
            return found
        mask = level.candidates(self._values)
        return mask.bit_count(), mask
