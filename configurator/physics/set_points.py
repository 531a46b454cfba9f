"""Default set points of the safety devices, from the outlet set point."""

from collections.abc import Mapping, Sequence
from itertools import pairwise
from typing import NamedTuple

from configurator.physics.sizing import TOLERANCE


class Step(NamedTuple):
    """A set point as a multiple of the outlet set point, with a minimum gap above it."""

    times: float
    at_least_bar: float = 0.0


class Band(NamedTuple):
    """The default set points for outlet pressures up to a limit."""

    up_to_barg: float
    steps: Mapping[str, Step]
    upso_times: float


def band_for(bands: Sequence[Band], outlet_barg: float) -> Band:
    """Return the first band that covers this outlet pressure, or else the last band."""
    return next((band for band in bands if outlet_barg <= band.up_to_barg + TOLERANCE), bands[-1])


def derive(outlet_barg: float, steps: Sequence[Step], given: Sequence[float | None]) -> list[float]:
    """Return rising set points: the given ones are kept, and the others filled in around them.

    >>> steps = [Step(1.15), Step(1.25), Step(1.45)]
    >>> derive(1, steps, [None, None, None])
    [1.15, 1.25, 1.45]

    Derived ones that would fall out of order are spaced evenly between their given neighbours,
    or keep their usual gaps above the highest given one:

    >>> derive(1, steps, [None, None, 1.15]), derive(1, steps, [1.5, None, None])
    ([1.05, 1.1, 1.15], [1.5, 1.6, 1.8])
    """
    usual = [outlet_barg]
    usual += [max(outlet_barg * step.times, outlet_barg + step.at_least_bar) for step in steps]
    fixed = {0: outlet_barg} | {n: value for n, value in enumerate(given, 1) if value is not None}
    points = [fixed.get(n, value) for n, value in enumerate(usual)]
    for low, high in pairwise(fixed):
        if not _rising(points[low : high + 1]):
            gap = (points[high] - points[low]) / (high - low)
            points[low + 1 : high] = [points[low] + gap * n for n in range(1, high - low)]
    top = max(fixed)
    if not _rising(points[top:]):
        points[top + 1 :] = [points[top] + value - usual[top] for value in usual[top + 1 :]]
    return [float(f"{point:.12g}") for point in points[1:]]


def derive_with_ceilings(
    outlet_barg: float,
    steps: Sequence[Step],
    given: Sequence[float | None],
    ceilings: Sequence[float | None],
) -> list[float]:
    """The set points of `derive`, with each derived one held to its ceiling where order allows.

    >>> derive_with_ceilings(1, [Step(1.15), Step(1.25), Step(1.45)], [None] * 3, [1.1, None, 1.2])
    [1.1, 1.15, 1.2]
    """
    fixed = list(given)
    points = derive(outlet_barg, steps, fixed)
    for n, ceiling in enumerate(ceilings):
        if ceiling is not None and fixed[n] is None and points[n] > ceiling:
            below = max([outlet_barg, *filter(None, fixed[:n])])
            if ceiling - below > TOLERANCE:
                fixed[n] = ceiling
                points = derive(outlet_barg, steps, fixed)
    return points


def _rising(points: Sequence[float]) -> bool:
    return all(high - low > TOLERANCE for low, high in pairwise(points))
