"""A snapshot's texts and numbers in one language and system of units."""

import re
from collections.abc import Mapping
from dataclasses import replace
from datetime import datetime
from decimal import Decimal
from typing import Any

from markupsafe import Markup

from configurator.duty.phrases import NOT_PUBLISHED, Phrase, Style, unit_of
from configurator.prices.price import amount_text
from configurator.snapshot.model import Snapshot

_NO_BREAK = "\u00a0"
#: A space groups thousands in every language: a point or a comma could be misread abroad.
_THOUSANDS = "\u202f"


class Wording:
    """Words a snapshot's texts and numbers. Templates call its public methods."""

    def __init__(self, snapshot: Snapshot, lang: str, us: bool, labels: Mapping[str, str]) -> None:
        self._snapshot = snapshot.stored()
        self._lang = lang
        self._texts: dict[str, str] = {**labels, **snapshot.translations.get(lang, {})}
        self.style = Style(us, "." if lang == "en" else ",", _THOUSANDS, _NO_BREAK, self.text)

    def text(self, english: str | None) -> str:
        return self._texts.get(english or NOT_PUBLISHED, english or NOT_PUBLISHED)

    def phrase(self, stored: Any) -> str:
        return self.style.phrase(Phrase.from_json(stored))

    def figure(self, value: float | None, unit: str = "", us: bool | None = None) -> str:
        return (self.style if us is None else replace(self.style, us=us)).figure(value, unit)

    def bare(self, value: float, unit: str, us: bool) -> str:
        """A figure without its unit, for a table whose heading has it."""
        return self.figure(value, unit, us).rpartition(_NO_BREAK)[0]

    def json(self, path: str) -> Markup:
        """The number at a path such as configuration.load, marked with where it comes from."""
        value: Any = self._snapshot
        for key in path.split("."):
            value = value[key]
        if path.endswith("load") and value is not None:
            shown = self.figure(value * 100, "percent")
        else:
            shown = self.figure(value, unit_of(path))
        return Markup('<span data-json="{}">{}</span>').format(path, shown)

    def span(self, low: str, high: str) -> Markup:
        """Two paths as a range, or as one number where they are equal."""
        first, second = self.json(low), self.json(high)
        return first if first.striptags() == second.striptags() else first + " … " + second

    def decimals(self, text: str) -> str:
        """A formula or other fixed text with this language's decimal mark."""
        if self.style.decimal_mark == ".":
            return text
        return re.sub(r"(?<=\d)\.(?=\d)", ",", text.replace(", ", "; "))

    def money(self, amount: str, currency: str) -> str:
        return f"{self.style.number(amount_text(Decimal(amount)))}{_NO_BREAK}{currency}"

    def date(self, stamp: str) -> str:
        return f"{datetime.fromisoformat(stamp):{'%Y-%m-%d' if self._lang == 'en' else '%d/%m/%Y'}}"
