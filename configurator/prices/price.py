"""The user's own prices. A partial sum is never given as a total."""

from collections.abc import Iterable, Mapping
from decimal import Decimal
from typing import NamedTuple

from configurator.json_data import amount_text


class Price(NamedTuple):
    """An amount of money in one currency."""

    amount: Decimal
    currency: str

    def __str__(self) -> str:
        return f"{amount_text(self.amount)} {self.currency}"


Prices = Mapping[str, Price]


def total(prices: Iterable[Price | None]) -> Price | None:
    """Return the sum of prices, or None if one is missing or the currencies differ."""
    listed = list(prices)
    known = [price for price in listed if price]
    if len(known) < len(listed) or len({price.currency for price in known}) != 1:
        return None
    return Price(sum((price.amount for price in known), Decimal(0)), known[0].currency)
