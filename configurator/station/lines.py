"""Selects the working and the standby line of one stage, each as an ordinary selection."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace
from math import ceil, floor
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
from configurator.station.ladder import Classes, Gaps, Ladder, stagger, usual_points
from configurator.station.model import Line
from configurator.station.site import Site

#: The set points that a user may give: the rung, its option, and the slot that it asks to fill.
_GIVEN = {
    "monitor": ("monitor_set", "monitor"),
    "accelerator": ("accelerator_set", "accelerator"),
    "opso": ("opso", "slam_shut"),
}
_LAST_STAGE_OPTIONS = [name for name, option in OPTIONS.items() if option.last_stage_only]
#: The standby line has the working line's bodies, where they meet its duty.
_BODIES = ("dn", "flange", "material", "monitor", "slam_shut", "silencer")
_MOP_STEP, _MAX_MOP_STEPS = 1.01, 300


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


class WorkingLine(NamedTuple):
    """A family's best working line for a stage."""

    candidate: Candidate
    ladder: Ladder
    mop_barg: float
    limit_barg: float


class LinePair(NamedTuple):
    """A stage's working line, with its standby where it has one."""

    working: WorkingLine
    standby: Candidate | None

    @property
    def lines(self) -> list[Candidate]:
        return [self.working.candidate, *filter(None, [self.standby])]


class StageLines:
    """The search for one stage's lines among the families."""

    def __init__(self, site: Site, stage: StageDuty) -> None:
        self._site, self._stage = site, stage
        #: The option in whose unit this stage's set points are written.
        self._like = "outlet" if stage.is_last else "inlet"
        ends = site.request.parsed.options.ends if stage.is_last else {}
        self._given = {rung: ends[name][0] for rung, (name, _) in _GIVEN.items() if name in ends}
        #: The families that have no line, each with its problem or with what else stopped it.
        self._failed: dict[Family, Problem | Finding] = {}

    def best(self) -> LinePair | None:
        """Return the best working line that also has a standby, if a standby is wanted."""
        found = filter(None, map(self._working, self._site.request.families))
        for working in sorted(found, key=lambda each: each.candidate.rank):
            if not self._site.arrangement.standby:
                return LinePair(working, None)
            if standby := self._standby(working):
                return self._enlarge_for_standby(LinePair(working, standby))
        return None

    def reasons(self) -> Iterator[tuple[Family, Finding]]:
        """Yield each family that failed in `best`, with the reason."""
        for family, why in self._failed.items():
            yield family, self._reason(why) if isinstance(why, Problem) else why

    def could_meet_lower_flow(self) -> bool:
        """Return whether a family that failed in `best` could meet a lower flow."""
        problems = (why for why in self._failed.values() if isinstance(why, Problem))
        return any(each.can_meet(each.flowless_demands) for each in problems)

    def chosen(self, working: WorkingLine, standby: Candidate | None = None) -> Line:
        """Return a line with its own duty, which pins every choice and sets each fitted device."""
        _, problem, choices = standby or working.candidate
        family = problem.family
        texts = self._line_texts(working.ladder, working.mop_barg, is_standby=bool(standby))
        for option, slot in _GIVEN.values():
            if choices.get(slot, NONE) is NONE:
                texts[option] = None
        pins = {n: p.choice for n, p in choices.items() if p is not family.slots[n].default}
        request = self._site.part_request(self._duty(texts, family, pins))
        return Line(request, configure(Problem(request, family), choices, self._site.prices))

    def lowest_mop(self, classes: Classes) -> float | None:
        """Return the lowest downstream MOP under which the usual gaps between set points fit."""
        site, outlet = self._site, self._stage.outlet_barg
        usual = usual_points(outlet, classes, self._gaps, self._given, site.arrangement.standby > 0)
        highest = max([*usual.values(), *self._given.values()]) * (1 + classes.trip)
        for step in range(_MAX_MOP_STEPS):
            mop = site.rounded(outlet * _MOP_STEP**step, self._like, ceil)
            monitor_fits = self._ceilings(mop).get("monitor", usual["monitor"]) >= usual["monitor"]
            if monitor_fits and self._limit(mop) >= highest:
                return mop
        return None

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

    @property
    def _gaps(self) -> Gaps:
        band = band_for(self._site.request.book.reference.bands, self._stage.outlet_barg)
        return Gaps(**{rung: band.steps[o].at_least_bar for rung, (o, _) in _GIVEN.items()})

    def _limit(self, mop_barg: float) -> float:
        return float(self._site.result("mip_barg", downstream_mop_barg=mop_barg) or 0)

    def _ceilings(self, mop_barg: float) -> dict[str, float]:
        code = self._site.request.book.reference.codes[self._site.service.code]
        ceilings = code.ceilings(mop_barg)
        return {"monitor": ceilings["monitor_set"]} if "monitor_set" in ceilings else {}

    def _enlarge_for_standby(self, pair: LinePair) -> LinePair:
        """Try a larger size if only the standby's lower outlet pressure makes the gas too fast."""
        line, *standby = pair.lines
        if is_too_fast(line) or not is_too_fast(*standby) or "dn" in self._stage.pins:
            return pair
        sizes = line.problem.domains["dn"]
        for larger in sizes[sizes.index(line.choices["dn"]) + 1 :]:
            if best := _best(line.problem.pinned({**self._stage.pins, "dn": larger.choice})):
                working = pair.working._replace(candidate=best)
                twin = self._standby(working)
                return LinePair(working, twin) if twin else pair
        return pair

    def _working(self, family: Family) -> WorkingLine | None:
        site, stage = self._site, self._stage
        classes = _accuracy_classes(site, family, stage.outlet_barg)
        # The pipe between two stages is our own, so it is rated for the usual gaps.
        mop = site.result("mop_barg") if stage.is_last else self.lowest_mop(classes)
        mop = mop or stage.outlet_barg
        limit, standby = self._limit(mop), site.arrangement.standby > 0
        gaps, ceilings = self._gaps, self._ceilings(mop)
        ladder = stagger(stage.outlet_barg, classes, gaps, self._given, ceilings, limit, standby)
        if ladder is None:
            fitting = self.lowest_mop(classes)
            text, source = "no_room_below" if fitting else "no_room", "The code of practice"
            values = {"limit_barg": limit, "mop_barg": mop, "fitting_barg": fitting or 0}
            self._failed[family] = site.finding("set-point-limit", "error", text, source, **values)
            return None
        ladder = self._round_down(ladder)
        problem = self._problem(family, ladder, mop, is_standby=False)
        candidate = problem and _best(problem)
        if problem and not candidate:
            self._failed[family] = problem
        return WorkingLine(candidate, ladder, mop, limit) if candidate else None

    def _standby(self, working: WorkingLine) -> Candidate | None:
        """Find a standby with the working line's parts, or else its bodies, or else its family."""
        _, like, choices = working.candidate
        problem = self._problem(like.family, working.ladder, working.mop_barg, is_standby=True)
        if problem is None:
            return None
        same = {slot: part.choice for slot, part in choices.items()}
        for pins in ({slot: same[slot] for slot in _BODIES if slot in same}, {}):
            if best := _best(problem.pinned({**problem.request.pins, **pins})):
                twin = _best(problem.pinned(same))
                return twin if twin and twin.rank <= best.rank else best
        self._failed[like.family] = problem
        return None

    def _round_down(self, ladder: Ladder) -> Ladder:
        """Round our own set points to figures that can be set: down, to keep within the limit."""
        kept = {"working", *self._given}
        ours = {name: barg for name, barg in ladder.points.items() if name not in kept}
        rounded = {name: self._site.rounded(barg, self._like, floor) for name, barg in ours.items()}
        return Ladder({**ladder.points, **rounded}, ladder.classes)

    def _problem(
        self, family: Family, ladder: Ladder, mop_barg: float, is_standby: bool
    ) -> Problem | None:
        """Return a line's problem, with set points for every device that it may need."""
        site, stage = self._site, self._stage
        line_texts = self._line_texts(ladder, mop_barg, is_standby)
        # A slam-shut takes a failed line out of service, so every line that needs a device has one.
        needs_device = not stage.is_last or stage.rated_barg > self._limit(mop_barg)
        # Where the code's practice is a monitor, the ranking decides.
        is_usual = not site.result("_monitor_first") or stage.pins.get("monitor") == "none"
        wants_slam_shut = needs_device and is_usual and stage.pins.get("slam_shut") != "none"
        slam_shuts = family.slots["slam_shut"].options if "slam_shut" in family.slots else ()
        if wants_slam_shut and all(part is NONE for part in slam_shuts):
            self._failed[family] = site.finding("no-slam-shut", "error", "no_slam_shut")
            return None
        asked = {*self._given, *(["opso"] if wants_slam_shut else [])}
        try:
            request = site.part_request(self._duty(line_texts, family, stage.pins))
        except InputError as error:
            why = site.finding("line-duty", "error", "impossible_duty", problem=problem_of(error))
            self._failed[family] = why
            return None
        options = [option for rung, (option, _) in _GIVEN.items() if rung not in asked]
        unasked: dict[str, Any] = {f"{option}_given": False for option in options}
        return Problem(replace(request, parsed=request.parsed.with_service(**unasked)), family)

    def _line_texts(self, ladder: Ladder, mop_barg: float, is_standby: bool) -> dict[str, Any]:
        """Return the options in which a line's duty differs from the station's."""
        site, stage, duty = self._site, self._stage, self._site.request.duty
        rungs = {"outlet": "working", "monitor_set": "monitor", "accelerator_set": "accelerator"}
        rungs |= {"outlet": "standby", "opso": "standby_opso"} if is_standby else {"opso": "opso"}
        typed = {"working", *self._given} if stage.is_last else set()
        line: dict[str, Any] = {} if stage.is_last else dict.fromkeys(_LAST_STAGE_OPTIONS)
        for option, rung in rungs.items():
            barg = ladder.points[rung]
            line[option] = getattr(duty, option) if rung in typed else site.text(barg, self._like)
        cases = {
            name: self._case_texts(site.cases[name], each) for name, each in stage.cases.items()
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
        if not stage.is_last and site.service.upso_given:
            line["upso"] = None
        return line | {"intermediate": None}

    def _case_texts(self, site: Site, case: StageCase) -> dict[str, str | None]:
        """Return a line's inlet, flow and temperature in one case. `site` is in that case."""
        service, spans = site.service, site.request.parsed.spans
        texts = {
            option: as_typed(spans[option]) if option in spans else None for option in CASE_OPTIONS
        }
        if not site.request.duty.cases:
            texts = {option: getattr(site.request.duty, option) for option in CASE_OPTIONS}
        texts["inlet"] = site.range_text(*case.inlet_barg, "inlet")
        if case.gas_c != (service.gas_min_c, service.gas_max_c):
            texts["temperature"] = site.range_text(*case.gas_c, "temperature")
        if self._stage.working_lines > 1:
            highest = service.flow_max_sm3h / self._stage.working_lines
            lowest = min(service.flow_min_sm3h or highest, highest)
            as_range = site.range_text(lowest, highest, "flow")
            texts["flow"] = as_range if lowest < highest else site.text(highest, "flow", ceil)
        return texts

    def _duty(self, line_texts: Mapping[str, Any], family: Family, pins: Mapping[str, str]) -> Duty:
        duty = self._site.duty(line_texts)
        protective = [rule.id for rule in family.rules if rule.protective]
        enforce = [*dict.fromkeys([*duty.enforce, *protective])]
        return replace_options(duty, {"families": family.code, "pins": pins, "enforce": enforce})


class FoundStage(NamedTuple):
    """One stage with the lines that were found for it."""

    duty: StageDuty
    lines: StageLines
    pair: LinePair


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


def _accuracy_classes(site: Site, family: Family, outlet_barg: float) -> Classes:
    """Return a family's classes at a set point, with the least accurate of its slam-shuts."""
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
