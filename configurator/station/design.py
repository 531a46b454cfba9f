"""A station put together from its lines."""

from collections.abc import Iterator
from dataclasses import replace
from typing import Any

from configurator.duty.options import Duty, StationOptions
from configurator.duty.phrases import joined
from configurator.errors import OptionError
from configurator.explain.noise import NoiseBand, noise_band
from configurator.physics.sizing import pipe_dn
from configurator.prices.price import Price, Prices, total
from configurator.rulebook.book import Rulebook
from configurator.selection.configuration import Configuration, Item
from configurator.selection.request import Request, find_families, make_request
from configurator.station import equipment
from configurator.station.equipment import NoStationError
from configurator.station.failures import failures, fitted
from configurator.station.findings import findings_of
from configurator.station.ladder import Rung
from configurator.station.model import Heater, Line, Stage, Station
from configurator.station.search import Found, Search
from configurator.station.site import Site, read_options


def station_request(book: Rulebook, duty: Duty) -> Request:
    if find_families(book, duty)[0] != "regulator":
        raise OptionError("device", "A station is built of regulators. Use `select` for a valve.")
    return make_request(book, duty)


def design_station(
    request: Request, prices: Prices, options: StationOptions, with_noise: bool = True
) -> Station:
    """The station for a request, or one without stages that says why there is none."""
    rules = request.book.station_rules
    site = Site(request, prices, rules, read_options(options, rules))
    if request.understood.service.intermediate_barg and site.arrangement.stages == (1,):
        raise OptionError("stages", "An intermediate pressure asks for two stages. Leave one out.")
    if liquid := site.of_the_gas("error"):
        # A heater's duty has no heat of vaporisation in it.
        return Station(request=request, options=options, reasons=tuple(liquid))
    heater = equipment.heater_for(site)
    search = Search(site, heater)
    found = search.best()
    if not found:
        return Station(request=request, options=options, reasons=tuple(search.reasons()))
    try:
        return _station(site, options, found, heater, with_noise)
    except NoStationError as error:
        return Station(request=request, options=options, reasons=error.reasons)


def _station(
    site: Site, options: StationOptions, found: list[Found], heater: Heater | None, with_noise: bool
) -> Station:
    service, arrangement = site.service, site.arrangement
    working, standby = found[0].duty.working_lines, arrangement.standby
    stages = [_stage(site, each, working + standby) for each in found]
    flow_sm3h, is_full = service.flow_max_sm3h, arrangement.relief == "full"
    inlet_dn = equipment.pipe_for(site, flow_sm3h, service.inlet_min_barg, arrangement.inlet_ms)
    outlet_dn = equipment.pipe_for(site, flow_sm3h, service.outlet_barg, arrangement.outlet_ms)
    ped = {
        "inlet": equipment.ped_category(site, inlet_dn, service.inlet_max_barg),
        "outlet": equipment.ped_category(site, outlet_dn, stages[-1].mop_barg),
    }
    noise = _loudest(site, stages) if with_noise else None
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
        failures=tuple(
            failure
            for number, each in enumerate(found, 1)
            for failure in failures(site, number, each.duty, each.pair, is_full)
        ),
        requirements=tuple(equipment.requirements(site, stages, heater, working, standby)),
        findings=findings_of(site, found, stages, heater, noise),
        **_totals(list(_supplied(stages, working, standby))),
    )


def _stage(site: Site, found: Found, line_count: int) -> Stage:
    duty, lines, (working, standby) = found
    chosen = [lines.chosen(working), *([lines.chosen(working, standby)] if standby else [])]
    like, set_barg = "outlet" if duty.is_last else "inlet", working.ladder.points["relief"]
    # The lines share the outlet header, but each has its own pipe between two stages.
    relief = equipment.relief_for(site, chosen, set_barg, like, 1 if duty.is_last else line_count)
    rungs = tuple(_set_points(found, chosen))
    standby_line = chosen[1] if standby else None
    return Stage(chosen[0], standby_line, working.mop_barg, working.limit_barg, rungs, relief)


def _set_points(found: Found, lines: list[Line]) -> Iterator[Rung]:
    """The rungs of the devices that are fitted."""
    working, both = found.pair.working, found.pair.lines
    absent = {slot for slot in ("monitor", "accelerator") if not any(fitted(c, slot) for c in both)}
    trips = zip(("opso", "standby_opso"), both, strict=False)
    absent |= {rung for rung, line in trips if not fitted(line, "slam_shut")}
    ladder = working.ladder
    if upso_barg := lines[0].request.understood.service.upso_barg:
        ladder = replace(ladder, points={"upso": upso_barg, **ladder.points})
    return (ladder.rung(name) for name in ladder.points if name not in absent)


def _loudest(site: Site, stages: list[Stage]) -> NoiseBand | None:
    """The band of the loudest working line, each in a pipe for its own flow."""
    bands = []
    for stage in stages:
        line = stage.working.request.understood.service
        most_ms, sizes = site.arrangement.outlet_ms, site.rules.pipes.sizes_dn
        bands.append(
            noise_band(stage.working, pipe_dn(line.flow_max_sm3h, line.outlet_barg, most_ms, sizes))
        )
    return None if None in bands else max(filter(None, bands))


def _supplied(stages: list[Stage], working: int, standby: int) -> Iterator[Configuration]:
    """Each line and relief valve, as often as it is needed."""
    for stage in stages:
        counts = (working, standby, stage.relief.quantity)
        for chosen, count in zip(
            (stage.working, stage.standby, stage.relief.valve), counts, strict=True
        ):
            if chosen:
                yield from [chosen.configuration] * count


def _totals(supplied: list[Configuration]) -> dict[str, Any]:
    """The one bill of materials, with its weight and price."""
    listed = [item for configuration in supplied for item in configuration.items]
    by_code: dict[str, list[Item]] = {}
    for item in listed:
        by_code.setdefault(item.code, []).append(item)
    price = total(
        Price(each.price, each.currency) if each.price is not None and each.currency else None
        for each in supplied
    )
    weights = [each.weight_kg for each in supplied]
    return {
        "items": tuple(map(_summed, by_code.values())),
        "weight_kg": round(sum(filter(None, weights)), 6) or None,
        "weight_complete": all(each.weight_complete for each in supplied),
        "price": price.amount if price else None,
        "currency": price.currency if price else None,
    }


def _summed(uses: list[Item]) -> Item:
    """Return one item for all the uses of a part, such as the spring of both pilot and monitor."""
    name = joined(list({item.name: item.phrase for item in uses}.values()), " · ")
    quantity = sum(item.quantity for item in uses)
    return replace(uses[0], name=str(name), phrase=name, quantity=quantity)
