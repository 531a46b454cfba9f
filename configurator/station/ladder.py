"""The set points of one stage: `select`'s defaults, moved only as far as their bands need."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from itertools import pairwise
from math import ceil
from typing import NamedTuple

#: The rungs that are only moved to keep clear of their neighbours' bands, in rising order.
_SPACED = ("monitor", "creep", "opso", "standby_opso", "full")
#: A set point has the fewest of these digits that the bands allow.
_DIGITS = (3, 4, 6)
_TOLERANCE = 1e-9
_SHRINK_STEPS = 12

#: Rounds a pressure to some digits, with `floor`, `ceil` or `round`.
Rounder = Callable[[float, int, Callable[[float], int]], float]


class Classes(NamedTuple):
    """Accuracy class AC, lock-up class SG and accuracy groups AG, each as a share."""

    accuracy: float
    lock_up: float
    trip: float
    full_relief: float = 0.05


class Rung(NamedTuple):
    """A set point, and the band within which its device acts."""

    name: str
    set_barg: float
    low_barg: float
    high_barg: float


@dataclass(frozen=True)
class Ladder:
    """The set points of a stage's fitted devices by name, in rising order."""

    points: Mapping[str, float]
    classes: Classes

    def rung(self, name: str) -> Rung:
        """Return a set point with its band. A regulator's or monitor's band ends at lock-up."""
        barg, (accuracy, lock_up, trip, full_relief) = self.points[name], self.classes
        if name in ("working", "monitor"):
            below, above = accuracy, lock_up
        else:
            below = above = {"standby": accuracy, "full": full_relief}.get(name, trip)
        return Rung(name, barg, round(barg * (1 - below), 14), round(barg * (1 + above), 14))

    @property
    def top_barg(self) -> float:
        """The top of the highest band."""
        return max(self.rung(name).high_barg for name in self.points)

    def overlaps(self) -> Iterator[tuple[str, str]]:
        """Yield each pair of neighbouring devices that could act in the wrong order."""
        names = [name for name in ("standby", "working", *_SPACED) if name in self.points]
        for lower, upper in pairwise(map(self.rung, names)):
            # A monitor is open, and begins to close only at its set point.
            begins = upper.set_barg if upper.name == "monitor" else upper.low_barg
            if lower.high_barg > begins * (1 + _TOLERANCE):
                yield lower.name, upper.name


@dataclass(frozen=True)
class Wanted:
    """What a stage asks of its ladder."""

    outlet_barg: float
    #: The rungs above the regulator that are fitted, in rising order. The creep valve always is.
    rungs: Sequence[str]
    #: By rung: what `select` would propose, and what the user gave.
    defaults: Mapping[str, float]
    given: Mapping[str, float] = field(default_factory=dict)
    #: By rung: the least that it may be, and for the monitor the most.
    floors: Mapping[str, float] = field(default_factory=dict)
    monitor_ceiling_barg: float | None = None
    rounded: Rounder = lambda barg, digits, rounding: barg
    #: The downstream MOP. A creep valve with no device above it stays below this, if it can.
    mop_barg: float = 0


def stagger(wanted: Wanted, classes: Sequence[Classes], limit_barg: float) -> Ladder | None:
    """Return a ladder with its bands apart and within the limit, in the first classes that fit.

    >>> rungs, defaults = ("monitor", "creep", "opso"), {"monitor": 1.725, "opso": 2.175}
    >>> ladder = stagger(Wanted(1.5, rungs, defaults), [Classes(0.01, 0.05, 0.05)], 2.625)
    >>> [round(barg, 3) for barg in ladder.points.values()]
    [1.5, 1.725, 1.939, 2.175]
    """
    for each in classes:
        margins = _margins(wanted, each)

        def fitting(share: float, digits: int, each: Classes = each) -> Ladder | None:
            ladder = _climb(wanted, each, _margins_times(margins, share), digits)  # noqa: B023
            return ladder if ladder and ladder.top_barg <= limit_barg + _TOLERANCE else None

        found = next(filter(None, (fitting(1, digits) for digits in _DIGITS)), None)
        digits = next((digits for digits in _DIGITS if fitting(0, digits)), None)
        if not found and digits:
            low, high = 0.0, 1.0
            for _ in range(_SHRINK_STEPS):
                middle = (low + high) / 2
                low, high = (middle, high) if fitting(middle, digits) else (low, middle)
            found = fitting(low, digits)
        if found:
            return _with_creep_midway(wanted, found, limit_barg)
    return None


def tightest(wanted: Wanted, classes: Classes) -> Ladder:
    """Return the ladder with every band just clear of the one below, whatever the limit."""
    points = {"working": wanted.outlet_barg}
    for name in wanted.rungs:
        least = _least(wanted, Ladder(points, classes), name)
        points[name] = wanted.given.get(name, least)
    return Ladder(points, classes)


def overlapping(wanted: Wanted, classes: Classes, limit_barg: float) -> Ladder | None:
    """Return a ladder whose gaps are narrowed evenly to fit, or None if it would not even rise."""
    free = replace(wanted, given={n: barg for n, barg in wanted.given.items() if n != "opso"})
    usual = dict(tightest(free, classes).points)
    if "standby_opso" in usual and "opso" in wanted.given:
        usual["standby_opso"] *= wanted.given["opso"] / usual["opso"]
    top, fixed = wanted.rungs[-1], {"working": wanted.outlet_barg, **wanted.given}
    highest = limit_barg / (Ladder({top: 1}, classes).top_barg)
    if usual[top] > highest:
        fixed.setdefault(top, highest)
    points = _narrow_gaps(usual, fixed)
    for name, floor in wanted.floors.items():
        if name in points and name not in wanted.given and points[name] < floor:
            fixed[name] = floor
            points = _narrow_gaps(usual, fixed)
    for name in points.keys() - {"working", *wanted.given}:
        is_at_floor = points[name] <= wanted.floors.get(name, 0)
        points[name] = wanted.rounded(points[name], _DIGITS[1], ceil if is_at_floor else int)
    rises = all(low < high for low, high in pairwise(points.values()))
    return Ladder(points, classes) if rises and points[top] <= highest + _TOLERANCE else None


def _least(wanted: Wanted, below: Ladder, name: str) -> float:
    """Return the least set point whose band is clear of those below it."""
    tops = [below.rung(each).high_barg for each in below.points if each != "accelerator"]
    clear = max([*tops, below.points.get("accelerator", 0)])
    if name == "accelerator":  # it acts within the monitor's band
        least = (below.points.get("monitor", wanted.outlet_barg) + clear) / 2
    elif name == "monitor":
        least = clear
    else:
        least = clear / Ladder({name: 1}, below.classes).rung(name).low_barg
    least = max(least, wanted.floors.get(name, 0))
    return min(least, wanted.monitor_ceiling_barg or least) if name == "monitor" else least


def _margins(wanted: Wanted, classes: Classes) -> dict[str, float]:
    """Return by how much each default is above its least spacing."""
    points, margins = {"working": wanted.outlet_barg}, {}
    for name in wanted.rungs:
        least = _least(wanted, Ladder(points, classes), name)
        points[name] = wanted.given.get(name, max(least, wanted.defaults.get(name, 0)))
        margins[name] = points[name] - least
    return margins


def _margins_times(margins: Mapping[str, float], share: float) -> dict[str, float]:
    return {name: margin * share for name, margin in margins.items()}


def _climb(
    wanted: Wanted, classes: Classes, margins: Mapping[str, float], digits: int
) -> Ladder | None:
    """Return the ladder with these margins, or None if a given OPSO has no room."""
    points = {"working": wanted.outlet_barg}
    for name in wanted.rungs:
        least = _least(wanted, Ladder(points, classes), name)
        barg, default = least + margins[name], wanted.defaults.get(name, 0)
        if name in wanted.given:
            points[name] = wanted.given[name]
            if name == "opso" and points[name] < least - _TOLERANCE:
                return None
        elif name == "creep":  # it is rounded once it has its place
            points[name] = least
        else:
            up = wanted.rounded(barg, digits, ceil)
            points[name] = default if least - _TOLERANCE <= default <= up + _TOLERANCE else up
    rises = all(low < high for low, high in pairwise(points.values()))
    return Ladder(points, classes) if rises else None


def _with_creep_midway(wanted: Wanted, ladder: Ladder, limit_barg: float) -> Ladder:
    above = wanted.rungs[wanted.rungs.index("creep") + 1 :]
    bottom, share = ladder.rung("creep").low_barg, ladder.classes.trip
    fits_mop = ladder.rung("creep").high_barg <= wanted.mop_barg < limit_barg
    top = ladder.rung(above[0]).low_barg if above else wanted.mop_barg if fits_mop else limit_barg
    middle = (bottom + top) / 2
    roundings = (wanted.rounded(middle, digits, round) for digits in (*_DIGITS, 10))
    room = bottom / (1 - share) * (1 - _TOLERANCE / 2), top / (1 + share) * (1 + _TOLERANCE / 2)
    barg = next((each for each in roundings if room[0] <= each <= room[1]), middle)
    return Ladder({**ladder.points, "creep": barg}, ladder.classes)


def _narrow_gaps(usual: Mapping[str, float], fixed: Mapping[str, float]) -> dict[str, float]:
    """Return the usual set points, with the gaps below each fixed one narrowed to fit under it."""
    points = dict(usual)
    usual_base = base = 0.0
    between: list[str] = []
    for name, barg in usual.items():
        if name not in fixed:
            between.append(name)
            points[name] = base + barg - usual_base if name == "creep" else barg
            continue
        if between and barg > usual_base:
            scale = min(1.0, (fixed[name] - base) / (barg - usual_base))
            points |= {each: base + (usual[each] - usual_base) * scale for each in between}
        points[name] = fixed[name]
        usual_base, base, between = barg, fixed[name], []
    return points
