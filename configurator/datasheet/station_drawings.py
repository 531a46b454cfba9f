"""What stands where in a station's one-line diagram and set-point ladders. Templates draw them."""

from collections.abc import Iterator, Mapping
from typing import Any, NamedTuple

Data = Mapping[str, Any]


class Symbol(NamedTuple):
    """One device in a line."""

    #: valve, filter, heater, slam-shut, monitor, regulator or relief.
    kind: str
    set_barg: float | None = None
    #: Whether it shares the regulator's body.
    built_in: bool = False
    stage: int | None = None


class Run(NamedTuple):
    """One line from the inlet header to the outlet header."""

    is_standby: bool
    number: int
    symbols: list[Symbol]


class Diagram(NamedTuple):
    """A station as a one-line diagram."""

    runs: list[Run]
    #: The most symbols in a line.
    places: int
    #: The kinds of symbol that the legend explains, in the order of flow.
    kinds: list[str]


class Scale(NamedTuple):
    """Maps a stage's pressures to a share, from 0 to 1, of its ladder's width."""

    low_barg: float
    high_barg: float

    def at(self, barg: float) -> float:
        return (barg - self.low_barg) / (self.high_barg - self.low_barg)


def diagram(station: Data) -> Diagram:
    """The lines of a station's JSON, the working ones first."""
    runs = []
    for role in ("working", "standby"):
        for number in range(1, station[f"{role}_lines"] + 1):
            runs.append(Run(role == "standby", number, list(_symbols(station, role))))
    kinds = dict.fromkeys(symbol.kind for run in runs for symbol in run.symbols)
    kinds.pop("relief", None)
    return Diagram(runs, max(len(run.symbols) for run in runs), [*kinds, "relief"])


def scale(stage: Data) -> Scale:
    """From a little under the stage's lowest band to a little over its limit."""
    low = min(rung["low_barg"] for rung in stage["set_points"])
    margin = (stage["limit_barg"] - low) / 25
    return Scale(low - margin, stage["limit_barg"] + margin)


def _symbols(station: Data, role: str) -> Iterator[Symbol]:
    yield Symbol("valve")
    yield Symbol("filter")
    if station["heater"]:
        yield Symbol("heater")
    for number, stage in enumerate(station["stages"], 1):
        duty, choices = stage[role]["duty"], stage[role]["configuration"]["choices"]
        devices = [
            Symbol(kind, duty[key], choices[slot] == "built-in", number)
            for kind, slot, key in (
                ("slam-shut", "slam_shut", "opso_barg"),
                ("monitor", "monitor", "monitor_set_barg"),
            )
            if choices.get(slot, "none") != "none"
        ]
        yield from sorted(devices, key=lambda symbol: symbol.built_in)
        shares_body = any(symbol.built_in for symbol in devices)
        yield Symbol("regulator", duty["outlet_barg"], shares_body, number)
        if number < len(station["stages"]):  # the last stage's relief is on the outlet header
            yield Symbol("relief", stage["relief"]["set_barg"], stage=number)
    yield Symbol("valve")
