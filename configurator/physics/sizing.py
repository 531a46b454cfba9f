"""The makers' sizing formulas, as printed. Sm³ is at 15 °C and Nm³ at 0 °C, both at 1.01325 bar.

Every sine takes degrees. Its angle is capped at 90°, past which flow would fall as the
differential grows. Capacity steps up at the critical ratio; that is how the makers print it.
"""

from collections.abc import Callable, Iterable, Mapping
from math import radians, sin, sqrt
from typing import NamedTuple

from configurator.languages import translatable
from configurator.physics import constants
from configurator.physics.constants import NM3_PER_SM3, SM3_PER_SCF, STANDARD_K, ZERO_CELSIUS_K

#: Two numbers closer than this are the same: in floats, 1.45 - 1.0 falls short of 0.45.
TOLERANCE = 1e-9
AIR_G_MOL = 28.9647
AIR_KG_NM3 = constants.AIR_KG_SM3 / NM3_PER_SM3
KV_PER_CV = 0.865
#: K1 times C1, in degrees.
SHAPE_PRODUCT = 3417


class Flowing(NamedTuple):
    """The gas on its way through a valve. Density is relative to air."""

    inlet_bara: float
    outlet_bara: float
    density: float
    temperature_c: float


def at_or_past_half(gas: Flowing) -> bool:
    """Return whether the outlet pressure is half of the inlet pressure or less."""
    return gas.inlet_bara - 2 * gas.outlet_bara >= -TOLERANCE


def past_half(gas: Flowing) -> bool:
    """Return whether the outlet pressure is less than half of the inlet pressure."""
    return gas.inlet_bara - 2 * gas.outlet_bara > TOLERANCE


def _sine(degrees: float, gas: Flowing, critical: bool) -> float:
    if gas.inlet_bara <= gas.outlet_bara:
        return 0.0
    if critical:
        return 1.0
    return sin(radians(min(90.0, degrees * sqrt(1 - gas.outlet_bara / gas.inlet_bara))))


def standard_k1_sm3h(cg: float, k1: float, gas: Flowing) -> float:
    """Flow in Sm³/h. Aperval brochure rev C, formulas A-1 and A-2, with Fc.

    0.526 × 1682 × 5.01325 × sin(103° × √(1 / 5.01325)) is 3191:

    >>> round(standard_k1_sm3h(1682, 103, Flowing(5.01325, 4.01325, 0.61, 15)))
    3191
    """
    correction = sqrt(175.8 / (gas.density * (273.16 + gas.temperature_c)))
    return 0.526 * cg * gas.inlet_bara * _sine(k1, gas, at_or_past_half(gas)) * correction


def normal_k1_sm3h(cg: float, k1: float, gas: Flowing) -> float:
    """Flow in Sm³/h, from a formula in Nm³/h. Alphard and Sirio brochure, "Regulator sizing".

    The formula holds the density, so the brochure's factor f is not applied as well.
    Its example 2 needs Cg 1468 for 25000 Nm³/h, with an atmosphere of 1 bar:

    >>> round(25000 / NM3_PER_SM3 / normal_k1_sm3h(1, 122, Flowing(33, 9, 0.6, 15)))
    1468
    """
    per_bar = 13.57 / sqrt(gas.density * (gas.temperature_c + 273)) * cg / 2
    return per_bar * gas.inlet_bara * _sine(k1, gas, past_half(gas)) / NM3_PER_SM3


def standard_c1_sm3h(cg: float, c1: float, gas: Flowing) -> float:
    """Flow in Sm³/h. VS-FL brochure rev 00, "Portata Q", with its factor F.

    The brochure has no temperature term; above 15 °C we add one. 0.525 × 1400 × 6.01325 is 4420:

    >>> round(standard_c1_sm3h(1400, 28, Flowing(6.01325, 1.01325, 0.6, 15)))
    4420
    """
    warmth = min(1.0, STANDARD_K / (gas.temperature_c + ZERO_CELSIUS_K))
    sine = _sine(SHAPE_PRODUCT / c1, gas, at_or_past_half(gas))
    return 0.525 * cg * gas.inlet_bara * sine * sqrt(0.6 / gas.density * warmth)


def universal_sm3h(cg: float, c1: float, gas: Flowing) -> float:
    """Flow in Sm³/h, by the universal gas sizing equation that US makers print in SCFH.

    Cg 1800 and C1 35 pass 225,170 SCFH of 0.6 gas at 60 °F, from 100 to 60 psig:

    >>> round(universal_sm3h(1800, 35, Flowing(7.90801, 5.1501, 0.6, 140 / 9)) / SM3_PER_SCF, -1)
    225170.0
    """
    rankine = gas.temperature_c * 1.8 + 32 + 460
    sine = _sine(SHAPE_PRODUCT / c1, gas, critical=False)
    per_psia = sqrt(520 / (gas.density * rankine)) * cg * sine
    return per_psia * gas.inlet_bara / constants.BAR_PER_PSI * SM3_PER_SCF


def _universal_is_critical(c1: float, gas: Flowing) -> bool:
    return _drop_ratio(gas) >= (90 * c1 / SHAPE_PRODUCT) ** 2


def _drop_ratio(gas: Flowing) -> float:
    return max(0.0, 1 - gas.outlet_bara / gas.inlet_bara)


def _per_kg(gas: Flowing, reference_density: float) -> float:
    """The flow of a valve with KG 1, corrected from a reference gas at 15 °C."""
    outlet = gas.inlet_bara / 2 if at_or_past_half(gas) else gas.outlet_bara
    warmth = STANDARD_K / (gas.temperature_c + ZERO_CELSIUS_K)
    correction = reference_density / gas.density * warmth
    return sqrt(outlet * max(0.0, gas.inlet_bara - outlet) * correction)


def normal_kg_sm3h(kg: float, _shape: float, gas: Flowing) -> float:
    """Flow in Sm³/h, from a KG in Nm³/h of a gas of 0.83 kg/Nm³ at 15 °C.

    1500 × √(4.01325 × 1) is 3005 Nm³/h:

    >>> round(normal_kg_sm3h(1500, 1, Flowing(5.01325, 4.01325, 0.64202, 15)) * NM3_PER_SM3)
    3005
    """
    return kg * _per_kg(gas, 0.83 / AIR_KG_NM3) / NM3_PER_SM3


def standard_kg_sm3h(kg: float, _shape: float, gas: Flowing) -> float:
    """Flow in Sm³/h, from a KG in Sm³/h of a gas of density 0.61 at 15 °C.

    283 × 6 / 2 is 849:

    >>> round(standard_kg_sm3h(283, 1, Flowing(6, 1.3, 0.61, 15)))
    849
    """
    return kg * _per_kg(gas, 0.61)


def _choking_ratio(xt: float, gas: Flowing) -> float:
    """Return Fγ · xT. We have no γ for each gas, so a heavy gas gets butane's, the safest."""
    return (1.31 if gas.density <= 1 else 1.1) / 1.4 * xt


def iec_sm3h(kv: float, xt: float, gas: Flowing) -> float:
    """Flow in Sm³/h by IEC 60534-2-1: turbulent, without reducers, and with Z 1.

    The fluids library needs Kv 34.05 for 5000 Nm³/h from 10 to 8 bar:

    >>> round(5000 / NM3_PER_SM3 / iec_sm3h(1, 0.7, Flowing(11.01325, 9.01325, 0.61, 15)), 2)
    34.05
    """
    choking = _choking_ratio(xt, gas)
    ratio = min(_drop_ratio(gas), choking)
    expansion = 1 - ratio / (3 * choking)
    molar_mass_k = AIR_G_MOL * gas.density * (gas.temperature_c + ZERO_CELSIUS_K)
    return 2460 * kv * gas.inlet_bara * expansion * sqrt(ratio / molar_mass_k) / NM3_PER_SM3


def _iec_cv_sm3h(cv: float, xt: float, gas: Flowing) -> float:
    return iec_sm3h(cv * KV_PER_CV, xt, gas)


def _iec_is_critical(xt: float, gas: Flowing) -> bool:
    return _drop_ratio(gas) >= _choking_ratio(xt, gas)


def pressure_loss_bar(
    cg: float, flow_sm3h: float, inlet_bara: float, density: float, temperature_c: float
) -> float:
    """Loss across an open shut-off valve. Alphard and Sirio brochure, "Pressure Loss".

    Reading its flow as Nm³/h, and the density and temperature terms, are ours. Its example:

    >>> round(pressure_loss_bar(2590, 600 / NM3_PER_SM3, 4, 0.6, 15), 4)
    0.0134
    """
    correction = density / 0.6 * (temperature_c + ZERO_CELSIUS_K) / STANDARD_K
    return (flow_sm3h * NM3_PER_SM3 / cg) ** 2 / inlet_bara * correction


def kv_loss_bar(
    kv: float, flow_sm3h: float, inlet_bara: float, density: float, temperature_c: float
) -> float:
    """Loss across an open valve with a Kv, by the usual formula for gases, `PRINTED_KV_LOSS`.

    Kv 60 loses 15 mbar at 3 bar, with 500 Nm³/h of natural gas:

    >>> round(kv_loss_bar(60, 500 / NM3_PER_SM3, 4.01325, 0.61, 15), 3)
    0.015
    """
    kg_nm3_k = density * AIR_KG_NM3 * (temperature_c + ZERO_CELSIUS_K)
    product = (flow_sm3h * NM3_PER_SM3 / (514 * kv)) ** 2 * kg_nm3_k
    if 4 * product >= inlet_bara**2:  # more than the valve can pass; the figure only has to grow
        return 2 * product / inlet_bara
    return 2 * product / (inlet_bara + sqrt(inlet_bara**2 - 4 * product))


def velocity_ms(flow_sm3h: float, dn_mm: float, pressure_barg: float) -> float:
    """Gas velocity in a bore, as the Aperval, Dival 600 and VS-FL brochures all print it.

    345.92 × 1500 / 50² × (1 − 0.0006) / 1.3 is 159.6:

    >>> round(velocity_ms(1500, 50, 0.3), 1)
    159.6
    """
    return 345.92 * flow_sm3h / dn_mm**2 * (1 - 0.002 * pressure_barg) / (1 + pressure_barg)


FlowFunction = Callable[[float, float, Flowing], float]


class Formula(NamedTuple):
    """A way to get flow from a coefficient and a shape factor, and how a datasheet prints it."""

    flow_sm3h: FlowFunction
    #: Takes the shape factor and the gas.
    is_critical: Callable[[float, Flowing], bool]
    #: These two, in lower case, are columns of flow_coefficients.
    coefficient: str
    shape_factor: str | None
    printed: tuple[str, ...]
    legend: str
    #: Whether the critical ratio depends on the shape factor.
    chokes_by_shape: bool = False


_UNITS = translatable("Pu and Pd in bar absolute, t in °C, d relative to air.")
_UNITS_AND_ANGLES = translatable(
    "Pu and Pd in bar absolute, t in °C, d relative to air. Angles are in degrees, at most 90°."
)


def _critical_from_half(_shape: float, gas: Flowing) -> bool:
    return at_or_past_half(gas)


def _sine_formula(flow: FlowFunction, shape: str, *printed: str) -> Formula:
    return Formula(flow, _critical_from_half, "Cg", shape, printed, _UNITS_AND_ANGLES)


def _kg_formula(flow: FlowFunction, unit: str, gas: str) -> Formula:
    printed = (
        f"Pu < 2 Pd: Q [{unit}] = KG · F · √(Pd · (Pu − Pd))",
        f"Pu ≥ 2 Pd: Q [{unit}] = KG · F · Pu / 2",
        f"F = √({gas} / d · 288.15 / (273.15 + t))",
    )
    return Formula(flow, _critical_from_half, "KG", None, printed, _UNITS)


def _iec_formula(flow: FlowFunction, name: str, kv: str) -> Formula:
    printed = (
        f"IEC 60534-2-1: Q [Nm³/h] = 2460 · {kv} · Pu · Y · √(x / (28.96 · d · (273.15 + t)))",
        "x = min((Pu − Pd) / Pu, γ / 1.4 · xT); Y = 1 − x / (3 · γ / 1.4 · xT)",
        "Z = 1; d ≤ 1: γ = 1.31; d > 1: γ = 1.1",
    )
    return Formula(flow, _iec_is_critical, name, "xT", printed, _UNITS, chokes_by_shape=True)


#: A family's `formula` column names one of these.
FORMULAS = {
    "standard-k1": _sine_formula(
        standard_k1_sm3h,
        "K1",
        "Pu < 2 Pd: Q [Sm³/h] = 0.526 · Cg · Pu · Fc · sin(K1 · √((Pu − Pd) / Pu))",
        "Pu ≥ 2 Pd: Q [Sm³/h] = 0.526 · Cg · Pu · Fc",
        "Fc = √(175.8 / (d · (273.16 + t)))",
    ),
    "normal-k1": Formula(
        normal_k1_sm3h,
        lambda _shape, gas: past_half(gas),
        "Cg",
        "K1",
        (
            "Pu ≤ 2 Pd: Q [Nm³/h] = F · Cg · Pu / 2 · sin(K1 · √((Pu − Pd) / Pu))",
            "Pu > 2 Pd: Q [Nm³/h] = F · Cg · Pu / 2",
            "F = 13.57 / √(d · (t + 273))",
        ),
        _UNITS_AND_ANGLES,
    ),
    "standard-c1": _sine_formula(
        standard_c1_sm3h,
        "C1",
        "Pu < 2 Pd: Q [Sm³/h] = 0.525 · Cg · Pu · F · sin(3417 / C1 · √((Pu − Pd) / Pu))",
        "Pu ≥ 2 Pd: Q [Sm³/h] = 0.525 · Cg · Pu · F",
        "F = √(0.6 / d · min(1, 288.15 / (273.15 + t)))",
    ),
    "universal": Formula(
        universal_sm3h,
        _universal_is_critical,
        "Cg",
        "C1",
        ("Q [SCFH] = √(520 / (d · T)) · Cg · Pu · sin(3417 / C1 · √((Pu − Pd) / Pu))",),
        translatable(
            "Pu and Pd in psia, T in °R, d relative to air. Angles are in degrees, at most 90°."
        ),
        chokes_by_shape=True,
    ),
    "normal-kg": _kg_formula(normal_kg_sm3h, "Nm³/h", "0.642"),
    "standard-kg": _kg_formula(standard_kg_sm3h, "Sm³/h", "0.61"),
    "iec-kv": _iec_formula(iec_sm3h, "Kv", "Kv"),
    "iec-cv": _iec_formula(_iec_cv_sm3h, "Cv", "0.865 · Cv"),
}
#: The `formula` of a family that is rated by a table of capacities.
BY_TABLE = "table"
PRINTED_LOSS = "Δp [bar] = (Q [Nm³/h] / Cg)² / Pu · (d / 0.6) · (273.15 + t) / 288.15"
PRINTED_KV_LOSS = "Q [Nm³/h] = 514 · Kv · √(Δp · Pd / (1.293 · d · (273.15 + t))); Kv = 0.865 · Cv"
#: Every real valve's C1 lies below this, and its K1 above.
SHAPE_DIVIDE = 60

#: A brochure's coefficients and shape factors, by their names in lower case.
Printed = Mapping[str, float | None]


def coefficient_of(coefficient: str, printed: Printed) -> float | None:
    """Return the Cg, KG, Kv or Cv. Only Kv and Cv are converted.

    >>> coefficient_of("Kv", {"cv": 100}), coefficient_of("Cg", {"kg": 100})
    (86.5, None)
    """
    name = coefficient.lower()
    kv, cv = printed.get("kv"), printed.get("cv")
    converted = {"kv": cv and cv * KV_PER_CV, "cv": kv and kv / KV_PER_CV}
    return printed.get(name) or converted.get(name)


def shape_of(formula: Formula, printed: Printed) -> float | None:
    """Return the formula's K1, C1 or xT, or 1 if it has none. K1 and C1 are converted."""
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


def pipe_dn(flow_sm3h: float, barg: float, most_ms: float, sizes: Iterable[int]) -> int | None:
    """Return the smallest DN, taken as the bore, that keeps to a velocity. None if none does.

    >>> pipe_dn(1500, 0.3, 25, [100, 125, 150, 200])
    150
    """
    fitting = (dn for dn in sizes if velocity_ms(flow_sm3h, dn, barg) <= most_ms + TOLERANCE)
    return min(fitting, default=None)
