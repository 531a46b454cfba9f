"""Prepares what a datasheet's templates see, with the positions of everything in its charts."""

from collections.abc import Callable, Mapping, Sequence
from functools import partial
from math import ceil, floor, log10
from typing import Any, NamedTuple

from configurator.datasheet.wording import Wording
from configurator.duty.numbers import round_to
from configurator.duty.phrases import Style
from configurator.figures import CASE_FIGURES
from configurator.snapshot.limits import limited_by, lower_flow
from configurator.snapshot.model import Snapshot

Data = Mapping[str, Any]

_MAX_TICKS, _MAX_LOG_TICKS = 6, 7
#: The names under which rules check the set point of the device itself.
_OWN_SET_POINT = ("outlet_barg", "pilot_set_barg", "set_barg")
_ASSUMPTIONS_ON_FLOW = ("assumed-factor", "assumed-temperature", "assumed-loss")


class View(NamedTuple):
    """One document: a template, and the plain data that it sees under the data's own keys."""

    template: str
    data: Data
    #: Language, then English text, then its translation.
    translations: Mapping[str, Mapping[str, str]]
    #: Further names for the template, which may depend on the language and the units.
    more: Callable[[Wording], Data] = lambda wording: {}
    #: Whether it goes on with the page numbers of the document before it.
    continues: bool = False


def datasheet_views(snapshot: Snapshot, notes: bool) -> list[View]:
    """Return a snapshot's datasheet, followed by the page of internal notes if `notes` is set."""
    data = snapshot.stored()
    names = partial(_datasheet_names, snapshot, data)
    templates = ["datasheet.html", "notes.html"] if notes else ["datasheet.html"]
    return [View(template, data, snapshot.translations, names) for template in templates]


def _datasheet_names(snapshot: Snapshot, data: Data, wording: Wording) -> dict[str, Any]:
    noted = {finding["rule"] for finding in data["sheet"]["findings"]}
    doubtful_cg = "cg" in data["sheet"]["bodies"][-1]["suspect"]
    configuration = data["configuration"]
    limit = (data["sheet"]["limits"] or {}).get("flow_max_sm3h")
    lower = lower_flow(limit, configuration["capacity_sm3h"])
    return {
        "conditions": snapshot.condition_phrases,
        "other_warnings": snapshot.warning_phrases,
        "noted": noted,
        "case_figures": CASE_FIGURES,
        "flow_is_assumed": doubtful_cg or not noted.isdisjoint(_ASSUMPTIONS_ON_FLOW),
        "lower_flow": lower,
        "limited_by": lower and limited_by(lower, configuration["pressure_loss_bar"] is not None),
        "chart": _capacity_chart(data, wording.style),
        "ladder": _ladder(data, wording.style),
    }


class Axis(NamedTuple):
    """Maps a value in base units to a share, from 0 to 1, of the axis's length."""

    symbol: str
    low: float
    high: float
    per_base: float
    ticks: list[tuple[float, str]]
    logarithmic: bool = False

    def at(self, value: float) -> float:
        """Return the position of a value on the axis, from 0 to 1."""
        shown = value * self.per_base
        return ((log10(shown) if self.logarithmic else shown) - self.low) / (self.high - self.low)


def _linear_axis(values: Sequence[float], unit: str, style: Style) -> Axis:
    """Return an axis from zero to a round number above the highest value."""
    symbol, per_base = style.axis(unit, max(values))
    top = max(values) * per_base * 1.02 or 1.0
    decade = 10.0 ** floor(log10(top / _MAX_TICKS))
    step = next(decade * m for m in (1, 2, 5, 10) if top / (decade * m) <= _MAX_TICKS)
    count = ceil(top / step)
    ticks = [(n / count, style.number(round_to(n * step, 6))) for n in range(count + 1)]
    return Axis(symbol, 0, count * step, per_base, ticks)


def _log_axis(values: Sequence[float], unit: str, style: Style) -> Axis:
    symbol, per_base = style.axis(unit, max(values))
    least, most = min(values) * per_base / 1.05, max(values) * per_base * 1.05
    decades = range(floor(log10(least)), ceil(log10(most)) + 1)
    for multiples in ((1, 2, 5), (1, 3), (1,)):
        marks = [m * 10.0**decade for decade in decades for m in multiples]
        start, end = max(m for m in marks if m <= least), min(m for m in marks if m >= most)
        marks = [mark for mark in marks if start <= mark <= end]
        if len(marks) <= _MAX_LOG_TICKS:
            break
    low, high = log10(start), log10(end)
    ticks = [((log10(m) - low) / (high - low), style.number(round_to(m, 3))) for m in marks]
    return Axis(symbol, low, high, per_base, ticks, logarithmic=True)


def _capacity_chart(snapshot: Data, style: Style) -> dict[str, Any] | None:
    """Return the chart of capacity against inlet pressure, or of the loss if it has no capacity."""
    duty, configuration = snapshot["duty"], snapshot["configuration"]
    sizing = snapshot["sheet"]["sizing"]
    curve, turn = sizing["curve"], sizing["critical_from_barg"]
    if not curve:
        return None
    of_loss = configuration["capacity_sm3h"] is None
    needed = (configuration["pressure_loss_bar"] or 0) if of_loss else duty["flow_max_sm3h"]
    inlets, values = zip(*curve, strict=True)
    cases = [
        (case, found["pressure_loss_bar"] if of_loss else case["flow_max_sm3h"])
        for case, found in zip(duty["cases"], configuration["cases"], strict=True)
    ]
    # The corner of the span over all cases may lie above the curve, so the governing case is shown.
    shown, level = next(
        (c for c in cases if c[0]["name"] == configuration["size_case"]), (duty, needed)
    )
    x = _linear_axis([duty["inlet_max_barg"], *inlets], "barg", style)
    y = _linear_axis([needed, *values], "bar" if of_loss else "sm3h", style)
    return {
        "of_loss": of_loss,
        "x": x,
        "y": y,
        "curve": [(x.at(inlet), y.at(value)) for inlet, value in curve],
        "duty": (x.at(shown["inlet_min_barg"]), x.at(shown["inlet_max_barg"]), y.at(level)),
        "cases": [
            (case["name"], x.at(case["inlet_min_barg"]), x.at(case["inlet_max_barg"]), y.at(value))
            for case, value in cases
        ],
        "critical_from": None if turn is None else x.at(turn),
    }


def _ladder(snapshot: Data, style: Style) -> dict[str, Any] | None:
    """Return the chart of set points, highest first, each in the range that its parts allow."""
    by_set_point: dict[str, list[Data]] = {}
    for setting in snapshot["sheet"]["settings"]:
        name = setting["set_point"]
        stem = "set" if name in _OWN_SET_POINT else name.removesuffix("_barg")
        by_set_point.setdefault(stem, []).append(setting)
    rungs = [_rung(stem, settings, snapshot) for stem, settings in by_set_point.items()]
    ends = [rung[end] for rung in rungs for end in ("low_barg", "high_barg")]
    if not ends:
        return None
    axis = (_log_axis if min(ends) > 0 else _linear_axis)(ends, "barg", style)
    return {"axis": axis, "rungs": sorted(rungs, key=lambda rung: -rung["value_barg"])}


def _rung(stem: str, settings: Sequence[Data], snapshot: Data) -> dict[str, Any]:
    """Return one set point of the ladder. Its `part` is the one with the narrowest range."""
    sheet, duty = snapshot["sheet"], snapshot["duty"]

    def bounds(end: str, key: str) -> list[float]:
        limit = (sheet["limits"] or {}).get(f"{stem}_{end}_barg", {}).get("value")
        found = [limit, *(setting[key] for setting in settings)]
        if stem == "set" and sheet["limits"] is None:
            # Without limits, the family's range and the flange's rating still bound the parts'.
            found.append(sheet["family"][f"outlet_{end}_barg"])
            found.append(sheet["sizing"]["rating_barg"] if end == "max" else None)
        return [bound for bound in found if bound is not None]

    narrowest = min(settings, key=lambda setting: setting["high_barg"] - setting["low_barg"])
    return {
        **narrowest,
        "is_derived": duty.get(f"{stem}_given") is False,
        "low_barg": max(bounds("min", "low_barg")),
        "high_barg": min(bounds("max", "high_barg")),
        "parts": [setting["part"] for setting in settings],
    }
