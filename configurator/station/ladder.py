"""The set points of one stage, staggered so that each device acts before the next."""

from collections.abc import Collection, Iterator, Mapping
from dataclasses import dataclass
from itertools import pairwise
from typing import NamedTuple

#: The rungs above the working regulator, in rising order.
_UPPER_RUNGS = ("monitor", "relief", "opso", "standby_opso")
#: Set points are rounded to four digits, so bands that overlap by less than this only touch.
_OVERLAP_TOLERANCE = 0.0015


class Classes(NamedTuple):
    """Accuracy class AC, lock-up class SG and accuracy group AG, each as a share."""

    accuracy: float
    lock_up: float
    trip: float


class Gaps(NamedTuple):
    """The minimum distance of each set point from the working regulator's, in bar."""

    monitor: float = 0.0
    accelerator: float = 0.0
    opso: float = 0.0


class Rung(NamedTuple):
    """A set point, and the band within which its device acts."""

    name: str
    set_barg: float
    low_barg: float
    high_barg: float


@dataclass(frozen=True)
class Ladder:
    """A stage's set points by name, in rising order."""

    points: Mapping[str, float]
    classes: Classes

    def rung(self, name: str) -> Rung:
        """Return a set point with its band. A regulator's or monitor's band ends at lock-up."""
        barg, (accuracy, lock_up, trip) = self.points[name], self.classes
        if name in ("working", "monitor"):
            return Rung(name, barg, barg * (1 - accuracy), barg * (1 + lock_up))
        share = accuracy if name == "standby" else trip
        return Rung(name, barg, barg * (1 - share), barg * (1 + share))

    def overlaps(self, fitted: Collection[str]) -> Iterator[tuple[str, str]]:
        """Yield each pair of neighbouring devices that could act in the wrong order."""
        names = [
            n for n in ("standby", "working", *_UPPER_RUNGS) if n in fitted and n in self.points
        ]
        for lower, upper in pairwise(map(self.rung, names)):
            # A monitor is open, and begins to close only at its set point.
            begins = upper.set_barg if upper.name == "monitor" else upper.low_barg
            if lower.high_barg > begins * (1 + _OVERLAP_TOLERANCE):
                yield lower.name, upper.name


def usual_points(
    outlet_barg: float, classes: Classes, gaps: Gaps, given: Mapping[str, float], standby: bool
) -> dict[str, float]:
    """Return the set points above the regulator with their bands just apart, ignoring the limit.

    >>> points = usual_points(1, Classes(0.025, 0.05, 0.025), Gaps(), {}, standby=True)
    >>> [round(barg, 3) for barg in points.values()]
    [1.05, 1.131, 1.189, 1.25]
    """
    apart = (1 + classes.trip) / (1 - classes.trip)
    monitor = given.get("monitor") or outlet_barg + max(outlet_barg * classes.lock_up, gaps.monitor)
    relief = monitor * (1 + classes.lock_up) / (1 - classes.trip)
    accelerator = given.get("accelerator") or (gaps.accelerator and outlet_barg + gaps.accelerator)
    if accelerator:
        relief = max(relief, accelerator / (1 - classes.trip))
    opso = max(relief * apart, outlet_barg + gaps.opso)
    points = {"monitor": monitor, "relief": relief, "opso": opso}
    if standby:
        points["standby_opso"] = given.get("opso", opso) * apart
    return points


def stagger(
    outlet_barg: float,
    classes: Classes,
    gaps: Gaps,
    given: Mapping[str, float],
    ceilings: Mapping[str, float],
    limit_barg: float,
    standby: bool,
) -> Ladder | None:
    """Return a ladder whose highest band ends within the limit, or None if there is no room.

    Given set points are kept. The others are narrowed evenly where the usual gaps do not fit.
    """
    usual = usual_points(outlet_barg, classes, gaps, given, standby)
    top, highest = [*usual][-1], limit_barg / (1 + classes.trip)
    fixed = {name: barg for name, barg in given.items() if name in usual}
    if outlet_barg < ceilings.get("monitor", 0) < usual["monitor"]:
        fixed.setdefault("monitor", ceilings["monitor"])
    if usual[top] > highest:
        fixed.setdefault(top, highest)
    points = _narrow_gaps(outlet_barg, usual, fixed)
    for name, gap in (("opso", gaps.opso), ("monitor", gaps.monitor)):
        if name not in given and points[name] < outlet_barg + gap:
            fixed[name] = outlet_barg + gap
            points = _narrow_gaps(outlet_barg, usual, fixed)
    between = max((points["monitor"] + points["relief"]) / 2, outlet_barg + gaps.accelerator)
    accelerator = given.get("accelerator", between)
    if points["relief"] <= accelerator:
        points["relief"] = (accelerator + points["opso"]) / 2
    lower = outlet_barg * (1 - classes.accuracy) / (1 + classes.accuracy)
    below = {"standby": min(lower, outlet_barg - gaps.monitor)} if standby else {}
    monitor = {"monitor": points.pop("monitor"), "accelerator": accelerator}
    rungs = {**below, "working": outlet_barg, **monitor, **points}
    rises = all(low < high for low, high in pairwise([0, *rungs.values()]))
    return Ladder(rungs, classes) if rises and rungs[top] <= highest * (1 + 1e-9) else None


def _narrow_gaps(
    outlet_barg: float, usual: Mapping[str, float], fixed: Mapping[str, float]
) -> dict[str, float]:
    """Return the usual set points, with the gaps below each fixed one narrowed to fit under it."""
    points = dict(usual)
    usual_base = base = outlet_barg
    between: list[str] = []
    for name, barg in usual.items():
        if name not in fixed:
            between.append(name)
            continue
        if between and barg > usual_base:
            scale = min(1.0, (fixed[name] - base) / (barg - usual_base))
            points |= {each: base + (usual[each] - usual_base) * scale for each in between}
        points[name] = fixed[name]
        usual_base, base, between = barg, fixed[name], []
    return points
