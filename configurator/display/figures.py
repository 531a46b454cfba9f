"""Results as labelled figures and rows, for a page to lay out."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import replace
from decimal import Decimal
from typing import Any, NamedTuple

from configurator.display.configuration import AT_LEAST, figure_texts, has_prices
from configurator.display.duty import STYLE
from configurator.display.layout import sentence_case
from configurator.duty.phrases import Style
from configurator.explain.margins import Check
from configurator.explain.rejection import Rejection, nearest_fixes
from configurator.explain.trials import Fix
from configurator.figures import FIGURES
from configurator.json_data import amount_text
from configurator.selection.configuration import Configuration
from configurator.selection.request import duty_text
from configurator.station.model import Failure, Stage, Station, rung_names

#: The labels of the figures and the price, by key.
FIGURE_LABELS = {key: each.label for key, each in FIGURES.items()} | {"price": "Price"}
_NEAREST_FIXES = 4
_ABSENT = "–"


class ComparedRow(NamedTuple):
    """One fact of each of several configurations."""

    label: str
    texts: list[str]
    differs: bool


def money(amount: Decimal | str | None, currency: str | None) -> str:
    """Return an amount with its currency, or "no price"."""
    return "no price" if amount is None else f"{amount_text(Decimal(amount))}\u00a0{currency}"


def value_text(slot: str, value: str, style: Style = STYLE) -> str:
    """Return a slot's value as it is shown next to the slot's label."""
    return style.size(value) if slot == "dn" and value.isdecimal() else value


def duty_in_words(duty: Mapping[str, Any]) -> str:
    """Return a duty's JSON as one sentence."""
    return sentence_case(duty_text(duty))


def style_for_json(duty: Mapping[str, Any]) -> Style:
    """Return the style for a duty's JSON, as `style_for` does for a request."""
    return replace(STYLE, us=bool(duty.get("us_units")))


def key_figures(
    configuration: Configuration, style: Style, usable_sm3h: float | None = None
) -> dict[str, str]:
    """Return the main figures that a configuration has, as texts by their label."""
    figures = {}
    for label, text in figure_texts(configuration, "key figures", style, AT_LEAST).items():
        figures[label] = text
        if label == FIGURES["capacity_sm3h"].label and usable_sm3h is not None:
            figures["Usable flow"] = style.figure(usable_sm3h, "sm3h", "down")
    if has_prices(configuration):
        price = configuration.price
        figures[FIGURE_LABELS["price"]] = (
            "no total" if price is None else money(price, configuration.currency)
        )
    return figures


def compared_rows(
    compared: Sequence[tuple[Configuration | None, float | None]],
    labels: Mapping[str, str],
    style: Style,
) -> list[ComparedRow]:
    """Return the figures, parts and warnings of several configurations side by side.

    Each of `compared` is a configuration, or None for an empty column, with its usable flow.
    """
    columns = [
        _compared_texts(each, flow, labels, style) if each else {} for each, flow in compared
    ]
    known = dict.fromkeys(label for column in columns for label in column)
    last = [*labels.values(), "Conditions", "Warnings"]
    rows = []
    for label in sorted(known, key=lambda label: last.index(label) if label in last else -1):
        shown = {column.get(label, _ABSENT) for column in columns if column}
        texts = [column.get(label, _ABSENT) for column in columns]
        rows.append(ComparedRow(label, texts, len(shown) > 1))
    return rows


def _compared_texts(
    configuration: Configuration, usable_sm3h: float | None, labels: Mapping[str, str], style: Style
) -> dict[str, str]:
    facts = key_figures(configuration, style, usable_sm3h)
    for slot, value in configuration.choices.items():
        if value != "none" and slot not in configuration.at_default:
            facts[labels[slot]] = value_text(slot, value, style)
    for label, is_condition in (("Conditions", True), ("Warnings", False)):
        found = (w for w in configuration.warnings if w.condition == is_condition)
        facts[label] = "\n".join(style.phrase(each.phrase) for each in found) or "none"
    return facts


def check_rows(checks: Sequence[Check], style: Style) -> Iterator[tuple[bool, str, str, str, str]]:
    """Yield for each comparison whether it passed, its subject, figures, margin and source."""
    for check in checks:
        name = sentence_case(check.rule.replace("-", " "))
        for each in check.measures:
            subject = f"{name} ({each.subject})" if check.measures[1:] else name
            subject += f", {check.case}" if check.case else ""
            yield check.passed, subject, each.text(style), each.margin_text(style), check.source
        if not check.measures and not check.passed:
            yield False, name, "", "", check.source


def nearest(rejected: tuple[Rejection, ...]) -> list[tuple[Fix, list[str]]]:
    """Return the fixes to offer first, each with the families that it makes valid."""
    return nearest_fixes(rejected, _NEAREST_FIXES)


def station_figures(station: Station, style: Style) -> dict[str, str]:
    """Return the figures of a whole station, as texts by their label."""
    whole = key_figures(station.as_configuration(), style)
    no_heater = {FIGURES["preheat_kw"].label: "none"}
    pipes = {"Inlet pipe": station.inlet_dn, "Outlet pipe": station.outlet_dn}
    return {label: style.size(dn or 0) for label, dn in pipes.items()} | no_heater | whole


def stage_text(stage: Stage, style: Style) -> str:
    """Return a stage's pressures and flow."""
    service = stage.working.request.parsed.service
    low, high = (style.figure(p, "barg") for p in (service.inlet_min_barg, service.inlet_max_barg))
    inlet = f"{low} to {high}" if low != high else low
    outlet = style.figure(service.outlet_barg, "barg")
    return f"{inlet} in, {outlet} out, {style.figure(service.flow_max_sm3h, 'sm3h')} a line"


def set_point_rows(
    stage: Stage, style: Style, case: Callable[[str], str] = sentence_case
) -> Iterator[tuple[str, str, str]]:
    """Yield the name, set point and acting band of each device of a stage, highest first."""
    yield case("limit after a failure"), style.figure(stage.limit_barg, "barg"), ""
    called = rung_names([rung.name for rung in stage.set_points])
    for rung in reversed(stage.set_points):
        set_point, low, high = (style.figure(barg, "barg") for barg in rung[1:])
        yield case(called[rung.name]), set_point, f"{low} to {high}"


def failure_text(failure: Failure, lines: int, style: Style) -> str:
    """Return what follows a failure: the gas in the line, the lines that shut, and the supply."""
    gas = {"ms": failure.velocity_ms, "c": failure.outlet_temperature_c}
    leaving = " and ".join(style.figure(v, unit) for unit, v in gas.items() if v is not None)
    shut = "every line" if len(failure.shuts) == lines > 1 else ", ".join(failure.shuts)
    gas_leaves = "Without the trip, the gas would leave" if shut else "The gas leaves"
    texts = [
        "That line carries the station's flow." if failure.velocity_ms else "",
        leaving and f"{gas_leaves} at {leaving}.",
        shut and f"Shut: {shut}.",
        f"The supply is {failure.supply}.",
    ]
    return " ".join(filter(None, texts))


def pipe_rows(station: Station, style: Style) -> Iterator[tuple[str, str]]:
    """Yield the name of each header and pipe, with its size and class."""
    for pipe in station.pipes:
        yield (
            pipe.name,
            f"{style.size(pipe.dn)} {pipe.flange}, for {style.figure(pipe.rated_barg, 'barg')}",
        )
