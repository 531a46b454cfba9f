"""A quote and its arithmetic.

A unit price is the engineer's own, or the exact sum of its parts' prices. Each amount and each
discount is rounded to the currency's minor unit, halves up, so that the printed figures add up.
"""

import datetime
from collections import Counter
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from decimal import ROUND_HALF_UP, Context, Decimal, localcontext
from typing import Annotated, NamedTuple

from configurator.caching import cached_property
from configurator.datasheet.wording import duty_summary
from configurator.duty.phrases import METRIC, PLACEHOLDER, Phrase, Style
from configurator.json_data import Json, Keys
from configurator.prices.currencies import minor_digits
from configurator.prices.price import Price, Prices, total
from configurator.quote.items import ProjectItem
from configurator.snapshot.recheck import Additions, Verdict

#: Our own context, so that nothing is rounded by the calling program's settings.
_EXACT = Context(prec=100, rounding=ROUND_HALF_UP)
_FROM_TENDER: Keys = tuple((key, f"item.record.{key}") for key in ("item_number", "site"))


@dataclass(frozen=True)
class QuoteLine(Json):
    """One saved tag or free line, with today's price and today's verdict."""

    JSON_KEYS = (
        *(("tag", "item.record.tag"), ("revision", "item.saved.revision")),
        *(("quantity", "item.quantity"), ("unit_price", "unit_price.amount")),
        *(("total", "total.amount"), ("currency", "total.currency")),
        *(("description", "item.description"), "conditions", "warnings", "not_included"),
        *((key, f"verdict.{key}") for key in ("valid", "reasons", "changes")),
        ("discount_percent", "item.discount_percent"),
        *_FROM_TENDER,
        *(("code", "item.saved.configuration.code"), "duty"),
    )

    item: ProjectItem
    verdict: Verdict
    #: Those that it was saved with, and then those that today's rules add.
    conditions: tuple[Phrase, ...]
    warnings: tuple[Phrase, ...]
    #: None unless it has its own price, or every part has one, in one currency.
    unit_price: Price | None
    #: After its own discount.
    total: Price | None

    @property
    def not_included(self) -> list[Phrase]:
        """What a station specifies, and no line of the quote prices."""
        return [each.whole for each in self.item.not_included]

    @property
    def duty(self) -> str | None:
        """Its pressures, flow and gas; null for a free line."""
        return duty_summary(self.item.saved.duty, METRIC) if self.item.saved else None


@dataclass(frozen=True)
class OpenRow(Json):
    """A row of the tender that is not quoted."""

    JSON_KEYS = (
        *(("tag", "item.record.tag"), ("message", "item.record.open_message")),
        *(*_FROM_TENDER, ("quantity", "item.quantity")),
    )

    item: ProjectItem


@dataclass(frozen=True)
class SummedPart(Json):
    """One part, with how many of it the lines in the total need."""

    JSON_KEYS = (
        *("code", "name", "quantity", ("unit_price", "price.amount")),
        *(("total", "total.amount"), ("currency", "price.currency"), "article"),
    )

    code: str
    name: Phrase
    quantity: int
    price: Price | None
    total: Price | None
    article: Annotated[str | None, "The company's own number for it."] = None


class Change(NamedTuple):
    """One difference between two revisions of an offer. A number alone is a percentage."""

    template: str
    tag: str = ""
    old: Price | Decimal | str = ""
    new: Price | Decimal | str = ""

    def text(self, style: Style = METRIC, money: Callable[[Price], str] = str) -> str:
        """Return the sentence in a document's language."""

        def shown(value: Price | Decimal | str) -> str:
            if isinstance(value, Decimal):
                return f"{style.number(f'{value:f}')}{style.space}%"
            return money(value) if isinstance(value, Price) else value

        values = {"tag": self.tag, "old": shown(self.old), "new": shown(self.new)}
        return PLACEHOLDER.sub(
            lambda found: values.get(found[1], ""), style.translate(self.template)
        )

    def to_json(self) -> str:
        """Return the English sentence."""
        return self.text()


class Totals(NamedTuple):
    """The sum of a quote's lines, its discount, and what remains to pay."""

    subtotal: Price
    discount: Price
    total: Price


@dataclass(frozen=True, kw_only=True)
class Quote(Json):
    """What a project offers, at the prices of one day. With a number, it is an issued offer."""

    JSON_KEYS = (
        *("project", "customer", "reference", "date", "lines"),
        *(("subtotal", "totals.subtotal.amount"), ("discount_percent", "discount_text")),
        *(("discount", "totals.discount.amount"), ("total", "totals.total.amount")),
        *("currency", "unpriced", "parts", "optional", "open", "number", "revision"),
        *("valid_until", "terms", "changes"),
    )

    project: str
    customer: str | None = None
    reference: str | None = None
    date: datetime.date
    discount_percent: Decimal = Decimal(0)
    #: The saved tags and free lines that are offered, in their order.
    offered: tuple[QuoteLine, ...]
    open: tuple[OpenRow, ...] = ()
    prices: Prices
    #: By part code.
    articles: Mapping[str, str]
    number: Annotated[str | None, "Null unless it is issued."] = None
    revision: int | None = None
    valid_until: datetime.date | None = None
    terms: str | None = None
    changes: Annotated[tuple[Change, ...], "What differs from the revision before."] = ()
    is_draft: bool = False

    @cached_property
    def lines(self) -> list[QuoteLine]:
        """The lines that are in the total."""
        return [line for line in self.offered if not line.item.optional]

    @cached_property
    def optional(self) -> list[QuoteLine]:
        """The lines that are priced, but outside the total."""
        return [line for line in self.offered if line.item.optional]

    @cached_property
    def parts(self) -> list[SummedPart]:
        """Each part of the lines in the total, under the shortest of its names."""
        counts: Counter[str] = Counter()
        names: dict[str, dict[str, Phrase]] = {}
        for saved in filter(None, (line.item.saved for line in self.lines)):
            for item, name in saved.named_items:
                counts[item.code] += item.quantity * saved.quantity
                names.setdefault(item.code, {}).setdefault(item.name, name)
        parts = []
        with localcontext(_EXACT):
            for code, count in sorted(counts.items()):
                name, price = names[code][min(names[code], key=len)], self.prices.get(code)
                amount = price and _times(price, count)
                parts.append(SummedPart(code, name, count, price, amount, self.articles.get(code)))
        return parts

    @cached_property
    def unpriced(self) -> list[str]:
        """What the total lacks a price for: the codes of parts, and the tags of free lines."""
        return self.lacking_prices(self.lines)

    def lacking_prices(self, lines: Sequence[QuoteLine]) -> list[str]:
        """Return the parts and the free lines among these lines that need a price."""
        items = [line.item for line in lines if not line.unit_price]
        codes = {
            part.code for each in items if each.saved for part in each.saved.configuration.items
        }
        return [*sorted(codes - self.prices.keys()), *(e.tag for e in items if not e.saved)]

    def currencies_of(self, lines: Sequence[QuoteLine]) -> list[str]:
        """Return the currencies of the prices that these lines rest on, sorted."""
        found = [line.unit_price for line in lines]
        for saved in filter(None, (line.item.saved for line in lines if not line.unit_price)):
            found += (self.prices.get(part.code) for part in saved.configuration.items)
        return sorted({price.currency for price in found if price})

    @cached_property
    def totals(self) -> Totals | None:
        """The totals; None if a price is missing or the currencies differ."""
        with localcontext(_EXACT):
            if (subtotal := total(line.total for line in self.lines)) is None:
                return None
            return Totals(subtotal, *_discounted(subtotal, self.discount_percent))

    @property
    def currency(self) -> str | None:
        """The one currency of all the prices in the total; None where they differ."""
        currencies = self.currencies_of(self.lines)
        return currencies[0] if len(currencies) == 1 else None

    @property
    def discount_text(self) -> str:
        """The discount in percent, as it was typed."""
        return f"{self.discount_percent:f}"


def price_line(item: ProjectItem, verdict: Verdict, added: Additions, prices: Prices) -> QuoteLine:
    """Return an item's line at today's prices, not those of the day of saving."""
    saved, unit = item.saved, item.price
    with localcontext(_EXACT):
        if saved and not unit:
            listed = ((prices.get(part.code), part.quantity) for part in saved.configuration.items)
            unit = total(price and _times(price, count) for price, count in listed)
        amount = unit and _rounded(_times(unit, item.quantity))
        rest = amount and _discounted(amount, Decimal(item.discount_percent))[1]
    conditions = _unique(*saved.condition_phrases, *added.conditions) if saved else ()
    warnings = _unique(*saved.warning_phrases, *added.warnings) if saved else ()
    return QuoteLine(item, verdict, conditions, warnings, unit, rest)


def _unique(*phrases: Phrase) -> tuple[Phrase, ...]:
    return tuple({str(phrase): phrase for phrase in phrases}.values())


def _discounted(price: Price, percent: Decimal) -> tuple[Price, Price]:
    """Return the discount on an amount, and what remains."""
    discount = _rounded(_times(price, percent / 100))
    return discount, Price(price.amount - discount.amount, price.currency)


def _times(price: Price, factor: int | Decimal) -> Price:
    return Price(price.amount * factor, price.currency)


def _rounded(price: Price) -> Price:
    unit = Decimal(10) ** -minor_digits(price.currency)
    return Price(price.amount.quantize(unit), price.currency)
