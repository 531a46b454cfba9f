"""Works out each failure on the station's lines and ladders, in the steady state.

A rising pressure is taken at no demand, and ends at the top of the acting device's band.
"""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

from configurator.station.ladder import Ladder

_TOLERANCE = 1e-9
#: The text for what acts, by its rung. A creep valve stops nothing.
_ACTS = {
    "monitor": "monitor_acts",
    "opso": "slam_shut_acts",
    "standby_opso": "slam_shut_acts",
    "full": "relief_acts",
}


class Lines(NamedTuple):
    """A station's lines between its two headers."""

    working: int
    standby: int
    non_return: bool

    @property
    def names(self) -> list[str]:
        """The working lines, and then the standby lines."""
        counts = {"working": self.working, "standby": self.standby}
        return [f"{role} {n}" for role, count in counts.items() for n in range(1, count + 1)]

    def is_standby(self, name: str) -> bool:
        """Return whether a line is a standby line."""
        return name in self.names[self.working :]


class Outcome(NamedTuple):
    """The state in which a failure ends."""

    #: The name of the text for what acts.
    acts: str
    pressure_barg: float
    shuts: Sequence[str]
    #: kept, reduced or lost.
    supply: str


def safety_rungs(ladder: Ladder, is_standby: bool) -> list[str]:
    """Return the rungs of a line's safety devices, in the order in which they act."""
    trip = "standby_opso" if is_standby and "standby_opso" in ladder.points else "opso"
    return [rung for rung in ("monitor", trip, "full") if rung in ladder.points]


def fails_open(
    lines: Lines, ladders: Sequence[Ladder], stage: int, line: str, inlet_barg: float, also: int = 0
) -> Outcome:
    """Return what follows when a regulator fails open, and `also` of its safety devices fail."""
    ladder = ladders[stage]
    own = safety_rungs(ladder, lines.is_standby(line))[also:]
    stops = [(ladder.rung(rung).high_barg, _ACTS[rung]) for rung in own]
    barg, acts = min([*stops, (inlet_barg, "nothing_acts")], key=lambda stop: stop[0])
    # Another line's slam-shut senses this pressure only through the outlet header.
    is_shared = stage == len(ladders) - 1 and not lines.non_return
    shuts = []
    for name in lines.names if is_shared else [line]:
        rungs = own if name == line else safety_rungs(ladder, lines.is_standby(name))
        trips = (ladder.rung(rung) for rung in rungs if _ACTS[rung] == "slam_shut_acts")
        if any(barg > trip.low_barg * (1 + _TOLERANCE) for trip in trips):
            shuts.append(name)
    if acts == "slam_shut_acts" and shuts[1:]:
        acts = "slam_shuts_act"
    return _outcome(lines, ladders[-1], acts, barg, shuts)


def fails_shut(lines: Lines, last: Ladder) -> Outcome:
    """Return what follows when the first working line shuts, in either stage."""
    if not lines.standby:
        barg = last.rung("working").low_barg if lines.working > 1 else 0.0
        return _outcome(lines, last, "supply_lost", barg, lines.names[:1])
    barg = last.rung("standby").low_barg
    if "upso" in last.points and barg < last.rung("upso").high_barg:
        return Outcome("upso_acts", barg, lines.names, "lost")
    return _outcome(lines, last, "standby_acts", barg, lines.names[:1])


def _outcome(lines: Lines, last: Ladder, acts: str, barg: float, shuts: Sequence[str]) -> Outcome:
    still_open = len(lines.names) - len(shuts)
    if still_open >= lines.working:
        return Outcome(acts, barg, shuts, "kept")
    if still_open and "upso" not in last.points:
        return Outcome(acts, barg, shuts, "reduced")
    return Outcome(acts, barg, lines.names if still_open else shuts, "lost")


def healthy_lines_shut(lines: Lines, last: Ladder, inlet_barg: float) -> Iterator[Outcome]:
    """Yield each outcome in which one regulator of the last stage shuts another line."""
    for line in dict.fromkeys([lines.names[0], lines.names[-1]]):
        without_upso = Ladder({n: p for n, p in last.points.items() if n != "upso"}, last.classes)
        if set(fails_open(lines, [without_upso], 0, line, inlet_barg).shuts) - {line}:
            yield fails_open(lines, [last], 0, line, inlet_barg)
