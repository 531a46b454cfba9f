"""Tries the product that an engineer chose on a row's new duty."""

from collections.abc import Collection, Mapping
from dataclasses import replace
from typing import Any

from configurator.duty.options import OPTIONS, Duty, StationOptions, replace_options
from configurator.errors import InputError
from configurator.rulebook.book import Rulebook
from configurator.selection.configuration import Chosen
from configurator.selection.matches import Matches
from configurator.selection.request import ANY, Request, make_request
from configurator.snapshot.capture import take_snapshot
from configurator.station.snapshot import Saved, StationSnapshot, take_station_snapshot
from configurator.tender.answers import Job
from configurator.tender.duties import DutyRow


def own_options(saved: Saved, duty: Duty, asked_before: Collection[str] | None) -> dict[str, Any]:
    """Return the options that the engineer added, and of which the row says and said nothing.

    Where no run is recorded, only a set point is known to be the engineer's.
    """
    said = {
        *duty.stated(),
        *(asked_before or ()),
        *saved.duty["house_defaults"],
        "pins",
        "families",
    }
    own = {name: value for name, value in saved.typed.items() if name not in said}
    if asked_before is None:
        return {name: v for name, v in own.items() if name in OPTIONS and OPTIONS[name].asks_for}
    return own


def choose_again(
    job: Job, book: Rulebook, entry: DutyRow, saved: Saved, own: Mapping[str, Any]
) -> Saved | None:
    """Return the same product for the row's duty, or the same kind of station; else None."""
    assert entry.duty
    try:
        request = make_request(book, replace_options(entry.duty, own))
        if isinstance(saved, StationSnapshot):
            return _design_again(job, request, entry, saved)
        is_for_station = job.stations is not None and request.parsed.service.device == "regulator"
        if is_for_station or not meets_choice(request, saved):
            return None
        family = saved.configuration.family
        request = make_request(
            book, replace(request.duty, families=[family], pins={}), with_house=False
        )
        request = request.pinned(saved.configuration.choices)
        best = Matches(request, job.prices).best
    except InputError:
        return None
    return take_snapshot(Chosen(request, best)) if best else None


def meets_choice(request: Request, saved: Saved) -> bool:
    """Return whether a saved product is of the families and has the parts that a row asks for."""
    chosen = (saved.last_line if isinstance(saved, StationSnapshot) else saved).configuration
    flange = request.book.contents["flanges"].get((chosen.choices.get("flange"),), {})

    def has(slot: str, wanted: str) -> bool:
        value = chosen.choices.get(slot, "none")
        series = flange.get("series") if slot == "flange" else None
        return wanted in (value, series) or (wanted == ANY and value != "none")

    is_of_family = any(family.code == chosen.family for family in request.families)
    return is_of_family and all(has(*pin) for pin in request.typed()["pins"].items())


def _design_again(
    job: Job, request: Request, entry: DutyRow, saved: StationSnapshot
) -> Saved | None:
    """Return the saved station for a new duty, or else one with the engineer's choices."""
    from configurator.station.design import design_station

    layout = saved.layout | dict(entry.station_options)
    own_pins = {**saved.typed.get("pins", {}), **request.typed()["pins"]}
    families = request.duty.families or saved.typed.get("families", ())
    used = [stage["working"]["configuration"]["family"] for stage in saved.station["stages"]]
    tries = [(used, saved.last_line.typed["pins"])] if meets_choice(request, saved) else []
    for codes, pins in (*tries, (families, own_pins)):
        duty = replace(request.duty, families=list(dict.fromkeys(codes)), pins=pins)
        station = design_station(
            make_request(request.book, duty), job.prices, StationOptions(**layout)
        )
        if station.stages:
            return take_station_snapshot(station)
    return None
