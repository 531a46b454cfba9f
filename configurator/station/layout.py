"""Lays a station out as lines of tagged equipment between two headers, and sizes its pipes."""

from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from math import ceil

from configurator.caching import cached_property
from configurator.physics.constants import SEA_LEVEL_BARA, STANDARD_K, ZERO_CELSIUS_K
from configurator.selection.hardware import fitted_bodies
from configurator.station.equipment import pipe_class, size_inlet_pipe, size_non_return, size_pipe
from configurator.station.failure_table import least_gas_c
from configurator.station.failures import Lines
from configurator.station.lines import FoundStage
from configurator.station.model import (
    Equipment,
    Failure,
    Heater,
    Line,
    Pipe,
    Relief,
    Requirement,
    Stage,
)
from configurator.station.site import Site

#: What the list of specified things calls each kind, in its order.
_SPECIFIED = {
    "filter": "filter",
    "heater": "heater",
    "creep relief": "creep valve",
    "non-return valve": "non-return valve",
    "temperature switch": "temperature switch",
    "valve": "isolating valve",
}
_MOST_TAGS_LISTED = 3


@dataclass(frozen=True)
class Layout:
    """A designed station's pipes and equipment. The diagram and every list come from it."""

    site: Site
    lines: Lines
    found: Sequence[FoundStage]
    stages: Sequence[Stage]
    heater: Heater | None
    failures: Sequence[Failure]

    @cached_property
    def pipes(self) -> dict[str, Pipe]:
        """Each header and each line's pipes, in the order of flow. None is below its regulator."""
        site, service, share = self.site, self.site.service, 1 / self.lines.working
        first, last = (self.stages[end].working.configuration for end in (0, -1))
        flow_sm3h, most_ms = service.flow_max_sm3h, site.arrangement.outlet_ms
        inlet_dn = max(size_inlet_pipe(site, share), self._largest_dn(0, "dn"))
        outlet_dn = size_pipe(site, flow_sm3h * share, service.outlet_barg, most_ms)
        outlet_dn = max(outlet_dn, self._largest_dn(-1, "outlet_dn"))
        valve = self.stages[-1].relief.valve if self.stages[-1].relief.kind == "full" else None
        header_dn = size_pipe(site, flow_sm3h, service.outlet_barg, most_ms)
        header_dn = max(
            header_dn, outlet_dn, int(valve.configuration.choices["dn"]) if valve else 0
        )
        sized = [
            ("inlet_header", max(size_inlet_pipe(site), inlet_dn), service.rated_inlet_barg, first),
            ("line_inlet", inlet_dn, service.rated_inlet_barg, first),
            ("line_outlet", outlet_dn, self.found[-1].duty.rated_barg, last),
            ("outlet_header", header_dn, self.stages[-1].mop_barg, last),
        ]
        if self.stages[1:]:
            middle_dn = size_pipe(site, flow_sm3h * share, self.found[0].duty.outlet_barg, most_ms)
            middle_dn = max(middle_dn, self._largest_dn(0, "outlet_dn"), self._largest_dn(1, "dn"))
            middle_barg = max(self.stages[0].mop_barg, self.found[1].duty.rated_barg)
            sized.insert(2, ("between_stages", middle_dn, middle_barg, last))
        texts, pipes = site.request.book.station_texts, {}
        for key, dn, barg, joined in sized:
            flange = pipe_class(site, barg, joined.choices.get("flange"), key != "outlet_header")
            pipes[key] = Pipe(key, texts[key], dn, flange, barg)
        return pipes

    @cached_property
    def equipment(self) -> list[Equipment]:
        """Each line's equipment in the order of flow, and then the outlet header's."""
        listed = [
            each
            for number, name in enumerate(self.lines.names, 1)
            for each in self._tagged(number, name, self._of_line(name))
        ]
        return [*listed, *self._tagged(0, None, self._full_relief(len(self.stages)))]

    @property
    def relieves_through_non_return(self) -> bool:
        """Whether a failed line's flow reaches the relief valve through a non-return valve."""
        return self.lines.non_return and self.stages[-1].relief.kind == "full"

    def requirements(self) -> Iterator[Requirement]:
        """Yield what is specified and not supplied, with equal things counted together."""
        for kind, called in _SPECIFIED.items():
            same: dict[str, list[Equipment]] = {}
            for each in self.equipment:
                if each.kind == kind and not each.is_included:
                    same.setdefault(str(each.phrase), []).append(each)
            for pieces in same.values():
                tags = [each.tag for each in pieces]
                listed = (
                    ", ".join(tags) if len(tags) <= _MOST_TAGS_LISTED else f"{tags[0]} … {tags[-1]}"
                )
                values = {"count": len(pieces), "what": pieces[0].phrase, "tags": listed}
                yield Requirement(called, len(pieces), self.site.phrase("counted_item", **values))
        yield Requirement("pipework", 1, self.site.phrase("pipework_item"))

    def _largest_dn(self, stage: int, end: str) -> int:
        lines = filter(None, [self.stages[stage].working, self.stages[stage].standby])
        sizes = ((each.configuration.choices["dn"], each.configuration.outlet_dn) for each in lines)
        return max(int((end == "outlet_dn" and outlet) or inlet) for inlet, outlet in sizes)

    def _tagged(
        self, number: int, line: str | None, pieces: Iterator[Equipment]
    ) -> Iterator[Equipment]:
        """Tag each piece with its letters, its line's number and its count within the line."""
        counts: Counter[str] = Counter()
        for each in pieces:
            letters = self.site.rules.tags[each.kind]
            counts[letters] += 1
            yield replace(each, tag=f"{letters}-{number}{counts[letters]:02}", line=line)

    def _of_line(self, name: str) -> Iterator[Equipment]:
        site, inlet, outlet = self.site, self.pipes["line_inlet"], self.pipes["line_outlet"]
        at_inlet = {"dn": inlet.dn, "flange": inlet.flange, "loss_bar": site.loss_bar}
        at_outlet = {"dn": outlet.dn, "flange": outlet.flange}
        yield Equipment("valve", site.phrase("valve_item", **at_inlet))
        actual = max(map(_actual_m3h, site.cases.values())) / self.lines.working
        yield Equipment("filter", site.phrase("filter_item", **at_inlet, actual_m3h=ceil(actual)))
        if self.heater:
            heat = {
                "rated_kw": self.heater.rated_kw / self.lines.working,
                "heated_c": self.heater.gas_out_c,
            }
            text = "heater_for_cases_item" if len(site.cases) > 1 else "heater_item"
            yield Equipment("heater", site.phrase(text, **at_inlet, **heat))
        for number, stage in enumerate(self.stages, 1):
            line = stage.standby if self.lines.is_standby(name) and stage.standby else stage.working
            yield from self._devices(number, line)
            yield self._creep_valve(number)
            if number < len(self.stages):
                yield from self._full_relief(number)
        yield from self._temperature_switch()
        if (loss_bar := self.found[-1].non_return_loss_bar) is not None:
            text = (
                "bled_non_return_item"
                if "upso" in self.found[-1].ladder.points
                else "non_return_item"
            )
            dn = size_non_return(site, site.service.flow_max_sm3h / self.lines.working, loss_bar)
            size = {"dn": max(dn, outlet.dn), "flange": outlet.flange}
            yield Equipment("non-return valve", site.phrase(text, **size, loss_bar=loss_bar))
        trips = self._coldest_c < least_gas_c(self.stages)
        text = "actuated_valve_item" if trips else "valve_item"
        yield Equipment("valve", site.phrase(text, **at_outlet), is_actuated=trips)

    def _devices(self, stage: int, line: Line) -> Iterator[Equipment]:
        """Yield a line's slam-shut, monitor and regulator, those in a body of their own first."""
        service, configuration = line.request.parsed.service, line.configuration
        bodies = {
            body.role: body
            for body in fitted_bodies(line.problem.family, line.problem.values, line.parts)
        }
        devices = []
        fitted = (
            ("slam-shut", "slam_shut", service.opso_barg),
            ("monitor", "monitor", service.monitor_set_barg),
        )
        for kind, slot, set_barg in (*fitted, ("main", "dn", service.outlet_barg)):
            if configuration.choices.get(slot, "none") != "none":
                body = bodies.get(kind, bodies["main"])
                where = {
                    "name": body.family["name"],
                    "dn": body.body["dn"],
                    "flange": body.body["flange"],
                }
                text = self.site.phrase(
                    "device_item" if kind in bodies else "built_in_item", **where
                )
                if kind == "slam-shut" and service.upso_barg:
                    text = self.site.phrase(
                        "with_upso_item", what=text, upso_barg=service.upso_barg
                    )
                called, is_built_in = kind.replace("main", "regulator"), kind not in bodies
                devices.append(
                    Equipment(called, text, stage, set_barg, is_built_in, is_included=True)
                )
        yield from sorted(devices[:-1], key=lambda each: each.is_built_in)
        yield devices[-1]

    def _creep_valve(self, number: int) -> Equipment:
        stage = self.stages[number - 1]
        creep, group = (
            stage.creep_relief or stage.relief,
            self.found[number - 1].ladder.classes.trip,
        )
        if creep.valve:
            return self._catalog_valve("creep relief", number, creep, creep.valve)
        rating = {
            "set_barg": creep.set_barg,
            "flow_sm3h": creep.flow_sm3h,
            "ag": round(group * 100, 6),
        }
        sees_inlet = self.relieves_through_non_return and number == len(self.stages)
        limit_barg = self.found[-1].duty.rated_barg if sees_inlet else stage.limit_barg
        text = self.site.phrase("creep_valve_item", **rating, limit_barg=limit_barg)
        return Equipment("creep relief", text, number, creep.set_barg)

    def _full_relief(self, number: int) -> Iterator[Equipment]:
        relief = self.stages[number - 1].relief
        if relief.kind == "full" and relief.valve:
            yield self._catalog_valve("relief", number, relief, relief.valve)

    def _catalog_valve(self, kind: str, number: int, relief: Relief, line: Line) -> Equipment:
        valve = line.configuration
        where = {
            "name": valve.name,
            "dn": valve.choices["dn"],
            "flange": valve.choices.get("flange", ""),
        }
        text = self.site.phrase("relief_item", **where, flow_sm3h=relief.flow_sm3h)
        return Equipment(kind, text, number, relief.set_barg, is_included=True)

    @cached_property
    def _coldest_c(self) -> float:
        colds = (each.outlet_temperature_c for each in self.failures)
        return min((cold for cold in colds if cold is not None), default=0.0)

    def _temperature_switch(self) -> Iterator[Equipment]:
        """Yield the alarm, with a trip if a failure takes the gas below the regulators' minimum."""
        coldest, least_c = self._coldest_c, least_gas_c(self.stages)
        if coldest < max(least_c, 0):
            text = "trip_item" if coldest < least_c else "alarm_item"
            alarm_c = min(0, self.site.service.preheat_c or 0)
            usual_c = self.stages[-1].working.configuration.outlet_temperature_c or 0
            room_k = max(0, min(usual_c, alarm_c) - least_c) // 2
            trip_c = least_c + min(self.site.rules.heater.trip_margin_k, room_k)
            yield Equipment(
                "temperature switch", self.site.phrase(text, alarm_c=alarm_c, trip_c=trip_c)
            )


def _actual_m3h(site: Site) -> float:
    service = site.service
    pressure = SEA_LEVEL_BARA / (service.inlet_min_barg + service.atmosphere_bara)
    return service.flow_max_sm3h * pressure * (service.gas_max_c + ZERO_CELSIUS_K) / STANDARD_K
