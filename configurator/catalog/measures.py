"""Converts seed cells from any unit, and reads sizes and flanges as brochures spell them."""

import re
from collections.abc import Collection
from functools import lru_cache
from typing import NamedTuple

from configurator.duty.names import dn_of_inches, flange_of_class, name_key
from configurator.duty.numbers import UNSIGNED, read_number, readings, tidy
from configurator.duty.quantities import Quantity, read_span
from configurator.duty.units import USUAL_UNITS, Kind, Unit, find_unit
from configurator.errors import InputError, quoted
from configurator.physics.constants import AIR_KG_SM3, KG_PER_POUND, SEA_LEVEL_BARA
from configurator.physics.sizing import AIR_KG_NM3
from configurator.sheets.cells import Cell, text_of

#: The kind of quantity, by the ending of a column's name in the database.
_KINDS: dict[str, Kind] = {
    "barg": "pressure",
    "bar": "pressure",
    "bara": "pressure",
    "sm3h": "flow",
    "c": "temperature",
    "mm": "length",
    "ms": "velocity",
    "mj_sm3": "heating value",
}
#: The quantities that no duty has: each unit's spelling, with its factor to the database's unit.
_FACTORS = {
    "kg": {"kg": 1.0, "g": 0.001, "t": 1000.0, "oz": KG_PER_POUND / 16}
    | dict.fromkeys(("lb", "lbs", "pounds"), KG_PER_POUND),
    "percent": {"percent": 1.0, "": 1.0},
    "density": {"kgnm3": 1 / AIR_KG_NM3, "kgsm3": 1 / AIR_KG_SM3, "": 1.0},
}
_OWN_ENDINGS = ("bar", "sm3h", "c", "mm", "ms", "kg", "percent")
#: A line's own columns in these units are not converted. A datasheet shows them as typed.
_SHOWN_AS_TYPED = ("k", "m", "kw")
#: A number that means the same whatever the decimal mark is.
_PLAIN = re.compile(r"-?\d{1,12}(\.\d{1,2})?", re.ASCII)
_NUMBER_AND_UNIT = re.compile(rf"([+-]?{UNSIGNED}) ?(\D.*)")


class Measure(NamedTuple):
    """The units of a column: `ending` is the database's, and `unit` the heading's, if any."""

    ending: str
    unit: str | None

    def read(self, cell: Cell, mark: str | None) -> float:
        """Return a cell in the database's unit. A unit in the cell overrides the heading's."""
        if isinstance(cell, str) and self.unit == self.ending and _PLAIN.fullmatch(cell):
            return float(cell)
        if isinstance(cell, str) and not readings(cell):
            return self._read_with_unit(cell, mark)
        if self.unit is None:
            raise InputError(
                f"{quoted(text_of(cell))} has no unit. Put one in the cell or in the heading."
            )
        unit = _heading_unit(self.unit, self.ending)
        if isinstance(cell, str):
            is_us = unit.is_us if unit else self.unit.startswith("lb")
            cell = float(read_number(cell, mark or ("." if is_us else None)))
        if self.unit == self.ending:
            return cell
        return self._convert(Quantity(cell, unit)) if unit else self._scale(cell, self.unit)

    def _read_with_unit(self, text: str, mark: str | None) -> float:
        if not any(character.isnumeric() for character in text):
            read_number(text)  # raises the usual error for a text that is no number
        if kind := _KINDS.get(self.ending):
            usual = None if self.unit is None else _heading_unit(self.unit, self.ending)
            low, high = read_span(text, kind, usual, mark)
            if low != high:
                raise InputError(f"{quoted(text)} is a range. Give each end in its own column.")
            return self._convert(low)
        found = _NUMBER_AND_UNIT.fullmatch(tidy(text))
        if not found or name_key(found[2]) not in _FACTORS[self.ending]:
            raise InputError(f"{quoted(text)} is not a number in {usual_units(self.ending)}.")
        return self._scale(float(read_number(found[1], mark)), found[2])

    def _scale(self, number: float, unit: str) -> float:
        return float(f"{number * _FACTORS[self.ending][name_key(unit)]:.12g}")

    def _convert(self, quantity: Quantity) -> float:
        # The duty is converted by the same call, so a printed end and a typed one are equal.
        is_absolute = quantity.unit.measures == "absolute"
        if self.ending == "bar" and is_absolute:
            raise InputError("a difference of pressures is not absolute. Use bar or psi.")
        if self.ending == "bara" and not is_absolute:
            raise InputError("this pressure is absolute. Use bara or psia.")
        return quantity.to_base() + (SEA_LEVEL_BARA if self.ending == "bara" else 0)


def _heading_unit(words: str, ending: str) -> Unit | None:
    """Return the unit that a heading's last words spell. They have _ in place of any /."""
    if ending not in _KINDS:
        return None
    text = words.replace("_", " ")
    spellings = [text, "/".join(text.rsplit(" ", 1)), "m/s" if text == "ms" else text]
    if ending == "bar":
        spellings.append(text.removesuffix("d"))
    units = (find_unit(spelling, _KINDS[ending]) for spelling in spellings)
    return next((unit for unit in units if unit and unit.measures in ("", "absolute")), None)


def _is_unit(words: str, ending: str) -> bool:
    """Return whether these words spell a unit for a column with this ending."""
    return bool(_heading_unit(words, ending)) or name_key(words) in _FACTORS.get(ending, ())


def usual_units(ending: str) -> str:
    """Return the usual units for a column with this ending, as words for a message."""
    others = {"kg": "kg or lb", "percent": "%", "density": "kg/Nm3 or kg/Sm3, or relative to air"}
    return others.get(ending) or USUAL_UNITS[_KINDS[ending]].replace(", kg/h or kW", "")


@lru_cache(maxsize=512)
def split_ending(column: str) -> tuple[str, str]:
    """Split a column's name into its stem and its unit. A plain number's unit is empty."""
    if column == "density":
        return column, "density"
    endings = (ending for ending in (*_KINDS, *_FACTORS) if column.endswith(f"_{ending}"))
    ending = next(endings, "")
    return column.removesuffix(f"_{ending}") if ending else column, ending


def measure_of(heading: str, column: str) -> Measure | None:
    """Return the units of a heading, or None if it does not name this column in any unit."""
    stem, ending = split_ending(column)
    if not ending:
        return None
    if heading in (column, stem):
        return Measure(ending, ending if heading == column else None)
    words = heading.removeprefix(f"{stem}_")
    return Measure(ending, words) if words != heading and _is_unit(words, ending) else None


def own_measure(heading: str) -> tuple[str, Measure | None]:
    """Return the stored name and the units for a column of a line's own."""
    words = heading.split("_")
    for count in (3, 2, 1):
        stem, unit = "_".join(words[:-count]), "_".join(words[-count:])
        if len(words) < count + 2 or unit in _SHOWN_AS_TYPED:
            continue
        for ending in _OWN_ENDINGS:
            if _is_unit(unit, ending):
                if (found := _heading_unit(unit, ending)) and found.kind == "pressure":
                    is_gauge = unit.endswith("g")
                    ending = "bara" if found.measures else "barg" if is_gauge else "bar"
                return f"{stem}_{ending}", Measure(ending, unit)
    return heading, None


def read_size(cell: Cell, in_inches: bool) -> int:
    """Return the DN of a size such as 50, DN 50, NPS 1½ or 2 in."""
    text = tidy(text_of(cell))
    if dn := dn_of_inches(text) or (in_inches and dn_of_inches(f"NPS {text}")):
        return dn
    if thread := read_thread(text):
        return thread[1]
    found = re.fullmatch(r"(dn ?)?(\d{1,5})(?:[.,]0{1,2})?", text, re.IGNORECASE)
    if not found or (in_inches and not found[1]):
        raise InputError(f"{quoted(text)} is not a size. Write one such as DN 50 or NPS 1½.")
    return int(found[2])


def read_thread(text: str) -> tuple[str, int] | None:
    """Return the flange code and the DN of a thread with its size, or None for any other text.

    >>> read_thread("Rp 1"), read_thread('1/2" NPT'), read_thread("NPT")
    (('RP', 25), ('NPT', 15), None)
    """
    found = re.fullmatch(r"(rp|npt) ?(.+)|(.+?) ?(rp|npt)", tidy(text), re.IGNORECASE)
    if not found:
        return None
    size = found[2] or found[3]
    dn = dn_of_inches(size) or dn_of_inches(f"NPS {size}")
    return ((found[1] or found[4]).upper(), dn) if dn else None


def flange_code(text: str, known: Collection[str]) -> str:
    """Return the code of a flange such as CL300, 300# or PN 25. An unknown text stays as it is."""
    by_key = {name_key(code): code for code in known}
    return text if text in known else by_key.get(name_key(text)) or flange_of_class(text) or text
