"""Set points within a family's stated range that none of its parts reaches."""

from collections.abc import Iterator
from functools import partial
from itertools import groupby, pairwise

from configurator.catalog.contents import Contents
from configurator.check.remarks import Remark
from configurator.duty.phrases import METRIC
from configurator.rulebook.model import Family
from configurator.rulebook.runtime import Part
from configurator.selection.part_codes import whatever_the_duty
from configurator.selection.plan import plan_for
from configurator.solver import Constraint, satisfiable

_RANGED_TABLES = (
    "pilots",
    "heads",
    "accelerators",
    "pressure_switches",
    "spring_ranges",
    "switch_springs",
    "head_springs",
    "bodies",
)


def gaps(family: Family, contents: Contents) -> Iterator[Remark]:
    row = family.part.row
    stated = {
        f"{n}_barg": (row[f"{n}_min_barg"], row[f"{n}_max_barg"])
        for n in ("outlet", "opso", "upso")
    }
    bodies = [
        b
        for b in contents.where("bodies", family=family.code)
        if b["set_min_barg"] and b["set_max_barg"]
    ]
    if bodies:
        lowest, highest = (
            min(b["set_min_barg"] for b in bodies),
            max(b["set_max_barg"] for b in bodies),
        )
        stated["inlet_min_barg"] = lowest, highest
    rows = (each for table in _RANGED_TABLES for each in contents[table].values())
    ends = {
        value for each in rows for name, value in each.items() if name.endswith("_barg") and value
    }
    for field, (low, high) in stated.items():
        if low and high:
            for gap in _unreached(
                family, field, sorted({low, high, *(e for e in ends if low < e < high)})
            ):
                start, end = (METRIC.figure(value, "barg") for value in gap)
                message = f"No part of {family.code} covers a set point from {start} to {end}."
                yield Remark("gap", message, {"family": family.code})


def _unreached(family: Family, field: str, ends: list[float]) -> Iterator[tuple[float, float]]:
    for reached, run in groupby(
        pairwise(ends), lambda span: _reaches(family, field, sum(span) / 2)
    ):
        if not reached:
            spans = list(run)
            yield spans[0][0], spans[-1][1]


def _reaches(family: Family, field: str, value: float) -> bool:
    values = family.fixed.under(Part("duty", "the duty", {field: value}))
    domains, constraints = whatever_the_duty(family)
    ranges = (r for r in family.rules if r.ladder and r.test.duty_fields == {field})
    constraints += [
        Constraint(rule.test.scope, partial(rule.test.holds, values))
        for rule in (*ranges, *family.structure)
    ]
    return satisfiable(domains, constraints, plan_for(family).layout())
