"""Sizes the equipment around the regulators: heater, filter, relief and pipes."""

from collections.abc import Iterator
from math import ceil

from configurator.duty.declaration import REQUIREMENTS
from configurator.duty.options import DUTY_OPTIONS, OPTIONS
from configurator.duty.service import ServiceConditions
from configurator.explain.reasons import first_reason
from configurator.physics.constants import SEA_LEVEL_BARA, STANDARD_K, ZERO_CELSIUS_K
from configurator.physics.sizing import pipe_dn
from configurator.selection.findings import Finding
from configurator.selection.matches import Matches
from configurator.station.model import Heater, Line, Relief, Requirement, Stage
from configurator.station.site import Site


class NoStationError(Exception):
    """Raised with the reasons why no station is possible."""

    def __init__(self, *reasons: Finding) -> None:
        self.reasons = reasons


def size_heaters(site: Site) -> dict[str, Heater]:
    """Return the heater for the whole pressure drop and flow, in each case that needs one."""
    heaters = {}
    for name, case in site.cases.items():
        duty_kw, heated_c = case.result("preheat_kw"), case.result("_heated_c")
        if duty_kw is not None and heated_c is not None:
            rated_kw = duty_kw * (1 + site.rules.heater.margin_percent / 100)
            heaters[name] = Heater(duty_kw, ceil(round(heated_c * 10, 6)) / 10, rated_kw)
    return heaters


def size_inlet_pipe(site: Site, share: float = 1) -> int:
    """Return the DN for a share of the flow at the lowest inlet pressure, in the worst case."""
    services, most_ms = (case.service for case in site.cases.values()), site.arrangement.inlet_ms
    return max(
        size_pipe(site, s.flow_max_sm3h * share, s.inlet_min_barg, most_ms) for s in services
    )


def _actual_m3h(service: ServiceConditions) -> float:
    pressure = SEA_LEVEL_BARA / (service.inlet_min_barg + service.atmosphere_bara)
    return service.flow_max_sm3h * pressure * (service.gas_max_c + ZERO_CELSIUS_K) / STANDARD_K


def size_pipe(site: Site, flow_sm3h: float, barg: float, most_ms: float) -> int:
    """Return the smallest DN that keeps the gas within a velocity. Raise an error if none does."""
    sizes = site.rules.pipes.sizes_dn
    if dn := pipe_dn(flow_sm3h, barg, most_ms, sizes):
        return dn
    values = {"dn": max(sizes), "flow_sm3h": flow_sm3h, "at_barg": barg, "most_ms": most_ms}
    raise NoStationError(site.finding("pipe-size", "error", "no_pipe", **values))


def ped_category(site: Site, dn: int, ps_barg: float) -> str | None:
    """Return the indicative PED category of pipework, or None if the table does not apply."""
    ped = site.rules.ped
    if not site.code.ped or site.service.gas in ped.group_2_gases:
        return None
    if ps_barg <= ped.above_barg:
        return site.request.book.station_texts["outside_ped"]
    fitting = (c for c in ped.categories if dn <= c.most_dn and ps_barg * dn <= c.most_ps_dn)
    return next((category.name for category in fitting), None)


def size_relief(site: Site, lines: list[Line], set_barg: float, like: str, quantity: int) -> Relief:
    """Return a creep valve for a share of one line's flow, or a catalog valve for all of it."""
    service = lines[0].request.parsed.service
    if site.arrangement.relief == "creep":
        percent = min(site.rules.relief.creep_percent, site.code.creep_most_percent)
        return Relief("creep", set_barg, service.flow_max_sm3h * percent / 100, quantity)
    wide_open = [line.configuration.wide_open_flow_sm3h for line in lines]
    if None in wide_open:
        name = lines[0].configuration.name
        raise NoStationError(site.finding("full-relief", "error", "no_wide_open_flow", name=name))
    flow_sm3h = float(ceil(max(filter(None, wide_open))))
    if flow_sm3h > site.code.full_relief_most_sm3h:
        values = {"most_sm3h": site.code.full_relief_most_sm3h, "flow_sm3h": flow_sm3h}
        why = site.finding("full-relief", "error", "full_relief_barred", site.code.source, **values)
        raise NoStationError(why)
    valve = _select_relief_valve(site, lines[0], site.text(set_barg, like), flow_sm3h)
    return Relief("full", set_barg, flow_sm3h, quantity, valve)


def _select_relief_valve(site: Site, line: Line, set_text: str, flow_sm3h: float) -> Line:
    service = line.request.parsed.service
    coldest = line.configuration.outlet_temperature_c
    gas_c = service.gas_min_c if coldest is None else min(coldest, service.gas_min_c)
    foreign = [name for name, option in DUTY_OPTIONS.items() if "relief" not in option.devices]
    values: dict[str, object] = {
        **{name: None for name, option in OPTIONS.items() if option.group == REQUIREMENTS},
        "device": "relief",
        "relief_set": set_text,
        "flow": f"{flow_sm3h:.0f}Sm3/h",
        "temperature": site.range_text(gas_c, service.gas_max_c, "temperature"),
        "families": (),
        "pins": {},
    }
    request = site.part_request(site.duty(values | dict.fromkeys(foreign)))
    matches = Matches(request, site.prices)
    if matches.best:
        return Line(request, matches.best)
    needed = {"flow_sm3h": flow_sm3h, "set_barg": request.parsed.service.inlet_min_barg}
    none = site.finding("full-relief", "error", "no_relief_valve", **needed)
    raise NoStationError(none, *dict.fromkeys(map(first_reason, matches.unmet)))


def requirements(
    site: Site, stages: list[Stage], heater: Heater | None, working: int, standby: int
) -> Iterator[Requirement]:
    """Yield the equipment that a station needs and the catalog does not have."""
    flange = stages[0].working.configuration.choices.get("flange", "")
    actual = max(_actual_m3h(case.service) for case in site.cases.values()) / working
    dn = size_inlet_pipe(site, 1 / working)
    count = working + standby
    common = {"count": count, "flange": flange, "loss_bar": site.loss_bar}
    text = site.phrase("filter_item", **common, dn=dn, actual=ceil(actual))
    yield Requirement("filter", count, text)
    if heater:
        heat = {"rated_kw": heater.rated_kw / working, "heated_c": heater.gas_out_c}
        yield Requirement("heater", count, site.phrase("heater_item", **common, **heat))
    for number, relief in enumerate((stage.relief for stage in stages), 1):
        if relief.kind == "creep":
            rating = {"set_barg": relief.set_barg, "flow_sm3h": relief.flow_sm3h}
            text = site.phrase("creep_valve_item", count=relief.quantity, stage=number, **rating)
            yield Requirement("creep valve", relief.quantity, text)
    yield Requirement("pipework", 1, site.phrase("pipework_item"))
