"""Density and cooling of a gas of known composition, by GERG-2008. It does not see liquid."""

from collections.abc import Mapping
from typing import Any, NamedTuple

from configurator.errors import InputError
from configurator.physics.constants import AIR_KG_SM3, SEA_LEVEL_BARA, ZERO_CELSIUS_K

#: Our name for each component, and pyaga8's.
COMPONENTS = {
    "CH4": "methane",
    "C2H6": "ethane",
    "C3H8": "propane",
    "C4H10": "n_butane",
    "iC4H10": "isobutane",
    "C5H12": "n_pentane",
    "iC5H12": "isopentane",
    "C6H14": "hexane",
    "C7H16": "heptane",
    "C8H18": "octane",
    "C9H20": "nonane",
    "C10H22": "decane",
    "N2": "nitrogen",
    "CO2": "carbon_dioxide",
    "H2": "hydrogen",
    "O2": "oxygen",
    "CO": "carbon_monoxide",
    "H2O": "water",
    "H2S": "hydrogen_sulfide",
    "He": "helium",
    "Ar": "argon",
}


class Expansion(NamedTuple):
    """A gas after throttling, and the heat that would keep it warm."""

    outlet_c: float
    #: The heat that brings the outlet up to 0 °C.
    preheat_kj_kg: float
    #: The heat, and the inlet temperature, with which it leaves as warm as was asked.
    heat_kj_kg: float
    heated_c: float


def share_of(composition: Mapping[str, float], molecule: str | None) -> float:
    """Return a molecule's share plus its isomer's. This is safe: the isomer condenses later."""
    return composition.get(molecule or "", 0.0) + composition.get(f"i{molecule}", 0.0)


def density(composition: Mapping[str, float]) -> float:
    """The density relative to air, at 15 °C and one atmosphere."""
    state = _set_state(_model(composition), SEA_LEVEL_BARA, 15)
    return float(state.d * state.mm / AIR_KG_SM3)


def expand(
    composition: Mapping[str, float],
    inlet_bara: float,
    outlet_bara: float,
    inlet_c: float,
    wanted_c: float,
) -> Expansion | None:
    """The gas after throttling at constant enthalpy; None where no state of gas is found."""
    try:
        model = _model(composition)
        enthalpy = _set_state(model, inlet_bara, inlet_c).h
        at_zero = _set_state(model, outlet_bara, 0).h
        wanted = _set_state(model, outlet_bara, wanted_c).h
        return Expansion(
            outlet_c=_temperature_c(model, outlet_bara, enthalpy, inlet_c),
            preheat_kj_kg=max(0.0, (at_zero - enthalpy) / model.mm),
            heat_kj_kg=max(0.0, (wanted - enthalpy) / model.mm),
            heated_c=_temperature_c(model, inlet_bara, wanted, max(inlet_c, wanted_c)),
        )
    except (InputError, RuntimeError, ValueError, ArithmeticError):
        return None


def _temperature_c(model: Any, pressure_bara: float, enthalpy: float, guess_c: float) -> float:
    """The temperature at which the gas has this enthalpy."""
    for _ in range(50):
        step: float = (_set_state(model, pressure_bara, guess_c).h - enthalpy) / model.cp
        guess_c -= step
        if abs(step) < 1e-6:
            return guess_c
    raise ArithmeticError("the temperature does not converge")


def _model(composition: Mapping[str, float]) -> Any:
    try:
        import pyaga8
    except ImportError:
        raise InputError(
            "A composition needs the library pyaga8, which is not installed. Run pip install "
            "pyaga8, or name the gas and give `density`."
        ) from None
    mixture = pyaga8.Composition()
    for name, share in composition.items():
        setattr(mixture, COMPONENTS[name], share)
    model = pyaga8.Gerg2008()
    model.set_composition(mixture)
    return model


def _set_state(model: Any, pressure_bara: float, temperature_c: float) -> Any:
    model.pressure = pressure_bara * 100
    model.temperature = temperature_c + ZERO_CELSIUS_K
    model.calc_density(0)
    model.calc_properties()
    return model
