"""The units that we read, their spellings, and their sizes."""

import re
import unicodedata
from dataclasses import dataclass
from functools import lru_cache
from typing import Literal, NamedTuple

from configurator.errors import InputError, quoted
from configurator.physics import constants
from configurator.physics.constants import BAR_PER_PSI, KG_PER_POUND, NM3_PER_SM3, SM3_PER_SCF

_MJ_PER_BTU = 0.00105505585262
_US_SYMBOL = re.compile(r"^(?:psi|oz|in|lb|ft|°F|MBH)|SCF|Btu")

Kind = Literal[
    "pressure",
    "flow",
    "temperature",
    "altitude",
    "share",
    "heating value",
    "velocity",
    "length",
    "noise",
]


class Basis(NamedTuple):
    """The facts about the site and the gas that some unit conversions need."""

    atmosphere_bara: float = constants.SEA_LEVEL_BARA
    density: float | None = None
    heating_value_mj_sm3: float | None = None


@dataclass(frozen=True)
class Unit:
    """A unit. The base units are barg, Sm³/h, °C, m, a fraction, MJ/Sm³, m/s, mm and dB(A)."""

    symbol: str
    kind: Kind
    size: float
    zero: float = 0.0
    measures: Literal["", "absolute", "mass", "power"] = ""

    @property
    def is_us(self) -> bool:
        """Whether it is a US customary unit, whose users write a decimal point."""
        return bool(_US_SYMBOL.search(self.symbol))

    def to_base(self, value: float, basis: Basis) -> float:
        """Convert a value from this unit to the base unit."""
        size, zero = self._size_and_zero(basis)
        return value * size + zero

    def from_base(self, value: float, basis: Basis) -> float:
        """Convert a value from the base unit to this unit."""
        size, zero = self._size_and_zero(basis)
        return (value - zero) / size

    def _size_and_zero(self, basis: Basis) -> tuple[float, float]:
        if self.measures == "absolute":
            return self.size, -basis.atmosphere_bara
        if self.measures == "mass":
            if basis.density is None:
                raise InputError(f"A flow in {self.symbol} needs the gas's density.")
            return self.size / (basis.density * constants.AIR_KG_SM3), 0.0
        if self.measures == "power":
            if basis.heating_value_mj_sm3 is None:
                advice = "Give it with `heating_value`, in MJ/Sm3, kWh/Sm3 or Btu/scf."
                raise InputError(f"A flow in {self.symbol} needs the gas's heating value. {advice}")
            return self.size / basis.heating_value_mj_sm3, 0.0
        return self.size, self.zero


# Spellings are matched after `_unit_key`: lower case, no accents, spaces, dots or brackets.
_WATER = r"(?:h2o|h20|wc|wg|ce|ca|ws|(?:of)?water(?:column|gauge)?)"
_PRESSURES = (
    ("bar", 1.0, r"bars?|бар"),
    ("mbar", 1e-3, r"(?:m|milli)bars?|mb|мбар"),
    ("Pa", 1e-5, r"pa|pascals?|па"),
    ("hPa", 1e-3, r"hpa|hectopascals?"),
    ("kPa", 1e-2, r"kpa|kilopascals?|кпа"),
    ("MPa", 10.0, r"mpa|megapascals?|мпа"),
    ("psi", BAR_PER_PSI, r"psi|lbf?/in2|pounds?/squareinch"),
    ("oz", BAR_PER_PSI / 16, r"(?:ozf?|ounces?)(?:/in2|/sqin|/squareinch)?|osi"),
    ("inH2O", 0.0024908891, rf"(?:in|inch|inches|\"|''|”|′′){_WATER}|iwc"),
    ("mmH2O", 0.0000980665, rf"(?:mm|millimet(?:er|re)s?){_WATER}"),
    ("kgf/cm2", 0.980665, r"k(?:gf?|p)/cm[2q]|кгс/см2"),
)
_GAUGE = r"(?:g|gauge|gage|eff|effectifs?|u|ue|r|rel|relativ[eoi]|relatifs?)?"
_ABSOLUTE = r"(?:a|abs|absolute?|absolus?|ass|assolut[oi])"
_CUBIC_METRE = r"(?:m3|mc|cubicmet(?:er|re)s?|metricubi|metrescubes?)"
_STANDARD = rf"(?:(?:s|st|std|standard){_CUBIC_METRE}|{_CUBIC_METRE}(?:st|std|standard|s(?=/))|scm)"
_NORMAL = rf"(?:(?:n|norm|normal[ei]?|normo){_CUBIC_METRE}|{_CUBIC_METRE}(?:n|normal|normaux)|ncm)"
_SCF = r"(?:scf|sft3|standardcubicf(?:ee|oo)t)"
_CUBIC_FOOT = r"(?:cf|ft3|cuft|cubicf(?:ee|oo)t)"
_HOUR = r"/?(?:h|hr|hrs|hours?|ora|heure|hora|std|stunde)"
_DAY = r"/?(?:d|day|giorno|jour)"
_MINUTE = r"/(?:min|minute|minuto)"
_SECOND = r"/(?:s|sec|second)"
_DEGREE = r"(?:°|o|deg|degrees?|gradi|degres?|grad)?"

_SPELLINGS: tuple[tuple[Unit, str], ...] = (
    *((Unit(name, "pressure", size), f"(?:{s}){_GAUGE}") for name, size, s in _PRESSURES),
    *(
        (Unit(f"{name}(a)", "pressure", size, measures="absolute"), f"(?:{s}){_ABSOLUTE}")
        for name, size, s in _PRESSURES
    ),
    (Unit("Sm3/h", "flow", 1.0), rf"{_STANDARD}{_HOUR}|{_CUBIC_METRE}/h(?:s|st|std|standard)"),
    (Unit("Nm3/h", "flow", 1 / NM3_PER_SM3), rf"{_NORMAL}{_HOUR}|{_CUBIC_METRE}/h(?:i?n|normal)"),
    (Unit("Sm3/d", "flow", 1 / 24), _STANDARD + _DAY),
    (Unit("Nm3/d", "flow", 1 / 24 / NM3_PER_SM3), _NORMAL + _DAY),
    (Unit("Sm3/min", "flow", 60.0), _STANDARD + _MINUTE),
    (Unit("Nm3/min", "flow", 60 / NM3_PER_SM3), _NORMAL + _MINUTE),
    (Unit("Sm3/s", "flow", 3600.0), _STANDARD + _SECOND),
    (Unit("Nm3/s", "flow", 3600 / NM3_PER_SM3), _NORMAL + _SECOND),
    (Unit("MMSCMD", "flow", 1e6 / 24), f"mm(?:scm|sm3){_DAY}"),
    (Unit("SCFH", "flow", SM3_PER_SCF), _SCF + _HOUR),
    (Unit("SCFM", "flow", SM3_PER_SCF * 60), rf"{_SCF}(?:m|/min|/minute)"),
    (Unit("SCFD", "flow", SM3_PER_SCF / 24), _SCF + _DAY),
    # In the US gas trade M is the Roman thousand, and MM a million.
    (Unit("MSCFH", "flow", SM3_PER_SCF * 1e3), f"m{_SCF}{_HOUR}"),
    (Unit("MSCFD", "flow", SM3_PER_SCF * 1e3 / 24), f"m{_SCF}{_DAY}"),
    (Unit("MMSCFH", "flow", SM3_PER_SCF * 1e6), f"mm{_SCF}{_HOUR}"),
    (Unit("MMSCFD", "flow", SM3_PER_SCF * 1e6 / 24), f"mm{_SCF}{_DAY}"),
    (Unit("kg/h", "flow", 1.0, measures="mass"), rf"(?:kgs?|kilograms?){_HOUR}"),
    (Unit("kg/s", "flow", 3600.0, measures="mass"), rf"(?:kg|kilograms?){_SECOND}"),
    (Unit("lb/h", "flow", KG_PER_POUND, measures="mass"), rf"(?:lbs?|pounds?){_HOUR}"),
    (Unit("kW", "flow", 3.6, measures="power"), r"kw|kilowatts?"),
    (Unit("MW", "flow", 3600.0, measures="power"), r"mw|megawatts?"),
    (Unit("Btu/h", "flow", _MJ_PER_BTU, measures="power"), rf"btus?{_HOUR}"),
    (Unit("MBH", "flow", _MJ_PER_BTU * 1e3, measures="power"), rf"mbh|kbtu{_HOUR}"),
    (Unit("MMBtu/h", "flow", _MJ_PER_BTU * 1e6, measures="power"), rf"mmbtu{_HOUR}"),
    (Unit("°C", "temperature", 1.0), rf"{_DEGREE}(?:c|celsius|centigrade|centigradi)"),
    (Unit("°F", "temperature", 5 / 9, -160 / 9), rf"{_DEGREE}(?:f|fahrenheit)"),
    (Unit("K", "temperature", 1.0, -constants.ZERO_CELSIUS_K), rf"{_DEGREE}(?:k|kelvins?)"),
    (Unit("m", "altitude", 1.0), r"(?:m|met(?:er|re)s?|metri|metros)(?:slm|asl)?"),
    (Unit("ft", "altitude", 0.3048), r"ft|feet|foot"),
    (Unit("%", "share", 0.01), r"(?:vol|mol)?(?:%|percent|/cent)(?:vol|mol)?"),
    (Unit("MJ/Sm3", "heating value", 1.0), f"mj/{_STANDARD}"),
    (Unit("MJ/Nm3", "heating value", NM3_PER_SM3), f"mj/{_NORMAL}"),
    (Unit("kWh/Sm3", "heating value", 3.6), f"kwh/{_STANDARD}"),
    (Unit("kWh/Nm3", "heating value", 3.6 * NM3_PER_SM3), f"kwh/{_NORMAL}"),
    (Unit("kcal/Sm3", "heating value", 0.0041868), f"kcal/{_STANDARD}"),
    (Unit("Btu/scf", "heating value", _MJ_PER_BTU / SM3_PER_SCF), f"btu/(?:{_SCF}|{_CUBIC_FOOT})"),
    (Unit("m/s", "velocity", 1.0), rf"(?:m|met(?:er|re)s?|metri|metros){_SECOND}"),
    (Unit("dB(A)", "noise", 1.0), r"db ?(?:a|\(a\))?"),
    (Unit("ft/s", "velocity", 0.3048), rf"(?:ft|feet|foot){_SECOND}|fps"),
    (Unit("mm", "length", 1.0), r"mm|millimet(?:er|re)s?|millimetri"),
    (Unit("cm", "length", 10.0), r"cm|centimet(?:er|re)s?|centimetri"),
    (Unit("m", "length", 1000.0), r"m|met(?:er|re)s?|metri|metros"),
    (Unit("in", "length", 25.4), r"in|inch|inches|\"|''|”|′′"),
)
#: By symbol. The metre is both an altitude and a length; here it is the altitude.
UNITS = {unit.symbol: unit for unit, _ in reversed(_SPELLINGS)}

USUAL_UNITS: dict[Kind, str] = {
    "pressure": "bar, mbar, kPa, MPa or psi (gauge), or bara (absolute)",
    "flow": "Sm3/h (at 15 °C), Nm3/h (at 0 °C), SCFH, kg/h or kW",
    "temperature": "C, F or K",
    "altitude": "m or ft",
    "share": "%",
    "heating value": "MJ/Sm3, kWh/Sm3, kWh/Nm3 or Btu/scf",
    "velocity": "m/s or ft/s",
    "noise": "dBA",
    "length": "mm, cm, m or in",
}


def _unit_key(text: str) -> str:
    plain = unicodedata.normalize("NFKD", text).lower()
    plain = re.sub(r"\s(?:per|par|pro)\s|\sall'", "/", plain)
    return re.sub(r"[\s.()\[\]^_\-\u0300-\u036f]", "", plain)


@lru_cache(maxsize=512)
def find_unit(text: str, kind: Kind) -> Unit | None:
    """Return the unit of this kind that the text spells, or None.

    >>> find_unit("bar (g)", "pressure").symbol, find_unit("m³(n)/h", "flow").symbol
    ('bar', 'Nm3/h')
    """
    if text in UNITS and UNITS[text].kind == kind:
        return UNITS[text]
    key = _unit_key(text)
    spelt = (u for u, pattern in _SPELLINGS if u.kind == kind and re.fullmatch(pattern, key))
    return next(spelt, None)


def symbols_of(kind: Kind) -> tuple[str, ...]:
    """Return the symbols of all units of a kind."""
    return tuple(unit.symbol for unit, _ in _SPELLINGS if unit.kind == kind)


def lacks_basis(text: str) -> bool:
    """Return whether the text is a volume flow unit with no reference conditions."""
    return bool(re.fullmatch(rf"(?:{_CUBIC_METRE}|cm|{_CUBIC_FOOT}){_HOUR}", _unit_key(text)))


def is_cfh(text: str) -> bool:
    """Return whether the text is cubic feet an hour, with no reference conditions."""
    return bool(re.fullmatch(_CUBIC_FOOT + _HOUR, _unit_key(text)))


def read_unit(text: str, kind: Kind) -> Unit:
    """Return the unit of this kind that the text spells, or raise an error."""
    if unit := find_unit(text, kind):
        return unit
    raise InputError(unit_error_text(text, kind))


def unit_error_text(text: str, kind: Kind) -> str:
    """Return the error message for a text that is not a unit of this kind."""
    problem = f"is not a unit of {kind}"
    if kind == "flow" and lacks_basis(text):
        problem = "does not say at which conditions the volume is taken"
    return f"{quoted(text)} {problem}. Use {USUAL_UNITS[kind]}."
