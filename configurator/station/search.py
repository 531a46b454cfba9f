"""Searches for the fewest stages and lines that meet a station's duty."""

from collections.abc import Iterator, Mapping
from math import ceil, log, sqrt

from configurator.duty.phrases import Phrase, join_phrases
from configurator.physics.constants import BAR_PER_PSI
from configurator.selection.findings import Finding, with_place
from configurator.station.lines import FoundStage, StageCase, StageDuty, StageLines, is_too_fast
from configurator.station.model import Heater
from configurator.station.site import Site


class Search:
    """A search that tries one stage before two, and fewer working lines before more."""

    def __init__(self, site: Site, heaters: Mapping[str, Heater]) -> None:
        self._site = site
        self._lost_bar = site.loss_bar * (2 if heaters else 1)
        self._lowest_barg = site.service.inlet_min_barg - self._lost_bar
        self._has_no_differential = self._lowest_barg <= site.service.outlet_barg
        #: The gas behind the filter and the heater.
        self._cases = {}
        for name, case in site.cases.items():
            service, heater = case.service, heaters.get(name)
            coldest_c = heater.gas_out_c if heater else service.gas_min_c
            inlet = service.inlet_min_barg - self._lost_bar, service.inlet_max_barg
            self._cases[name] = StageCase(inlet, (coldest_c, max(coldest_c, service.gas_max_c)))
        #: For each number of stages, the stage that last failed, and what to call it.
        self._failed: dict[int, tuple[Phrase, StageLines]] = {}
        #: Every stage that failed with the present number of lines.
        self._tried: list[StageLines] = []

    def best(self) -> list[FoundStage]:
        """Return the stages in the order of flow, or none if no station is possible.

        Where every number of lines is too fast at some outlet, it gives the most lines.
        """
        if self._has_no_differential:
            return []
        has_middle = self._site.service.intermediate_barg is not None
        for stages in (2,) if has_middle else self._site.arrangement.stages:
            too_fast: list[FoundStage] = []
            for working in self._site.arrangement.working:
                self._tried.clear()
                found = self._one_stage(working) if stages == 1 else self._two_stages(working)
                if found and not any(is_too_fast(*each.lines) for each in found):
                    return found
                too_fast = found or too_fast
                if not found and not any(lines.could_meet_lower_flow() for lines in self._tried):
                    break
            if too_fast:
                return too_fast
        return []

    def reasons(self) -> Iterator[Finding]:
        """Yield why each family failed, with the highest number of lines that was tried."""
        if self._has_no_differential:
            lost_bar = self._lost_bar
            values = {"lost_bar": lost_bar, "least_barg": self._site.service.outlet_barg + lost_bar}
            yield self._site.finding("line-duty", "error", "no_differential", **values)
        reported: set[tuple[str, str]] = set()
        for where, lines in self._failed.values():
            by_message: dict[str, tuple[Finding, list[str]]] = {}
            for family, reason in lines.reasons():
                if (family.code, reason.message) not in reported:
                    reported.add((family.code, reason.message))
                    by_message.setdefault(reason.message, (reason, []))[1].append(family.name)
            for reason, names in by_message.values():
                yield with_place(reason, join_phrases([where, *map(Phrase, names)], ", "))

    def _find_stage(self, duty: StageDuty, stages: int, where: Phrase) -> FoundStage | None:
        lines = StageLines(self._site, duty)
        if found := lines.best():
            return found
        self._failed[stages] = where, lines
        self._tried.append(lines)
        return None

    def _one_stage(self, working: int) -> list[FoundStage]:
        site, outlet = self._site, self._site.service.outlet_barg
        duty = StageDuty(
            self._cases, outlet, working, True, site.request.pins, site.service.design_pressure_barg
        )
        found = self._find_stage(duty, 1, site.phrase("in_one_stage"))
        return [found] if found else []

    def _two_stages(self, working: int) -> list[FoundStage]:
        """Return the best-ranked design among the first few intermediate pressures that work."""
        designs: list[list[FoundStage]] = []
        nearest_failure = None
        for middle_barg in self._intermediates():
            if len(designs) == self._site.rules.stages.compared:
                break
            first = self._first_stage(middle_barg, working)
            second = first and self._second_stage(first)
            if first and second:
                designs.append([first, second])
            else:
                nearest_failure = nearest_failure or self._failed[2]
        if nearest_failure:
            self._failed[2] = nearest_failure
        return min(designs, key=_rank, default=[])

    def _intermediates(self) -> list[float]:
        """Return round intermediate pressures, those that split the ratio most evenly first."""
        service, stages = self._site.service, self._site.rules.stages
        if service.intermediate_barg is not None:
            return [service.intermediate_barg]
        air = service.atmosphere_bara
        ideal_bara = sqrt((service.inlet_max_barg + air) * (service.outlet_barg + air))
        us_rounds = [psig * BAR_PER_PSI for psig in stages.round_psig]
        rounds = us_rounds if service.us_units else stages.round_barg
        between = [barg for barg in rounds if service.outlet_barg < barg < self._lowest_barg]
        halfway = self._site.rounded((service.outlet_barg + self._lowest_barg) / 2, "inlet")
        return sorted(between, key=lambda barg: abs(log((barg + air) / ideal_bara))) or [halfway]

    def _first_stage(self, middle_barg: float, working: int) -> FoundStage | None:
        """Find the first stage, keeping each of the user's pins that it can meet."""
        where = self._site.phrase("as_first_stage", pressure=self._site.shown(middle_barg, "inlet"))

        def with_pins(pins: Mapping[str, str]) -> FoundStage | None:
            design_barg = self._site.service.design_pressure_barg
            duty = StageDuty(self._cases, middle_barg, working, False, pins, design_barg)
            return self._find_stage(duty, 2, where)

        pins = self._site.request.pins
        found = with_pins(pins)
        if found is None and pins:
            found = with_pins({})
            for slot, value in pins.items():
                found = found and (with_pins({**found.duty.pins, slot: value}) or found)
        return found

    def _second_stage(self, first: FoundStage) -> FoundStage | None:
        """Find a second stage that takes every pressure that the first can deliver."""
        site, ladder = self._site, first.ladder
        lowest = ladder.rung("working").low_barg
        highest = site.rounded(ladder.top_barg, "inlet", ceil)
        cases = {}
        for name, (inlet, gas_c) in self._cases.items():
            # Taken at its highest inlet, as its cooling is, so the stages add up to the whole drop.
            coldest = site.leaving_c(inlet[1], highest, gas_c[0])
            warmest = max(coldest, site.leaving_c(inlet[0], highest, gas_c[1]))
            cases[name] = StageCase((lowest, highest), (coldest, warmest))
        working = first.duty.working_lines
        duty = StageDuty(cases, site.service.outlet_barg, working, True, site.request.pins)
        middle = site.shown(first.duty.outlet_barg, "inlet")
        return self._find_stage(duty, 2, site.phrase("as_second_stage", pressure=middle))


def _rank(stages: list[FoundStage]) -> int:
    return sum(found.working.rank[1] for found in stages)
