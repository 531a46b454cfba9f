"""The fields that rules can read of a catalog row, besides its own filled columns."""

import math
import re
from collections.abc import Sequence
from functools import partial
from itertools import product
from typing import Any

from configurator.catalog import extras
from configurator.catalog.contents import Contents, Row, describe_row, key_of
from configurator.catalog.schema import EXTRAS, OUTLET, TABLES
from configurator.duty.names import name_key
from configurator.errors import InputError, quoted, suggestion
from configurator.physics.constants import ZERO_CELSIUS_K
from configurator.physics.sizing import FORMULAS


def implied_fields(contents: Contents, table: str, row: Row) -> dict[str, Any]:
    """Return the fields that a rule can read besides the row's filled columns."""
    fields = extra_fields(row)
    if OUTLET in row:
        fields[OUTLET] = row[OUTLET] or row["dn"]
    if table == "accessories" and row["slot"] == "slam_shut":
        fields |= {"is_upstream": is_upstream(row), "valve_code": named_valve(contents, row)}
    if table == "pilots":
        fields |= _other_inlet_end(contents, row)
    if table == "families":
        fields = _family_fields(contents, row) | fields
    return fields


def is_upstream(slam_shut: Row) -> bool:
    """Return whether a row of accessories is a slam-shut in a body of its own."""
    return bool(slam_shut["code"] == "upstream" or slam_shut["valve"])


def named_valve(contents: Contents, accessory: Row) -> str | None:
    """Return the slam-shut family that an accessory names, in `valve` or by its part code."""
    slam_shuts = contents.where("families", device="slam-shut")
    valves = {name_key(row["code"]): row["code"] for row in slam_shuts}
    typed = accessory["valve"]
    if typed and name_key(typed) not in valves:
        hint = suggestion(typed, valves.values())
        raise InputError(
            f"its accessory {accessory['code']} names the valve {quoted(typed)}, but no row of "
            f"families with the device slam-shut has that code. {hint}"
        )
    return valves.get(name_key(typed or accessory["part_code"]))


def extra_fields(row: Row) -> dict[str, Any]:
    """Return a row's extra columns. "No limit" becomes a limit that every duty meets."""
    return {
        name: _unlimited(name) if value == extras.NO_LIMIT and extras.is_limit(name) else value
        for name, value in extras.extras_of(row).items()
        if row.get(name) is None
    }


def _unlimited(column: str) -> float:
    if not extras.is_lower_limit(column):
        return math.inf
    return -ZERO_CELSIUS_K if column.endswith("_c") else 0.0


def _other_inlet_end(contents: Contents, pilot: Row) -> dict[str, Any]:
    """Return a pilot's missing inlet limit: zero for the lowest, the family's for the highest."""
    if pilot["inlet_min_barg"] is None:
        if pilot["inlet_max_barg"] is None:
            return {"inlet_min_barg": None, "inlet_max_barg": None}
        return {"inlet_min_barg": 0.0}
    if pilot["inlet_max_barg"] is not None:
        return {}
    family = contents["families"][pilot["family"],]
    highest = _family_fields(contents, family).get("inlet_max_barg") or family["inlet_max_barg"]
    return {"inlet_max_barg": highest or math.inf}


def _family_fields(contents: Contents, row: Row) -> dict[str, Any]:
    """Return the fields that follow from a family's parts, where its own row leaves them empty."""
    own = partial(contents.where, family=row["code"])
    fields: dict[str, Any] = {
        "has_switches": bool(own("pressure_switches")),
        "coefficient": _coefficient_name(row, own("flow_coefficients")),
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
    if row["device"] == "slam-shut":
        for trip, (end, extreme) in product(("opso", "upso"), (("min", min), ("max", max))):
            name = f"{trip}_{end}_barg"
            ends = filter(None, (switch[name] for switch in own("pressure_switches")))
            fields[name] = row[name] or extreme(ends, default=None)
    return fields


def _coefficient_name(family: Row, rated: Sequence[Row]) -> str:
    """Return the formula's coefficient, or for a slam-shut the one that its rows have."""
    if family["device"] == "slam-shut":
        return next((n for n in ("Cg", "Kv", "Cv") if any(row[n.lower()] for row in rated)), "Cg")
    return FORMULAS[family["formula"]].coefficient if family["formula"] in FORMULAS else "Cg"


def discontinued_name(contents: Contents, table: str, row: Row) -> str | None:
    """Return what a refusal calls a part that is no longer made, or None if it still is."""
    family = contents["families"].get((row.get("family"),), row)
    if not extras.is_discontinued(row):
        return family["name"] if table == "bodies" and extras.is_discontinued(family) else None
    if table in ("sizes", "bodies"):
        body = f" {row['flange']} in {row['material']}" if table == "bodies" else ""
        return f"{family['name']} DN {row['dn']}{body}"
    kind = "spring" if "spring" in table else re.sub("(?<=ch)es$|s$", "", table).replace("_", " ")
    return str(row.get("name") or f"{kind.capitalize()} {row.get('code') or row['spring']}")


def field_types(contents: Contents) -> dict[str, dict[str, str]]:
    """Return, for each table, the types of the fields that are not declared columns."""
    types = {"families": {"has_switches": "flag", "material": "text", "coefficient": "text"}}
    types["accessories"] = {"is_upstream": "flag", "valve_code": "text"}
    for table in extras.PART_TABLES:
        # A flag among the extras is there only where it is set.
        added = {c.name: c.type.replace("flag", "text") for c in extras.extra_columns(table)}
        types[table] = types.get(table, {}) | added | {"discontinued_name": "text"}
    for table, declared in TABLES.items():
        rows = contents[table].values() if EXTRAS in declared.names else ()
        for row in (row for row in rows if row.get(EXTRAS)):
            name = row["table_name"] if table == "line_rows" else table
            if name not in types:
                types[name] = _open_fields(name) if table == "line_rows" else {}
            for column, value in extra_fields(row).items():
                kind = "text" if isinstance(value, str) else "number"
                if column.startswith(extras.OWN) and types[name].setdefault(column, kind) != kind:
                    if not any(column in each["text"] for each in contents["rule_files"].values()):
                        types[name][column] = "text"  # it is only shown, or is part of a code
                        continue
                    raise InputError(
                        f"The column {column} of {name} holds numbers in some rows and texts in "
                        f"others, such as {describe_row(table, key_of(declared, row))}. "
                        "A rule reads it, and all lines share it, so rename it in one."
                    )
    return types


def _open_fields(table: str) -> dict[str, str]:
    fields: dict[str, str] = {column.name: column.type for column in extras.open_columns(table)}
    if table == "capacities":  # a rule sees all the points of one build together
        ends = (f"{side}_{end}_barg" for side in ("inlet", "outlet") for end in ("min", "max"))
        fields = {"droop": "text", "loss_bar": "number", **dict.fromkeys(ends, "number")}
    return fields | dict.fromkeys(("applies_to", "citation"), "text")
