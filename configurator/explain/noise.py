"""Estimates a regulator's noise. No brochure gives a figure, so the result is a wide band."""

from typing import NamedTuple

from configurator.languages import translatable
from configurator.rulebook.checker import WARMEST_GAS
from configurator.rulebook.runtime import MISSING, Values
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
    """Return the noise in the loudest case, by default in a pipe sized for the flow.

    It is None without the noise extra, and for a device that is no regulator rated by Cg.
    """
    family, parts = chosen.problem.family, chosen.parts
    dn, noise = int(chosen.configuration.choices["dn"]), chosen.request.book.station_rules.noise

    def level_in(values: Values) -> float:
        names = ("shape_factor", "_noise_inlet_barg", WARMEST_GAS)
        shape, inlet_barg, gas_c = (family.results[name].at(values, parts) for name in names)
        return values.noise(shape, dn, inlet_barg, gas_c, outlet_pipe_dn)

    try:
        level = max(map(level_in, chosen.problem.case_values))
    except (KeyError, *MISSING):
        return None
    low, high = level - noise.below_db, level + noise.above_db
    return NoiseBand(max(low, 0.0), max(high, 0.0), high > noise.loud_dba)
