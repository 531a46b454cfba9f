"""Named gases and mixtures: their density, and the pressure at which they condense."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from itertools import pairwise
from math import exp, log

from configurator.errors import InputError
from configurator.physics import gerg
from configurator.physics.constants import SEA_LEVEL_BARA, ZERO_CELSIUS_K


@dataclass(frozen=True)
class Gas:
    code: str
    name: str
    density: float
    other_names: tuple[str, ...] = ()
    molecule: str | None = None
    heating_value_mj_sm3: float | None = None
    #: Pairs of °C and bar absolute, coldest first.
    vapour_pressures: tuple[tuple[float, float], ...] = ()
    #: Mole fractions, where the gas was given by its composition.
    composition: Mapping[str, float] = field(default_factory=dict)
    hydrogen: float = 0.0

    def percent(self, molecule: str) -> float:
        shares = self.composition or {self.molecule or "": 1 - self.hydrogen}
        return round(100 * gerg.share_of(shares, molecule), 9)


def atmosphere_bara(altitude_m: float) -> float:
    """The standard atmosphere of ISO 2533.

    >>> round(atmosphere_bara(1000), 4)
    0.8987
    """
    return SEA_LEVEL_BARA * exp(5.25588 * log(1 - 2.25577e-5 * altitude_m))


def vapour_pressure_bara(points: Sequence[tuple[float, float]], temperature_c: float) -> float:
    """The vapour pressure at a temperature, from its values at others.

    Log pressure is taken as linear in 1/T. A straight line would lie on the unsafe side.

    >>> round(vapour_pressure_bara([(0, 4.74), (15, 7.32), (30, 10.8)], 10), 2)
    6.37
    """
    spans = list(pairwise(points))
    if not spans:
        raise InputError("A gas needs vapour pressures at two temperatures or more. Add a row.")
    (cold, low), (warm, high) = next((s for s in spans if temperature_c <= s[1][0]), spans[-1])
    at, start, end = (1 / (t + ZERO_CELSIUS_K) for t in (temperature_c, cold, warm))
    return low * exp(log(high / low) * (at - start) / (end - start))


def dew_pressure_bara(gas: Gas, known: Sequence[Gas], temperature_c: float) -> float | None:
    """The pressure at which liquid forms, by Raoult's law over the components that we know."""
    shares = [(gas, 1.0)]
    if gas.composition:
        shares = [(each, gerg.share_of(gas.composition, each.molecule)) for each in known]
    saturation = sum(
        share / vapour_pressure_bara(each.vapour_pressures, temperature_c)
        for each, share in shares
        if each.vapour_pressures
    )
    return 1 / saturation if saturation else None
