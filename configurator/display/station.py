"""A station in words."""

from collections.abc import Iterator

from configurator.display.configuration import (
    condition_lines,
    has_prices,
    item_lines,
    load_text,
    noise_text,
    parts_text,
    price_text,
    title,
    weight_text,
)
from configurator.display.duty import duty_lines, style_for
from configurator.display.layout import Rows, counted, table, wrapped
from configurator.duty.phrases import Style
from configurator.station.model import Stage, Station
from configurator.station.texts import RUNGS

_INDENT = "  "


def arrangement_text(station: Station) -> str:
    """A station's shape in a few words."""
    lines = f"{station.working_lines} working + {station.standby_lines} standby lines"
    heater = "a heater" if station.heater else "no heater"
    return f"{lines}, {counted(len(station.stages), 'stage')}, {heater}"


def station_lines(station: Station) -> Iterator[str]:
    style = style_for(station.request)
    if not station.stages:
        yield from duty_lines(station.request)
        yield ""
        yield "No station is possible:"
        yield from (wrapped(style.phrase(each.phrase), "  - ") for each in station.reasons)
        return
    whole = station.as_one_item()
    yield from condition_lines(whole, style)
    yield from duty_lines(station.request)
    yield ""
    yield f"Station: {arrangement_text(station)}"
    yield from table(("", "", ""), (("", *fact) for fact in _facts(station, style)))
    for number, stage in enumerate(station.stages, 1):
        yield ""
        yield from _stage_lines(station, number, stage, style)
    yield ""
    yield from item_lines(station.items)
    yield ""
    yield "Specified, and not included:"
    for each in station.requirements:
        yield wrapped(style.phrase(each.phrase), _INDENT)
    yield ""
    for finding in station.findings:
        if not finding.condition:
            yield wrapped(style.phrase(finding.phrase), f"{finding.level}:".ljust(9))


def station_rows(station: Station) -> Rows:
    """The bill of materials, and then what is only specified."""
    yield "kind", "quantity", "code", "description", "price", "currency"
    for item in station.items:
        yield "part", item.quantity, item.code, item.name, item.price, item.currency
    for each in station.requirements:
        yield each.kind, each.quantity, None, str(each.phrase), None, None


def _facts(station: Station, style: Style) -> Iterator[tuple[str, str]]:
    whole = station.as_one_item()
    yield "Pipes", f"inlet DN {station.inlet_dn}, outlet DN {station.outlet_dn}"
    if station.ped:
        sides = ", ".join(f"{side} {category}" for side, category in station.ped.items())
        yield "PED", f"{sides} (indicative); safety accessories category IV"
    if station.noise:
        yield "Noise", noise_text(station.noise)
    yield "Weight", f"{weight_text(whole, style)}, of the catalog's parts"
    if has_prices(whole):
        yield "Price", price_text(whole)


def _stage_lines(station: Station, number: int, stage: Stage, style: Style) -> Iterator[str]:
    service, working = stage.working.request.understood.service, stage.working.configuration
    low, high, outlet = (
        style.figure(barg, "barg")
        for barg in (service.inlet_min_barg, service.inlet_max_barg, service.outlet_barg)
    )
    each = style.figure(service.flow_max_sm3h, "sm3h")
    yield wrapped(f"Stage {number}: {low} to {high} in, {outlet} out, {each} a line")
    figures = f"load {load_text(working, style)}, {style.figure(working.velocity_ms, 'ms')}"
    yield wrapped(f"{title(working)}, {figures}; {parts_text(working)}", f"{_INDENT}Working  ")
    if stage.standby:
        standby = stage.standby.configuration
        text = f"{title(standby)}; {parts_text(standby)}"
        yield wrapped(
            "the same parts" if standby.code == working.code else text, f"{_INDENT}Standby  "
        )
    if valve := stage.relief.valve:
        text = f"{title(valve.configuration)} for {style.figure(stage.relief.flow_sm3h, 'sm3h')}"
        yield wrapped(text, f"{_INDENT}Relief   ")
    rows = [("", "limit after a failure", style.figure(stage.limit_barg, "barg"), "")]
    for rung in reversed(stage.set_points):
        set_point, low, high = (style.figure(barg, "barg") for barg in rung[1:])
        rows.append(("", RUNGS[rung.name], set_point, f"{low} to {high}"))
    yield ""
    yield from table(("", "Set points", "", "Band"), rows, "  >")
    yield ""
    for failure in station.failures:
        if failure.stage == number:
            reached = style.figure(failure.pressure_barg, "barg")
            yield wrapped(f"{failure.failure}. {failure.acts}: {reached}.", f"{_INDENT}- ")
