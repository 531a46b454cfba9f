"""The documents of a saved station, and the layout of its diagram and ladders."""

from collections.abc import Iterator
from dataclasses import replace
from typing import NamedTuple

from configurator.datasheet.views import Data, View, datasheet_views
from configurator.snapshot.model import Snapshot
from configurator.station.model import RUNGS
from configurator.station.snapshot import Saved, StationSnapshot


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
        """Return the position of a pressure on the ladder, from 0 to 1."""
        return (barg - self.low_barg) / (self.high_barg - self.low_barg)


def _diagram(station: Data) -> Diagram:
    runs = [
        Run(role == "standby", number, list(_symbols(station, role)))
        for role in ("working", "standby")
        for number in range(1, station[f"{role}_lines"] + 1)
    ]
    kinds = dict.fromkeys(s.kind for run in runs for s in run.symbols if s.kind != "relief")
    return Diagram(runs, max(len(run.symbols) for run in runs), [*kinds, "relief"])


def _scale(stage: Data) -> Scale:
    low = min(rung["low_barg"] for rung in stage["set_points"])
    margin = (stage["limit_barg"] - low) / 25
    return Scale(low - margin, stage["limit_barg"] + margin)


def _symbols(station: Data, role: str) -> Iterator[Symbol]:
    yield from (Symbol("valve"), Symbol("filter"))
    if station["heater"]:
        yield Symbol("heater")
    for number, stage in enumerate(station["stages"], 1):
        duty, choices = stage[role]["duty"], stage[role]["configuration"]["choices"]
        devices = [
            Symbol(slot.replace("_", "-"), duty[key], choices[slot] == "built-in", number)
            for slot, key in (("slam_shut", "opso_barg"), ("monitor", "monitor_set_barg"))
            if choices.get(slot, "none") != "none"
        ]
        yield from sorted(devices, key=lambda symbol: symbol.built_in)
        shares_body = any(symbol.built_in for symbol in devices)
        yield Symbol("regulator", duty["outlet_barg"], shares_body, number)
        if number < len(station["stages"]):  # the last stage's relief is on the outlet header
            yield Symbol("relief", stage["relief"]["set_barg"], stage=number)
    yield Symbol("valve")


def all_views(saved: Saved, notes: bool) -> list[View]:
    """Return every document of a saved configuration or station."""
    if isinstance(saved, Snapshot):
        return datasheet_views(saved, notes)
    views = [station_view(saved)]
    for line, (stage, role) in zip(saved.lines, saved.sheet["roles"], strict=True):
        views += datasheet_views(_labelled_line(saved, line, stage, role), notes)
    return views


def station_view(saved: StationSnapshot, template: str = "station/sheet.html") -> View:
    """Return a station's sheet, or one of its drawings."""
    names = {
        "diagram": _diagram(saved.station),
        "scales": [_scale(stage) for stage in saved.station["stages"]],
        "rung_names": RUNGS,
        "headline": saved.headline,
        "conditions": saved.condition_phrases,
        "other_warnings": saved.warning_phrases,
        "notes": saved.note_phrases,
    }
    return View(template, saved.stored(), saved.translations, lambda _: names)


def _labelled_line(station: StationSnapshot, line: Snapshot, stage: int, role: str) -> Snapshot:
    """Return a copy of a line with its own tag and quantity, and the station's project."""
    relief = station.station["stages"][stage - 1]["relief"]
    count = relief["quantity"] if role == "relief" else station.station[f"{role}_lines"]
    return replace(
        line,
        tag=" / ".join(filter(None, [station.tag, f"{stage}{role[0].upper()}"])),
        project=station.project,
        revision=station.revision,
        saved_by=station.saved_by,
        quantity=count * station.quantity,
    )
