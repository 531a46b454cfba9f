"""Results as labelled figures and rows, for a page to lay out."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from decimal import Decimal
from typing import Any, NamedTuple

from configurator.display.configuration import (
    AT_LEAST,
    figure_texts,
    has_prices,
)
from configurator.display.duty import STYLE
from configurator.display.layout import sentence_case
from configurator.duty.phrases import Style
from configurator.explain.margins import Check
from configurator.explain.rejection import Rejection, nearest_fixes
from configurator.explain.trials import Fix
from configurator.figures import FIGURES
from configurator.prices.price import amount_text
from configurator.selection.configuration import Configuration
from configurator.selection.request import duty_text
from configurator.station.model import Stage, Station
from configurator.station.texts import RUNGS

_NEAREST_FIXES = 4
_ABSENT = "–"


class ComparedRow(NamedTuple):
    """One fact of each of several configurations."""

    label: str
    texts: list[str]
    differs: bool


def money(amount: Decimal | str | None, currency: str | None) -> str:
    return "no price" if amount is None else f"{amount_text(Decimal(amount))}\u00a0{currency}"


def value_text(slot: str, value: str) -> str:
    """A slot's value as it stands beside the slot's label."""
    return f"DN\u00a0{value}" if slot == "dn" else value


def duty_in_words(duty: Mapping[str, Any]) -> str:
    """A duty's JSON as one sentence."""
    return sentence_case(duty_text(duty))


def saved_style(duty: Mapping[str, Any]) -> Style:
    """The style for a duty's JSON, as `style_for` gives for a request."""
    return replace(STYLE, us=bool(duty["us_units"]))


def key_figures(
    configuration: Configuration, style: Style, usable_sm3h: float | None = None
) -> dict[str, str]:
    """The figures by which a configuration is judged, by label; only those that it has."""
    figures = {}
    for label, text in figure_texts(configuration, "key figures", style, AT_LEAST).items():
        figures[label] = text
        if label == FIGURES["capacity_sm3h"].label and usable_sm3h is not None:
            figures["Usable flow"] = style.figure(usable_sm3h, "sm3h", "down")
    if has_prices(configuration):
        priced = configuration.price is not None
        figures["Price"] = (
            money(configuration.price, configuration.currency) if priced else "no total"
        )
    return figures


def compared_rows(
    compared: Sequence[tuple[Configuration | None, float | None]],
    labels: Mapping[str, str],
    style: Style,
) -> list[ComparedRow]:
    """Figures, parts and warnings side by side.

    Each of `compared` is a configuration, or None for an empty column, with its usable flow.
    """
    columns = [_facts(each, flow, labels, style) if each else {} for each, flow in compared]
    known = dict.fromkeys(label for column in columns for label in column)
    last = [*labels.values(), "Conditions", "Warnings"]
    rows = []
    for label in sorted(known, key=lambda label: last.index(label) if label in last else -1):
        shown = {column.get(label, _ABSENT) for column in columns if column}
        texts = [column.get(label, _ABSENT) for column in columns]
        rows.append(ComparedRow(label, texts, len(shown) > 1))
    return rows


def _facts(
    configuration: Configuration, usable_sm3h: float | None, labels: Mapping[str, str], style: Style
) -> dict[str, str]:
    facts = key_figures(configuration, style, usable_sm3h)
    for slot, value in configuration.choices.items():
        if value != "none" and slot not in configuration.at_default:
            facts[labels[slot]] = value_text(slot, value)
    for label, is_condition in (("Conditions", True), ("Warnings", False)):
        found = (w for w in configuration.warnings if w.condition == is_condition)
        facts[label] = "\n".join(style.phrase(each.phrase) for each in found) or "none"
    return facts


def check_rows(checks: Sequence[Check], style: Style) -> Iterator[tuple[bool, str, str, str, str]]:
    """For each comparison: whether its rule is met, and its subject, figures, margin and source."""
    for check in checks:
        name = sentence_case(check.rule.replace("-", " "))
        for each in check.measures:
            subject = f"{name} ({each.subject})" if check.measures[1:] else name
            yield check.passed, subject, each.text(style), each.margin_text(style), check.source
        if not check.measures and not check.passed:
            yield False, name, "", "", check.source


def nearest(rejected: tuple[Rejection, ...]) -> list[tuple[Fix, list[str]]]:
    """The fixes worth offering first, each with the families that it makes valid."""
    return nearest_fixes(rejected, _NEAREST_FIXES)


def station_figures(station: Station, style: Style) -> dict[str, str]:
    """The figures of a whole station, by label."""
    whole = key_figures(station.as_one_item(), style)
    pipes = {"Inlet pipe": station.inlet_dn, "Outlet pipe": station.outlet_dn}
    return {label: f"DN\u00a0{dn}" for label, dn in pipes.items()} | {"Heater": "none"} | whole


def stage_text(stage: Stage, style: Style) -> str:
    """What a stage does."""
    service = stage.working.request.understood.service
    ends = dict.fromkeys(
        style.figure(p, "barg") for p in (service.inlet_min_barg, service.inlet_max_barg)
    )
    outlet, flow = (
        style.figure(service.outlet_barg, "barg"),
        style.figure(service.flow_max_sm3h, "sm3h"),
    )
    return f"{' to '.join(ends)} in, {outlet} out, {flow} a line"


def set_point_rows(stage: Stage, style: Style) -> Iterator[tuple[str, str, str]]:
    """A stage's devices, highest first, each with its set point and the band in which it acts."""
    yield "Limit after a failure", style.figure(stage.limit_barg, "barg"), ""
    for rung in reversed(stage.set_points):
        set_point, low, high = (style.figure(barg, "barg") for barg in rung[1:])
        yield sentence_case(RUNGS[rung.name]), set_point, f"{low} to {high}"
