"""Finds the gas that a name, a composition or a hydrogen blend describes."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import replace

from configurator.duty.names import name_key, resolve
from configurator.errors import InputError, quoted, suggestion
from configurator.physics import gerg
from configurator.physics.gases import Gas
from configurator.physics.gerg import COMPONENTS

#: A gas analysis names the hydrocarbons by their number of carbon atoms: C1, iC4, nC5.
_BY_CARBON = {
    f"{found[1]}c{found[2] or 1}": ours
    for ours in COMPONENTS
    if (found := re.fullmatch(r"(i?)C(\d*)H\d+", ours))
}
_SPELLINGS = (
    {name_key(name): ours for ours, name in COMPONENTS.items()}
    | {name_key(ours): ours for ours in COMPONENTS}
    | _BY_CARBON
    | {"butane": "C4H10", "pentane": "C5H12", "ibutane": "iC4H10", "ipentane": "iC5H12"}
    | {"hydrogensulphide": "H2S", "neoc5": "iC5H12", "neopentane": "iC5H12"}
)
_N_SPELLINGS = {f"n{name}": ours for name, ours in _SPELLINGS.items() if ours[0] == "C"}
_COMPONENT_NAMES = _N_SPELLINGS | _SPELLINGS
_C6_PLUS = re.compile(r"(?<![^\W_])(?:C6|hexanes?) ?(?:\+|plus)", re.IGNORECASE)
#: These are liquid in the open air, and we hold no vapour pressures for them.
_LIQUIDS = ("H2O", "C5H12", "iC5H12", "C6H14", "C7H16", "C8H18", "C9H20", "C10H22")
_MAX_LIQUID_SHARE = 0.02
_PAIR = re.compile(r"([A-Za-z][\w\- ]{0,20}?) ?[=:] ?(\d+(?:[.,]\d+)?) ?(%|ppmv?|)[,;+ ]*")
_MAX_LENGTH = 600
_ALLOWED_ERROR_IN_SUM = 0.005


def read_composition(text: str) -> dict[str, float]:
    """Return the mole fractions in a composition's text, scaled to add up to one.

    >>> read_composition("CH4=90,N2=10")
    {'CH4': 0.9, 'N2': 0.1}
    """
    text = _C6_PLUS.sub("C6", " ".join(text.split()))
    if len(text) > _MAX_LENGTH or _PAIR.sub("", text):
        raise InputError(f"{quoted(text)} is not a composition. Write CH4=90,C2H6=5,N2=5.")
    shares: dict[str, float] = {}
    traces: dict[str, float] = {}
    for typed, number, unit in _PAIR.findall(text):
        name = _COMPONENT_NAMES.get(name_key(typed)) or resolve(typed, COMPONENTS, "a component")
        if name in shares or name in traces:
            raise InputError(f"{name} is in the composition twice. Give it once.")
        (traces if unit.startswith("ppm") else shares)[name] = float(number.replace(",", "."))
    total = sum(shares.values())
    if all(abs(total / whole - 1) > _ALLOWED_ERROR_IN_SUM for whole in (1, 100)):
        raise InputError(f"The composition adds up to {total:g} %. Make it 100 %.")
    shares |= {name: ppm * 1e-6 * total for name, ppm in traces.items()}
    total = sum(shares.values())
    if sum(shares.get(name, 0) for name in _LIQUIDS) / total > _MAX_LIQUID_SHARE:
        raise InputError(
            "With over 2 % of water, pentane and heavier components, we cannot tell whether it "
            "stays a gas. Check its dew point, then name the gas and give `density`."
        )
    return {name: share / total for name, share in shares.items() if share}


def has_c6_plus(text: str) -> bool:
    """Return whether a composition has C6+, which is read as hexane."""
    return bool(_C6_PLUS.search(text))


DEFAULT_GAS = "natural-gas"
_HYDROGEN = "H2"
_LPG = ("lpg", "gpl", "glp", "lpgas", "flussiggas", "liquefiedpetroleumgas")
_NOT_BURNING = ("N2", "CO2", "O2", "H2O", "He", "Ar")


def find_gas(text: str, known: Sequence[Gas]) -> Gas:
    """Return the gas that a name or a composition describes."""
    if "=" in text or ":" in text:
        return _mixture(read_composition(text), known)
    for gas in known:
        names = gas.code, gas.name, gas.molecule or gas.code, *gas.other_names
        if name_key(text) in map(name_key, names):
            return replace(gas, hydrogen=1.0) if gas.molecule == _HYDROGEN else gas
    if name_key(text) in _LPG:
        raise InputError(
            "LPG may be propane, butane or a mix, and they condense at very different pressures. "
            "Name propane or butane, or give their shares, as in `gas=propane=70,butane=30`."
        )
    hint = suggestion(text, (gas.name for gas in known))
    raise InputError(f"{quoted(text)} is not a gas that we know. {hint} Or give `density`.")


def with_hydrogen(gas: Gas, share: float, known: Sequence[Gas]) -> Gas:
    """Return the gas blended with a share of hydrogen by volume."""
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
    """Return the gas of a composition, with the code of the gas that is half of it or more."""
    main = (gas.code for gas in known if gerg.share_of(composition, gas.molecule) >= 0.5)
    return Gas(
        code=next(main, "mixture"),
        name=", ".join(f"{name} {share * 100:.4g} %" for name, share in composition.items()),
        density=gerg.density(composition),
        heating_value_mj_sm3=_heating_value_if_known(composition, known),
        composition=composition,
        hydrogen=composition.get(_HYDROGEN, 0.0),
    )


def _heating_value_if_known(composition: Mapping[str, float], known: Sequence[Gas]) -> float | None:
    values = {gas.molecule: gas.heating_value_mj_sm3 for gas in known}
    total = 0.0
    for molecule, share in composition.items():
        if molecule not in _NOT_BURNING:
            if (value := values.get(molecule.removeprefix("i"))) is None:
                return None
            total += share * value
    return total or None
