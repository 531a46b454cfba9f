"""Finds rows that cannot be right: impossible figures, missing ones, and gaps in set ranges."""

from collections.abc import Iterator
from functools import partial
from itertools import groupby, pairwise

from configurator.catalog.contents import Contents, Row, describe_row
from configurator.catalog.extras import extras_of, open_rows
from configurator.catalog.integrity import faults
from configurator.catalog.translations import keeps_placeholders, texts_of
from configurator.check.remarks import Remark
from configurator.duty.phrases import METRIC
from configurator.physics.constants import SEA_LEVEL_BARA
from configurator.physics.sizing import (
    FORMULAS,
    KV_PER_CV,
    SHAPE_DIVIDE,
    SHAPE_PRODUCT,
    Flowing,
    coefficient_of,
    standard_k1_sm3h,
)
from configurator.rulebook.fields import named_valve
from configurator.rulebook.model import Family
from configurator.rulebook.runtime import Part
from configurator.selection.part_codes import duty_free_constraints
from configurator.selection.problem import plan_for
from configurator.solver import Constraint, satisfiable


def bad_rows(contents: Contents) -> Iterator[Remark]:
    """Yield a remark for each faulty row, and each translation with the wrong {names}."""
    for fault in faults(contents):
        check = "no-source" if fault.column.startswith("source") else "bad-row"
        yield Remark("reversed-range" if fault.is_reversed_range else check, str(fault))
    for (english,), row in contents["translations"].items():
        for language, text in texts_of(row).items():
            if not keeps_placeholders(english, text):
                message = f"The {language} text for {english!r} has other {{names}}."
                yield Remark("translation", message)


def parts_out_of_range(contents: Contents) -> Iterator[Remark]:
    """Yield a remark for each part whose range is wholly outside that of what it goes into."""
    # The part's table and row, the row of what it goes into, and the prefix of that one's range.
    pairs: list[tuple[str, Row, Row | None, str]] = []
    for row in contents["spring_ranges"].values():
        pilot = contents["pilots"].get((row["family"], row["pilot"]))
        pairs.append(("spring_ranges", row, pilot, "set"))
    for row in contents["switch_springs"].values():
        switch = contents["pressure_switches"].get((row["family"], row["pressure_switch"]))
        pairs.append(("switch_springs", row, switch, row["trip"]))
    for table in ("pilots", "heads"):
        for row in contents[table].values():
            if row.get("role") != "monitor":
                pairs.append((table, row, contents["families"].get((row["family"],)), "outlet"))
    for table, row, host, prefix in pairs:
        low, high = (host and host[f"{prefix}_{end}_barg"] for end in ("min", "max"))
        name = f"{row['family']} {table} {row.get('spring') or row['code']}"
        spring = contents["springs"].get((row["family"], row.get("spring")), row)
        if host and low and high and (row["set_max_barg"] < low or row["set_min_barg"] > high):
            message = f"{name} lies outside the range of {host['code']}."
            yield Remark("never-chosen", message, spring)
        elif host and host.get("has_springs") is False:
            message = f"{name} is listed, but has_springs of {host['code']} is no."
            yield Remark("never-chosen", message, spring)


def missing_figures(family: Family, contents: Contents) -> Iterator[Remark]:
    """Yield a remark for each body with no coefficient, or no weight where others have one."""
    is_weighed = any(row["weight_kg"] for row in contents.where("builds", family=family.code))
    for row in contents.where("bodies", family=family.code):
        size = {name: row[name] for name in ("family", "dn", "outlet_dn")}
        name = f"{family.code} DN {row['dn']}" + (f" / {row['outlet_dn']}" * bool(row["outlet_dn"]))
        rated = contents.where("flow_coefficients", **size)
        if family.coefficient and not any(
            coefficient_of(family.coefficient, each) for each in rated
        ):
            yield Remark("no-cg", f"{name} has no {family.coefficient}.", size)
        builds = contents.where("builds", **size, flange=row["flange"])
        if is_weighed and not (builds and all(build["weight_kg"] for build in builds)):
            yield Remark("no-weight", f"{name} {row['flange']} has no weight.", row)


def unnamed_valves(family: Family, contents: Contents) -> Iterator[Remark]:
    """Yield a remark for each upstream slam-shut whose row does not say which valve it is."""
    term = family.values.get("valve")
    for row in contents.where("accessories", family=family.code, slot="slam_shut", code="upstream"):
        is_usual = term and "_valve_code" in term.source and not term.slots
        if is_usual and not named_valve(contents, row):
            valve = term and term.get(family.fixed, {})
            gets = f"so the line gets the {valve.name}" if valve else "and there is no usual one"
            message = (
                f"The upstream slam-shut of {family.code}, {row['part_code']}, names no valve, "
                f"{gets}. Put a slam-shut's code from families into its column valve."
            )
            yield Remark("no-valve", message, row)


#: The range of each coefficient divided by DN². An open pipe has a Cg of about 1.1 DN², and the
#: smallest orifice in a service regulator about 0.003 DN².
_PER_DN_SQUARED = {"cg": (0.001, 1.6), "kg": (0.001, 1.7), "kv": (3e-5, 0.07), "cv": (3e-5, 0.08)}
_SHAPES = {"k1": (SHAPE_DIVIDE, 250), "c1": (13, SHAPE_DIVIDE), "xt": (0.1, 1.2)}
_NAMES = {"cg": "Cg", "kg": "KG", "kv": "Kv", "cv": "Cv", "k1": "K1", "c1": "C1", "xt": "xT"}
#: The share by which two printed figures may differ when one follows from the other.
_AGREEMENT = 0.15


def impossible_figures(family: Family, contents: Contents) -> Iterator[Remark]:
    """Yield a remark for each coefficient, Cg factor or capacity that cannot be right."""
    for key, row in contents["flow_coefficients"].items():
        if row["family"] == family.code and family.coefficient:
            for problem in _coefficient_problems(family, row):
                yield Remark(
                    "coefficient", f"{describe_row('flow_coefficients', key)}: {problem}", row
                )
    for row in contents.where("accessories", family=family.code):
        if (row["cg_factor"] or 1) > 1:
            message = (
                f"{family.code} {row['slot']} {row['code']}: a cg_factor of {row['cg_factor']:g} "
                "would add capacity. Give the share that is left, as 0.8."
            )
            yield Remark("coefficient", message, row)
    yield from _impossible_capacities(family, contents)


def _coefficient_problems(family: Family, row: Row) -> Iterator[str]:
    """Yield what is implausible in one row of flow coefficients."""
    for column, (least, most) in _PER_DN_SQUARED.items():
        if row[column] and not least <= row[column] / row["dn"] ** 2 <= most:
            low, high = least * row["dn"] ** 2, most * row["dn"] ** 2
            yield (
                f"{_NAMES[column]} {row[column]:g} cannot be right for DN {row['dn']}, which has "
                f"{low:.2g} to {high:.0f}. Check the figure, its column and the size."
            )
    formula = FORMULAS.get(family.part.row["formula"])
    is_c1 = bool(formula and formula.shape_factor == "C1" and row["c1"] is None)
    for column, (least, most) in _SHAPES.items():
        if row[column] and not least <= row[column] <= most:
            other = {"k1": "c1", "c1": "k1"}.get(column, "")
            fits = other and _SHAPES[other][0] <= row[column] <= _SHAPES[other][1]
            hint = f" If it is a {_NAMES[other]}, move it to column {other}." if fits else ""
            if not (fits and column == "k1" and is_c1):  # there, it is read as a C1
                yield f"{_NAMES[column]} lies from {least} to {most}, not at {row[column]:g}.{hint}"
    pairs = {
        ("k1", "c1"): row["c1"] and SHAPE_PRODUCT / row["c1"],
        ("kv", "cv"): row["cv"] and KV_PER_CV * row["cv"],
        ("kg", "cg"): row["cg"],
    }
    for (column, other), expected in pairs.items():
        if row[column] and expected and abs(row[column] / expected - 1) > _AGREEMENT:
            yield (
                f"{_NAMES[column]} {row[column]:g} does not go with {_NAMES[other]} "
                f"{row[other]:g}, which gives about {expected:.0f}."
            )


def _impossible_capacities(family: Family, contents: Contents) -> Iterator[Remark]:
    """Yield a remark for each listed flow that even an open pipe of that size cannot pass."""
    largest = max((row["dn"] for row in contents.where("sizes", family=family.code)), default=0)
    for row in open_rows(contents, family.code, "capacities"):
        cells = extras_of(row)
        if "flow_sm3h" not in cells:
            continue
        dn, density = float(cells.get("dn", largest)), float(cells["density"])
        gas = Flowing(float(cells["inlet_barg"]) + SEA_LEVEL_BARA, SEA_LEVEL_BARA, density, 15)
        most_sm3h = standard_k1_sm3h(_PER_DN_SQUARED["cg"][1] * dn**2, _SHAPES["k1"][1], gas)
        if float(cells["flow_sm3h"]) > most_sm3h:
            message = (
                f"Entry {row['position']} of the capacities of {family.code} is more than a DN "
                f"{dn:g} pipe can pass at that inlet. Check its figure, and the column's unit."
            )
            yield Remark("coefficient", message, row)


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
    """Yield a remark for each span of a family's stated set ranges that no part covers."""
    rows = (row for table in _RANGED_TABLES for row in contents[table].values())
    ends = {value for row in rows for name, value in row.items() if name.endswith("_barg")}
    for field, (low, high) in _stated_ranges(family, contents).items():
        if low and high:
            points = sorted({low, high, *(end for end in ends if end and low < end < high)})
            for gap in _uncovered_spans(family, field, points):
                start, end = (METRIC.figure(value, "barg") for value in gap)
                message = f"No part of {family.code} covers a set point from {start} to {end}."
                yield Remark("gap", message, {"family": family.code})


def _stated_ranges(family: Family, contents: Contents) -> dict[str, tuple[float, float]]:
    """Return the range that a family states for each set point, by the duty's field."""
    row, names = family.part.row, ("outlet", "opso", "upso")
    ranges = {f"{n}_barg": (row[f"{n}_min_barg"], row[f"{n}_max_barg"]) for n in names}
    bodies = contents.where("bodies", family=family.code)
    spans = [(body["set_min_barg"], body["set_max_barg"]) for body in bodies]
    if complete := list(filter(all, spans)):  # a relief valve, whose set point is its inlet
        lows, highs = zip(*complete, strict=True)
        ranges["inlet_min_barg"] = min(lows), max(highs)
    return ranges


def _uncovered_spans(family: Family, field: str, points: list[float]) -> Iterator[list[float]]:
    """Yield the start and end of each run of spans between the points that no part covers."""
    runs = groupby(pairwise(points), lambda span: _is_covered(family, field, sum(span) / 2))
    for is_covered, run in runs:
        if not is_covered:
            spans = list(run)
            yield [spans[0][0], spans[-1][1]]


def _is_covered(family: Family, field: str, value: float) -> bool:
    """Return whether some configuration of a family has this set point within its ranges."""
    values = family.fixed.for_duty(Part("duty", "the duty", {field: value}))
    domains, constraints = duty_free_constraints(family)
    ranges = (r for r in family.rules if r.ladder and r.test.duty_fields == {field})
    constraints += [
        Constraint(rule.test.scope, partial(rule.test.holds, values))
        for rule in (*ranges, *family.structure)
    ]
    return satisfiable(domains, constraints, plan_for(family).layout())
