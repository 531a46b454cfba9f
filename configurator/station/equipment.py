"""Sizes the equipment around the regulators: heater, filter, relief and pipes."""

from math import ceil, sqrt

from configurator.catalog.extras import loosest_group
from configurator.duty.declaration import REQUIREMENTS
from configurator.duty.numbers import write_number
from configurator.duty.options import DUTY_OPTIONS, OPTIONS
from configurator.explain.capacities import values_at
from configurator.explain.reasons import first_reason
from configurator.physics.constants import AIR_KG_SM3, SEA_LEVEL_BARA
from configurator.physics.sizing import TOLERANCE, pipe_dn
from configurator.selection.findings import Finding
from configurator.selection.matches import Matches
from configurator.selection.request import Request
from configurator.station.ladder import Rung
from configurator.station.model import Heater, Line, Relief
from configurator.station.site import EXACT, Site

_PA_PER_BAR = 100_000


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


def size_pipe(site: Site, flow_sm3h: float, barg: float, most_ms: float) -> int:
    """Return the smallest DN that keeps the gas within a velocity. Raise an error if none does."""
    pipes = site.rules.pipes
    left_out = pipes.not_in_us_dn if site.service.us_units else ()
    sizes = [dn for dn in pipes.sizes_dn if dn not in left_out]
    if dn := pipe_dn(flow_sm3h, barg, most_ms, sizes):
        return dn
    values = {"dn": max(sizes), "flow_sm3h": flow_sm3h, "at_barg": barg, "most_ms": most_ms}
    raise NoStationError(site.finding("pipe-size", "error", "no_pipe", **values))


def size_non_return(site: Site, flow_sm3h: float, loss_bar: float) -> int:
    """Return the smallest DN of a non-return valve that loses no more than `loss_bar`."""
    service = site.service
    outlet_bara = service.outlet_barg + service.atmosphere_bara
    kg_m3 = service.density * AIR_KG_SM3 * outlet_bara / SEA_LEVEL_BARA
    most_ms = sqrt(2 * loss_bar * _PA_PER_BAR / (site.rules.non_return.velocity_heads * kg_m3))
    return size_pipe(site, flow_sm3h, service.outlet_barg, most_ms)


def pipe_class(site: Site, barg: float, joined: str | None, mates: bool) -> str:
    """Return the lowest flange class for a pressure, in the series of the flange that it joins.

    A pipe that `mates` with that flange takes the same class, where that is enough.
    """
    contents, service = site.request.book.contents, site.service
    series = contents["flanges"].get((joined,), {}).get("series")
    warmest_c = max(service.gas_max_c, service.ambient_max_c)
    column = "rating_100c_barg" if warmest_c > 50 else "rating_50c_barg" if warmest_c > 38 else ""
    ratings: dict[str, float] = {}
    for grade in site.rules.pipes.grades:
        for row in contents.where("flange_ratings", grade=grade):
            ratings.setdefault(row["flange"], row.get(column) or row["rating_barg"] or 0)
    if joined and mates and ratings.get(joined, 0) >= barg:
        return joined
    enough = [flange for flange in site.rules.pipes.classes if ratings.get(flange, 0) >= barg]
    in_series = (flange for flange in enough if contents["flanges"][flange,]["series"] == series)
    return next(in_series, None) or next(iter(enough), joined or "")


def ped_category(site: Site, dn: int, ps_barg: float) -> str | None:
    """Return the indicative PED category of pipework, or None if the table does not apply."""
    ped = site.rules.ped
    if not site.code.ped or site.service.gas in ped.group_2_gases:
        return None
    if ps_barg <= ped.above_barg:
        return site.request.book.station_texts["outside_ped"]
    fitting = (c for c in ped.categories if dn <= c.most_dn and ps_barg * dn <= c.most_ps_dn)
    return next((category.name for category in fitting), None)


def creep_relief(
    site: Site, line: Line, rung: Rung, like: str, rated_barg: float, quantity: int
) -> Relief:
    """Return the creep valve of each line, for a share of that line's flow.

    It is from the catalog if a valve keeps within the rung's band and carries `rated_barg`.
    """
    percent = min(site.rules.relief.creep_percent, site.code.creep_most_percent)
    flow_sm3h = line.request.parsed.service.flow_max_sm3h * percent / 100
    book, most = site.request.book, 100 * (rung.high_barg / rung.set_barg - 1) + TOLERANCE
    for family in (each for each in book.families.values() if each.device == "relief"):
        group = loosest_group(
            book.contents, family.code, rung.set_barg - TOLERANCE, rung.set_barg + TOLERANCE
        )
        if group and group <= most:
            set_text = site.text(rung.set_barg, like, digits=EXACT)
            request = _relief_request(site, line, set_text, flow_sm3h, family.code)
            best = Matches(request, site.prices).best
            if best and _carries(valve := Line(request, best), rated_barg):
                return Relief("creep", rung.set_barg, flow_sm3h, quantity, valve)
    return Relief("creep", rung.set_barg, flow_sm3h, quantity)


def _carries(valve: Line, barg: float) -> bool:
    """Return whether a relief valve's body and connections are rated for a pressure."""
    terms = (valve.problem.family.values.get(name) for name in ("ps_barg", "rating_barg"))
    return all(t and (t.get(valve.problem.values, valve.parts) or 0) >= barg for t in terms)


def full_relief(site: Site, lines: list[Line], set_barg: float, like: str, quantity: int) -> Relief:
    """Return a catalog valve for one line's wide-open flow, with the coldest gas unheated."""
    service = site.service
    inlet_barg = lines[0].request.parsed.service.inlet_max_barg
    coldest_c = site.leaving_c(service.inlet_max_barg, inlet_barg, service.gas_min_c)
    wide_open = [_wide_open_sm3h(line, min(coldest_c, service.gas_min_c)) for line in lines]
    if None in wide_open:
        name = lines[0].configuration.name
        raise NoStationError(site.finding("full-relief", "error", "no_wide_open_flow", name=name))
    flow_sm3h = float(ceil(max(filter(None, wide_open))))
    if flow_sm3h > site.code.full_relief_most_sm3h:
        values = {"most_sm3h": site.code.full_relief_most_sm3h, "flow_sm3h": flow_sm3h}
        why = site.finding("full-relief", "error", "full_relief_barred", site.code.source, **values)
        raise NoStationError(why)
    valve = _select_relief_valve(site, lines[0], site.text(set_barg, like, digits=EXACT), flow_sm3h)
    return Relief("full", set_barg, flow_sm3h, quantity, valve)


def _wide_open_sm3h(line: Line, gas_c: float) -> float | None:
    family = line.problem.family
    term = family.results.get("wide_open_flow_sm3h")
    values = values_at(family, line.request.part, gas_min_c=gas_c)
    return term.get(values, line.parts) if term else None


def _relief_request(
    site: Site, line: Line, set_text: str, flow_sm3h: float, *families: str
) -> Request:
    """Return the request for a relief valve on a line's outlet, with the gas as cold as it gets."""
    service = line.request.parsed.service
    coldest = line.configuration.outlet_temperature_c
    gas_c = service.gas_min_c if coldest is None else min(coldest, service.gas_min_c)
    foreign = [name for name, option in DUTY_OPTIONS.items() if "relief" not in option.devices]
    values: dict[str, object] = {
        **{name: None for name, option in OPTIONS.items() if option.group == REQUIREMENTS},
        "device": "relief",
        "relief_set": set_text,
        "flow": f"{write_number(flow_sm3h)}Sm3/h",
        "temperature": site.range_text(gas_c, service.gas_max_c, "temperature"),
        "families": families,
        "pins": {},
    }
    return site.part_request(site.duty(values | dict.fromkeys(foreign)))


def _select_relief_valve(site: Site, line: Line, set_text: str, flow_sm3h: float) -> Line:
    request = _relief_request(site, line, set_text, flow_sm3h)
    matches = Matches(request, site.prices)
    if matches.best:
        return Line(request, matches.best)
    needed = {"flow_sm3h": flow_sm3h, "set_barg": request.parsed.service.inlet_min_barg}
    none = site.finding("full-relief", "error", "no_relief_valve", **needed)
    raise NoStationError(none, *dict.fromkeys(map(first_reason, matches.unmet)))
