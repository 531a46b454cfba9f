"""Coefficients and capacities that no valve can have. The bounds are ours, and wide."""

from collections.abc import Iterator

from configurator.catalog.contents import Contents, Row, describe
from configurator.catalog.extras import extras_of
from configurator.catalog.open_tables import open_rows
from configurator.check.remarks import Remark
from configurator.physics.constants import SEA_LEVEL_BARA
from configurator.physics.ratings import SHAPE_DIVIDE, SHAPE_PRODUCT
from configurator.physics.sizing import FORMULAS, KV_PER_CV, Flowing, standard_k1_sm3h
from configurator.rulebook.model import Family

#: Each coefficient over DN². An open pipe has a Cg of about 1.1 DN², and the smallest orifice in a
#: service regulator about 0.003 DN².
_PER_DN_SQUARED = {"cg": (0.001, 1.6), "kg": (0.001, 1.7), "kv": (3e-5, 0.07), "cv": (3e-5, 0.08)}
_SHAPES = {"k1": (SHAPE_DIVIDE, 250), "c1": (13, SHAPE_DIVIDE), "xt": (0.1, 1.2)}
_NAMES = {"cg": "Cg", "kg": "KG", "kv": "Kv", "cv": "Cv", "k1": "K1", "c1": "C1", "xt": "xT"}
#: How far two printed figures that follow from each other may differ.
_AGREEMENT = 0.15


def impossible_figures(family: Family, contents: Contents) -> Iterator[Remark]:
    for key, row in contents["flow_coefficients"].items():
        if row["family"] == family.code and family.coefficient:
            for problem in _problems(family, row):
                yield Remark("coefficient", f"{describe('flow_coefficients', key)}: {problem}", row)
    for row in contents.where("accessories", family=family.code):
        if (row["cg_factor"] or 1) > 1:
            message = (
                f"{family.code} {row['slot']} {row['code']}: a cg_factor of {row['cg_factor']:g} "
                "would add capacity. Give the share that is left, as 0.8."
            )
            yield Remark("coefficient", message, row)
    yield from _capacities(family, contents)


def _problems(family: Family, row: Row) -> Iterator[str]:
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
            other = {"k1": "c1", "c1": "k1"}.get(column)
            fits = other and _SHAPES[other][0] <= row[column] <= _SHAPES[other][1]
            hint = (
                f" If it is a {_NAMES[other]}, move it to column {other}." if other and fits else ""
            )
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


def _capacities(family: Family, contents: Contents) -> Iterator[Remark]:
    """Flows in a capacity table that not even an open pipe of the body's size would pass."""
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
