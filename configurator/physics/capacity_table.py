"""A maker's table of capacities, read between its printed points and never beyond them."""

from collections.abc import Mapping, Sequence
from itertools import pairwise
from math import sqrt

from configurator.languages import translatable
from configurator.physics.constants import ZERO_CELSIUS_K
from configurator.physics.sizing import TOLERANCE

#: Pairs of pressure and flow, by rising pressure.
Points = Sequence[tuple[float, float]]

#: 60 °F. Tables for 15 °C differ from it by a thousandth.
_TABLE_K = ZERO_CELSIUS_K + 140 / 9
LEGEND = translatable(
    "The capacity is the lowest that the maker's table gives over the inlet range. The table is "
    "read in straight lines between its points, never beyond them, and is corrected for the "
    "density and for warm gas."
)


def _interpolate(points: Points, at: float) -> float | None:
    for pressure, flow in points:
        if abs(pressure - at) <= TOLERANCE:
            return flow
    for (low, low_flow), (high, high_flow) in pairwise(points):
        if low < at < high:
            return low_flow + (high_flow - low_flow) * (at - low) / (high - low)
    return None


def _lowest_flow(points: Points, low: float, high: float) -> float | None:
    first, last = _interpolate(points, low), _interpolate(points, high)
    if first is None or last is None:
        return None
    return min(first, last, *(flow for pressure, flow in points if low < pressure < high))


def table_flow(
    curves: Mapping[float | None, Points],
    inlets_barg: tuple[float, float],
    outlet_barg: float,
    density: float,
    temperature_c: float,
) -> float | None:
    """The least flow over a range of inlets, or None where the table does not reach.

    `curves` has the flows of air against the inlet for each set point, or for None if they hold
    for every set point.

    >>> table_flow({None: [(5, 6000), (15, 9500)]}, (10, 15), 0.02, 1, 15)
    7750.0
    """
    set_points = sorted(outlet for outlet in curves if outlet is not None)
    below = [each for each in set_points if each <= outlet_barg + TOLERANCE][-1:]
    above = [each for each in set_points if each >= outlet_barg - TOLERANCE][:1]
    if set_points:
        flows = {each: _lowest_flow(curves[each], *inlets_barg) for each in below + above}
        flow = _interpolate([(s, q) for s, q in flows.items() if q is not None], outlet_barg)
    else:
        flow = _lowest_flow(curves[None], *inlets_barg)
    warmth = min(1.0, _TABLE_K / (temperature_c + ZERO_CELSIUS_K))
    return None if flow is None else flow * sqrt(warmth / density)
