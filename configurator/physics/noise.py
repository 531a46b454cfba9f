"""A regulator's noise by IEC 60534-8-3, through the fluids library."""

from math import sqrt
from typing import NamedTuple

from configurator.physics.constants import AIR_KG_SM3, SEA_LEVEL_BARA, STANDARD_K, ZERO_CELSIUS_K
from configurator.physics.sizing import AIR_G_MOL, KV_PER_CV, Flowing


class Valve(NamedTuple):
    """A valve's size and coefficients, at the opening that its flow needs."""

    dn: float
    cg: float
    c1: float
    style_modifier: float


def noise_dba(
    valve: Valve, flow_sm3h: float, gas: Flowing, heat_capacity_ratio: float, pipe_dn: float
) -> float:
    """Return the noise 1 m from a schedule 40 outlet pipe. Raises ImportError without fluids.

    The conversions from Cg and C1 were not checked against the standard.
    """
    from fluids.control_valve import control_valve_noise_g_2011
    from fluids.piping import nearest_pipe

    kelvin = gas.temperature_c + ZERO_CELSIUS_K
    standard_kg_m3 = gas.density * AIR_KG_SM3
    _, bore_m, _, wall_m = nearest_pipe(Di=0.94 * pipe_dn / 1000, schedule="40")
    level: float = control_valve_noise_g_2011(
        m=flow_sm3h * standard_kg_m3 / 3600,
        P1=gas.inlet_bara * 1e5,
        P2=gas.outlet_bara * 1e5,
        T1=kelvin,
        rho=standard_kg_m3 * gas.inlet_bara / SEA_LEVEL_BARA * STANDARD_K / kelvin,
        gamma=heat_capacity_ratio,
        MW=gas.density * AIR_G_MOL,
        Kv=KV_PER_CV * valve.cg / valve.c1,
        d=valve.dn / 1000,
        Di=bore_m,
        t_pipe=wall_m,
        Fd=valve.style_modifier,
        FL=min(0.98, sqrt((valve.c1 / 39.76) ** 2 / 0.84)),
    )
    return level
