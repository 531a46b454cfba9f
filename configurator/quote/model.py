"""A quote and its arithmetic.

A unit price is the exact sum of its parts' prices. A line's amount and the discount are each
rounded to two decimals, halves upwards, so that the printed figures add up.
"""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from datetime import date
from decimal import ROUND_HALF_UP, Context, Decimal, localcontext
from typing import Any, NamedTuple, Protocol

from configurator.caching import cached_property
from configurator.duty.phrases import Phrase
from configurator.errors import OptionError, quoted
from configurator.prices.price import Price, Prices, amount_text, total
from configurator.selection.configuration import Item
from configurator.snapshot.recheck import Additions, Verdict

_PERCENTAGE = re.compile(r"\s*(\d{1,3}(?:[.,]\d{1,4})?)\s*(%?)\s*", re.ASCII)


def read_discount(text: str | None) -> Decimal:
    """The discount in percent.

    >>> read_discount("12%"), read_discount("7,5 %"), read_discount(None)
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


_CENT = Decimal("0.01")
#: Our own, so that nothing is rounded by the calling program's settings.
_EXACT = Context(prec=100, rounding=ROUND_HALF_UP)


class Quotable(Protocol):
    """What a quote needs of a saved tag, be it one device or a whole station."""

    @property
    def tag(self) -> str | None: ...
    @property
    def revision(self) -> int | None: ...
    @property
    def quantity(self) -> int: ...
    @property
    def duty(self) -> Mapping[str, Any]: ...
    @property
    def headline(self) -> Phrase: ...
    @property
    def named_items(self) -> Sequence[tuple[Item, Phrase]]: ...
    @property
    def condition_phrases(self) -> Sequence[Phrase]: ...
    @property
    def warning_phrases(self) -> Sequence[Phrase]: ...
    @property
    def not_included(self) -> Sequence[Phrase]: ...
    @property
    def translations(self) -> Mapping[str, Mapping[str, str]]: ...


class QuoteLine(NamedTuple):
    """One saved tag, with today's price and today's verdict."""

    saved: Quotable
    verdict: Verdict
    #: Those that it was saved with, and then those that today's rules add.
    conditions: tuple[Phrase, ...]
    warnings: tuple[Phrase, ...]
    #: None unless every part has a price, in one currency.
    unit_price: Price | None
    total: Price | None

    def to_json(self) -> dict[str, Any]:
        saved = self.saved
        return {
            "tag": saved.tag,
            "revision": saved.revision,
            "quantity": saved.quantity,
            "unit_price": _text(self.unit_price),
            "total": _text(self.total),
            "currency": self.total.currency if self.total else None,
            "description": str(saved.headline),
            "conditions": list(map(str, self.conditions)),
            "warnings": list(map(str, self.warnings)),
            "not_included": list(map(str, saved.not_included)),
            **self.verdict.to_json(),
        }


class SummedPart(NamedTuple):
    """One part, with how many of it the whole project needs."""

    code: str
    name: Phrase
    quantity: int
    price: Price | None
    total: Price | None

    def to_json(self) -> dict[str, Any]:
        return {
            "code": self.code,
            "name": str(self.name),
            "quantity": self.quantity,
            "unit_price": _text(self.price),
            "total": _text(self.total),
            "currency": self.price.currency if self.price else None,
        }


class Totals(NamedTuple):
    subtotal: Price
    discount: Price
    total: Price


@dataclass(frozen=True)
class Quote:
    """The latest revision of each tag in a project, at the prices of one day."""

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
        return sorted({part.price.currency for part in self.parts if part.price})

    @cached_property
    def totals(self) -> Totals | None:
        """None where a price is lacking, or the currencies differ."""
        with localcontext(_EXACT):
            subtotal = total(line.total for line in self.lines)
            if subtotal is None:
                return None
            discount = _to_cents(_times(subtotal, self.discount_percent / 100))
            rest = Price(subtotal.amount - discount.amount, subtotal.currency)
            return Totals(subtotal, discount, rest)

    def to_json(self) -> dict[str, Any]:
        """The quote as plain data. Money is text, so that it stays exact."""
        subtotal, discount, rest = self.totals or (None, None, None)
        currencies = self.currencies
        return {
            "project": self.project,
            "customer": self.customer,
            "reference": self.reference,
            "date": self.date.isoformat(),
            "lines": [line.to_json() for line in self.lines],
            "subtotal": _text(subtotal),
            "discount_percent": f"{self.discount_percent:f}",
            "discount": _text(discount),
            "total": _text(rest),
            "currency": currencies[0] if len(currencies) == 1 else None,
            "unpriced": self.unpriced,
            "parts": [part.to_json() for part in self.parts],
        }


def priced_line(
    saved: Quotable, verdict: Verdict, added: Sequence[Additions], prices: Prices
) -> QuoteLine:
    """A saved tag at today's prices, whatever it cost when it was saved."""
    with localcontext(_EXACT):
        listed = ((prices.get(item.code), item.quantity) for item, _ in saved.named_items)
        unit = total(price and _times(price, count) for price, count in listed)
        amount = unit and _to_cents(_times(unit, saved.quantity))
    conditions = _once(*saved.condition_phrases, *(p for each in added for p in each.conditions))
    warnings = _once(*saved.warning_phrases, *(p for each in added for p in each.warnings))
    return QuoteLine(saved, verdict, conditions, warnings, unit, amount)


def _once(*phrases: Phrase) -> tuple[Phrase, ...]:
    return tuple({str(phrase): phrase for phrase in phrases}.values())


def summed_parts(tags: Sequence[Quotable], prices: Prices) -> tuple[SummedPart, ...]:
    """Each part once, by its code, under the shortest of the names that it has in the project."""
    counts: dict[str, int] = {}
    names: dict[str, list[Phrase]] = {}
    for saved in tags:
        for item, name in saved.named_items:
            counts[item.code] = counts.get(item.code, 0) + item.quantity * saved.quantity
            names.setdefault(item.code, []).append(name)
    parts = []
    with localcontext(_EXACT):
        for code, count in sorted(counts.items()):
            name, price = min(names[code], key=lambda each: len(str(each))), prices.get(code)
            parts.append(SummedPart(code, name, count, price, price and _times(price, count)))
    return tuple(parts)


def _times(price: Price, factor: int | Decimal) -> Price:
    return Price(price.amount * factor, price.currency)


def _to_cents(price: Price) -> Price:
    return Price(price.amount.quantize(_CENT), price.currency)


def _text(price: Price | None) -> str | None:
    return amount_text(price.amount) if price else None
