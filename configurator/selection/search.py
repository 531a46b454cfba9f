"""A duty put to every family that was asked for."""

from collections.abc import Iterator
from functools import cached_property
from heapq import merge
from operator import attrgetter

from configurator.errors import InputError
from configurator.selection.candidates import Candidate, Candidates
from configurator.selection.configuration import Configuration, configure
from configurator.selection.prices import Prices
from configurator.selection.problem import Problem
from configurator.selection.rejection import Rejection
from configurator.selection.request import Request

_RANK = attrgetter("rank")


class Search:
    """Ties between families go by the catalog's order."""

    def __init__(self, request: Request, prices: Prices, by_price: bool = False) -> None:
        if by_price:
            _check_comparable(prices)
        self.request = request
        self.prices = prices
        problems = (Problem(request, family) for family in request.families)
        tried = [Candidates(problem, prices if by_price else None) for problem in problems]
        self.valid = [each for each in tried if each.solutions.count]
        self.failed = [each.problem for each in tried if not each.solutions.count]
        self.count = sum(each.solutions.count for each in self.valid)

    @property
    def best(self) -> Candidate | None:
        return min((each.best for each in self.valid), key=_RANK, default=None)

    @cached_property
    def shortlist(self) -> list[Candidate]:
        return sorted((found for each in self.valid for found in each.shortlist()), key=_RANK)

    def ranked(self) -> Iterator[Candidate]:
        return iter(merge(*self.valid, key=_RANK))

    @cached_property
    def rejected(self) -> tuple[Rejection, ...]:
        return tuple(map(Rejection, self.failed))

    def configuration(self, candidate: Candidate) -> Configuration:
        return configure(candidate.problem, candidate.choices, self.prices)


def _check_comparable(prices: Prices) -> None:
    currencies = sorted({price.currency for price in prices.values()})
    if not currencies:
        raise InputError("There are no prices to sort by. Run `configurator prices import FILE`.")
    if len(currencies) > 1:
        raise InputError(
            f"Prices in {' and '.join(currencies)} cannot be compared. "
            "Import a list in one currency, with --replace."
        )
