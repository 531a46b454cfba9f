"""Density and cooling of a gas of known composition, by GERG-2008. It does not see liquid."""

import re
from collections.abc import Mapping
from typing import Any, NamedTuple

from configurator.engineering.names import loose, resolve
from configurator.engineering.units import AIR_KG_SM3, SEA_LEVEL_BARA, ZERO_CELSIUS_K
from configurator.errors import InputError, quoted

#: Our name for each component, and pyaga8's.
_COMPONENTS = {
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
_OTHER_NAMES = {loose(name): ours for ours, name in _COMPONENTS.items()} | {
    "nc4h10": "C4H10",
    "butane": "C4H10",
    "nc5h12": "C5H12",
    "pentane": "C5H12",
}
#: These are liquid in the open air, and we hold no vapour pressures for them.
_LIQUIDS = ("H2O", "C5H12", "iC5H12", "C6H14", "C7H16", "C8H18", "C9H20", "C10H22")
_MOST_LIQUIDS = 0.02
_PAIR = re.compile(r"([A-Za-z][\w\- ]{0,20}?) ?[=:] ?(\d+(?:[.,]\d+)?) ?%?[,;+ ]*")
_LONGEST = 600
_ALLOWED_ERROR_IN_SUM = 0.005


class Expansion(NamedTuple):
    outlet_c: float
    #: The heat that brings the outlet up to 0 °C.
    preheat_kj_kg: float


def read_composition(text: str) -> dict[str, float]:
    """Mole fractions that add up to one.

    >>> read_composition("CH4=90,N2=10")
    {'CH4': 0.9, 'N2': 0.1}
    """
    text = " ".join(text.split())
    if len(text) > _LONGEST or _PAIR.sub("", text):
        raise InputError(f"{quoted(text)} is not a composition. Write CH4=90,C2H6=5,N2=5.")
    shares: dict[str, float] = {}
    for typed, number in _PAIR.findall(text):
        name = _OTHER_NAMES.get(loose(typed)) or resolve(typed, _COMPONENTS, "a component")
        if name in shares:
            raise InputError(f"{name} is in the composition twice. Give it once.")
        shares[name] = float(number.replace(",", "."))
    total = sum(shares.values())
    if all(abs(total / whole - 1) > _ALLOWED_ERROR_IN_SUM for whole in (1, 100)):
        raise InputError(f"The composition adds up to {total:g} %. Make it 100 %.")
    if sum(shares.get(name, 0) for name in _LIQUIDS) / total > _MOST_LIQUIDS:
        raise InputError(
            "With over 2 % of water, pentane and heavier components, we cannot tell whether it "
            "stays a gas. Check its dew point, then name the gas and give --density."
        )
    return {name: share / total for name, share in shares.items() if share}


def share_of(composition: Mapping[str, float], molecule: str | None) -> float:
    """With its isomer, which condenses less readily: counting it in is on the safe side."""
    return composition.get(molecule or "", 0.0) + composition.get(f"i{molecule}", 0.0)


def density(composition: Mapping[str, float]) -> float:
    """Relative to air, at 15 °C and one atmosphere."""
    state = _at(_model(composition), SEA_LEVEL_BARA, 15)
    return float(state.d * state.mm / AIR_KG_SM3)


def expand(
    composition: Mapping[str, float], inlet_bara: float, outlet_bara: float, inlet_c: float
) -> Expansion | None:
    """Throttling at constant enthalpy. None where the equation finds no state of gas."""
    model = _model(composition)
    try:
        enthalpy = _at(model, inlet_bara, inlet_c).h
        preheat = max(0.0, (_at(model, outlet_bara, 0).h - enthalpy) / model.mm)
        outlet_c = inlet_c
        for _ in range(50):
            step = (_at(model, outlet_bara, outlet_c).h - enthalpy) / model.cp
            outlet_c -= step
            if abs(step) < 1e-6:
                return Expansion(outlet_c, preheat)
    except (RuntimeError, ValueError, ArithmeticError):
        pass
    return None


def _model(composition: Mapping[str, float]) -> Any:
    try:
        import pyaga8
    except ImportError:
        raise InputError(
            "A composition needs the gas extra: in the project's folder, run pip install '.[gas]'. "
            "Or name the gas and give --density."
        ) from None
    mixture = pyaga8.Composition()
    for name, share in composition.items():
        setattr(mixture, _COMPONENTS[name], share)
    model = pyaga8.Gerg2008()
    model.set_composition(mixture)
    return model


def _at(model: Any, pressure_bara: float, temperature_c: float) -> Any:
    model.pressure = pressure_bara * 100
    model.temperature = temperature_c + ZERO_CELSIUS_K
    model.calc_density(0)
    model.calc_properties()
    return model
