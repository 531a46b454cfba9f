"""The working and the standby line of one stage, each an ordinary selection."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace
from math import ceil, floor
from typing import Any, NamedTuple

from configurator.duty.options import OPTIONS, Duty, changed
from configurator.errors import InputError, problem_of
from configurator.explain.reasons import causes, first_reason
from configurator.physics.set_points import band_for
from configurator.rulebook.model import Family, Rule
from configurator.rulebook.runtime import NONE
from configurator.selection.configuration import configure
from configurator.selection.findings import Finding
from configurator.selection.matches import Candidate, Candidates
from configurator.selection.problem import Problem
from configurator.station import texts
from configurator.station.ladder import Classes, Gaps, Ladder, stagger, usual_points
from configurator.station.model import Line
from configurator.station.site import Site

#: The set points that a user may give: the rung, its option, and the slot that it asks to fill.
_GIVEN = {
    "monitor": ("monitor_set", "monitor"),
    "accelerator": ("accelerator_set", "accelerator"),
    "opso": ("opso", "slam_shut"),
}
_OF_LAST_STAGE = [name for name, option in OPTIONS.items() if option.last_stage_only]
#: The standby line has the working line's bodies, where they can serve.
_BODIES = ("dn", "flange", "material", "monitor", "slam_shut", "silencer")
_MOP_STEP, _MOST_MOP_STEPS = 1.01, 300


@dataclass(frozen=True)
class StageDuty:
    """What one stage must do."""

    inlet_barg: tuple[float, float]
    outlet_barg: float
    gas_c: tuple[float, float]
    working_lines: int
    is_last: bool
    pins: Mapping[str, str]


class Working(NamedTuple):
    """A family's best working line for a stage."""

    candidate: Candidate
    ladder: Ladder
    mop_barg: float
    limit_barg: float


class Pair(NamedTuple):
    """A stage's working line, with its standby where it has one."""

    working: Working
    standby: Candidate | None

    @property
    def lines(self) -> list[Candidate]:
        return [self.working.candidate, *filter(None, [self.standby])]


class StageLines:
    """The search for one stage's lines among the families."""

    def __init__(self, site: Site, stage: StageDuty) -> None:
        self._site, self._stage = site, stage
        self._given = self._given_points()
        #: The families that have no line, each with its problem or with what else stopped it.
        self._failed: dict[Family, Problem | Finding] = {}

    def best(self) -> Pair | None:
        """The best working line that also has a standby."""
        found = filter(None, map(self._working, self._site.request.families))
        for working in sorted(found, key=lambda each: each.candidate.rank):
            if not self._site.arrangement.standby:
                return Pair(working, None)
            if standby := self._standby(working):
                return self._sized_for_both(Pair(working, standby))
        return None

    def reasons(self) -> Iterator[tuple[Family, Finding]]:
        """Why each family failed in `best`."""
        for family, why in self._failed.items():
            yield family, self._reason(why) if isinstance(why, Problem) else why

    def flow_matters(self) -> bool:
        """Whether some family that failed in `best` could serve a smaller flow."""
        problems = (why for why in self._failed.values() if isinstance(why, Problem))
        return any(each.can_meet(each.flowless_demands) for each in problems)

    def chosen(self, working: Working, standby: Candidate | None = None) -> Line:
        """A line on its own duty in text, which pins every choice and sets each fitted device."""
        _, problem, choices = standby or working.candidate
        family = problem.family
        texts = self._line_texts(working.ladder, working.mop_barg, is_standby=bool(standby))
        for option, slot in _GIVEN.values():
            if choices.get(slot, NONE) is NONE:
                texts[option] = None
        pins = {n: p.choice for n, p in choices.items() if p is not family.slots[n].default}
        request = self._site.part_request(self._duty(texts, family, pins))
        return Line(request, configure(Problem(request, family), choices, self._site.prices))

    def mop_that_fits(self, classes: Classes) -> float | None:
        """The lowest downstream MOP under which the usual gaps fit."""
        site, outlet = self._site, self._stage.outlet_barg
        usual = usual_points(outlet, classes, self._gaps, self._given, site.arrangement.standby > 0)
        highest = max([*usual.values(), *self._given.values()]) * (1 + classes.trip)
        for step in range(_MOST_MOP_STEPS):
            mop = site.rounded(outlet * _MOP_STEP**step, self._like, ceil)
            monitor_fits = self._ceilings(mop).get("monitor", usual["monitor"]) >= usual["monitor"]
            if monitor_fits and self._limit(mop) >= highest:
                return mop
        return None

    def _reason(self, problem: Problem) -> Finding:
        """The first cause. The temperature behind a heater is ours, so it is blamed last."""
        if self._stage.gas_c[1] <= self._site.service.gas_max_c:
            return first_reason(problem)
        of_heat = None
        for demands, (finding, *_) in causes(problem):
            blamed = demands[-1] if demands else None
            if not (isinstance(blamed, Rule) and blamed.test.duty_fields == {"gas_max_c"}):
                return finding
            of_heat = of_heat or texts.with_place(finding, self._site.phrase("behind_heater"))
        return of_heat or first_reason(problem)

    @property
    def _like(self) -> str:
        """The option in whose unit this stage's set points are written."""
        return "outlet" if self._stage.is_last else "inlet"

    @property
    def _gaps(self) -> Gaps:
        band = band_for(self._site.request.book.reference.bands, self._stage.outlet_barg)
        return Gaps(**{rung: band.steps[o].at_least_bar for rung, (o, _) in _GIVEN.items()})

    def _given_points(self) -> dict[str, float]:
        ends = self._site.request.understood.measured.ends if self._stage.is_last else {}
        return {rung: ends[option][0] for rung, (option, _) in _GIVEN.items() if option in ends}

    def _limit(self, mop_barg: float) -> float:
        return float(self._site.result("mip_barg", downstream_mop_barg=mop_barg) or 0)

    def _ceilings(self, mop_barg: float) -> dict[str, float]:
        code = self._site.request.book.reference.codes[self._site.service.code]
        ceilings = code.ceilings(mop_barg)
        return {"monitor": ceilings["monitor_set"]} if "monitor_set" in ceilings else {}

    def _sized_for_both(self, pair: Pair) -> Pair:
        """The pair a size larger, where only the standby's lower outlet makes the gas too fast."""
        line, *standby = pair.lines
        if is_too_fast(line) or not is_too_fast(*standby) or "dn" in self._stage.pins:
            return pair
        sizes = line.problem.domains["dn"]
        for larger in sizes[sizes.index(line.choices["dn"]) + 1 :]:
            pinned = line.problem.pinned({**self._stage.pins, "dn": larger.choice})
            if best := next(iter(Candidates(pinned)), None):
                working = pair.working._replace(candidate=best)
                twin = self._standby(working)
                return Pair(working, twin) if twin else pair
        return pair

    def _working(self, family: Family) -> Working | None:
        site, stage = self._site, self._stage
        classes = classes_of(site, family, stage.outlet_barg)
        # The pipe between two stages is our own, so it is rated for the usual gaps.
        mop = site.result("mop_barg") if stage.is_last else self.mop_that_fits(classes)
        mop = mop or stage.outlet_barg
        limit, standby = self._limit(mop), site.arrangement.standby > 0
        ladder = stagger(
            stage.outlet_barg, classes, self._gaps, self._given, self._ceilings(mop), limit, standby
        )
        if ladder is None:
            fitting = self.mop_that_fits(classes)
            self._failed[family] = site.finding(
                "set-point-limit",
                "error",
                "no_room_below" if fitting else "no_room",
                "The code of practice",
                limit_barg=limit,
                mop_barg=mop,
                fitting_barg=fitting or 0,
            )
            return None
        ladder = self._rounded(ladder)
        problem = self._problem(family, ladder, mop, is_standby=False)
        candidate = problem and next(iter(Candidates(problem)), None)
        if problem and not candidate:
            self._failed[family] = problem
        return Working(candidate, ladder, mop, limit) if candidate else None

    def _standby(self, working: Working) -> Candidate | None:
        """The working line's parts again, or else its bodies, or else any of its family."""
        _, like, choices = working.candidate
        problem = self._problem(like.family, working.ladder, working.mop_barg, is_standby=True)
        if problem is None:
            return None
        same = {slot: part.choice for slot, part in choices.items()}
        for pins in ({slot: same[slot] for slot in _BODIES if slot in same}, {}):
            pinned = problem.pinned({**problem.request.pins, **pins})
            if best := next(iter(Candidates(pinned)), None):
                twin = next(iter(Candidates(problem.pinned(same))), None)
                return twin if twin and twin.rank <= best.rank else best
        self._failed[like.family] = problem
        return None

    def _rounded(self, ladder: Ladder) -> Ladder:
        """The ladder in figures that can be set. They go down, so that they keep to the limit."""
        kept = {"working", *self._given}
        points = {
            name: barg if name in kept else self._site.rounded(barg, self._like, floor)
            for name, barg in ladder.points.items()
        }
        return Ladder(points, ladder.classes)

    def _problem(
        self, family: Family, ladder: Ladder, mop_barg: float, is_standby: bool
    ) -> Problem | None:
        """A line's problem, with set points ready for the devices that it may turn out to need."""
        stage, line_texts = self._stage, self._line_texts(ladder, mop_barg, is_standby)
        # A slam-shut takes a failed line out of service, so every line that needs a device has one.
        needs_device = not stage.is_last or stage.inlet_barg[1] > self._limit(mop_barg)
        wants_slam_shut = needs_device and stage.pins.get("slam_shut") != "none"
        if wants_slam_shut and not _offers_slam_shut(family):
            self._failed[family] = self._site.finding("no-slam-shut", "error", "no_slam_shut")
            return None
        asked = {*self._given, *(["opso"] if wants_slam_shut else [])}
        try:
            request = self._site.part_request(self._duty(line_texts, family, stage.pins))
        except InputError as error:
            self._failed[family] = self._site.finding(
                "line-duty", "error", "impossible_duty", problem=problem_of(error)
            )
            return None
        unasked: dict[str, Any] = {
            f"{option}_given": False for rung, (option, _) in _GIVEN.items() if rung not in asked
        }
        service = replace(request.understood.service, **unasked)
        understood = replace(request.understood, service=service)
        return Problem(replace(request, understood=understood), family)

    def _line_texts(self, ladder: Ladder, mop_barg: float, is_standby: bool) -> dict[str, Any]:
        """The options in which a line's duty differs from the station's."""
        site, stage, duty = self._site, self._stage, self._site.request.duty
        rungs = {"outlet": "working", "monitor_set": "monitor", "accelerator_set": "accelerator"}
        rungs |= {"outlet": "standby", "opso": "standby_opso"} if is_standby else {"opso": "opso"}
        typed = {"working", *self._given} if stage.is_last else set()
        line: dict[str, Any] = {} if stage.is_last else dict.fromkeys(_OF_LAST_STAGE)
        line |= {
            option: getattr(duty, option)
            if rung in typed
            else site.text(ladder.points[rung], self._like)
            for option, rung in rungs.items()
        }
        line["inlet"] = site.range_text(*stage.inlet_barg, "inlet")
        if stage.gas_c != (site.service.gas_min_c, site.service.gas_max_c):
            line["temperature"] = site.range_text(*stage.gas_c, "temperature")
        if not (stage.is_last and site.service.downstream_mop_barg):
            line["downstream_mop"] = site.text(mop_barg, self._like, ceil)
        if not stage.is_last and site.service.upso_given:
            line["upso"] = None
        if stage.working_lines > 1:
            highest = site.service.flow_max_sm3h / stage.working_lines
            lowest = min(site.service.flow_min_sm3h or highest, highest)
            as_range = site.range_text(lowest, highest, "flow")
            line["flow"] = as_range if lowest < highest else site.text(highest, "flow", ceil)
        return line | {"intermediate": None}

    def _duty(self, line_texts: Mapping[str, Any], family: Family, pins: Mapping[str, str]) -> Duty:
        duty = self._site.duty(line_texts)
        protective = dict.fromkeys(rule.id for rule in family.rules if rule.protective)
        enforce = [*dict.fromkeys([*duty.enforce, *protective])]
        return changed(duty, {"families": family.code, "pins": pins, "enforce": enforce})


def _offers_slam_shut(family: Family) -> bool:
    slot = family.slots.get("slam_shut")
    return slot is not None and any(part is not NONE for part in slot.options)


def is_too_fast(*lines: Candidate) -> bool:
    """Whether the gas passes the advised velocity at the outlet of any of these lines."""
    return any(
        rule.limits("velocity_ms") and not rule.test.get(problem.values, choices)
        for _, problem, choices in lines
        for rule in problem.applying("warning")
    )


def classes_of(site: Site, family: Family, outlet_barg: float) -> Classes:
    """A family's classes at a set point, with the loosest trip of the slam-shuts it offers."""
    usual = site.rules.set_points.usual_class
    alone = replace(site, request=replace(site.request, families=(family,)))
    accuracy, lock_up = (
        alone.result(name, outlet_barg=outlet_barg) or usual
        for name in ("_accuracy_class", "_lock_up_class")
    )
    switches = family.slots["pressure_switch"].options if "pressure_switch" in family.slots else ()
    families = site.request.book.contents["families"]
    makers = {part.row["family"] for part in switches if part is not NONE}
    trip = max((families[code,]["accuracy_group_min"] or usual for code in makers), default=usual)
    return Classes(accuracy / 100, lock_up / 100, trip / 100)
