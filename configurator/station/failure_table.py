"""The rows of a station's table of failures, with the cold gas that some of them bring."""

from collections.abc import Iterator, Sequence
from typing import Any

from configurator.station.failures import Lines, Outcome, fails_open, fails_shut, safety_rungs
from configurator.station.lines import FoundStage
from configurator.station.model import Failure, Stage
from configurator.station.site import Site

#: The text for a regulator that fails open with its first safety devices, by their rungs.
_FAIL_TOO = {
    ("monitor",): "monitor_fails_too",
    ("opso",): "slam_shut_fails_too",
    ("monitor", "opso"): "both_fail_too",
}


def failure_table(
    site: Site, lines: Lines, found: Sequence[FoundStage], stages: Sequence[Stage], is_heated: bool
) -> Iterator[Failure]:
    """Yield each failure of each stage, and then that of a heater."""
    ladders, texts = [each.ladder for each in found], site.request.book.station_texts
    working, standby = lines.names[0], lines.names[lines.working :][:1]
    last = len(stages) - 1

    def row(kind: str, stage: int, line: str, outcome: Outcome, at: int) -> Failure:
        acts, barg, shuts, supply = outcome
        limit_barg = stages[at].limit_barg
        start = texts[kind], stage + 1, texts[acts], round(barg, 9), limit_barg
        return Failure(*start, tuple(shuts), supply, kind, line)

    for stage, each in enumerate(found):
        inlet_barg = each.duty.rated_barg
        outcome = fails_open(lines, ladders, stage, working, inlet_barg)
        takes_all = stage == last and lines.working > 1 and outcome.acts == "monitor_acts"
        gas = (
            _overloaded(site, lines, stages[last], is_heated)
            if takes_all and not outcome.shuts
            else {}
        )
        yield row("fails_open", stage, working, outcome, stage)._replace(**gas)
        rungs = safety_rungs(each.ladder, is_standby=False)
        for also in range(1, len(rungs)):
            outcome = fails_open(lines, ladders, stage, working, inlet_barg, also)
            yield row(_FAIL_TOO[tuple(rungs[:also])], stage, working, outcome, stage)
        yield row("fails_shut", stage, working, fails_shut(lines, ladders[last]), last)
        for line in standby:
            outcome = fails_open(lines, ladders, stage, line, inlet_barg)
            yield row("standby_fails_open", stage, line, outcome, stage)
            if stage == last and rungs[:2] == ["monitor", "opso"]:
                outcome = fails_open(lines, ladders, stage, line, inlet_barg, also=1)
                yield row("standby_monitor_fails_too", stage, line, outcome, stage)
    if is_heated and (cold_c := _unheated_c(site)) is not None:
        outcome = Outcome(
            "alarm_acts" if cold_c < 0 else "stays_warm", site.service.outlet_barg, (), "kept"
        )
        if cold_c < least_gas_c(stages):
            outcome = fails_shut(lines, ladders[last])
            outcome = outcome._replace(acts="trip_acts" if lines.standby else "trip_acts_alone")
        yield row("heater_fails", last, working, outcome, last)._replace(
            outlet_temperature_c=cold_c
        )


def least_gas_c(stages: Sequence[Stage]) -> float:
    """Return the coldest gas that every regulator of the station takes."""
    families = (stage.working.problem.family for stage in stages)
    limits = (family.part.row["gas_min_c"] for family in families)
    return max((float(limit) for limit in limits if limit is not None), default=0.0)


def _unheated_c(site: Site) -> float | None:
    found = (case.result("outlet_temperature_c") for case in site.cases.values())
    return min((float(each) for each in found if each is not None), default=None)


def _overloaded(site: Site, lines: Lines, stage: Stage, is_heated: bool) -> dict[str, Any]:
    """Return the velocity and the coldest gas of a line that carries the station's whole flow.

    It passes more at the highest inlet pressure, where the gas is also coldest.
    """
    line, service = stage.working.configuration, stage.working.request.parsed.service
    air = service.atmosphere_bara
    rise = (service.inlet_max_barg + air) / (service.inlet_min_barg + air)
    times = min(lines.working, rise / (line.load or 1))
    cold_c = _unheated_c(site)
    if cold_c is not None and is_heated:  # its heater is sized for one line's flow
        cold_c += ((site.service.preheat_c or 0) - cold_c) / times
    return {
        "velocity_ms": line.velocity_ms and line.velocity_ms * times,
        "outlet_temperature_c": cold_c,
    }
