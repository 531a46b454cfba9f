"""Sentences with their values kept apart, to be formatted in any language and units."""

import re
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from math import ceil, floor, log10
from typing import Any, Literal, NamedTuple

from configurator.duty.names import nps_of
from configurator.duty.numbers import round_to
from configurator.duty.units import UNITS
from configurator.languages import translatable
from configurator.physics.constants import BAR_PER_PSI, KG_PER_POUND, MM_PER_INCH, SM3_PER_SCF

PLACEHOLDER = re.compile(r"\{([a-z_][a-z0-9_]*(?:\.[a-z_][a-z0-9_]*)?)\}")
#: The key among a phrase's values for its hint.
HINT = "_hint"
#: A number whose name holds one of these is a limit, and is rounded so that it still holds.
_SAFE_SIDES: dict[str, Literal["up", "down"]] = {"_at_least_": "up", "_at_most_": "down"}
_SIZES = re.compile(r"\bDN (\d+)(?: ?/ ?(\d+))?\b")
NOT_PUBLISHED = translatable("not published")


class _Display(NamedTuple):
    symbol: str
    digits: int
    per_base: float = 1.0
    zero: float = 0.0


#: By the ending of a name, as in `outlet_barg`: the metric display and the US one.
_DISPLAYS = {
    "barg": (_Display("bar", 4), _Display("psig", 4, 1 / BAR_PER_PSI)),
    "bar": (_Display("bar", 3), _Display("psi", 3, 1 / BAR_PER_PSI)),
    "bara": (_Display("bar(a)", 4), _Display("psia", 3, 1 / BAR_PER_PSI)),
    "sm3h": (_Display("Sm³/h", 3), _Display("SCFH", 3, 1 / SM3_PER_SCF)),
    "m3h": (_Display("m³/h", 3), _Display("ACFH", 3, 1 / 0.3048**3)),
    "ms": (_Display("m/s", 3), _Display("ft/s", 3, 1 / 0.3048)),
    "c": (_Display("°C", 3), _Display("°F", 3, 1.8, 32)),
    "k": (_Display("K", 3), _Display("°F", 3, 1.8)),
    "kw": (_Display("kW", 2), _Display("Btu/h", 2, 3412.142)),
    "kg": (_Display("kg", 3), _Display("lb", 2, 1 / KG_PER_POUND)),
    "mm": (_Display("mm", 3), _Display("in", 4, 1 / MM_PER_INCH)),
    "m": (_Display("m", 3), _Display("ft", 3, 1 / 0.3048)),
    "ppm": (_Display("ppm", 3), _Display("ppm", 3)),
    "kpa": (_Display("kPa", 3), _Display("psi", 3, 0.01 / BAR_PER_PSI)),
    "mjsm3": (_Display("MJ/Sm³", 4), _Display("Btu/scf", 4, 1 / UNITS["Btu/scf"].size)),
    "dba": (_Display("dB(A)", 2), _Display("dB(A)", 2)),
    "percent": (_Display("%", 3), _Display("%", 3)),
    "": (_Display("", 4), _Display("", 4)),
}
#: For small gauge pressures, in the metric system and the US one: the display, and below what.
_LOW_PRESSURE_DISPLAYS = (
    (_Display("mbar", 3, 1000), 0.9995),
    (_Display("inH2O", 3, 1 / UNITS["inH2O"].size), 0.9995 * BAR_PER_PSI),
)
#: A difference of pressure below this is shown in the same small units.
_SMALL_DIFFERENCE_BAR = 0.009995
#: In base units. A limit that misses a round figure by less than this is that figure.
_FLOAT_ERROR = 1e-8
_DECIMALS = {"°C": 1, "°F": 1, "in": 2}


def unit_of(name: str) -> str:
    """Return the unit that a name ends in, or an empty text."""
    _, mark, ending = name.rpartition("_")
    return ending if mark and ending in _DISPLAYS else ""


class Phrase(NamedTuple):
    """An English template and its values. A number's unit is the ending of its name."""

    template: str
    #: Numbers, texts to translate, and other phrases.
    values: Mapping[str, Any] = {}

    @classmethod
    def from_stored(cls, data: Sequence[Any]) -> "Phrase":
        """Return the phrase that a snapshot keeps as a list of its template and its values."""
        template, values = data
        nested = {n: cls.from_stored(v) for n, v in values.items() if isinstance(v, list)}
        return cls(template, {**values, **nested})

    def texts(self) -> Iterator[str]:
        """Yield every English text in it that can be translated."""
        yield self.template
        for value in self.values.values():
            if isinstance(value, Phrase):
                yield from value.texts()
            elif isinstance(value, str):
                yield value

    def to_json(self) -> str:
        """Return the English sentence, in metric units."""
        return METRIC.phrase(self)

    def __str__(self) -> str:
        return METRIC.phrase(self)


def join_phrases(phrases: Sequence[Phrase], separator: str) -> Phrase:
    """Return several phrases as one.

    >>> str(join_phrases([Phrase("Pilot {p}", {"p": "301"}), Phrase("Spare")], " · "))
    'Pilot 301 · Spare'
    """
    if len(phrases) == 1:
        return phrases[0]
    values = {f"part{number}": phrase for number, phrase in enumerate(phrases)}
    return Phrase(separator.join(f"{{{name}}}" for name in values), values)


@dataclass(frozen=True)
class Style:
    """The language, units and number format in which to show phrases and figures."""

    us: bool = False
    decimal_mark: str = "."
    #: Between thousands: a comma from 1,000 on, and any other mark from 10 000 on.
    thousands: str = ""
    #: Between a number and its unit.
    space: str = " "
    translate: Callable[[str], str] = str
    #: Whether a phrase is followed by its hint, which is for our user and not for the customer.
    hints: bool = True
    #: The unit for flows in place of the usual one: its symbol, and how many make one Sm³/h.
    flow_unit: tuple[str, float] | None = None

    def phrase(self, phrase: Phrase) -> str:
        """Return the translated sentence with its values filled in.

        >>> Style(decimal_mark=",").phrase(Phrase("Needs {low_bar}.", {"low_bar": 0.3}))
        'Needs 0,30 bar.'
        """

        def filled(found: re.Match[str]) -> str:
            value = phrase.values.get(found[1], found[0])
            if isinstance(value, Phrase):
                return self.phrase(value)
            if isinstance(value, str):
                return self.translate(value)
            side = next((side for word, side in _SAFE_SIDES.items() if word in found[1]), None)
            return self.figure(value, unit_of(found[1]), side)

        text = PLACEHOLDER.sub(filled, self.translate(phrase.template))
        if self.hints and HINT in phrase.values:
            text = f"{text} {self.phrase(phrase.values[HINT])}"
        return _SIZES.sub(lambda found: self.size(*found.groups()), text) if self.us else text

    def size(self, dn: int | str, outlet_dn: int | str | None = None) -> str:
        """Return a nominal size, or the inlet's and the outlet's where they differ.

        >>> METRIC.size(50), METRIC.size(50, 100), Style(us=True).size("40", "80")
        ('DN 50', 'DN 50/100', 'NPS 1½ × 3')
        """
        sizes = dict.fromkeys([str(dn), str(outlet_dn or dn)])
        nps = [nps_of(int(each)) or "" if each.isdecimal() else "" for each in sizes]
        if self.us and all(nps):
            return f"NPS{self.space}{' × '.join(nps)}"
        return f"DN{self.space}{'/'.join(sizes)}"

    def figure(
        self,
        value: float | None,
        unit: str = "",
        rounded: Literal["up", "down"] | None = None,
        digits: int | None = None,
    ) -> str:
        """Format a value with its unit. For a limit, `rounded` names its safe side.

        >>> METRIC.figure(0.345, "barg"), Style(us=True).figure(8, "barg")
        ('345 mbar', '116 psig')
        >>> Style(us=True).figure(25, "barg"), Style(us=True).figure(25, "barg", "down")
        ('362.6 psig', '362.5 psig')
        """
        if value is None:
            return self.translate(NOT_PUBLISHED)
        display = self._display(unit, value)
        display = display._replace(digits=digits) if digits else display
        shown = value * display.per_base + display.zero
        if self.us and self.decimal_mark == "," and abs(shown) < 10:
            # "7,252 psig" would be taken for thousands.
            display = display._replace(digits=min(display.digits, 3))
        if rounded:
            shown = _round_up_or_down(shown, display, rounded == "up")
        elif unit == "kw" and self.us:
            shown = float(f"{shown:.3g}")  # It is an estimate, so six digits would mislead.
        elif display.symbol in _DECIMALS:
            shown = round(shown, _DECIMALS[display.symbol])
        text = round_to(shown, display.digits)
        if unit == "bar" and display.symbol in ("bar", "psi") and len(text) == 3 and "." in text:
            text += "0"
        return self.number(text) + (self.space + display.symbol if unit else "")

    def number(self, plain: str) -> str:
        """Return a plain number's text with this style's decimal and thousands marks."""
        whole, point, fraction = plain.partition(".")
        if self.thousands and len(whole.lstrip("-")) > (3 if self.thousands == "," else 4):
            whole = f"{int(whole):,}".replace(",", self.thousands)
        return whole + (self.decimal_mark if point else "") + fraction

    def axis(self, unit: str, highest: float) -> tuple[str, float]:
        """Return the unit symbol for a chart's axis, and how many of it make one base unit."""
        display = self._display(unit, highest)
        return display.symbol, display.per_base

    def _display(self, unit: str, value: float) -> _Display:
        if unit == "sm3h" and self.flow_unit:
            return _Display(self.flow_unit[0], _DISPLAYS[unit][0].digits, self.flow_unit[1])
        small, below = _LOW_PRESSURE_DISPLAYS[self.us]
        below = {"barg": below, "bar": _SMALL_DIFFERENCE_BAR}.get(unit, 0)
        return small if 0 < abs(value) < below else _DISPLAYS[unit][self.us]


def _round_up_or_down(shown: float, display: _Display, up: bool) -> float:
    whole_digits = floor(log10(abs(shown))) + 1 if shown else 1
    decimals = min(max(0, display.digits - whole_digits), _DECIMALS.get(display.symbol, 12))
    scale, error = 10.0**decimals, _FLOAT_ERROR * display.per_base
    return (ceil((shown - error) * scale) if up else floor((shown + error) * scale)) / scale


METRIC = Style()
