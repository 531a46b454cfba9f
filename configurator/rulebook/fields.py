"""Catalog rows as the rules see them."""

from math import inf
from typing import Any

from configurator.catalog.contents import Contents, Row, describe_row, key_of
from configurator.catalog.extras import (
    NO_LIMIT,
    OWN,
    extras_of,
    is_limit,
    is_lower_limit,
    open_columns,
)
from configurator.catalog.schema import EXTRAS, OUTLET, TABLES
from configurator.errors import InputError
from configurator.physics.constants import ZERO_CELSIUS_K
from configurator.physics.sizing import FORMULAS


def implied_fields(contents: Contents, table: str, row: Row) -> dict[str, Any]:
    """The fields that a rule can read besides the row's filled columns."""
    fields = extra_fields(row)
    if OUTLET in row:
        fields[OUTLET] = row[OUTLET] or row["dn"]
    if table == "pilots":
        fields |= _other_inlet_end(contents, row)
    if table == "families":
        fields = _family_fields(contents, row) | fields
    return fields


def extra_fields(row: Row) -> dict[str, Any]:
    """A row's extras. A limit that the brochure does not set is one that every duty meets."""
    return {
        name: _unlimited(name) if value == NO_LIMIT and is_limit(name) else value
        for name, value in extras_of(row).items()
        if row.get(name) is None
    }


def _unlimited(column: str) -> float:
    if not is_lower_limit(column):
        return inf
    return -ZERO_CELSIUS_K if column.endswith("_c") else 0.0


def _other_inlet_end(contents: Contents, pilot: Row) -> dict[str, Any]:
    """A pilot with just one inlet limit is as free at the other end as its family is."""
    if pilot["inlet_min_barg"] is None:
        if pilot["inlet_max_barg"] is None:
            return {"inlet_min_barg": None, "inlet_max_barg": None}
        return {"inlet_min_barg": 0.0}
    if pilot["inlet_max_barg"] is not None:
        return {}
    family = contents["families"][pilot["family"],]
    highest = _family_fields(contents, family).get("inlet_max_barg") or family["inlet_max_barg"]
    return {"inlet_max_barg": highest or inf}


def _family_fields(contents: Contents, row: Row) -> dict[str, Any]:
    """What follows from a family's parts, where its own row does not say it."""

    def own(table: str) -> list[Row]:
        return contents.where(table, family=row["code"])

    fields: dict[str, Any] = {
        "has_switches": bool(own("pressure_switches")),
        "coefficient": FORMULAS[row["formula"]].coefficient if row["formula"] in FORMULAS else "Cg",
        "material": next((body["material"] for body in own("bodies")), None),
    }
    if row["inlet_max_barg"] is None and row["device"] != "relief":
        ratings = (contents["flange_ratings"].get((b["grade"], b["flange"])) for b in own("bodies"))
        rated = (rating["rating_barg"] for rating in ratings if rating and rating["rating_barg"])
        fields["inlet_max_barg"] = row["ps_barg"] or max(rated, default=None)
    if row["device"] == "regulator" and None in (row["outlet_min_barg"], row["outlet_max_barg"]):
        parts = [*own("pilots"), *own("heads"), *own("head_springs")]
        for end, extreme in (("min", min), ("max", max)):
            reach = extreme((part[f"set_{end}_barg"] for part in parts), default=None)
            fields[f"outlet_{end}_barg"] = row[f"outlet_{end}_barg"] or reach
    return fields


def field_types(contents: Contents) -> dict[str, dict[str, str]]:
    """For each table, the type of each field of its rows that is no declared column."""
    types: dict[str, dict[str, str]] = {
        "families": {"has_switches": "flag", "material": "text", "coefficient": "text"}
    }
    for table, declared in TABLES.items():
        rows = contents[table].values() if EXTRAS in declared.names else ()
        for row in (row for row in rows if row.get(EXTRAS)):
            name = row["table_name"] if table == "line_rows" else table
            if name not in types:
                types[name] = _open_fields(name) if table == "line_rows" else {}
            for column, value in extra_fields(row).items():
                kind = "text" if isinstance(value, str) else "number"
                if column.startswith(OWN) and types[name].setdefault(column, kind) != kind:
                    raise InputError(
                        f"The column {column} of {name} holds numbers in some rows and texts in "
                        f"others, such as {describe_row(table, key_of(declared, row))}. Rename one."
                    )
    return types


def _open_fields(table: str) -> dict[str, str]:
    fields: dict[str, str] = {column.name: column.type for column in open_columns(table)}
    if table == "capacities":  # a rule sees all the points of one build together
        ends = (f"{side}_{end}_barg" for side in ("inlet", "outlet") for end in ("min", "max"))
        fields = {"droop": "text", **dict.fromkeys(ends, "number")}
    return fields | dict.fromkeys(("applies_to", "citation"), "text")
