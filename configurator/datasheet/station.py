"""The documents of a saved station: its own sheet, and then the datasheet of each line."""

from dataclasses import replace

from configurator.datasheet import station_drawings
from configurator.datasheet.views import View, views_of
from configurator.snapshot.model import Snapshot
from configurator.station.snapshot import Saved, StationSnapshot
from configurator.station.texts import RUNGS


def all_views(saved: Saved, notes: bool) -> list[View]:
    """Every document of a saved configuration or station."""
    if isinstance(saved, Snapshot):
        return views_of(saved, notes)
    views = [station_view(saved)]
    for line, (stage, role) in zip(saved.lines, saved.sheet["roles"], strict=True):
        views += views_of(_as_part(saved, line, stage, role), notes)
    return views


def station_view(saved: StationSnapshot, template: str = "station/sheet.html") -> View:
    """A station's sheet, or one of its drawings."""
    names = {
        "diagram": station_drawings.diagram(saved.station),
        "scales": [station_drawings.scale(stage) for stage in saved.station["stages"]],
        "rung_names": RUNGS,
        "headline": saved.headline,
        "conditions": saved.condition_phrases,
        "other_warnings": saved.warning_phrases,
        "notes": saved.note_phrases,
    }
    return View(template, saved.stored(), saved.translations, lambda _: names)


def _as_part(station: StationSnapshot, line: Snapshot, stage: int, role: str) -> Snapshot:
    """A line under the station's name, marked as in its sheet: 1W is stage 1's working line."""
    data = station.station
    count = (
        data["stages"][stage - 1]["relief"]["quantity"]
        if role == "relief"
        else data[f"{role}_lines"]
    )
    return replace(
        line,
        tag=" / ".join(filter(None, [station.tag, f"{stage}{role[0].upper()}"])),
        project=station.project,
        revision=station.revision,
        saved_by=station.saved_by,
        quantity=count * station.quantity,
    )
