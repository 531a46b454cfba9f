"""The search for the fewest stages and lines that serve a station's duty."""

from collections.abc import Iterator, Mapping
from math import ceil, log, sqrt
from typing import NamedTuple

from configurator.duty.phrases import Phrase, joined
from configurator.physics.constants import BAR_PER_PSI
from configurator.selection.findings import Finding
from configurator.station import texts
from configurator.station.failures import highest_barg
from configurator.station.lines import Pair, StageDuty, StageLines, is_too_fast
from configurator.station.model import Heater
from configurator.station.site import Site


class Found(NamedTuple):
    """One stage with its lines."""

    duty: StageDuty
    lines: StageLines
    pair: Pair


class Search:
    """Tries one stage before two, and fewer working lines before more."""

    def __init__(self, site: Site, heater: Heater | None) -> None:
        self._site = site
        service = site.service
        lost_bar = site.loss_bar * (2 if heater else 1)
        self._inlet = service.inlet_min_barg - lost_bar, service.inlet_max_barg
        self._gas_c = service.gas_min_c, service.gas_max_c
        if heater:
            self._gas_c = heater.gas_out_c, max(heater.gas_out_c, service.gas_max_c)
        #: For each number of stages, the stage that last failed, and what to call it.
        self._failed: dict[int, tuple[Phrase, StageLines]] = {}
        #: Every stage that failed with the present number of lines.
        self._tried: list[StageLines] = []

    def best(self) -> list[Found]:
        """The stages, in the order of flow; none where no station is possible.

        Where every number of lines is too fast at some outlet, it gives the most lines.
        """
        if self._has_no_differential:
            return []
        has_middle = self._site.service.intermediate_barg is not None
        for stages in (2,) if has_middle else self._site.arrangement.stages:
            too_fast: list[Found] = []
            for working in self._site.arrangement.working:
                self._tried.clear()
                found = self._one(working) if stages == 1 else self._two(working)
                if found and not _is_too_fast(found):
                    return found
                too_fast = found or too_fast
                if not found and not self._more_lines_may_help():
                    break
            if too_fast:
                return too_fast
        return []

    def reasons(self) -> Iterator[Finding]:
        """Why each family failed, with the most lines that were tried."""
        if self._has_no_differential:
            lost_bar = self._site.service.inlet_min_barg - self._inlet[0]
            least_barg = self._site.service.outlet_barg + lost_bar
            yield self._site.finding(
                "line-duty", "error", "no_differential", lost_bar=lost_bar, least_barg=least_barg
            )
        said: set[tuple[str, str]] = set()
        for where, lines in self._failed.values():
            by_message: dict[str, tuple[Finding, list[str]]] = {}
            for family, reason in lines.reasons():
                if (family.code, reason.message) not in said:
                    said.add((family.code, reason.message))
                    by_message.setdefault(reason.message, (reason, []))[1].append(family.name)
            for reason, names in by_message.values():
                yield texts.with_place(reason, joined([where, *map(Phrase, names)], ", "))

    @property
    def _has_no_differential(self) -> bool:
        return self._inlet[0] <= self._site.service.outlet_barg

    def _more_lines_may_help(self) -> bool:
        return any(lines.flow_matters() for lines in self._tried)

    def _stage(self, duty: StageDuty, stages: int, where: Phrase) -> Found | None:
        lines = StageLines(self._site, duty)
        if pair := lines.best():
            return Found(duty, lines, pair)
        self._failed[stages] = where, lines
        self._tried.append(lines)
        return None

    def _last(
        self, inlet: tuple[float, float], gas_c: tuple[float, float], working: int
    ) -> StageDuty:
        site = self._site
        return StageDuty(inlet, site.service.outlet_barg, gas_c, working, True, site.request.pins)

    def _one(self, working: int) -> list[Found]:
        found = self._stage(
            self._last(self._inlet, self._gas_c, working), 1, self._site.phrase("in_one_stage")
        )
        return [found] if found else []

    def _two(self, working: int) -> list[Found]:
        """The best by the ranking, of the nearest intermediate pressures that serve."""
        designs: list[list[Found]] = []
        nearest_failure = None
        for middle_barg in self._middles():
            if len(designs) == self._site.rules.stages.compared:
                break
            first = self._first(middle_barg, working)
            second = first and self._second(first)
            if first and second:
                designs.append([first, second])
            else:
                nearest_failure = nearest_failure or self._failed[2]
        if nearest_failure:
            self._failed[2] = nearest_failure
        return min(designs, key=_rank, default=[])

    def _middles(self) -> list[float]:
        """Round intermediate pressures, the nearest to an equal ratio in both stages first."""
        service, stages = self._site.service, self._site.rules.stages
        if service.intermediate_barg is not None:
            return [service.intermediate_barg]
        air = service.atmosphere_bara
        ideal_bara = sqrt((service.inlet_max_barg + air) * (service.outlet_barg + air))
        rounds = (
            [p * BAR_PER_PSI for p in stages.round_psig] if service.us_units else stages.round_barg
        )
        between = [barg for barg in rounds if service.outlet_barg < barg < self._inlet[0]]
        halfway = self._site.rounded((service.outlet_barg + self._inlet[0]) / 2, "inlet")
        return sorted(between, key=lambda barg: abs(log((barg + air) / ideal_bara))) or [halfway]

    def _first(self, middle_barg: float, working: int) -> Found | None:
        """The first stage, with each of the user's pins that it can meet."""
        where = self._site.phrase("as_first_stage", pressure=self._site.shown(middle_barg, "inlet"))

        def with_pins(pins: Mapping[str, str]) -> Found | None:
            duty = StageDuty(self._inlet, middle_barg, self._gas_c, working, False, pins)
            return self._stage(duty, 2, where)

        pins = self._site.request.pins
        found = with_pins(pins)
        if found is None and pins:
            found = with_pins({})
            for slot, value in pins.items():
                found = found and (with_pins({**found.duty.pins, slot: value}) or found)
        return found

    def _second(self, first: Found) -> Found | None:
        """The second stage, for every pressure that the first can deliver."""
        site, ladder = self._site, first.pair.working.ladder
        lowest = ladder.rung("standby" if "standby" in ladder.points else "working").low_barg
        highest = site.rounded(highest_barg(site, first.duty, first.pair), "inlet", ceil)
        # Taken at its highest inlet, as its cooling is, so the stages add up to the whole drop.
        coldest = site.leaving_c(self._inlet[1], highest, self._gas_c[0])
        warmest = max(coldest, site.leaving_c(self._inlet[0], highest, self._gas_c[1]))
        duty = self._last((lowest, highest), (coldest, warmest), first.duty.working_lines)
        middle = site.shown(first.duty.outlet_barg, "inlet")
        return self._stage(duty, 2, site.phrase("as_second_stage", pressure=middle))


def _is_too_fast(stages: list[Found]) -> bool:
    return any(is_too_fast(*found.pair.lines) for found in stages)


def _rank(stages: list[Found]) -> int:
    return sum(line.rank[1] for found in stages for line in found.pair.lines)
