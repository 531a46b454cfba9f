"""A document's texts and numbers in one language and system of units."""

import re
from collections.abc import Mapping
from dataclasses import replace
from datetime import datetime
from decimal import Decimal
from typing import Any

from markupsafe import Markup

from configurator.duty.options import FIELD_OPTIONS
from configurator.duty.phrases import NOT_PUBLISHED, Phrase, Style, unit_of
from configurator.figures import FIGURES
from configurator.json_data import amount_text
from configurator.languages import decimal_mark, translatable
from configurator.prices.currencies import minor_digits

_NO_BREAK = "\u00a0"
#: A point or a comma between thousands could be misread abroad. Only US sheets have the comma.
_THOUSANDS = "\u202f"
# Translators: the form of a date. %d is the day, %m the month and %Y the year.
_DATE = translatable("%Y-%m-%d")
_RELIEF_SET_AT = translatable("Relief valve"), translatable("Set pressure")
_NUMBER = re.compile(r"(?<![\w.])\d+(?:\.\d+)?")


class Wording:
    """Translates a document's texts and formats its numbers. Templates call its methods."""

    def __init__(
        self, data: Mapping[str, Any], lang: str, us: bool, texts: Mapping[str, str]
    ) -> None:
        self._data, self._texts = data, texts
        thousands = "," if us and lang == "en" else _THOUSANDS
        self.style = Style(us, decimal_mark(lang), thousands, _NO_BREAK, self.text, hints=False)

    def text(self, english: str | None) -> str:
        """Translate a text. None becomes the words for "not published"."""
        return self._texts.get(english or NOT_PUBLISHED, english or NOT_PUBLISHED)

    def phrase(self, stored: Any) -> str:
        """Translate a stored phrase and fill in its values."""
        return self.style.phrase(Phrase.from_stored(stored))

    def figure(self, value: float | None, unit: str = "", us: bool | None = None) -> str:
        """Format a number with its unit. `us` overrides the document's system of units."""
        return (self.style if us is None else replace(self.style, us=us)).figure(value, unit)

    def at_least(self, value: float, unit: str) -> str:
        """Format a lower limit, rounded up so that the printed figure is still safe."""
        return self.style.figure(value, unit, "up")

    def at_most(self, value: float, unit: str) -> str:
        """Format an upper limit, rounded down so that the printed figure is still safe."""
        return self.style.figure(value, unit, "down")

    def limit(self, name: str) -> Markup:
        """Format one of `sheet.limits`, such as inlet_max_barg, in a span that names it."""
        value = self._data["sheet"]["limits"][name]["value"]
        shown = (self.at_least if "_min_" in name else self.at_most)(value, unit_of(name))
        return Markup('<span data-limit="{}">{}</span>').format(name, shown)

    def size(self, dn: int, outlet_dn: int | None = None, short: bool = False) -> str:
        """Return DN 50 or DN 50/100; on a US sheet NPS 2, and unless `short` the DN too."""
        own, metric = (s.size(dn, outlet_dn) for s in (self.style, replace(self.style, us=False)))
        return own if short or own == metric else f"{own} ({metric})"

    def requirements(self) -> list[str]:
        """Return what the duty asks of the product, as each option declares it."""
        duty = self._data["duty"]
        return [
            self.style.phrase(Phrase(option.summary, {option.field: duty[option.field]}))
            for option in FIELD_OPTIONS.values()
            if option.summary and duty[option.field] is not None and duty[option.field] is not False
        ]

    def typed(self, option: str, shown: str) -> str:
        """Return `as_stated` in brackets, to follow the figure that is shown."""
        stated = self.as_stated(option, shown)
        return f" ({stated})" if stated else ""

    def as_stated(self, option: str, shown: str) -> str:
        """Return an option of the duty in the user's own unit; nothing if `shown` has that unit."""
        stated: str | None = self._data["duty"]["as_understood"].get(option)
        if stated is None:
            return ""
        text = _NUMBER.sub(lambda found: self.style.number(found[0]), stated.replace("..", " … "))
        text = re.sub(r"psi\b(?!\()", "psig", text).replace("m3", "m³")
        if text.rpartition(" ")[2] in re.split(r"[\s()]+", Markup(shown).striptags()):
            return ""
        return text.replace(" ", _NO_BREAK)

    def bare(self, value: float, unit: str, us: bool) -> str:
        """Format a number without its unit, for a table whose heading has the unit."""
        return self.figure(value, unit, us).rpartition(_NO_BREAK)[0]

    def json(self, path: str) -> Markup:
        """Format the number at a path such as configuration.load, in a span that names the path."""
        value: Any = self._data
        for key in path.split("."):
            value = value[key]
        if path.startswith("configuration.") and key in FIGURES:
            shown = FIGURES[key].text(value, self.style)
        elif key.endswith("load") and value is not None:
            shown = self.figure(value * 100, "percent")
        else:
            shown = self.figure(value, unit_of(path))
        return Markup('<span data-json="{}">{}</span>').format(path, shown)

    def span(self, low: str, high: str) -> Markup:
        """Format the numbers at two paths as a range, or as one number if they are equal."""
        first, second = self.json(low), self.json(high)
        return first if first.striptags() == second.striptags() else first + " … " + second

    def decimals(self, text: str) -> str:
        """Return a formula or other fixed text with this language's decimal mark."""
        return _with_decimal_mark(text, self.style)

    def money(self, amount: str | Decimal, currency: str) -> str:
        """Format an amount with its currency."""
        whole, _, decimals = amount_text(Decimal(amount)).partition(".")
        decimals = decimals.rstrip("0").ljust(minor_digits(currency), "0")
        number = f"{whole}.{decimals}" if decimals else whole
        return f"{self.style.number(number)}{_NO_BREAK}{currency}"

    def date(self, stamp: str) -> str:
        """Format an ISO timestamp as the local date, in this language."""
        return datetime.fromisoformat(stamp).astimezone().strftime(self.text(_DATE))


def _with_decimal_mark(text: str, style: Style) -> str:
    if style.decimal_mark == ".":
        return text
    return re.sub(r"(?<=\d)\.(?=\d)", ",", text.replace(", ", "; "))


def duty_summary(duty: Mapping[str, Any], style: Style) -> str:
    """Return a duty's pressures, flow and gas in one line."""
    ends = (style.figure(duty[key], "barg") for key in ("inlet_min_barg", "inlet_max_barg"))
    pressures = " … ".join(dict.fromkeys(ends))
    if duty["device"] == "relief":
        pressures = f"{'; '.join(map(style.translate, _RELIEF_SET_AT))} {pressures}"
    else:
        pressures += f" → {style.figure(duty['outlet_barg'], 'barg')}"
    gas = _with_decimal_mark(style.translate(duty["gas_name"]), style)
    return f"{pressures}; {style.figure(duty['flow_max_sm3h'], 'sm3h')}; {gas}"
