"""The size of a pipe for a flow."""

from collections.abc import Iterable

from configurator.physics.sizing import TOLERANCE, velocity_ms


def pipe_dn(flow_sm3h: float, barg: float, most_ms: float, sizes: Iterable[int]) -> int | None:
    """The smallest size within a velocity, with the DN as bore; None where none is large enough.

    >>> pipe_dn(1500, 0.3, 25, [100, 125, 150, 200])
    150
    """
    fitting = (dn for dn in sizes if velocity_ms(flow_sm3h, dn, barg) <= most_ms + TOLERANCE)
    return min(fitting, default=None)
