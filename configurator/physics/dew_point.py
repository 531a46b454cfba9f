"""The pressure at which a mixture begins to condense, by the Peng-Robinson equation (1976).

Raoult's law would call an ordinary pipeline gas liquid at 70 bar, because it misses how much of
the heavy components a dense gas can hold. Water is left out: it forms a liquid of its own.
"""

from collections.abc import Mapping, Sequence
from math import exp, log, sqrt
from typing import NamedTuple

from configurator.physics.constants import ZERO_CELSIUS_K


class Critical(NamedTuple):
    """A component's critical point and acentric factor."""

    kelvin: float
    bara: float
    acentric: float


#: As CoolProp gives them.
_CRITICAL = {
    "CH4": Critical(190.6, 45.99, 0.011),
    "C2H6": Critical(305.3, 48.72, 0.099),
    "C3H8": Critical(369.9, 42.51, 0.152),
    "C4H10": Critical(425.1, 37.96, 0.201),
    "iC4H10": Critical(407.8, 36.29, 0.184),
    "C5H12": Critical(469.7, 33.68, 0.251),
    "iC5H12": Critical(460.3, 33.78, 0.227),
    "C6H14": Critical(507.8, 30.44, 0.300),
    "C7H16": Critical(541.2, 27.74, 0.349),
    "C8H18": Critical(568.7, 24.84, 0.398),
    "C9H20": Critical(594.5, 22.82, 0.443),
    "C10H22": Critical(617.7, 21.01, 0.488),
    "N2": Critical(126.2, 33.96, 0.037),
    "CO2": Critical(304.1, 73.77, 0.224),
    "H2": Critical(33.1, 12.96, -0.219),
    "O2": Critical(154.6, 50.46, 0.022),
    "CO": Critical(132.9, 34.98, 0.050),
    "H2S": Critical(373.1, 89.99, 0.101),
    "He": Critical(5.2, 2.28, -0.384),
    "Ar": Critical(150.7, 48.63, -0.002),
}
_HIGHEST_BARA = 250
_MOST_STEPS = 300
_ROOT_2 = sqrt(2)


def mixture_dew_bara(composition: Mapping[str, float], temperature_c: float) -> float | None:
    """The lowest pressure at which liquid forms; None where none does at this temperature.

    For methane with 30 % propane at 0 °C, CoolProp gives 19.3 bar:

    >>> round(mixture_dew_bara({"CH4": 0.7, "C3H8": 0.3}, 0))
    19
    """
    kelvin = temperature_c + ZERO_CELSIUS_K
    known = {_CRITICAL[name]: share for name, share in composition.items() if name in _CRITICAL}
    gas = _normalised(list(known.values()))
    terms = [_terms(component, kelvin) for component in known]
    liquid = [share / _wilson_bara(each, kelvin) for each, share in zip(known, gas, strict=True)]
    bara = 1 / sum(liquid)
    for _ in range(_MOST_STEPS):
        if bara > _HIGHEST_BARA:
            return None
        in_gas = _log_fugacities(gas, terms, bara, is_liquid=False)
        in_liquid = _log_fugacities(_normalised(liquid), terms, bara, is_liquid=True)
        gaps = [a - b for a, b in zip(in_gas, in_liquid, strict=True)]
        if max(map(abs, gaps)) < 1e-4 and len(gas) > 1:
            return None  # the "liquid" is the gas itself
        liquid = [share * exp(gap) for share, gap in zip(gas, gaps, strict=True)]
        if abs(sum(liquid) - 1) < 1e-6:
            return bara
        bara /= sum(liquid)
    return bara


def _normalised(shares: Sequence[float]) -> list[float]:
    whole = sum(shares)
    return [share / whole for share in shares]


def _wilson_bara(component: Critical, kelvin: float) -> float:
    """A first guess at a component's vapour pressure."""
    return component.bara * exp(5.373 * (1 + component.acentric) * (1 - component.kelvin / kelvin))


def _terms(component: Critical, kelvin: float) -> tuple[float, float]:
    """The root of the equation's attraction term A, and its volume term B, at 1 bar."""
    reduced = kelvin / component.kelvin
    slope = 0.37464 + 1.54226 * component.acentric - 0.26992 * component.acentric**2
    alpha_root = max(0.0, 1 + slope * (1 - sqrt(reduced)))
    return sqrt(0.45724 / component.bara) * alpha_root / reduced, 0.0778 / component.bara / reduced


def _log_fugacities(
    shares: Sequence[float], terms: Sequence[tuple[float, float]], bara: float, is_liquid: bool
) -> list[float]:
    """The logarithm of each component's fugacity coefficient in one phase."""
    root_a = sum(share * term[0] for share, term in zip(shares, terms, strict=True))
    volume = sum(share * term[1] for share, term in zip(shares, terms, strict=True))
    a, b = root_a**2 * bara, volume * bara
    z = _compressibility(a, b, is_liquid)
    attraction = log((z + (1 + _ROOT_2) * b) / (z + (1 - _ROOT_2) * b)) * bara / (2 * _ROOT_2 * b)
    return [
        own_b / volume * (z - 1)
        - log(z - b)
        - attraction * root_a * (2 * own_a - root_a * own_b / volume)
        for own_a, own_b in terms
    ]


def _compressibility(a: float, b: float, is_liquid: bool) -> float:
    """The cubic's lowest root for a liquid and its highest for a gas, by Newton from outside."""
    square, linear, constant = b - 1, a - 3 * b * b - 2 * b, b**3 + b * b - a * b
    z = b if is_liquid else 1 + b
    for _ in range(100):
        slope = (3 * z + 2 * square) * z + linear
        if slope <= 0:  # this side has no root, so go on from the other
            z, is_liquid = (1 + b if is_liquid else b), not is_liquid
            continue
        step = (((z + square) * z + linear) * z + constant) / slope
        z -= step
        if abs(step) < 1e-12:
            break
    return max(z, b * (1 + 1e-9))
