"""The coefficient and the shape factor that a formula takes, from those that a brochure prints."""

from collections.abc import Mapping

from configurator.physics.sizing import KV_PER_CV, Formula

#: K1 times C1.
SHAPE_PRODUCT = 3417
#: Every real valve's C1 lies below this, and its K1 above.
SHAPE_DIVIDE = 60

#: By their names in lower case.
Printed = Mapping[str, float | None]


def coefficient_of(formula: Formula | None, printed: Printed) -> float | None:
    """Cg, KG, Kv or Cv. Only the last two follow from each other. Without a formula it is Cg.

    >>> from configurator.physics.sizing import FORMULAS
    >>> coefficient_of(FORMULAS["iec-kv"], {"cv": 100}), coefficient_of(None, {"kg": 100})
    (86.5, None)
    """
    name = formula.coefficient.lower() if formula else "cg"
    kv, cv = printed.get("kv"), printed.get("cv")
    converted = {"kv": cv and cv * KV_PER_CV, "cv": kv and kv / KV_PER_CV}
    return printed.get(name) or converted.get(name)


def shape_of(formula: Formula, printed: Printed) -> float | None:
    """K1, C1 or xT; 1 for a formula that has none. K1 and C1 follow from each other."""
    k1, c1 = printed.get("k1"), printed.get("c1")
    match formula.shape_factor:
        case "K1":
            return k1 or (c1 and SHAPE_PRODUCT / c1)
        case "C1":
            # Release 1.0.0 read only the column k1, so that is where its users put their C1.
            return c1 or (k1 and (k1 if k1 < SHAPE_DIVIDE else SHAPE_PRODUCT / k1))
        case "xT":
            return printed.get("xt")
    return 1.0
