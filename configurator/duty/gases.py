"""The gas that a name, a composition or a blend stands for."""

from collections.abc import Mapping, Sequence
from dataclasses import replace

from configurator.duty.composition import read_composition
from configurator.duty.names import name_key
from configurator.errors import InputError, quoted, suggestion
from configurator.physics import gerg
from configurator.physics.gases import Gas

DEFAULT_GAS = "natural-gas"
_HYDROGEN = "H2"
_LPG = ("lpg", "gpl", "glp", "lpgas", "flussiggas", "liquefiedpetroleumgas")
_NOT_BURNING = ("N2", "CO2", "O2", "H2O", "He", "Ar")


def find_gas(text: str, known: Sequence[Gas]) -> Gas:
    """A gas by any of its names, or by its composition."""
    if "=" in text or ":" in text:
        return _mixture(read_composition(text), known)
    for gas in known:
        if name_key(text) in map(
            name_key, (gas.code, gas.name, gas.molecule or gas.code, *gas.other_names)
        ):
            return replace(gas, hydrogen=1.0) if gas.molecule == _HYDROGEN else gas
    if name_key(text) in _LPG:
        raise InputError(
            "LPG may be propane, butane or a mix, and they condense at very different pressures. "
            "Name propane or butane, or give their shares, as in `gas=propane=70,butane=30`."
        )
    hint = suggestion(text, (gas.name for gas in known))
    raise InputError(f"{quoted(text)} is not a gas that we know. {hint} Or give `density`.")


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
    """The gas of a composition. Its code is that of the gas which makes up most of it."""
    main = (gas.code for gas in known if gerg.share_of(composition, gas.molecule) >= 0.5)
    return Gas(
        code=next(main, "mixture"),
        name=", ".join(f"{name} {share * 100:.4g} %" for name, share in composition.items()),
        density=gerg.density(composition),
        heating_value_mj_sm3=_heating_value(composition, known),
        composition=composition,
        hydrogen=composition.get(_HYDROGEN, 0.0),
    )


def _heating_value(composition: Mapping[str, float], known: Sequence[Gas]) -> float | None:
    """A mixture's heating value, where the catalog has that of all that burns in it."""
    values = {gas.molecule: gas.heating_value_mj_sm3 for gas in known}
    total = 0.0
    for molecule, share in composition.items():
        if molecule not in _NOT_BURNING:
            value = values.get(molecule.removeprefix("i"))
            if value is None:
                return None
            total += share * value
    return total or None
