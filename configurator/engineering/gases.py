"""Named gases and mixtures: their density, and the pressure at which they condense."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from itertools import pairwise
from math import exp, log

from configurator.engineering import gerg
from configurator.engineering.names import loose
from configurator.engineering.units import SEA_LEVEL_BARA, ZERO_CELSIUS_K
from configurator.errors import InputError, quoted, suggestion

DEFAULT_GAS = "natural-gas"
_HYDROGEN = "H2"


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
    """Log pressure is taken as linear in 1/T. A straight line would lie on the unsafe side.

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
    """Where liquid first forms, by Raoult's law over the components whose data we hold."""
    shares = [(gas, 1.0)]
    if gas.composition:
        shares = [(each, gerg.share_of(gas.composition, each.molecule)) for each in known]
    saturation = sum(
        share / vapour_pressure_bara(each.vapour_pressures, temperature_c)
        for each, share in shares
        if each.vapour_pressures
    )
    return 1 / saturation if saturation else None


def find_gas(text: str, known: Sequence[Gas]) -> Gas:
    """A gas by any of its names, or by its composition."""
    if "=" in text or ":" in text:
        return _mixture(gerg.read_composition(text), known)
    for gas in known:
        if loose(text) in map(
            loose, (gas.code, gas.name, gas.molecule or gas.code, *gas.other_names)
        ):
            return replace(gas, hydrogen=1.0) if gas.molecule == _HYDROGEN else gas
    hint = suggestion(text, (gas.name for gas in known))
    raise InputError(f"{quoted(text)} is not a gas that we know. {hint} Or give --density.")


def with_hydrogen(gas: Gas, share: float, known: Sequence[Gas]) -> Gas:
    """The gas blended with a share of hydrogen by volume."""
    if gas.hydrogen:
        raise InputError("The gas holds hydrogen already. Give it in one place only.")
    if gas.composition:
        rest = {molecule: part * (1 - share) for molecule, part in gas.composition.items()}
        return _mixture(rest | {_HYDROGEN: share}, known)
    pure = find_gas(_HYDROGEN, known)
    heating = None
    if gas.heating_value_mj_sm3 and pure.heating_value_mj_sm3:
        heating = gas.heating_value_mj_sm3 * (1 - share) + pure.heating_value_mj_sm3 * share
    density = gas.density * (1 - share) + pure.density * share
    return replace(gas, density=density, heating_value_mj_sm3=heating, hydrogen=share)


def _mixture(composition: Mapping[str, float], known: Sequence[Gas]) -> Gas:
    """For the rules, a mixture goes by the code of the gas that makes up most of it."""
    main = (gas.code for gas in known if gerg.share_of(composition, gas.molecule) >= 0.5)
    return Gas(
        code=next(main, "mixture"),
        name=", ".join(f"{name} {share * 100:.4g} %" for name, share in composition.items()),
        density=gerg.density(composition),
        composition=composition,
        hydrogen=composition.get(_HYDROGEN, 0.0),
    )
