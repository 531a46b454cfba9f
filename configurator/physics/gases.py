"""Named gases and mixtures: their density, and the pressure at which they condense."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from functools import lru_cache
from itertools import pairwise
from math import exp, log

from configurator.errors import InputError
from configurator.physics import gerg
from configurator.physics.constants import SEA_LEVEL_BARA, ZERO_CELSIUS_K

_RAOULT_MIN_SHARE = 0.5


@dataclass(frozen=True)
class Gas:
    """A named gas, a blend with hydrogen, or a composition."""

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

    @property
    def molecules(self) -> Mapping[str, float]:
        """The mole fractions of a composition or of a pure gas; empty where they are not known."""
        if self.composition or self.molecule not in gerg.COMPONENTS:
            return self.composition
        shares = {self.molecule or "": 1 - self.hydrogen, "H2": self.hydrogen}
        return {molecule: share for molecule, share in shares.items() if share}

    def percent(self, molecule: str) -> float:
        """Return the mole percentage of a molecule, with its isomer."""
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


def dew_pressure_bara(
    gas: Gas, known: Sequence[Gas], temperature_c: float, lean_share: float
) -> float | None:
    """The pressure at which liquid first forms; None for a gas that stays gas.

    A pure gas goes by its vapour pressures, whether it is named or given as a composition.
    A mixture goes by an equation of state. Where it is mostly of gases whose vapour pressures we
    hold, Raoult's law over those applies too, and the lower pressure counts. Of any
    other mixture, `lean_share` of the calculated pressure counts.
    """
    shares = gas.molecules
    pure = next((each for each in known if shares == {each.molecule: 1}), None) if shares else gas
    if pure and pure.vapour_pressures:
        return vapour_pressure_bara(pure.vapour_pressures, temperature_c)
    if not shares:
        return None
    condensing = [
        (gerg.share_of(shares, each.molecule), each.vapour_pressures)
        for each in known
        if each.vapour_pressures
    ]
    by_equation = _mixture_dew_bara(tuple(shares.items()), temperature_c)
    if sum(share for share, _ in condensing) < _RAOULT_MIN_SHARE:
        return by_equation and by_equation * lean_share
    by_raoult = 1 / sum(s / vapour_pressure_bara(p, temperature_c) for s, p in condensing)
    return min(by_raoult, by_equation or by_raoult)


@lru_cache(maxsize=256)
def _mixture_dew_bara(shares: tuple[tuple[str, float], ...], temperature_c: float) -> float | None:
    from configurator.physics.dew_point import mixture_dew_bara

    return mixture_dew_bara(dict(shares), temperature_c)
