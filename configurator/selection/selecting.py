"""A duty put to every family that was asked for."""

from collections.abc import Iterator
from functools import cached_property
from heapq import merge
from operator import attrgetter
from typing import Any

from configurator.errors import InputError
from configurator.selection.candidates import Candidate, Candidates
from configurator.selection.configuration import Configuration, configure
from configurator.selection.prices import Prices
from configurator.selection.problem import Problem
from configurator.selection.rejection import Rejection
from configurator.selection.request import Request

_RANK = attrgetter("rank")


class Selection:
    """The answer to a duty. Ties between families go by the catalog's order."""

    def __init__(self, request: Request, prices: Prices, by_price: bool = False) -> None:
        if by_price:
            check_comparable(prices)
        self._request = request
        self._prices = prices
        problems = (Problem(request, family) for family in request.families)
        self._families = [Candidates(each, prices if by_price else None) for each in problems]

    @property
    def duty(self) -> dict[str, Any]:
        """The duty as it was understood, under the keys of the JSON output."""
        return self._request.to_json()

    @property
    def count(self) -> int:
        """The exact number of valid configurations."""
        return sum(family.count for family in self._families)

    @cached_property
    def best(self) -> Configuration | None:
        best = min((family.best for family in self._valid), key=_RANK, default=None)
        return self._configure(best) if best else None

    @cached_property
    def shortlist(self) -> tuple[Configuration, ...]:
        """Each family's best, and the best of its smallest valid size; best first."""
        listed = (candidate for family in self._valid for candidate in family.shortlist())
        return tuple(map(self._configure, sorted(listed, key=_RANK)))

    def all(self) -> Iterator[Configuration]:
        """Every valid configuration, best first, each worked out as it is asked for."""
        return map(self._configure, merge(*self._valid, key=_RANK))

    @cached_property
    def rejected(self) -> tuple[Rejection, ...]:
        return tuple(Rejection(family.problem) for family in self._families if not family.count)

    @property
    def _valid(self) -> list[Candidates]:
        return [family for family in self._families if family.count]

    def _configure(self, candidate: Candidate) -> Configuration:
        return configure(candidate.problem, candidate.choices, self._prices)


def request_of(selection: Selection) -> Request:
    return selection._request


def check_comparable(prices: Prices) -> None:
    currencies = sorted({price.currency for price in prices.values()})
    if not currencies:
        raise InputError("There are no prices to sort by. Run `configurator prices import FILE`.")
    if len(currencies) > 1:
        raise InputError(
            f"Prices in {' and '.join(currencies)} cannot be compared. "
            "Import a list in one currency, with --replace."
        )
