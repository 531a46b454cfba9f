"""The documents of a saved station, and the layout of its diagram and ladders."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import replace
from typing import Any, NamedTuple

from configurator.datasheet.views import Data, View, datasheet_views
from configurator.duty.phrases import Phrase
from configurator.figures import CASE_FIGURES
from configurator.snapshot.model import Snapshot
from configurator.station.model import KINDS, RUNGS, SUPPLY, rung_names
from configurator.station.snapshot import Saved, StationSnapshot

#: The kinds of symbol that users' diagrams of release 1.1.0 can draw.
_RELEASED_KINDS = ("valve", "filter", "heater", "slam-shut", "monitor", "regulator", "relief")
_SET_POINTS = {"monitor": "monitor_set", "accelerator": "accelerator_set", "slam_shut": "opso"}


class Symbol(NamedTuple):
    """One piece of equipment in the diagram."""

    kind: str
    set_barg: float | None
    #: Whether it is in one body with the regulator.
    built_in: bool
    stage: int | None
    tag: str
    is_actuated: bool = False


class Run(NamedTuple):
    """One line from the inlet header to the outlet header."""

    is_standby: bool
    number: int
    pieces: list[Symbol]

    def tapping(self, place: int) -> int | None:
        """Return the place of the piece behind which a device senses; None if it senses nothing."""
        device = self.pieces[place]
        if device.kind not in ("slam-shut", "monitor", "regulator"):
            return None
        kinds = [each.kind for each in self.pieces]
        regulator = kinds.index("regulator", place)
        is_last = "regulator" not in kinds[regulator + 1 :]
        if is_last and device.kind != "slam-shut" and "non-return valve" in kinds:
            return kinds.index("non-return valve")
        return regulator

    @property
    def symbols(self) -> list[Symbol]:
        """The pieces of the released kinds."""
        return [each for each in self.pieces if each.kind in _RELEASED_KINDS]


class Diagram(NamedTuple):
    """A station as a one-line diagram."""

    runs: list[Run]
    on_header: list[Symbol]

    @property
    def width(self) -> int:
        """The most pieces in a line."""
        return max(len(run.pieces) for run in self.runs)

    @property
    def legend(self) -> list[str]:
        """The kinds of its pieces, in the order of flow."""
        pieces = [*(each for run in self.runs for each in run.pieces), *self.on_header]
        return list(dict.fromkeys(each.kind for each in pieces))

    @property
    def places(self) -> int:
        """As `width`, for the released kinds."""
        return max(len(run.symbols) for run in self.runs)

    @property
    def kinds(self) -> list[str]:
        """As `legend`, for the released kinds."""
        return [kind for kind in _RELEASED_KINDS if kind in (*self.legend, "relief")]


class Scale(NamedTuple):
    """Maps a stage's pressures to a share, from 0 to 1, of its ladder's width."""

    low_barg: float
    high_barg: float

    def at(self, barg: float) -> float:
        """Return the position of a pressure on the ladder, from 0 to 1."""
        return (barg - self.low_barg) / (self.high_barg - self.low_barg)


def _diagram(equipment: Sequence[Data]) -> Diagram:
    by_line: dict[str | None, list[Symbol]] = {}
    for each in equipment:
        pieces = by_line.setdefault(each["line"], [])
        holds_others = each["kind"] == "regulator" and pieces[-1].built_in
        built_in = each["is_built_in"] or holds_others
        symbol = Symbol(each["kind"], each["set_barg"], built_in, each["stage"], each["tag"])
        pieces.append(symbol._replace(is_actuated=each.get("is_actuated", False)))
    named = ((line.split(), pieces) for line, pieces in by_line.items() if line)
    runs = [Run(role == "standby", int(number), pieces) for (role, number), pieces in named]
    return Diagram(runs, by_line.get(None, []))


def _equipment_rows(equipment: Sequence[Data]) -> list[list[Data]]:
    """Return the tagged equipment in the order of flow, with like pieces of all lines together."""
    rows: dict[object, list[Data]] = {}
    places: Counter[str | None] = Counter()
    for each in equipment:
        places[each["line"]] += 1
        if each["tag"]:
            place = places[each["line"]] if each["line"] else len(equipment)
            rows.setdefault((place, each["text"], each["set_barg"]), []).append(
                {**each, "place": place}
            )
    return sorted(rows.values(), key=lambda row: row[0]["place"])


def _rung_names(stage: Data) -> dict[str, str]:
    names = [rung["name"] for rung in stage["set_points"]]
    return rung_names([*names, "creep_relief"] if stage["relief"]["kind"] == "full" else names)


def _scale(stage: Data) -> Scale:
    low = min(rung["low_barg"] for rung in stage["set_points"])
    margin = (stage["limit_barg"] - low) / 25
    return Scale(low - margin, stage["limit_barg"] + margin)


def all_views(saved: Saved, notes: bool, in_quote: bool = False) -> list[View]:
    """Return every document of a saved configuration or station."""
    if isinstance(saved, Snapshot):
        return datasheet_views(saved, notes)
    views = [station_view(saved, in_quote=in_quote)]
    for sheet in _line_sheets(saved):
        line = _labelled_line(saved, sheet)
        names = _line_names(saved, sheet, line)
        views += (_in_station(view, saved, names) for view in datasheet_views(line, notes))
    return views


class _LineSheet(NamedTuple):
    """The datasheet of one of a station's lines, which may serve the standby line too."""

    stage: int
    roles: tuple[str, ...]
    line: Snapshot
    standby: Snapshot | None = None

    @property
    def label(self) -> str:
        return f"{self.stage}" + "/".join(role[0].upper() for role in self.roles)


def _line_sheets(saved: StationSnapshot) -> list[_LineSheet]:
    sheets: list[_LineSheet] = []
    for line, (stage, role) in zip(saved.lines, saved.sheet["roles"], strict=True):
        if role == "standby" and line.configuration.code == sheets[-1].line.configuration.code:
            sheets[-1] = sheets[-1]._replace(roles=("working", role), standby=line)
        else:
            sheets.append(_LineSheet(stage, (role,), line))
    return sheets


def _line_names(station: StationSnapshot, sheet: _LineSheet, line: Snapshot) -> Data:
    """Return what a line's datasheet takes from its station."""
    stored = zip(line.configuration.findings, line.sheet["findings"], strict=True)
    covered = [
        Phrase.from_stored(s["message"])
        for f, s in stored
        if f.rule in station.sheet["covered_warnings"]
    ]
    heater = station.condition_phrases[:1] if station.station["heater"] else []
    fitted = (
        f"{name}_barg"
        for slot, name in _SET_POINTS.items()
        if line.configuration.choices.get(slot, "none") != "none"
    )
    standby = sheet.standby and _with_our_marks(station, sheet.stage, sheet.standby.duty)
    return {
        "conditions": [*heater, *line.condition_phrases],
        "other_warnings": [each for each in line.warning_phrases if each not in covered],
        "standby": standby,
        "standby_keys": [
            "outlet_barg",
            *fitted,
            *(["upso_barg"] if line.duty["upso_barg"] else []),
        ],
    }


def _in_station(view: View, station: StationSnapshot, names: Data) -> View:
    languages = {*view.translations, *station.translations}
    translations = {
        lang: {**station.translations.get(lang, {}), **view.translations.get(lang, {})}
        for lang in languages
    }
    return View(
        view.template, view.data, translations, lambda say: {**view.more(say), **names}, True
    )


def station_view(
    saved: StationSnapshot, template: str = "station/sheet.html", in_quote: bool = False
) -> View:
    """Return a station's sheet, or one of its drawings. A quote says itself what is included."""
    names = {
        "in_quote": in_quote,
        "diagram": _diagram(saved.sheet["equipment"]),
        "equipment_rows": _equipment_rows(saved.sheet["equipment"]),
        "case_figures": CASE_FIGURES,
        "stage_rung_names": [_rung_names(stage) for stage in saved.station["stages"]],
        "kind_names": KINDS,
        "supply_names": SUPPLY,
        "line_sheets": _line_sheets(saved),
        "scales": [_scale(stage) for stage in saved.station["stages"]],
        "rung_names": RUNGS,
        "headline": saved.headline,
        "conditions": saved.condition_phrases,
        "other_warnings": saved.warning_phrases,
        "notes": saved.note_phrases,
    }
    return View(template, saved.stored(), saved.translations, lambda _: names)


def _labelled_line(station: StationSnapshot, sheet: _LineSheet) -> Snapshot:
    """Return a copy of a line with its own tag and quantity, and the station's project."""
    counts = {role: station.station[f"{role}_lines"] for role in ("working", "standby")}
    counts["relief"] = station.station["stages"][sheet.stage - 1]["relief"]["quantity"]
    counts["creep_relief"] = counts["working"] + counts["standby"]
    return replace(
        sheet.line,
        tag=" / ".join(filter(None, [station.tag, sheet.label])),
        project=station.project,
        revision=station.revision,
        saved_by=station.saved_by,
        saved_at=station.saved_at,
        quantity=sum(counts[role] for role in sheet.roles) * station.quantity,
        duty=_with_our_marks(station, sheet.stage, sheet.line.duty),
    )


def _with_our_marks(station: StationSnapshot, stage: int, duty: Data) -> dict[str, Any]:
    """Return a line's duty in which only what the customer gave counts as stated."""
    asked, is_last = station.duty, stage == len(station.station["stages"])
    given = {key: is_last and asked[key] for key in duty if key.endswith("_given") and key in asked}
    stated = {
        name: text
        for name, text in duty["as_understood"].items()
        if name in asked["as_understood"] or name == "relief_set"
    }
    if stated.get("flow") != asked["as_understood"].get(
        "flow"
    ):  # it is our share, or our relief flow
        stated.pop("flow", None)
    mop_barg = asked["downstream_mop_barg"] if is_last else None
    return {**duty, **given, "as_understood": stated, "downstream_mop_barg": mop_barg}
