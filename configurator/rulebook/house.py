"""A company's own defaults, from rules/house.toml."""

from configurator.duty.typed import OPTIONS, Duty
from configurator.errors import InputError
from configurator.rulebook.documents import HOUSE_FILE, Document, Shape, at, check_shape

_DEFAULTS: Shape = {
    **{name: (str, float, int) for name, option in OPTIONS.items() if name != "device"},
    "families": (list, str),
    "enforce": (list, str),
    "strict": bool,
}


def house_defaults(house: Document) -> Duty:
    """The options and pins that a duty gets where it states none."""
    given = {key.replace("-", "_"): v for key, v in house.settings.get("defaults", {}).items()}
    with at(f"rules/{HOUSE_FILE}"):
        if "ped_monitor" in given:
            raise InputError("ped_monitor cannot be a default, as no duty could then switch it on.")
        return Duty(**check_shape(given, _DEFAULTS), pins=house.settings.get("pins", {}))
