"""A station's conditions, warnings and notes, and what happens when one of its devices fails."""

from collections.abc import Iterator, Mapping
from dataclasses import replace

from configurator.duty.phrases import HINT, Phrase
from configurator.explain.noise import NoiseBand
from configurator.rulebook.runtime import NONE
from configurator.selection.cases import heater_for_cases
from configurator.selection.findings import Finding, with_place
from configurator.selection.matches import Candidate
from configurator.station.ladder import Ladder
from configurator.station.lines import FoundStage, StageDuty
from configurator.station.model import RUNGS, STAGE, Failure, Heater, Stage
from configurator.station.site import OUR_SOURCE, Site


def station_findings(
    site: Site,
    found: list[FoundStage],
    stages: list[Stage],
    heaters: Mapping[str, Heater],
    noise: NoiseBand | None,
) -> tuple[Finding, ...]:
    """Return the conditions, then the other warnings, then the notes."""
    conditions = [_heater_condition(site, heaters)] if heaters else []
    warnings = list(_arrangement_warnings(site, found[0].duty.working_lines))
    if noise and noise.is_loud:
        is_silenced = all(is_fitted(each.pair.working.candidate, "silencer") for each in found)
        levels = {"high": noise.high_dba, "loud": site.rules.noise.loud_dba}
        warnings.append(
            site.finding("noise", "warning", "still_loud" if is_silenced else "loud", **levels)
        )
    warnings += site.condensation_findings("warning") if heaters else ()
    notes: list[Finding] = []
    if heaters and (gas_c := site.service.gas_min_c) < 0:
        notes.append(site.finding("cold-inlet", "note", "cold_inlet", gas_c=gas_c))
    for number, (each, stage) in enumerate(zip(found, stages, strict=True), 1):
        warnings += _overlap_warnings(site, number, each, stage)
        warnings += _upso_warnings(site, number, stage)
        notes += _stage_notes(site, number, each)
        place, reported = Phrase(STAGE, {"number": number}), set[str]()
        for line in filter(None, [stage.working, stage.standby, stage.relief.valve]):
            conditions += (w for w in line.configuration.warnings if w.condition)
            # The standby line mostly repeats the working line's warnings, with other figures.
            new = [w for w in line.configuration.warnings if w.rule not in reported]
            warnings += (with_place(w, place) if stages[1:] else w for w in new if not w.condition)
            reported |= {warning.rule for warning in new}
    usual = site.rules.set_points.usual_class
    if any(usual / 100 in each.pair.working.ladder.classes for each in found):
        notes.append(site.finding("assumed-class", "note", "assumed_class", usual_percent=usual))
    return tuple(dict.fromkeys([*conditions, *warnings, *notes]))


def _heater_condition(site: Site, heaters: Mapping[str, Heater]) -> Finding:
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
    return replace(warning, condition=True)


def _arrangement_warnings(site: Site, working: int) -> Iterator[Finding]:
    standby = site.arrangement.standby
    if site.code.whole_flow_on_one_line and (working > 1 or not standby):
        counts = {"working": working, "standby": standby}
        yield site.finding("split-lines", "warning", "split_lines", site.code.source, **counts)
    if not standby:
        yield site.finding("no-standby", "warning", "no_standby")


def _overlap_warnings(
    site: Site, number: int, found: FoundStage, stage: Stage
) -> Iterator[Finding]:
    ladder = found.pair.working.ladder
    pairs = list(ladder.overlaps([rung.name for rung in stage.set_points]))
    mop_barg = found.lines.lowest_mop(ladder.classes) if pairs else None
    service = site.service
    is_given = service.monitor_set_given or service.opso_given
    by_mop = mop_barg is not None and mop_barg > stage.mop_barg and not is_given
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
    duty, (working, _) = found.duty, found.pair
    ac, sg, ag = (round(share * 100, 6) for share in working.ladder.classes)
    yield site.finding("classes", "note", "classes", stage=number, ac=ac, sg=sg, ag=ag)
    devices = sum(is_fitted(working.candidate, slot) for slot in ("monitor", "slam_shut"))
    if devices == 1 and duty.rated_barg > working.limit_barg:
        highest = duty.rated_barg
        yield site.finding("one-device", "note", "one_device", stage=number, inlet_barg=highest)
    if not duty.is_last:
        yield site.finding("middle-mop", "note", "middle_mop", mop_barg=working.mop_barg)
    elif site.service.downstream_mop_barg is None:
        yield site.finding("assumed-mop", "note", "assumed_mop", mop_barg=working.mop_barg)
    for slot, value in site.request.pins.items():
        if slot not in duty.pins:
            yield site.finding("pin", "note", "pin_left_off", slot=slot, value=value)


def is_fitted(line: Candidate, slot: str) -> bool:
    """Return whether a line has a device in this slot."""
    return line.choices.get(slot, NONE) is not NONE


def failures(site: Site, number: int, stage: FoundStage, full_relief: bool) -> Iterator[Failure]:
    """Yield each failure of a stage, with the worst pressure at which a device then acts.

    A second failure is listed only where the line has a second device to meet it.
    """
    duty, _, pair = stage
    line, ladder, _, limit_barg = pair.working

    def failure(what: str, acts: str, barg: float) -> Failure:
        texts = site.request.book.station_texts
        return Failure(texts[what], number, texts[acts], round(barg, 9), limit_barg)

    yield failure("fails_open", *_first_to_act(line, ladder, "opso", duty, full_relief))
    if is_fitted(line, "monitor") and is_fitted(line, "slam_shut"):
        yield failure("monitor_fails_too", "slam_shut_acts", ladder.rung("opso").high_barg)
    if pair.standby is None:
        yield failure("fails_shut", "supply_lost", 0.0)
        return
    yield failure("fails_shut", "standby_acts", ladder.rung("standby").low_barg)
    acting = _first_to_act(pair.standby, ladder, "standby_opso", duty, full_relief)
    yield failure("standby_fails_open", *acting)


def highest_barg(site: Site, stage: FoundStage) -> float:
    """Return the highest pressure that a stage can deliver before its last device acts."""
    ladder = stage.pair.working.ladder
    top = ladder.rung([*ladder.points][-1]).high_barg
    return max(top, *(each.pressure_barg for each in failures(site, 0, stage, full_relief=False)))


def _first_to_act(
    line: Candidate, ladder: Ladder, trip: str, duty: StageDuty, full_relief: bool
) -> tuple[str, float]:
    """Return the device that acts first if a regulator fails open, and the pressure it holds."""
    devices = (
        (is_fitted(line, "monitor"), "monitor_acts", "monitor"),
        (full_relief, "relief_acts", "relief"),
        (is_fitted(line, "slam_shut"), "slam_shut_acts", trip),
    )
    acting = [(acts, ladder.rung(rung).high_barg) for present, acts, rung in devices if present]
    if not acting:
        return "nothing_acts", duty.rated_barg
    return acting[0][0], min(barg for _, barg in acting)
