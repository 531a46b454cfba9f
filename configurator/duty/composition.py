"""A gas's composition as people type it."""

import re

from configurator.duty.names import name_key, resolve
from configurator.errors import InputError, quoted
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
_OTHER_NAMES = {
    f"n{name}": ours for name, ours in _SPELLINGS.items() if ours[0] == "C"
} | _SPELLINGS
_LUMP = re.compile(r"(?<![^\W_])(?:C6|hexanes?) ?(?:\+|plus)", re.IGNORECASE)
#: These are liquid in the open air, and we hold no vapour pressures for them.
_LIQUIDS = ("H2O", "C5H12", "iC5H12", "C6H14", "C7H16", "C8H18", "C9H20", "C10H22")
_MOST_LIQUIDS = 0.02
_PAIR = re.compile(r"([A-Za-z][\w\- ]{0,20}?) ?[=:] ?(\d+(?:[.,]\d+)?) ?(%|ppmv?|)[,;+ ]*")
_LONGEST = 600
_ALLOWED_ERROR_IN_SUM = 0.005


def read_composition(text: str) -> dict[str, float]:
    """Mole fractions that add up to one.

    >>> read_composition("CH4=90,N2=10")
    {'CH4': 0.9, 'N2': 0.1}
    """
    text = _LUMP.sub("C6", " ".join(text.split()))
    if len(text) > _LONGEST or _PAIR.sub("", text):
        raise InputError(f"{quoted(text)} is not a composition. Write CH4=90,C2H6=5,N2=5.")
    shares: dict[str, float] = {}
    traces: dict[str, float] = {}
    for typed, number, unit in _PAIR.findall(text):
        name = _OTHER_NAMES.get(name_key(typed)) or resolve(typed, COMPONENTS, "a component")
        if name in shares or name in traces:
            raise InputError(f"{name} is in the composition twice. Give it once.")
        (traces if unit.startswith("ppm") else shares)[name] = float(number.replace(",", "."))
    total = sum(shares.values())
    if all(abs(total / whole - 1) > _ALLOWED_ERROR_IN_SUM for whole in (1, 100)):
        raise InputError(f"The composition adds up to {total:g} %. Make it 100 %.")
    shares |= {name: ppm * 1e-6 * total for name, ppm in traces.items()}
    total = sum(shares.values())
    if sum(shares.get(name, 0) for name in _LIQUIDS) / total > _MOST_LIQUIDS:
        raise InputError(
            "With over 2 % of water, pentane and heavier components, we cannot tell whether it "
            "stays a gas. Check its dew point, then name the gas and give `density`."
        )
    return {name: share / total for name, share in shares.items() if share}


def has_lump(text: str) -> bool:
    """Whether a composition has C6+, which is read as hexane."""
    return bool(_LUMP.search(text))
