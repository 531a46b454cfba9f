"""The makers' sizing formulas, as printed. Sm³ is at 15 °C and Nm³ at 0 °C, both at 1.01325 bar.

Every sine takes degrees. Its angle is capped at 90°, past which flow would fall as the
differential grows. Capacity steps up at the critical ratio; that is how the makers print it.
"""

from collections.abc import Callable
from math import radians, sin, sqrt
from typing import NamedTuple

from configurator.physics.constants import NM3_PER_SM3, STANDARD_K, ZERO_CELSIUS_K

#: Two numbers closer than this are the same: in floats, 1.45 - 1.0 falls short of 0.45.
TOLERANCE = 1e-9


class Flowing(NamedTuple):
    """The gas on its way through a valve. Density is relative to air."""

    inlet_bara: float
    outlet_bara: float
    density: float
    temperature_c: float


def at_or_past_half(gas: Flowing) -> bool:
    return gas.inlet_bara - 2 * gas.outlet_bara >= -TOLERANCE


def past_half(gas: Flowing) -> bool:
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
    sine = _sine(3417 / c1, gas, at_or_past_half(gas))
    return 0.525 * cg * gas.inlet_bara * sine * sqrt(0.6 / gas.density * warmth)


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


def velocity_ms(flow_sm3h: float, dn_mm: float, pressure_barg: float) -> float:
    """Gas velocity in a bore, as the Aperval, Dival 600 and VS-FL brochures all print it.

    345.92 × 1500 / 50² × (1 − 0.0006) / 1.3 is 159.6:

    >>> round(velocity_ms(1500, 50, 0.3), 1)
    159.6
    """
    return 345.92 * flow_sm3h / dn_mm**2 * (1 - 0.002 * pressure_barg) / (1 + pressure_barg)


class Formula(NamedTuple):
    """A way to get flow from Cg and a shape factor, and how a datasheet prints it."""

    flow_sm3h: Callable[[float, float, Flowing], float]
    is_critical: Callable[[Flowing], bool]
    shape_factor: str
    printed: tuple[str, ...]


#: A family's `formula` column names one of these.
FORMULAS = {
    "standard-k1": Formula(
        standard_k1_sm3h,
        at_or_past_half,
        "K1",
        (
            "Pu < 2 Pd: Q [Sm³/h] = 0.526 · Cg · Pu · Fc · sin(K1 · √((Pu − Pd) / Pu))",
            "Pu ≥ 2 Pd: Q [Sm³/h] = 0.526 · Cg · Pu · Fc",
            "Fc = √(175.8 / (d · (273.16 + t)))",
        ),
    ),
    "normal-k1": Formula(
        normal_k1_sm3h,
        past_half,
        "K1",
        (
            "Pu ≤ 2 Pd: Q [Nm³/h] = F · Cg · Pu / 2 · sin(K1 · √((Pu − Pd) / Pu))",
            "Pu > 2 Pd: Q [Nm³/h] = F · Cg · Pu / 2",
            "F = 13.57 / √(d · (t + 273))",
        ),
    ),
    "standard-c1": Formula(
        standard_c1_sm3h,
        at_or_past_half,
        "C1",
        (
            "Pu < 2 Pd: Q [Sm³/h] = 0.525 · Cg · Pu · F · sin(3417 / C1 · √((Pu − Pd) / Pu))",
            "Pu ≥ 2 Pd: Q [Sm³/h] = 0.525 · Cg · Pu · F",
            "F = √(0.6 / d · min(1, 288.15 / (273.15 + t)))",
        ),
    ),
}
PRINTED_LOSS = "Δp [bar] = (Q [Nm³/h] / Cg)² / Pu · (d / 0.6) · (273.15 + t) / 288.15"
