"""Rows that cannot be right, and bodies that lack a figure."""

from collections.abc import Iterator

from configurator.catalog.contents import Contents, Row
from configurator.catalog.integrity import faults
from configurator.catalog.translations import LANGUAGES, keeps_placeholders
from configurator.check.remarks import Remark
from configurator.physics.ratings import coefficient_of
from configurator.physics.sizing import FORMULAS
from configurator.rulebook.forms import named_valve
from configurator.rulebook.model import Family


def bad_rows(contents: Contents) -> Iterator[Remark]:
    for fault in faults(contents):
        check = "no-source" if fault.column.startswith("source") else "bad-row"
        yield Remark("reversed-range" if "reversed" in fault.problem else check, str(fault))
    for (english,), row in contents["translations"].items():
        for language in LANGUAGES:
            if row[language] and not keeps_placeholders(english, row[language]):
                yield Remark(
                    "translation", f"The {language} text for {english!r} has other {{names}}."
                )


def ranges_outside(contents: Contents) -> Iterator[Remark]:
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


def lacking_figures(family: Family, contents: Contents) -> Iterator[Remark]:
    """The bodies without a coefficient, and those without a weight where others have one."""
    formula = FORMULAS.get(family.part.row["formula"])
    is_weighed = any(row["weight_kg"] for row in contents.where("builds", family=family.code))
    for row in contents.where("bodies", family=family.code):
        size = {name: row[name] for name in ("family", "dn", "outlet_dn")}
        name = f"{family.code} DN {row['dn']}" + (f" / {row['outlet_dn']}" * bool(row["outlet_dn"]))
        rated = contents.where("flow_coefficients", **size)
        if family.coefficient and not any(coefficient_of(formula, each) for each in rated):
            yield Remark("no-cg", f"{name} has no {family.coefficient}.", size)
        builds = contents.where("builds", **size, flange=row["flange"])
        if is_weighed and not (builds and all(build["weight_kg"] for build in builds)):
            yield Remark("no-weight", f"{name} {row['flange']} has no weight.", row)


def unnamed_valves(family: Family, contents: Contents) -> Iterator[Remark]:
    """Upstream slam-shuts whose part code is not that of the valve which the line gets."""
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
