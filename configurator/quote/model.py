"""A quote and its arithmetic.

A unit price is the exact sum of its parts' prices. A line's amount and the discount are each
rounded to the currency's minor unit, halves upwards, so that the printed figures add up.
"""

import re
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date
from decimal import ROUND_HALF_UP, Context, Decimal, localcontext
from typing import NamedTuple

from configurator.caching import cached_property
from configurator.duty.phrases import Phrase
from configurator.errors import OptionError, quoted
from configurator.json_data import Json
from configurator.prices.currencies import minor_digits
from configurator.prices.price import Price, Prices, total
from configurator.snapshot.recheck import Additions, Verdict
from configurator.station.snapshot import Saved

_PERCENTAGE = re.compile(r"\s*(\d{1,3}(?:[.,]\d{1,4})?)\s*(%?)\s*", re.ASCII)
#: Our own context, so that nothing is rounded by the calling program's settings.
_EXACT = Context(prec=100, rounding=ROUND_HALF_UP)


def parse_discount(text: str | None) -> Decimal:
    """Parse a discount and return it in percent.

    >>> parse_discount("12%"), parse_discount("7,5 %"), parse_discount(None)
    (Decimal('12'), Decimal('7.5'), Decimal('0'))
    """
    if text is None or text == "":
        return Decimal(0)
    typed = str(text).replace("\u00a0", " ").replace("\u202f", " ")
    found = _PERCENTAGE.fullmatch(typed)
    percent = Decimal(found[1].replace(",", ".")) if found else None
    if not found or percent is None or percent > 100:
        problem = f"{quoted(typed)} is not a discount from 0 to 100 %. Write one such as 12%."
        raise OptionError("discount", problem)
    if not found[2] and 0 < percent <= 1:
        problem = f"{quoted(typed)} may be a fraction or a percentage. Write it with %, as in 12%."
        raise OptionError("discount", problem)
    return percent


@dataclass(frozen=True)
class QuoteLine(Json):
    """One saved tag, with today's price and today's verdict."""

    JSON_KEYS = (
        *((key, f"saved.{key}") for key in ("tag", "revision", "quantity")),
        *(("unit_price", "unit_price.amount"), ("total", "total.amount")),
        *(("currency", "total.currency"), ("description", "saved.headline")),
        *("conditions", "warnings", ("not_included", "saved.not_included")),
        *((key, f"verdict.{key}") for key in ("valid", "reasons", "changes")),
    )

    saved: Saved
    verdict: Verdict
    #: Those that it was saved with, and then those that today's rules add.
    conditions: tuple[Phrase, ...]
    warnings: tuple[Phrase, ...]
    #: None unless every part has a price, in one currency.
    unit_price: Price | None
    total: Price | None


@dataclass(frozen=True)
class SummedPart(Json):
    """One part, with how many of it the whole project needs."""

    JSON_KEYS = (
        *("code", "name", "quantity", ("unit_price", "price.amount")),
        *(("total", "total.amount"), ("currency", "price.currency")),
    )

    code: str
    name: Phrase
    quantity: int
    price: Price | None
    total: Price | None


class Totals(NamedTuple):
    """The sum of a quote's lines, its discount, and what remains to pay."""

    subtotal: Price
    discount: Price
    total: Price


@dataclass(frozen=True)
class Quote(Json):
    """The latest revision of each tag in a project, at the prices of one day."""

    JSON_KEYS = (
        *("project", "customer", "reference", "date", "lines"),
        *(("subtotal", "totals.subtotal.amount"), ("discount_percent", "discount_text")),
        *(("discount", "totals.discount.amount"), ("total", "totals.total.amount")),
        *("currency", "unpriced", "parts"),
    )

    project: str
    customer: str | None
    reference: str | None
    date: date
    discount_percent: Decimal
    lines: tuple[QuoteLine, ...]
    parts: tuple[SummedPart, ...]

    @property
    def unpriced(self) -> list[str]:
        """The codes of the parts that have no price."""
        return [part.code for part in self.parts if part.price is None]

    @property
    def currencies(self) -> list[str]:
        """The currencies of the parts' prices, sorted."""
        return sorted({part.price.currency for part in self.parts if part.price})

    @cached_property
    def totals(self) -> Totals | None:
        """The totals; None if a price is missing or the currencies differ."""
        with localcontext(_EXACT):
            if (subtotal := total(line.total for line in self.lines)) is None:
                return None
            discount = _rounded(_times(subtotal, self.discount_percent / 100))
            rest = Price(subtotal.amount - discount.amount, subtotal.currency)
            return Totals(subtotal, discount, rest)

    @property
    def currency(self) -> str | None:
        """The one currency of all the prices; None where they differ."""
        return self.currencies[0] if len(self.currencies) == 1 else None

    @property
    def discount_text(self) -> str:
        """The discount in percent, as it was typed."""
        return f"{self.discount_percent:f}"


def price_line(
    saved: Saved, verdict: Verdict, added: Sequence[Additions], prices: Prices
) -> QuoteLine:
    """Return a quote line for a saved tag at today's prices, not those of the day of saving."""
    with localcontext(_EXACT):
        listed = ((prices.get(item.code), item.quantity) for item, _ in saved.named_items)
        unit = total(price and _times(price, count) for price, count in listed)
        amount = unit and _rounded(_times(unit, saved.quantity))
    conditions = _unique(*saved.condition_phrases, *(p for new in added for p in new.conditions))
    warnings = _unique(*saved.warning_phrases, *(p for each in added for p in each.warnings))
    return QuoteLine(saved, verdict, conditions, warnings, unit, amount)


def _unique(*phrases: Phrase) -> tuple[Phrase, ...]:
    return tuple({str(phrase): phrase for phrase in phrases}.values())


def summed_parts(tags: Sequence[Saved], prices: Prices) -> tuple[SummedPart, ...]:
    """Return each part once with its total quantity, under the shortest of its names."""
    counts: Counter[str] = Counter()
    names: dict[str, list[Phrase]] = {}
    for saved in tags:
        for item, name in saved.named_items:
            counts[item.code] += item.quantity * saved.quantity
            names.setdefault(item.code, []).append(name)
    parts = []
    with localcontext(_EXACT):
        for code, count in sorted(counts.items()):
            name, price = min(names[code], key=lambda each: len(str(each))), prices.get(code)
            parts.append(SummedPart(code, name, count, price, price and _times(price, count)))
    return tuple(parts)


def _times(price: Price, factor: int | Decimal) -> Price:
    return Price(price.amount * factor, price.currency)


def _rounded(price: Price) -> Price:
    unit = Decimal(10) ** -minor_digits(price.currency)
    return Price(price.amount.quantize(unit), price.currency)
