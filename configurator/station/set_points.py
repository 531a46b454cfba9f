"""Works out one stage's ladder for a family and a set of devices, from the site and its code."""

from collections.abc import Collection, Iterator
from dataclasses import replace
from math import ceil, floor, inf
from typing import NamedTuple

from configurator.catalog.contents import Row
from configurator.catalog.extras import loosest_group
from configurator.physics.set_points import band_for, derive_with_ceilings
from configurator.rulebook.model import Family
from configurator.rulebook.runtime import NONE
from configurator.station.ladder import Classes, Ladder, Wanted, overlapping, stagger, tightest
from configurator.station.site import Site

#: The rungs that a line's duty sets: the option for each, and the slot that it asks to fill.
DEVICE_RUNGS = {
    "monitor": ("monitor_set", "monitor"),
    "accelerator": ("accelerator_set", "accelerator"),
    "opso": ("opso", "slam_shut"),
}
_MOP_STEP, _MAX_MOP_STEPS = 1.01, 300


class SetPoints(NamedTuple):
    """A stage's ladder, with what it was made from."""

    ladder: Ladder
    wanted: Wanted
    mop_barg: float
    limit_barg: float


class StageLadders:
    """The ladders that one family can have in one stage."""

    def __init__(self, site: Site, family: Family, outlet_barg: float, is_last: bool) -> None:
        self._site, self._family = site, family
        self._outlet_barg, self._is_last = outlet_barg, is_last
        #: The option in whose unit the set points are written.
        self._like = "outlet" if is_last else "inlet"
        self._band = band_for(site.request.book.reference.bands, outlet_barg)
        ends = site.request.parsed.options.ends if is_last else {}
        self.given = {
            rung: ends[name][0] for rung, (name, _) in DEVICE_RUNGS.items() if name in ends
        }
        #: The pipe between two stages is our own, and its MOP is the set point where that will do.
        self.mop_barg: float = (is_last and site.result("mop_barg")) or outlet_barg

    def best(self, devices: Collection[str], reset_barg: float = 0) -> SetPoints | None:
        """Return the set points for these rungs of `DEVICE_RUNGS`, or None if there is no room.

        `reset_barg` is the least OPSO at which a spring can be reset.
        """
        mop, classes = self.mop_barg, self._classes("opso" in devices)
        wanted = self._wanted(devices, mop, reset_barg)
        ladder = stagger(wanted, classes, self.limit(mop))
        if (
            ladder is None
            and not self._is_last
            and (raised := self.lowest_mop(devices, reset_barg))
        ):
            mop, wanted = raised, self._wanted(devices, raised, reset_barg)
            ladder = stagger(wanted, classes, self.limit(mop))
        ladder = ladder or overlapping(wanted, classes[-1], self.limit(mop))
        if ladder is None:
            return None
        return SetPoints(self._with_standby(ladder), wanted, mop, self.limit(mop))

    def lowest_mop(self, devices: Collection[str], reset_barg: float = 0) -> float | None:
        """Return the lowest downstream MOP under which no bands overlap."""
        classes = self._classes("opso" in devices)[-1]
        free = replace(self._wanted(devices, self.mop_barg, reset_barg), monitor_ceiling_barg=None)
        ladder = tightest(free, classes)
        monitor_barg = ladder.points.get("monitor", 0)
        for step in range(_MAX_MOP_STEPS):
            mop = self._site.rounded(self._outlet_barg * _MOP_STEP**step, self._like, ceil, 3)
            monitor_fits = self._ceilings(mop).get("monitor_set", monitor_barg) >= monitor_barg
            if monitor_fits and self.limit(mop) >= ladder.top_barg * 1.0001:
                return mop
        return None

    def limit(self, mop_barg: float) -> float:
        """Return the highest pressure that the code allows after a failure."""
        return float(self._site.result("mip_barg", downstream_mop_barg=mop_barg) or 0)

    def reset_floors(self, above_barg: float) -> Iterator[float]:
        """Yield each higher OPSO from which another of the springs on offer can be reset."""
        contents, floors = self._site.request.book.contents, set()
        for switch in self._switches():
            of_switch = {"family": switch["family"], "trip": "opso"}
            for spring in contents.where("switch_springs", **of_switch):
                least = self._outlet_barg + (spring["reset_differential_bar"] or 0)
                if max(above_barg, spring["set_min_barg"]) < least <= spring["set_max_barg"]:
                    floors.add(least)
                elif max(above_barg, least) < spring["set_min_barg"]:
                    floors.add(spring["set_min_barg"])
        yield from (barg for barg in sorted(floors) if barg < self.limit(self.mop_barg))

    def _wanted(self, devices: Collection[str], mop_barg: float, reset_barg: float) -> Wanted:
        site, outlet = self._site, self._outlet_barg
        options = [option for option, _ in DEVICE_RUNGS.values()]
        steps, ceilings = [self._band.steps[option] for option in options], self._ceilings(mop_barg)
        fixed = [self.given.get(rung) for rung in DEVICE_RUNGS]
        defaults = derive_with_ceilings(outlet, steps, fixed, [*map(ceilings.get, options)])
        floors = {
            rung: outlet + step.at_least_bar for rung, step in zip(DEVICE_RUNGS, steps, strict=True)
        }
        floors["opso"] = max(floors["opso"], reset_barg)
        has_standby = self._is_last and site.arrangement.standby and "opso" in devices
        rungs = [rung for rung in ("monitor", "accelerator") if rung in devices] + ["creep"]
        rungs += ["opso"] * ("opso" in devices) + ["standby_opso"] * bool(has_standby)
        rungs += ["full"] * (site.arrangement.relief == "full")
        ceiling = ceilings.get("monitor_set", 0)
        return Wanted(
            outlet,
            rungs,
            dict(zip(DEVICE_RUNGS, defaults, strict=True)),
            self.given,
            floors,
            ceiling if ceiling > outlet else None,
            lambda barg, digits, rounding: site.rounded(barg, self._like, rounding, digits),
            mop_barg,
        )

    def _with_standby(self, ladder: Ladder) -> Ladder:
        """Add the standby regulator. In a first stage, all lines have the same set points."""
        if not (self._is_last and self._site.arrangement.standby):
            return ladder
        outlet, accuracy = self._outlet_barg, ladder.classes.accuracy
        gap_bar = self._band.steps["monitor_set"].at_least_bar
        barg = min(outlet * (1 - accuracy) / (1 + accuracy), outlet - gap_bar)
        rounded = self._site.rounded(barg, self._like, floor, 3) if barg > 0 else barg
        return Ladder({"standby": rounded, **ladder.points}, ladder.classes)

    def _ceilings(self, mop_barg: float) -> dict[str, float]:
        code = self._site.request.book.reference.codes[self._site.service.code]
        return dict(code.ceilings(mop_barg))

    def _classes(self, has_slam_shut: bool) -> list[Classes]:
        """Return the family's classes with each accuracy group to try, the loosest first."""
        site, rules = self._site, self._site.rules.set_points
        alone = replace(site, request=replace(site.request, families=(self._family,)))
        accuracy, lock_up = (
            alone.result(name, outlet_barg=self._outlet_barg) or rules.usual_class
            for name in ("_accuracy_class", "_lock_up_class")
        )
        contents = site.request.book.contents
        reach = self._outlet_barg, self.limit(self.mop_barg) if has_slam_shut else inf

        def group_of(family: str) -> float:
            return loosest_group(contents, family, *reach) or rules.usual_class

        makers = {switch["family"] for switch in self._switches()} if has_slam_shut else ()
        best = max(map(group_of, makers), default=0)
        groups = dict.fromkeys(max(group, best) for group in rules.accuracy_groups)
        reliefs = (row["code"] for row in contents.where("families", device="relief"))
        relief = max(map(group_of, reliefs), default=rules.usual_class)
        return [
            Classes(accuracy / 100, lock_up / 100, group / 100, relief / 100) for group in groups
        ]

    def _switches(self) -> list[Row]:
        slot = self._family.slots.get("pressure_switch")
        return [part.row for part in (slot.options if slot else ()) if part is not NONE]
