"""Why there is no solution: QuickXplain (Junker, 2004)."""

from collections.abc import Callable, Sequence
from typing import TypeVar

T = TypeVar("T")


def minimal_conflict(demands: Sequence[T], can_hold: Callable[[list[T]], bool]) -> list[T]:
    """Return demands that cannot hold together, but can if any one of them is left out.

    All of them together must be impossible. Earlier demands are preferred.

    >>> minimal_conflict([1, 2, 3, 4], lambda some: not {2, 4} <= set(some))
    [2, 4]
    """

    def within(kept: list[T], just_grew: bool, candidates: list[T]) -> list[T]:
        if just_grew and not can_hold(kept):
            return []
        if len(candidates) <= 1:
            return candidates
        half = len(candidates) // 2
        early, late = candidates[:half], candidates[half:]
        from_late = within(kept + early, True, late)
        return within(kept + from_late, bool(from_late), early) + from_late

    return within([], True, list(demands))
