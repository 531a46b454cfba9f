"""Functions that take some values out of an assignment or a row."""

from collections.abc import Callable, Sequence
from functools import lru_cache
from operator import itemgetter
from typing import Any

Picker = Callable[[Sequence[Any]], Any]


@lru_cache(maxsize=4096)
def picker(positions: tuple[int, ...]) -> Picker:
    """Takes the values at these positions, as a sequence however few they are."""
    if len(positions) > 1:
        return itemgetter(*positions)
    return itemgetter(slice(positions[0], positions[0] + 1) if positions else slice(0))


def key_picker(positions: Sequence[int]) -> Picker:
    """Takes the values at these positions, as a key: one value bare, and several as a tuple."""
    return itemgetter(*positions) if positions else _no_key


def _no_key(_: Sequence[Any]) -> None:
    """Return None, the key to use when there are no positions."""
