"""Estimates a regulator's noise. No brochure gives a figure, so the result is a wide band."""

from math import isfinite
from typing import NamedTuple

from configurator.explain.capacities import values_at
from configurator.languages import translatable
from configurator.physics.noise import Valve, noise_dba
from configurator.physics.sizing import FORMULAS, SHAPE_PRODUCT, Flowing, pipe_dn
from configurator.rulebook.checker import WARMEST_GAS
from configurator.selection.configuration import Chosen

CAVEAT = translatable("estimate, unsilenced, not checked against a measurement")


class NoiseBand(NamedTuple):
    """The range in which the level 1 m from the outlet pipe is likely to lie."""

    low_dba: float
    high_dba: float
    #: Whether its top passes the level at which hearing must be protected.
    is_loud: bool

    def to_json(self) -> list[float]:
        """Return the two ends of the band, in dB(A)."""
        return [self.low_dba, self.high_dba]


def noise_band(chosen: Chosen, outlet_pipe_dn: int | None = None) -> NoiseBand | None:
    """Return the noise at the highest inlet pressure, by default in a pipe sized for the flow.

    It is None without the noise extra, and for a device that is no regulator rated by Cg.
    """
    family, service = chosen.problem.family, chosen.request.parsed.service
    rules = chosen.request.book.station_rules
    formula = FORMULAS.get(family.part.row["formula"])
    at_highest = values_at(family, chosen.request.part, inlet_min_barg=service.inlet_max_barg)
    cg, shape = (
        family.results[name].get(at_highest, chosen.parts) if name in family.results else None
        for name in ("required_cg", "shape_factor")
    )
    flow_sm3h, dn = service.flow_max_sm3h, int(chosen.configuration.choices["dn"])
    pipes, noise = rules.pipes, rules.noise
    pipe = outlet_pipe_dn or pipe_dn(
        flow_sm3h, service.outlet_barg, pipes.outlet_ms, pipes.sizes_dn
    )
    if service.device != "regulator" or not formula or formula.coefficient != "Cg":
        return None
    if not (cg and shape and pipe):
        return None
    c1 = shape if formula.shape_factor == "C1" else SHAPE_PRODUCT / shape
    air = service.atmosphere_bara
    inlet_barg = service.intermediate_barg or service.inlet_max_barg
    warmest_c = family.results[WARMEST_GAS].get(chosen.problem.values, {})
    gas = Flowing(inlet_barg + air, service.outlet_barg + air, service.density, warmest_c)
    valve = Valve(dn, cg, c1, noise.style_modifier)
    try:
        level = noise_dba(valve, flow_sm3h, gas, noise.heat_capacity_ratio, max(pipe, dn))
    except (ImportError, ValueError, ArithmeticError):
        return None
    if not isfinite(level):
        return None
    low, high = float(round(level - noise.below_db)), float(round(level + noise.above_db))
    return NoiseBand(max(low, 0.0), max(high, 0.0), high > noise.loud_dba)
