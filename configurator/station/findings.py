"""A station's conditions, warnings and notes."""

from collections.abc import Iterator, Mapping
from dataclasses import replace
from math import ceil, isclose

from configurator.duty.phrases import HINT, Phrase, join_phrases
from configurator.explain.noise import NoiseBand
from configurator.physics.sizing import pipe_dn
from configurator.selection.cases import heater_for_cases
from configurator.selection.findings import Finding, with_place
from configurator.station.failures import healthy_lines_shut, safety_rungs
from configurator.station.layout import Layout
from configurator.station.lines import FoundStage, is_fitted
from configurator.station.model import RUNGS, STAGE, Heater, Stage, rung_names
from configurator.station.site import OUR_SOURCE, Site


def station_findings(
    layout: Layout, heaters: Mapping[str, Heater], noise: NoiseBand | None
) -> tuple[Finding, ...]:
    """Return the conditions, then the other warnings, then the notes."""
    site, found, stages = layout.site, layout.found, layout.stages
    conditions = [_heater_condition(site, heaters, layout.lines.working)] if heaters else []
    warnings = list(_arrangement_warnings(layout))
    if noise and noise.is_loud:
        is_silenced = all(is_fitted(each.working, "silencer") for each in found)
        levels = {"high": noise.high_dba, "loud": site.rules.noise.loud_dba}
        warnings.append(
            site.finding("noise", "warning", "still_loud" if is_silenced else "loud", **levels)
        )
    warnings += site.condensation_findings("warning") if heaters else ()
    notes: list[Finding] = []
    if heaters and (gas_c := site.service.gas_min_c) < 0:
        notes.append(site.finding("cold-inlet", "note", "cold_inlet", gas_c=gas_c))
    for number, (each, stage) in enumerate(zip(found, stages, strict=True), 1):
        warnings += _overlap_warnings(site, number, each)
        warnings += _upso_warnings(site, number, stage)
        notes += _stage_notes(site, number, each)
        notes += _vent_note(site, number, stage)
        place, reported = Phrase(STAGE, {"number": number}), set(covered_warnings(site))
        lines = list(stage.lines.values())
        # Of two lines with the same parts the standby, with its larger drop, speaks for both.
        for parts in {n.configuration.code: n.configuration for n in lines}.values():
            conditions += (warning for warning in parts.warnings if warning.condition)
        for line in lines:
            # The standby line mostly repeats the working line's warnings, with other figures.
            new = [w for w in line.configuration.warnings if w.rule not in reported]
            warnings += (with_place(w, place) if stages[1:] else w for w in new if not w.condition)
            reported |= {warning.rule for warning in new}
    if layout.lines.non_return:
        notes.append(site.finding("sensing", "note", "sensing_non_return"))
    notes.append(site.finding("sensing", "note", "sensing"))
    if heaters and not site.request.duty.cases:  # with cases, the heater's condition says it
        notes.append(site.finding("heater-control", "note", "heater_control"))
    if any(each.kind == "temperature switch" for each in layout.equipment):
        notes.append(site.finding("temperature-trip", "note", "idle_line"))
    if any(each.is_actuated for each in layout.equipment):
        text = "trip_supply" if layout.lines.names[1:] else "one_trip_supply"
        notes.append(site.finding("temperature-trip", "note", text))
    header = {"mop_barg": stages[-1].mop_barg, "limit_barg": stages[-1].limit_barg}
    notes.append(site.finding("pipework", "note", "pipework", **header))
    notes.append(site.finding("pipework", "note", "reducers"))
    if layout.relieves_through_non_return:
        values = {"flow_sm3h": stages[-1].relief.flow_sm3h, "inlet_barg": found[-1].duty.rated_barg}
        notes.append(site.finding("sensing", "note", "relief_through_non_return", **values))
    else:
        notes.append(site.finding("sensing", "note", "sensing_rating"))
    usual = site.rules.set_points.usual_class
    if any(usual / 100 in each.ladder.classes[:2] for each in found):
        notes.append(site.finding("assumed-class", "note", "assumed_class", usual_percent=usual))
    return tuple(dict.fromkeys([*conditions, *warnings, *notes]))


def _heater_condition(site: Site, heaters: Mapping[str, Heater], lines: int) -> Finding:
    heater = max(heaters.values())
    source = "GERG-2008" if site.service.molecules_known else OUR_SOURCE
    values: dict[str, object] = {"duty_kw": heater.duty_kw, "heated_c": heater.gas_out_c}
    values |= {"leaving_c": site.service.preheat_c or 0, "rated_kw": heater.rated_kw}
    if not site.service.preheat_given:
        values[HINT] = site.phrase("dry_gas")
    warning = site.finding("outlet-temperature", "warning", "heater", source, **values)
    if len(site.cases) > 1:
        needs = [(name, each.duty_kw, each.gas_out_c) for name, each in heaters.items()]
        warning = heater_for_cases(warning, needs, site.service.preheat_c or 0)
    if lines > 1:
        own = site.phrase(
            "heater_share", duty_kw=heater.duty_kw / lines, rated_kw=heater.rated_kw / lines
        )
        whole = join_phrases([warning.phrase, own], " ")
        warning = replace(warning, phrase=whole, message=str(whole))
    return replace(warning, condition=True)


def _arrangement_warnings(layout: Layout) -> Iterator[Finding]:
    site, (working, standby, _), last = layout.site, layout.lines, layout.found[-1]
    if outcomes := list(healthy_lines_shut(layout.lines, last.ladder, last.duty.rated_barg)):
        is_lost = any(outcome.supply == "lost" for outcome in outcomes)
        yield site.finding(
            "no-non-return", "warning", "supply_is_lost" if is_lost else "healthy_lines_shut"
        )
    if site.code.whole_flow_on_one_line and (working > 1 or not standby):
        counts = {"working": working, "standby": standby}
        yield site.finding("split-lines", "warning", "split_lines", site.code.source, **counts)
    if not standby:
        yield site.finding("no-standby", "warning", "no_standby")


def covered_warnings(site: Site) -> list[str]:
    """Return the ids of the lines' warnings that the station's full relief valve answers."""
    rules = (rule for family in site.request.families for rule in family.rules)
    return sorted({rule.id for rule in rules if rule.protective}) if site.relies_on_relief else []


def _overlap_warnings(site: Site, number: int, found: FoundStage) -> Iterator[Finding]:
    ladder, wanted, stated_barg, _ = found.set_points
    pairs = list(ladder.overlaps())
    mop_barg = found.ladders.lowest_mop(wanted.rungs, wanted.floors["opso"]) if pairs else None
    service = site.service
    is_given = service.monitor_set_given or service.opso_given
    by_mop = mop_barg is not None and mop_barg > stated_barg and not is_given
    text = "overlap" if by_mop else "given_overlap"
    for lower, upper in pairs:
        values = {"lower": RUNGS[lower], "upper": RUNGS[upper], "mop_barg": mop_barg or 0}
        yield site.finding("bands-overlap", "warning", text, stage=number, **values)


def _upso_warnings(site: Site, number: int, stage: Stage) -> Iterator[Finding]:
    """Warn if the UPSO is within the lowest regulator's band, as it would trip in normal work."""
    upso, lowest, *_ = stage.set_points
    if upso.name == "upso" and upso.high_barg > lowest.low_barg:
        values = {"stage": number, "upso_barg": upso.high_barg}
        held = {"regulator": RUNGS[lowest.name], "held_barg": lowest.low_barg}
        yield site.finding("bands-overlap", "warning", "upso_in_band", **values, **held)


def _stage_notes(site: Site, number: int, found: FoundStage) -> Iterator[Finding]:
    duty, (ladder, _, mop_barg, limit_barg) = found.duty, found.set_points
    ac, sg, ag, _ = (round(share * 100, 6) for share in ladder.classes)
    yield site.finding("classes", "note", "classes", stage=number, ac=ac, sg=sg, ag=ag)
    yield from _moved_notes(site, number, found)
    if "monitor" in ladder.points:
        monitor = ladder.rung("monitor")
        if monitor.low_barg < ladder.rung("working").high_barg <= monitor.set_barg:
            yield site.finding("classes", "note", "monitor_band", stage=number)
    is_asked_for = "silencer" in duty.pins or site.request.duty.max_noise
    if is_fitted(found.working, "silencer") and not is_asked_for:
        yield site.finding("noise", "note", "silencer", stage=number)
    if "accelerator" in ladder.points:
        yield site.finding("classes", "note", "accelerator", stage=number)
    if len(safety_rungs(ladder, is_standby=False)) == 1 and duty.rated_barg > limit_barg:
        yield site.finding(
            "one-device", "note", "one_device", stage=number, inlet_barg=duty.rated_barg
        )
    if not duty.is_last:
        top_barg = site.rounded(ladder.top_barg, "inlet", ceil)
        yield site.finding("middle-mop", "note", "middle_mop", mop_barg=mop_barg, top_barg=top_barg)
    elif site.service.downstream_mop_barg is None:
        yield site.finding("assumed-mop", "note", "assumed_mop", mop_barg=mop_barg)
    family = found.working.problem.family
    if site.rules.relief.built_in_slot in family.slots:
        yield site.finding("built-in-relief", "note", "built_in_relief", name=family.name)
    for slot, value in site.request.pins.items():
        if slot not in duty.pins:
            yield site.finding("pin", "note", "pin_left_off", slot=slot, value=value)


def _vent_note(site: Site, number: int, stage: Stage) -> Iterator[Finding]:
    """Yield the size of a full relief valve's vent."""
    relief, rules = stage.relief, site.rules
    if relief.kind == "full" and relief.valve:
        outlet_dn = int(relief.valve.configuration.choices["dn"])
        if dn := pipe_dn(relief.flow_sm3h, 0, rules.relief.vent_ms, rules.pipes.sizes_dn):
            yield site.finding("vent", "note", "vent", stage=number, dn=max(dn, outlet_dn))


def _moved_notes(site: Site, number: int, found: FoundStage) -> Iterator[Finding]:
    """Yield a note for each set point that is not what `select` proposes, with the reason."""
    ladder, wanted, _, limit_barg = found.set_points
    for rung, default_barg in wanted.defaults.items():
        barg = ladder.points.get(rung, default_barg)
        if not isclose(barg, default_barg):
            is_for_spring = rung == "opso" and default_barg < wanted.floors[rung]
            text = (
                "lowered"
                if barg < default_barg
                else "raised_to_reset"
                if is_for_spring
                else "raised"
            )
            values = {
                "device": rung_names(ladder.points)[rung],
                "set_barg": barg,
                HINT: site.phrase("usual_set_point", default_barg=default_barg),
            }
            yield site.finding(
                "set-point-moved", "note", text, stage=number, limit_barg=limit_barg, **values
            )
