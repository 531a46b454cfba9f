"""Sets of values as bit masks, and tables as look-ups that give such masks."""

from collections.abc import Hashable, Iterable, Iterator, Sequence
from math import prod
from typing import Any

from configurator.solver.model import Rows
from configurator.solver.pickers import Picker, key_picker

#: Some values of one variable, each with its bit, and the mask of them all.
Options = tuple[list[tuple[Any, int]], int]

#: What takes a key from the assignment, and for each key the mask of the values that can follow.
Lookup = tuple[Picker, dict[Any, int]]

#: A table's first variable with the mask of its values, and each later one with its look-up.
Index = tuple[int, int, list[tuple[int, Lookup]]]

_ANY_VALUE = -1


class Bits:
    """The bit of each value of one variable, given out when the value is first met.

    All variables draw on the same `places`, so that one mask can hold values of several.
    """

    def __init__(self, places: Iterator[int]) -> None:
        self._places = places
        self.known: dict[Hashable, int] = {}

    def of(self, value: Hashable) -> int:
        """The value's bit. Threads that meet a new value at once get the same one."""
        return self.known.get(value) or self.known.setdefault(value, 1 << next(self._places))


class Indexer:
    """Makes the index of any table over one scope of two or more variables.

    An index has a look-up for each prefix of the scope in the order of search. So a value is
    refused as soon as no row begins with it, and not only when the row is complete.
    """

    def __init__(
        self,
        scope: Sequence[int],
        in_order: Sequence[int],
        bits: Sequence[Bits],
        sizes: Sequence[int],
    ) -> None:
        self._first, self._bits = in_order[0], bits
        self._steps = []
        places: Sequence[int] = [*map(scope.index, in_order)]
        for length in range(len(scope) - 1, 0, -1):
            earlier = in_order[:length]
            from_row, from_assignment = key_picker(places[:length]), key_picker(earlier)
            possible = prod(sizes[variable] for variable in earlier)
            self._steps.append(
                (in_order[length], places[length], from_row, from_assignment, possible)
            )
            places = range(length)

    def index(self, rows: Rows) -> Index:
        """The look-ups, last variable first. The keys of one are the rows for the next."""
        later: list[tuple[int, Lookup]] = []
        prefixes: Iterable[Any] = rows
        for variable, place, from_row, from_assignment, possible in self._steps:
            masks = _masks(prefixes, from_row, place, self._bits[variable])
            later.append((variable, (from_assignment, masks)))
            if len(masks) >= possible:
                # Every choice of the earlier variables has a row, so there is nothing to refuse.
                return self._first, _ANY_VALUE, later
            prefixes = masks
        return self._first, sum(map(self._bits[self._first].of, prefixes)), later


def _masks(rows: Iterable[Any], key_of: Picker, place: int, bits: Bits) -> dict[Any, int]:
    """For each key of these rows, the mask of the values that they have at this place."""
    masks: dict[Any, int] = {}
    known = bits.known
    for row in rows:
        # This is the hottest loop for tables, so it spares the call of `bits.of`.
        try:
            bit = known[row[place]]
        except KeyError:
            bit = bits.of(row[place])
        key = key_of(row)
        masks[key] = masks.get(key, 0) | bit
    return masks
