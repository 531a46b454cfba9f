"""Designs a station from its lines and equipment."""

from dataclasses import replace
from typing import Any

from configurator.duty.options import Duty, StationOptions
from configurator.duty.phrases import join_phrases
from configurator.errors import OptionError
from configurator.explain.noise import NoiseBand, noise_band
from configurator.physics.sizing import pipe_dn
from configurator.prices.price import Price, Prices, total
from configurator.rulebook.book import Rulebook
from configurator.selection.configuration import Configuration, Item
from configurator.selection.request import Request, find_families, make_request
from configurator.station import equipment
from configurator.station.equipment import NoStationError
from configurator.station.failure_table import failure_table
from configurator.station.failures import Lines
from configurator.station.findings import covered_warnings, station_findings
from configurator.station.layout import Layout
from configurator.station.lines import FoundStage, chosen_line, with_silencer
from configurator.station.model import Heater, Stage, Station
from configurator.station.search import Search
from configurator.station.site import Site, parse_station_options


def station_request(book: Rulebook, duty: Duty) -> Request:
    """Return the request for a station. Raise an error if the duty is not a regulator's."""
    if find_families(book, duty)[0] != "regulator":
        raise OptionError("device", "A station is built of regulators. Use `select` for a valve.")
    return make_request(book, duty)


def design_station(
    request: Request, prices: Prices, options: StationOptions, with_noise: bool = True
) -> Station:
    """Design a station. If none is possible, return one without stages that says why."""
    rules = request.book.station_rules
    site = Site(request, prices, rules, parse_station_options(options, rules))
    if request.parsed.service.existing:
        raise OptionError(
            "existing", "A station designs its own protection. Leave it out, or use `select`."
        )
    if request.parsed.service.intermediate_barg and site.arrangement.stages == (1,):
        raise OptionError("stages", "An intermediate pressure asks for two stages. Leave one out.")
    try:
        return _build_station(site, options, with_noise)
    except NoStationError as error:
        return Station(request=request, options=options, reasons=error.reasons)


def _build_station(site: Site, options: StationOptions, with_noise: bool) -> Station:
    if liquid := site.condensation_findings("error"):
        # A heater's duty has no heat of vaporisation in it.
        raise NoStationError(*liquid)
    heaters = equipment.size_heaters(site)
    heater = Heater(*map(max, zip(*heaters.values(), strict=True))) if heaters else None
    search = Search(site, heaters)
    if not (found := search.best()):
        raise NoStationError(*search.reasons())
    found = [with_silencer(site, each) for each in found]
    service, arrangement = site.service, site.arrangement
    working, standby = found[0].duty.working_lines, arrangement.standby
    lines = Lines(working, standby, found[-1].non_return_loss_bar is not None)
    stages = [_build_stage(site, each, lines) for each in found]
    failures = tuple(failure_table(site, lines, found, stages, heater is not None))
    layout = Layout(site, lines, found, stages, heater, failures)
    inlet_dn, outlet_dn = (layout.pipes[f"{end}_header"].dn for end in ("inlet", "outlet"))
    ped = {
        "inlet": equipment.ped_category(site, inlet_dn, service.rated_inlet_barg),
        "outlet": equipment.ped_category(site, outlet_dn, stages[-1].mop_barg),
    }
    noise = _loudest_band(site, stages) if with_noise else None
    return Station(
        request=site.request,
        options=options,
        stages=tuple(stages),
        working_lines=working,
        standby_lines=standby,
        heater=heater,
        inlet_dn=inlet_dn,
        outlet_dn=outlet_dn,
        ped={side: category for side, category in ped.items() if category},
        noise=noise,
        failures=failures,
        non_return=lines.non_return,
        equipment=tuple(layout.equipment),
        pipes=tuple(layout.pipes.values()),
        requirements=tuple(layout.requirements()),
        findings=station_findings(layout, heaters, noise),
        covered_warnings=tuple(covered_warnings(site)),
        **_totals(stages, working, standby),
    )


def _build_stage(site: Site, found: FoundStage, lines: Lines) -> Stage:
    chosen = [chosen_line(site, line) for line in found.lines]
    (ladder, _, mop_barg, limit_barg), count = found.set_points, len(lines.names)
    like, full = "outlet" if found.duty.is_last else "inlet", None
    if "full" in ladder.points:
        # One stands on the outlet header, but each line has its own pipe between two stages.
        quantity = 1 if found.duty.is_last else count
        full = equipment.full_relief(site, chosen, ladder.points["full"], like, quantity)
    sees_inlet = full and found.duty.is_last and lines.non_return
    rated_barg = found.duty.rated_barg if sees_inlet else limit_barg
    creep = equipment.creep_relief(site, chosen[0], ladder.rung("creep"), like, rated_barg, count)
    # The rung `relief` is the stage's `relief`, whichever kind that is.
    names = {"creep": "creep_relief" if full else "relief", "full": "relief"}
    rungs = tuple(ladder.rung(n)._replace(name=names.get(n, n)) for n in ladder.points)
    standby = chosen[-1] if lines.standby else None
    return Stage(chosen[0], standby, mop_barg, limit_barg, rungs, full or creep, full and creep)


def _loudest_band(site: Site, stages: list[Stage]) -> NoiseBand | None:
    """Return the noise band of the loudest working line, each in a pipe for its own flow."""
    most_ms, sizes, bands = site.arrangement.outlet_ms, site.rules.pipes.sizes_dn, []
    for stage in stages:
        line = stage.working.request.parsed.service
        dn = pipe_dn(line.flow_max_sm3h, line.outlet_barg, most_ms, sizes)
        bands.append(noise_band(stage.working, dn))
    return None if None in bands else max(filter(None, bands))


def _totals(stages: list[Stage], working: int, standby: int) -> dict[str, Any]:
    """Return the station's bill of materials, weight and price, as fields of `Station`."""
    supplied: list[Configuration] = []
    for stage in stages:
        lines = [stage.working] * working + [stage.standby] * standby
        reliefs = filter(None, [stage.relief, stage.creep_relief])
        valves = [each.valve for each in reliefs for _ in range(each.quantity)]
        supplied += (each.configuration for each in [*lines, *valves] if each)
    by_code: dict[str, list[Item]] = {}
    for item in (item for each in supplied for item in each.items):
        by_code.setdefault(item.code, []).append(item)
    price = total(
        Price(each.price, each.currency) if each.price is not None and each.currency else None
        for each in supplied
    )
    return {
        "items": tuple(map(_sum_items, by_code.values())),
        "weight_kg": round(sum(each.weight_kg or 0 for each in supplied), 6) or None,
        "weight_complete": all(each.weight_complete for each in supplied),
        "price": price.amount if price else None,
        "currency": price.currency if price else None,
    }


def _sum_items(uses: list[Item]) -> Item:
    """Return one item for all the uses of a part, such as the spring of both pilot and monitor."""
    name = join_phrases(list({item.name: item.phrase for item in uses}.values()), " · ")
    quantity = sum(item.quantity for item in uses)
    return replace(uses[0], name=str(name), phrase=name, quantity=quantity)
