"""Designs a station from its lines and equipment."""

from collections.abc import Iterator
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
from configurator.station.findings import failures, is_fitted, station_findings
from configurator.station.ladder import Rung
from configurator.station.lines import FoundStage
from configurator.station.model import Heater, Line, Stage, Station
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
    service, arrangement = site.service, site.arrangement
    working, standby = found[0].duty.working_lines, arrangement.standby
    stages = [_build_stage(site, each, working + standby) for each in found]
    flow_sm3h, full = service.flow_max_sm3h, arrangement.relief == "full"
    inlet_dn = equipment.size_inlet_pipe(site)
    outlet_dn = equipment.size_pipe(site, flow_sm3h, service.outlet_barg, arrangement.outlet_ms)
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
        failures=tuple(f for n, each in enumerate(found, 1) for f in failures(site, n, each, full)),
        requirements=tuple(equipment.requirements(site, stages, heater, working, standby)),
        findings=station_findings(site, found, stages, heaters, noise),
        **_totals(stages, working, standby),
    )


def _build_stage(site: Site, found: FoundStage, line_count: int) -> Stage:
    duty, lines, (working, standby) = found
    chosen = [lines.chosen(working), *([lines.chosen(working, standby)] if standby else [])]
    like, set_barg = "outlet" if duty.is_last else "inlet", working.ladder.points["relief"]
    # The lines share the outlet header, but each has its own pipe between two stages.
    relief = equipment.size_relief(site, chosen, set_barg, like, 1 if duty.is_last else line_count)
    rungs = tuple(_fitted_rungs(found, chosen))
    standby_line = chosen[1] if standby else None
    return Stage(chosen[0], standby_line, working.mop_barg, working.limit_barg, rungs, relief)


def _fitted_rungs(found: FoundStage, lines: list[Line]) -> Iterator[Rung]:
    working, both = found.pair.working, found.pair.lines
    absent = {
        slot for slot in ("monitor", "accelerator") if not any(is_fitted(c, slot) for c in both)
    }
    trips = zip(("opso", "standby_opso"), both, strict=False)
    absent |= {rung for rung, line in trips if not is_fitted(line, "slam_shut")}
    ladder = working.ladder
    if upso_barg := lines[0].request.parsed.service.upso_barg:
        ladder = replace(ladder, points={"upso": upso_barg, **ladder.points})
    return (ladder.rung(name) for name in ladder.points if name not in absent)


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
        valves = [stage.relief.valve] * stage.relief.quantity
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
