"""A gas's composition as people type it."""

import re

from configurator.duty.names import name_key, resolve
from configurator.errors import InputError, quoted
from configurator.physics.gerg import COMPONENTS

_OTHER_NAMES = {name_key(name): ours for ours, name in COMPONENTS.items()} | {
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
        name = _OTHER_NAMES.get(name_key(typed)) or resolve(typed, COMPONENTS, "a component")
        if name in shares:
            raise InputError(f"{name} is in the composition twice. Give it once.")
        shares[name] = float(number.replace(",", "."))
    total = sum(shares.values())
    if all(abs(total / whole - 1) > _ALLOWED_ERROR_IN_SUM for whole in (1, 100)):
        raise InputError(f"The composition adds up to {total:g} %. Make it 100 %.")
    if sum(shares.get(name, 0) for name in _LIQUIDS) / total > _MOST_LIQUIDS:
        raise InputError(
            "With over 2 % of water, pentane and heavier components, we cannot tell whether it "
            "stays a gas. Check its dew point, then name the gas and give `density`."
        )
    return {name: share / total for name, share in shares.items() if share}
