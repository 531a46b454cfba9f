"""What is odd in a catalog that loads: gaps, dead parts, missing figures, wide rules."""

from collections.abc import Iterator, Mapping
from functools import partial
from itertools import groupby, pairwise
from typing import NamedTuple

from configurator.catalog.contents import Contents, Row, describe
from configurator.catalog.integrity import faults
from configurator.catalog.translations import LANGUAGES, keeps_placeholders
from configurator.duty.phrases import METRIC
from configurator.errors import InputError
from configurator.rulebook.book import Rulebook
from configurator.rulebook.model import Family
from configurator.rulebook.runtime import Part
from configurator.selection.part_codes import whatever_the_duty
from configurator.selection.plan import plan_for
from configurator.solver import Constraint, satisfiable, solve

#: The shipped families need under a tenth of this many branches in the worst case.
WIDE = 100_000
_PART_TABLES = ("pilots", "heads", "accelerators", "pressure_switches", "accessories")
_RANGED_TABLES = (*_PART_TABLES[:4], "spring_ranges", "switch_springs", "bodies")
_ERRATUM_KEYS = ("family", "dn", "flange", "part_code")


class Remark(NamedTuple):
    check: str
    message: str
    #: What an erratum must match to cover it.
    about: Mapping[str, object] = {}
    #: The erratum that does.
    known: str | None = None


def lint(book: Rulebook) -> list[Remark]:
    contents = book.contents
    remarks = [*_rows(contents), *_bodies(contents), *_ranges(contents), *_unused(book)]
    for family in book.families.values():
        wide = list(_width(family))
        remarks += wide or [*_dead_values(family), *_gaps(family, contents)]
        remarks += (
            Remark("no-source", f"{rule.place} has an empty source.")
            for rule in family.rules
            if not rule.source.text.strip()
        )
    distinct = {remark.message: remark for remark in remarks}.values()
    return [remark._replace(known=_erratum(contents, remark)) for remark in distinct]


def _erratum(contents: Contents, remark: Remark) -> str | None:
    for row in contents.where("errata", finding=remark.check):
        if all(row[key] in (None, remark.about.get(key)) for key in _ERRATUM_KEYS):
            return str(row["code"])
    return None


def _rows(contents: Contents) -> Iterator[Remark]:
    for fault in faults(contents):
        check = "no-source" if fault.column.startswith("source") else "bad-row"
        yield Remark("reversed-range" if "reversed" in fault.problem else check, str(fault))
    for (english,), row in contents["translations"].items():
        for language in LANGUAGES:
            if row[language] and not keeps_placeholders(english, row[language]):
                yield Remark(
                    "translation", f"The {language} text for {english!r} has other {{names}}."
                )


def _bodies(contents: Contents) -> Iterator[Remark]:
    for row in contents["bodies"].values():
        size = {"family": row["family"], "dn": row["dn"]}
        name = f"{row['family']} DN {row['dn']}"
        if not contents.where("flow_coefficients", **size):
            yield Remark("no-cg", f"{name} has no Cg.", size)
        builds = contents.where("builds", **size, flange=row["flange"])
        if not builds or not all(build["weight_kg"] for build in builds):
            yield Remark("no-weight", f"{name} {row['flange']} has no weight.", row)


def _ranges(contents: Contents) -> Iterator[Remark]:
    """Parts whose range lies wholly outside that of what they go into."""
    pairs: list[tuple[str, Row, Row | None, str]] = []
    for row in contents["spring_ranges"].values():
        pairs.append(
            ("spring_ranges", row, contents["pilots"].get((row["family"], row["pilot"])), "set")
        )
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
            yield Remark(
                "never-chosen", f"{name} lies outside the range of {host['code']}.", spring
            )
        elif host and host.get("has_springs") is False:
            message = f"{name} is listed, but has_springs of {host['code']} is no."
            yield Remark("never-chosen", message, spring)


def _unused(book: Rulebook) -> Iterator[Remark]:
    contents = book.contents
    slots = (slot for family in book.families.values() for slot in family.slots.values())
    offered = {part.label for slot in slots for part in slot.options}
    for table in _PART_TABLES:
        for key, row in contents[table].items():
            if describe(table, key) not in offered:
                yield Remark("never-chosen", f"No slot offers {describe(table, key)}.", row)
    for (family, code), row in contents["springs"].items():
        if not any(contents.where(t, family=family, spring=code) for t in _RANGED_TABLES[4:6]):
            yield Remark("never-chosen", f"{family} spring {code} has no range.", row)
    for (name,) in contents["rule_files"]:
        if name not in book.files_used:
            yield Remark("unused-file", f"rules/{name} is no family's file, and none includes it.")


def _width(family: Family) -> Iterator[Remark]:
    try:
        if plan_for(family).layout().worst_case <= WIDE:
            return
    except InputError:
        pass
    widest = sorted(family.rules, key=lambda rule: -len(rule.test.scope))[:3]
    named = "; ".join(f"{rule.place} ({len(rule.test.scope)} slots)" for rule in widest)
    message = f"The rules of {family.code} are too wide to solve quickly. The widest: {named}."
    yield Remark("too-wide", message, {"family": family.code})


def _dead_values(family: Family) -> Iterator[Remark]:
    domains, constraints = whatever_the_duty(family)
    solutions = solve(domains, constraints, layout=plan_for(family).layout())
    if not solutions.count:
        yield Remark(
            "never-chosen", f"{family.code} cannot be built at all.", {"family": family.code}
        )
        return
    for name, valid in solutions.valid_values().items():
        for part in domains[name]:
            if part not in valid and part.row.get("family") == family.code:
                message = f"{family.code} can never have {name} {part.choice}."
                yield Remark("never-chosen", message, part.row)


def _gaps(family: Family, contents: Contents) -> Iterator[Remark]:
    """Set points within the family's stated range that none of its parts reaches."""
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
