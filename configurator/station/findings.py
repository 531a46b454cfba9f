"""A station's conditions, warnings and notes: its own, and those of its lines."""

from collections.abc import Iterator
from dataclasses import replace

from configurator.duty.phrases import Phrase
from configurator.explain.noise import NoiseBand
from configurator.selection.findings import Finding
from configurator.station import texts
from configurator.station.failures import fitted
from configurator.station.model import Heater, Stage
from configurator.station.search import Found
from configurator.station.site import OURS, Site


def findings_of(
    site: Site,
    found: list[Found],
    stages: list[Stage],
    heater: Heater | None,
    noise: NoiseBand | None,
) -> tuple[Finding, ...]:
    """Return the conditions, then the other warnings, then the notes."""
    conditions = [_heater_condition(site, heater)] if heater else []
    warnings = list(_arrangement_warnings(site, found[0].duty.working_lines, noise))
    warnings += site.of_the_gas("warning") if heater else ()
    notes: list[Finding] = []
    if heater and (gas_c := site.service.gas_min_c) < 0:
        notes.append(site.finding("cold-inlet", "note", "cold_inlet", gas_c=gas_c))
    for number, (each, stage) in enumerate(zip(found, stages, strict=True), 1):
        warnings += _overlaps(site, number, each, stage)
        warnings += _upso_warnings(site, number, stage)
        notes += _stage_notes(site, number, each)
        said = set()
        for line in filter(None, [stage.working, stage.standby, stage.relief.valve]):
            configuration = line.configuration
            conditions += (warning for warning in configuration.warnings if warning.condition)
            # The standby line mostly repeats the working one's, with a slightly other figure.
            new = [w for w in configuration.warnings if w.rule not in said]
            own = (warning for warning in new if not warning.condition)
            warnings += (
                texts.with_place(each, Phrase(texts.STAGE, {"number": number}))
                if stages[1:]
                else each
                for each in own
            )
            said |= {warning.rule for warning in new}
    usual = site.rules.set_points.usual_class
    if any(usual / 100 in each.pair.working.ladder.classes for each in found):
        notes.append(site.finding("assumed-class", "note", "assumed_class", usual_percent=usual))
    return tuple(dict.fromkeys([*conditions, *warnings, *notes]))


def _heater_condition(site: Site, heater: Heater) -> Finding:
    warning = site.finding(
        "outlet-temperature",
        "warning",
        "heater",
        "GERG-2008" if site.service.by_composition else OURS,
        duty_kw=heater.duty_kw,
        heated_c=heater.gas_out_c,
        leaving_c=site.service.preheat_c or 0,
        rated_kw=heater.rated_kw,
    )
    return replace(warning, condition=True)


def _arrangement_warnings(site: Site, working: int, noise: NoiseBand | None) -> Iterator[Finding]:
    standby = site.arrangement.standby
    if site.code.whole_flow_on_one_line and (working > 1 or not standby):
        source = site.code.source
        yield site.finding(
            "split-lines", "warning", "split_lines", source, working=working, standby=standby
        )
    if not standby:
        yield site.finding("no-standby", "warning", "no_standby")
    if noise and noise.is_loud:
        loud = site.rules.noise.loud_dba
        yield site.finding("noise", "warning", "loud", high=noise.high_dba, loud=loud)


def _overlaps(site: Site, number: int, found: Found, stage: Stage) -> Iterator[Finding]:
    ladder = found.pair.working.ladder
    pairs = list(ladder.overlaps([rung.name for rung in stage.set_points]))
    mop_barg = found.lines.mop_that_fits(ladder.classes) if pairs else None
    service = site.service
    is_given = service.monitor_set_given or service.opso_given
    by_mop = mop_barg is not None and mop_barg > stage.mop_barg and not is_given
    for lower, upper in pairs:
        yield site.finding(
            "bands-overlap",
            "warning",
            "overlap" if by_mop else "given_overlap",
            stage=number,
            lower=texts.RUNGS[lower],
            upper=texts.RUNGS[upper],
            mop_barg=mop_barg or 0,
        )


def _upso_warnings(site: Site, number: int, stage: Stage) -> Iterator[Finding]:
    """A UPSO within the band of the lowest regulator would trip while that is working."""
    upso, lowest, *_ = stage.set_points
    if upso.name == "upso" and upso.high_barg > lowest.low_barg:
        yield site.finding(
            "bands-overlap",
            "warning",
            "upso_in_band",
            stage=number,
            upso_barg=upso.high_barg,
            regulator=texts.RUNGS[lowest.name],
            held_barg=lowest.low_barg,
        )


def _stage_notes(site: Site, number: int, found: Found) -> Iterator[Finding]:
    duty, (working, _) = found.duty, found.pair
    ac, sg, ag = (round(share * 100, 6) for share in working.ladder.classes)
    yield site.finding("classes", "note", "classes", stage=number, ac=ac, sg=sg, ag=ag)
    devices = sum(fitted(working.candidate, slot) for slot in ("monitor", "slam_shut"))
    if devices == 1 and duty.inlet_barg[1] > working.limit_barg:
        highest = duty.inlet_barg[1]
        yield site.finding("one-device", "note", "one_device", stage=number, inlet_barg=highest)
    if not duty.is_last:
        yield site.finding("middle-mop", "note", "middle_mop", mop_barg=working.mop_barg)
    elif site.service.downstream_mop_barg is None:
        yield site.finding("assumed-mop", "note", "assumed_mop", mop_barg=working.mop_barg)
    for slot, value in site.request.pins.items():
        if slot not in duty.pins:
            yield site.finding("pin", "note", "pin_left_off", slot=slot, value=value)
