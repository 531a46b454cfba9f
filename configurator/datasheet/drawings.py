"""Where things go in the charts. The templates draw them."""

from collections.abc import Sequence
from math import ceil, floor, log10
from typing import Any, NamedTuple

from configurator.duty.numbers import round_to
from configurator.duty.phrases import Style
from configurator.snapshot.model import Snapshot

_MOST_TICKS = 6
_MOST_LOG_TICKS = 7


class Axis(NamedTuple):
    """Maps a value in base units to a share, from 0 to 1, of the axis's length."""

    symbol: str
    low: float
    high: float
    per_base: float
    ticks: list[tuple[float, str]]
    logarithmic: bool = False

    def at(self, value: float) -> float:
        shown = value * self.per_base
        return ((log10(shown) if self.logarithmic else shown) - self.low) / (self.high - self.low)


def _linear(values: Sequence[float], unit: str, style: Style) -> Axis:
    """An axis from zero to a round figure above the highest value."""
    symbol, per_base = style.axis(unit, max(values))
    top = max(values) * per_base * 1.02 or 1.0
    decade = 10.0 ** floor(log10(top / _MOST_TICKS))
    step = next(decade * m for m in (1, 2, 5, 10) if top / (decade * m) <= _MOST_TICKS)
    count = ceil(top / step)
    ticks = [(n / count, style.number(round_to(n * step, 6))) for n in range(count + 1)]
    return Axis(symbol, 0, count * step, per_base, ticks)


def _logarithmic(values: Sequence[float], unit: str, style: Style) -> Axis:
    symbol, per_base = style.axis(unit, max(values))
    least, most = min(values) * per_base / 1.05, max(values) * per_base * 1.05
    decades = range(floor(log10(least)), ceil(log10(most)) + 1)
    for multiples in ((1, 2, 5), (1, 3), (1,)):
        marks = [m * 10.0**decade for decade in decades for m in multiples]
        start, end = max(m for m in marks if m <= least), min(m for m in marks if m >= most)
        marks = [mark for mark in marks if start <= mark <= end]
        if len(marks) <= _MOST_LOG_TICKS:
            break
    low, high = log10(start), log10(end)
    ticks = [((log10(m) - low) / (high - low), style.number(round_to(m, 3))) for m in marks]
    return Axis(symbol, low, high, per_base, ticks, logarithmic=True)


def capacity_chart(snapshot: Snapshot, style: Style) -> dict[str, Any] | None:
    """Capacity against inlet pressure; for a valve that has no capacity, its loss."""
    duty, configuration = snapshot.duty, snapshot.configuration
    curve = snapshot.sheet["sizing"]["curve"]
    if not curve:
        return None
    of_loss = configuration.capacity_sm3h is None
    needed = (configuration.pressure_loss_bar or 0) if of_loss else duty["flow_max_sm3h"]
    x = _linear([point[0] for point in curve], "barg", style)
    y = _linear([needed, *(point[1] for point in curve)], "bar" if of_loss else "sm3h", style)
    return {
        "of_loss": of_loss,
        "x": x,
        "y": y,
        "curve": [(x.at(inlet), y.at(value)) for inlet, value in curve],
        "duty": (x.at(duty["inlet_min_barg"]), x.at(duty["inlet_max_barg"]), y.at(needed)),
    }


def ladder(snapshot: Snapshot, style: Style) -> dict[str, Any] | None:
    """The set points within their ranges, the highest on top."""
    rungs = sorted(snapshot.sheet["settings"], key=lambda rung: -rung["value_barg"])
    ends = [rung[end] for rung in rungs for end in ("low_barg", "high_barg")]
    if not ends:
        return None
    axis = (_logarithmic if min(ends) > 0 else _linear)(ends, "barg", style)
    return {"axis": axis, "rungs": rungs}
