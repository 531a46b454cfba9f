"""The user's own prices. A partial sum is never given as a total."""

from collections.abc import Iterable, Mapping
from decimal import Decimal
from typing import NamedTuple

#: Prices have at most so many digits after the point.
DECIMALS = 4


class Price(NamedTuple):
    amount: Decimal
    currency: str

    def __str__(self) -> str:
        return f"{amount_text(self.amount)} {self.currency}"


Prices = Mapping[str, Price]


def amount_text(amount: Decimal) -> str:
    """An amount with two decimals, or more where they are not zero.

    >>> amount_text(Decimal("12.5000")), amount_text(Decimal("0.1250"))
    ('12.50', '0.125')
    """
    return f"{amount:.{DECIMALS}f}".removesuffix("0").removesuffix("0")


def total(prices: Iterable[Price | None]) -> Price | None:
    """The sum; None where a price is lacking, or the currencies differ."""
    listed = list(prices)
    known = [price for price in listed if price]
    if len(known) < len(listed) or len({price.currency for price in known}) != 1:
        return None
    return Price(sum((price.amount for price in known), Decimal(0)), known[0].currency)
