"""A station in words."""

from collections.abc import Iterator
from itertools import groupby

from configurator.display import configuration as words
from configurator.display.duty import duty_lines, style_for
from configurator.display.figures import failure_text, pipe_rows, set_point_rows, stage_text
from configurator.display.layout import Rows, counted, indented_table, table, wrapped
from configurator.duty.phrases import Style
from configurator.station.model import Stage, Station


def station_lines(station: Station) -> Iterator[str]:
    """Yield the text of `station`."""
    style = style_for(station.request)
    if not station.stages:
        yield from duty_lines(station.request)
        yield "\nNo station is possible:"
        yield from (wrapped(style.phrase(each.phrase), "  - ") for each in station.reasons)
        return
    whole = station.as_configuration()
    yield from words.condition_lines(whole, style)
    yield from duty_lines(station.request)
    lines = f"{station.working_lines} working + {station.standby_lines} standby lines"
    heater = "a heater" if station.heater else "no heater"
    yield f"\nStation: {lines}, {counted(len(station.stages), 'stage')}, {heater}"
    yield from indented_table(_facts(station, style))
    for number, stage in enumerate(station.stages, 1):
        yield ""
        yield from _stage_lines(station, number, stage, style)
    yield ""
    yield from table(("Line", "Equipment, in the order of flow"), _tag_rows(station))
    yield ""
    yield from words.item_lines(station.items, style)
    yield "\nSpecified, and not included:"
    for each in station.requirements:
        yield wrapped(style.phrase(each.phrase), "  ")
    yield ""
    yield from words.finding_lines(station.findings, style)


def station_rows(station: Station) -> Rows:
    """Yield the CSV rows of `station`: its parts, and then what is only specified."""
    yield "kind", "quantity", "code", "description", "price", "currency"
    for item in station.items:
        yield "part", item.quantity, item.code, item.name, item.price, item.currency
    for each in station.requirements:
        yield each.kind, each.quantity, None, str(each.phrase), None, None


def _tag_rows(station: Station) -> Iterator[tuple[str, str]]:
    for line, pieces in groupby(station.equipment, lambda each: each.line):
        tags = (f"{each.tag} {each.kind}".replace(" ", "\u00a0") for each in pieces)
        yield line or "outlet header", ", ".join(tags)


def _facts(station: Station, style: Style) -> Iterator[tuple[str, str]]:
    whole = station.as_configuration()
    yield from pipe_rows(station, style)
    yield "Non-return", "a valve on each line" if station.non_return else "none"
    if station.ped:
        sides = ", ".join(f"{side} {category}" for side, category in station.ped.items())
        yield "PED", f"{sides} (indicative); safety accessories category IV"
    if station.noise:
        yield "Noise", words.noise_text(station.noise)
    yield "Weight", f"{words.weight_text(whole, style)}, of the catalog's parts"
    if words.has_prices(whole):
        yield "Price", words.price_text(whole)


def _stage_lines(station: Station, number: int, stage: Stage, style: Style) -> Iterator[str]:
    working = stage.working.configuration
    yield wrapped(f"Stage {number}: {stage_text(stage, style)}")
    figures = f"load {words.load_text(working, style)}, {style.figure(working.velocity_ms, 'ms')}"
    yield wrapped(
        f"{words.title(working, style)}, {figures}; {words.parts_text(working)}", "  Working  "
    )
    if stage.standby:
        standby = stage.standby.configuration
        text = f"{words.title(standby, style)}; {words.parts_text(standby)}"
        yield wrapped("the same parts" if standby.code == working.code else text, "  Standby  ")
    for relief in (stage.relief, stage.creep_relief):
        if relief and relief.valve:
            valve, flow = relief.valve.configuration, style.figure(relief.flow_sm3h, "sm3h")
            text = f"{words.title(valve, style)} for {flow}; {words.parts_text(valve)}"
            yield wrapped(text, "  Relief   " if relief.kind == "full" else "  Creep    ")
    yield from words.case_lines(stage.working.request.to_json(), working, style)
    rows = (("", *row) for row in set_point_rows(stage, style, case=str))
    yield ""
    yield from table(("", "Set points", "", "Band"), rows, "  >")
    yield ""
    for failure in station.failures:
        if failure.stage == number:
            reached = style.figure(failure.pressure_barg, "barg")
            after = failure_text(failure, station.working_lines + station.standby_lines, style)
            yield wrapped(f"{failure.failure}. {failure.acts}: {reached}. {after}", "  - ")
