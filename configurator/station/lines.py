"""Selects the working and the standby line of one stage, each as an ordinary selection."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from itertools import islice
from math import ceil
from typing import Any, NamedTuple

from configurator.duty.cases import CASE_OPTIONS
from configurator.duty.options import OPTIONS, Duty, replace_options
from configurator.errors import InputError, problem_of
from configurator.explain.adjustments import as_typed
from configurator.explain.reasons import causes, first_reason
from configurator.physics.set_points import band_for
from configurator.rulebook.model import Family, Rule
from configurator.rulebook.runtime import NONE
from configurator.selection.configuration import configure
from configurator.selection.findings import Finding, with_place
from configurator.selection.matches import Candidate, Candidates
from configurator.selection.problem import Problem
from configurator.selection.request import ANY
from configurator.station.failures import Lines, healthy_lines_shut
from configurator.station.ladder import Ladder
from configurator.station.model import Line
from configurator.station.set_points import DEVICE_RUNGS, SetPoints, StageLadders
from configurator.station.site import EXACT, Site

_LAST_STAGE_OPTIONS = [name for name, option in OPTIONS.items() if option.last_stage_only]
#: How many more springs are tried where the OPSO is too near the set point to be reset.
_MOST_FLOORS = 4


class StageCase(NamedTuple):
    """The gas that reaches a stage in one operating case, each from lowest to highest."""

    inlet_barg: tuple[float, float]
    gas_c: tuple[float, float]


@dataclass(frozen=True)
class StageDuty:
    """The pressures, temperatures and pins that one stage must meet."""

    #: By the names of the site's cases.
    cases: Mapping[str, StageCase]
    outlet_barg: float
    working_lines: int
    is_last: bool
    pins: Mapping[str, str]
    #: The station's design pressure, in its first stage.
    design_barg: float | None = None

    @property
    def rated_barg(self) -> float:
        """The highest pressure that can reach the stage."""
        return self.design_barg or max(case.inlet_barg[1] for case in self.cases.values())


class FoundStage(NamedTuple):
    """One stage with its set points and its lines."""

    duty: StageDuty
    ladders: StageLadders
    set_points: SetPoints
    working: Candidate
    standby: Candidate | None = None
    #: What a non-return valve behind the stage may lose; None where there is none.
    non_return_loss_bar: float | None = None

    @property
    def ladder(self) -> Ladder:
        return self.set_points.ladder

    @property
    def lines(self) -> list[Candidate]:
        return [self.working, *filter(None, [self.standby])]


class StageLines:
    """The search for one stage's lines among the families."""

    def __init__(self, site: Site, stage: StageDuty) -> None:
        self._site, self._stage = site, stage
        #: The option in whose unit this stage's set points are written.
        self._like = "outlet" if stage.is_last else "inlet"
        #: The families that have no line, each with its problem or with what else stopped it.
        self._failed: dict[Family, Problem | Finding] = {}

    def best(self) -> FoundStage | None:
        """Return the best lines among the families."""
        found = filter(None, map(self._of_family, self._site.request.families))
        return min(found, key=lambda each: max(line.rank for line in each.lines), default=None)

    def reasons(self) -> Iterator[tuple[Family, Finding]]:
        """Yield each family that failed in `best`, with the reason."""
        for family, why in self._failed.items():
            yield family, self._reason(why) if isinstance(why, Problem) else why

    def could_meet_lower_flow(self) -> bool:
        """Return whether a family that failed in `best` could meet a lower flow."""
        problems = (why for why in self._failed.values() if isinstance(why, Problem))
        return any(each.can_meet(each.flowless_demands) for each in problems)

    def _reason(self, problem: Problem) -> Finding:
        """Return why a family failed. We chose the heated temperature, so that is blamed last."""
        if (
            max(case.gas_c[1] for case in self._stage.cases.values())
            <= self._site.service.gas_max_c
        ):
            return first_reason(problem)
        heat_reason = None
        for demands, (finding, *_) in causes(problem):
            blamed = demands[-1] if demands else None
            if not (isinstance(blamed, Rule) and blamed.test.duty_fields == {"gas_max_c"}):
                return finding
            heat_reason = heat_reason or with_place(finding, self._site.phrase("behind_heater"))
        return heat_reason or first_reason(problem)

    def _of_family(self, family: Family) -> FoundStage | None:
        """Return a family's lines with the usual devices, or with the more that its rules add."""
        ladders = StageLadders(self._site, family, self._stage.outlet_barg, self._stage.is_last)
        for devices in self._usual_devices(family, ladders):
            while found := self._with_devices(family, ladders, devices):
                fitted = {
                    r
                    for r, (_, slot) in DEVICE_RUNGS.items()
                    for c in found.lines
                    if is_fitted(c, slot)
                }
                if fitted <= devices:
                    return found
                devices |= fitted
        return None

    def _usual_devices(self, family: Family, ladders: StageLadders) -> Iterator[set[str]]:
        """Yield the rungs of the devices that a line should have, the preferred set first."""
        site, stage = self._site, self._stage
        pinned = {rung: stage.pins.get(slot) for rung, (_, slot) in DEVICE_RUNGS.items()}
        asked = {
            *ladders.given,
            *(rung for rung, pin in pinned.items() if pin not in (None, "none")),
        }
        asked |= {"opso"} if site.service.upso_barg and stage.is_last else set()
        fields = {"inlet_max_barg": stage.rated_barg, "downstream_mop_barg": ladders.mop_barg}
        needed = max(site.result("devices_needed", **fields) or 0, not stage.is_last)
        may_keep_flowing = pinned["monitor"] != "none" and "opso" not in asked
        if needed and may_keep_flowing and site.result("_monitor_first"):
            yield asked | {"monitor"}
            if "monitor" in asked:
                return
        # A slam-shut takes a failed line out of service, so every line that needs a device has one.
        if needed and pinned["opso"] != "none":
            if "slam_shut" not in family.slots:
                self._failed.setdefault(
                    family, site.finding("no-slam-shut", "error", "no_slam_shut")
                )
                return
            asked.add("opso")
        yield asked | ({"monitor"} if needed > 1 and pinned["monitor"] != "none" else set())

    def _with_devices(
        self, family: Family, ladders: StageLadders, devices: set[str]
    ) -> FoundStage | None:
        """Return the lines with these devices. The OPSO is raised if no spring could be reset."""
        site, points = self._site, ladders.best(devices)
        if points is None:
            fitting, mop = ladders.lowest_mop(devices), ladders.mop_barg
            text, source = "no_room_below" if fitting else "no_room", "The code of practice"
            values = {
                "limit_barg": ladders.limit(mop),
                "mop_barg": mop,
                "fitting_barg": fitting or 0,
            }
            self._failed[family] = site.finding("set-point-limit", "error", text, source, **values)
            return None
        found = self._solve(family, ladders, points)
        if (
            isinstance(found, Problem)
            and "opso" in devices - ladders.given.keys()
            and _only_opso_fails(found)
        ):
            for reset_barg in islice(
                ladders.reset_floors(points.ladder.points["opso"]), _MOST_FLOORS
            ):
                raised = ladders.best(devices, reset_barg)
                if raised and isinstance(again := self._solve(family, ladders, raised), FoundStage):
                    return again
        if isinstance(found, FoundStage):
            return found
        self._failed[family] = found
        return None

    def _solve(
        self, family: Family, ladders: StageLadders, points: SetPoints
    ) -> "FoundStage | Problem | Finding":
        """Return the lines for these set points, or else the problem or the finding that fails."""
        site, stage = self._site, self._stage
        points = points._replace(ladder=self._with_upso(points.ladder))
        loss_bar = self._non_return_loss(points.ladder)
        roles = [False, True] if "standby" in points.ladder.points else [False]
        try:
            texts = [self._line_texts(points, loss_bar or 0, is_standby) for is_standby in roles]
            problems = [
                Problem(site.part_request(self._duty(each, family)), family) for each in texts
            ]
        except InputError as error:
            return site.finding("line-duty", "error", "impossible_duty", problem=problem_of(error))
        # One set of parts for both lines lets them share spares.
        if shared := _best(_for_all(problems)):
            lines = [Candidate(shared.rank, problem, shared.choices) for problem in problems]
        elif failing := next((problem for problem in problems if not problem.can_meet()), None):
            return failing
        else:
            lines = _with_like_bodies(*problems)
        return FoundStage(
            stage, ladders, points, lines[0], lines[1] if lines[1:] else None, loss_bar
        )

    def _with_upso(self, ladder: Ladder) -> Ladder:
        """Add the UPSO that the working line's duty has."""
        site, service = self._site, self._site.service
        if not service.upso_barg or "opso" not in ladder.points:
            return ladder
        if not self._stage.is_last and service.upso_given:
            return ladder
        outlet = self._stage.outlet_barg
        usual = round(outlet * band_for(site.request.book.reference.bands, outlet).upso_times, 12)
        barg = service.upso_barg if self._stage.is_last else usual
        return Ladder({"upso": barg, **ladder.points}, ladder.classes)

    def _non_return_loss(self, ladder: Ladder) -> float | None:
        """Return what a non-return valve may lose, or None if the lines need none."""
        stage, arrangement = self._stage, self._site.arrangement
        lines = Lines(stage.working_lines, arrangement.standby, non_return=False)
        is_wanted = arrangement.non_return
        if is_wanted is None:
            is_wanted = any(healthy_lines_shut(lines, ladder, stage.rated_barg))
        if not (stage.is_last and is_wanted):
            return None
        accuracy, lock_up, *_ = ladder.classes
        return stage.outlet_barg * (lock_up - accuracy if lock_up > accuracy else lock_up / 2)

    def _line_texts(self, points: SetPoints, loss_bar: float, is_standby: bool) -> dict[str, Any]:
        """Return the options in which a line's duty differs from the station's."""
        site, stage, duty = self._site, self._stage, self._site.request.duty
        set_points, mop_barg = points.ladder.points, points.mop_barg
        rungs = {"outlet": "working", "monitor_set": "monitor", "accelerator_set": "accelerator"}
        rungs |= {"outlet": "standby", "opso": "standby_opso"} if is_standby else {"opso": "opso"}
        typed = {"working", *points.wanted.given} if stage.is_last else set()
        line: dict[str, Any] = {} if stage.is_last else dict.fromkeys(_LAST_STAGE_OPTIONS)
        for option, rung in rungs.items():
            text = (
                site.text(set_points[rung], self._like, digits=EXACT)
                if rung in set_points
                else None
            )
            line[option] = getattr(duty, option) if rung in typed else text
        cases = {
            name: self._case_texts(site.cases[name], each, loss_bar)
            for name, each in stage.cases.items()
        }
        if duty.cases:
            line |= dict.fromkeys(CASE_OPTIONS) | {
                "cases": [{"name": n, **c} for n, c in cases.items()]
            }
        else:
            line |= cases[""]
        if (site.service.preheat_c or 0) > 0:  # the station's heater already gives it
            line["preheat"] = None
        if not stage.design_barg:
            line["design_pressure"] = None
        if not (stage.is_last and site.service.downstream_mop_barg):
            line["downstream_mop"] = site.text(mop_barg, self._like, ceil)
        if "upso" not in set_points:
            line["upso"] = None
        elif is_standby and not site.service.upso_given:  # both lines trip at the same UPSO
            line["upso"] = site.text(set_points["upso"], self._like, digits=EXACT)
        return line | {"intermediate": None}

    def _case_texts(self, site: Site, case: StageCase, loss_bar: float) -> dict[str, str | None]:
        """Return a line's inlet, flow and temperature in one case. `site` is in that case."""
        service, spans = site.service, site.request.parsed.spans
        texts = {
            option: as_typed(spans[option]) if option in spans else None for option in CASE_OPTIONS
        }
        if not site.request.duty.cases:
            texts = {option: getattr(site.request.duty, option) for option in CASE_OPTIONS}
        texts["inlet"] = site.range_text(case.inlet_barg[0] - loss_bar, case.inlet_barg[1], "inlet")
        if case.gas_c != (service.gas_min_c, service.gas_max_c):
            coldest, warmest = case.gas_c
            as_range = site.range_text(coldest, warmest, "temperature")
            texts["temperature"] = (
                as_range if coldest < warmest else site.text(warmest, "temperature", ceil)
            )
        if self._stage.working_lines > 1:
            highest = service.flow_max_sm3h / self._stage.working_lines
            lowest = min(service.flow_min_sm3h or highest, highest)
            as_range = site.range_text(lowest, highest, "flow")
            texts["flow"] = as_range if lowest < highest else site.text(highest, "flow", ceil)
        return texts

    def _duty(self, line_texts: Mapping[str, Any], family: Family) -> Duty:
        duty, pins = self._site.duty(line_texts), self._stage.pins
        protective = [rule.id for rule in family.rules if rule.protective]
        enforce = [
            *dict.fromkeys([*duty.enforce, *([] if self._site.relies_on_relief else protective)])
        ]
        return replace_options(duty, {"families": family.code, "pins": pins, "enforce": enforce})


def with_silencer(site: Site, found: FoundStage) -> FoundStage:
    """Return the stage with a silencer if it is likely to be loud, and its bodies can take one.

    The silencer must bring no further warning, such as one of a high load.
    """
    line, duty = found.working, found.duty
    family = line.problem.family
    term, is_open = family.results.get("_wants_silencer"), "silencer" not in duty.pins
    is_loud = term and any(term.get(values, {}) for values in line.problem.case_values)
    if not (is_loud and is_open and "silencer" in family.slots) or is_fitted(line, "silencer"):
        return found
    alone = replace(site, request=replace(site.request, families=(family,)))
    pins = {**duty.pins, "dn": line.choices["dn"].choice, "silencer": ANY}
    quieter = StageLines(alone, replace(duty, pins=pins)).best()
    if quieter and quieter.ladder == found.ladder and _warned(quieter) <= _warned(found):
        return quieter._replace(duty=duty)
    return found


def _warned(found: FoundStage) -> set[str]:
    """Return the ids of the warnings that a stage's lines have in any case."""
    return {
        rule.id
        for _, problem, choices in found.lines
        for values in problem.case_values
        for rule in problem.applicable_rules("warning")
        if not rule.test.get(values, choices)
    }


def _best(problem: Problem) -> Candidate | None:
    return next(iter(Candidates(problem)), None)


def is_too_fast(*lines: Candidate) -> bool:
    """Return whether the gas exceeds the advised velocity at the outlet of any of these lines."""
    return any(
        rule.limits("velocity_ms") and not rule.test.get(values, choices)
        for _, problem, choices in lines
        for values in problem.case_values
        for rule in problem.applicable_rules("warning")
    )


def is_fitted(line: Candidate, slot: str) -> bool:
    """Return whether a line has a device in this slot."""
    return line.choices.get(slot, NONE) is not NONE


def chosen_line(site: Site, line: Candidate) -> Line:
    """Return a line with a duty of its own, which pins every choice."""
    _, problem, choices = line
    family = problem.family
    pins = {n: p.choice for n, p in choices.items() if p is not family.slots[n].default}
    request = site.part_request(replace_options(problem.request.duty, {"pins": pins}))
    return Line(request, configure(Problem(request, family), choices, site.prices))


def _for_all(problems: Sequence[Problem]) -> Problem:
    """Return the problem whose solutions serve each of several lines, as if each were a case."""
    request, family = problems[0].request, problems[0].family
    if len(problems) == 1:
        return problems[0]
    cases = (case.request.parsed for problem in problems for case in problem.cases.values())
    parsed = replace(request.parsed, cases={str(n): case for n, case in enumerate(cases)})
    return Problem(replace(request, parsed=parsed), family)


def _with_like_bodies(working: Problem, standby: Problem) -> list[Candidate]:
    """Return the best working line, and the best standby line that has its bodies if any does."""
    best = _best(working)
    assert best
    bodies = {slot: best.choices[slot].choice for slot in working.plan.main_slots}
    like = _best(standby.pinned({**standby.request.pins, **bodies})) or _best(standby)
    assert like
    return [best, like]


def _only_opso_fails(problem: Problem) -> bool:
    others = (rule for rule in problem.errors if "opso_barg" not in rule.test.duty_fields)
    return problem.can_meet([*problem.pins, *others])
