"""A duty put to every family that was asked for."""

from collections.abc import Iterator
from heapq import merge
from operator import attrgetter

from configurator.caching import cached_property
from configurator.errors import InputError
from configurator.prices.price import Prices
from configurator.selection.candidates import Candidate, Candidates, Rank
from configurator.selection.configuration import Configuration, configure
from configurator.selection.problem import Problem
from configurator.selection.ranking import above_all, deciding
from configurator.selection.request import Request

_RANK = attrgetter("rank")
_COUNTED_ALIKE = "A built-in device of unpublished weight counts as heavy as a separate one."


class Matches:
    """The valid configurations of a request, best first. Ties go by the catalog's order."""

    def __init__(self, request: Request, prices: Prices, by_price: bool = False) -> None:
        if by_price:
            check_comparable(prices)
        self.request = request
        self._prices = prices
        problems = (Problem(request, family) for family in request.families)
        self._families = [Candidates(each, prices if by_price else None) for each in problems]

    @property
    def count(self) -> int:
        """The exact number of valid configurations."""
        return sum(family.count for family in self._families)

    @cached_property
    def best(self) -> Configuration | None:
        """The first of all. A family is solved only if it could beat the best so far."""
        bounds = ((family.least_rank(), place) for place, family in enumerate(self._families))
        found: dict[tuple[Rank, int], Candidate] = {}
        for least, place in sorted((least, place) for least, place in bounds if least):
            if found and min(found) < (least, place):
                break
            if best := self._families[place].best:
                found[best.rank, place] = best
        return self._configure(found[min(found)]) if found else None

    @cached_property
    def shortlist(self) -> tuple[Configuration, ...]:
        """Each family's best, and the best of its smallest valid size; best first."""
        return tuple(map(self._configure, self._shortlisted))

    @property
    def why_first(self) -> str | None:
        """One line on why the best beats the second of the shortlist; None without a second."""
        if len(self._shortlisted) < 2:
            return None
        first, second = self._shortlisted[:2]
        family = first.problem.family
        (unpriced, better), (other_unpriced, worse) = first.rank, second.rank
        if unpriced != other_unpriced:
            return "It has a price, and the next has none."
        if better // above_all(family) != worse // above_all(family):
            return "It costs less."
        criterion = deciding(family, better, worse)
        if criterion is None:
            return "They rank alike, and it is listed first."
        is_weighed = all(each.weight_complete for each in self.shortlist[:2])
        if criterion.measure in ("metal", "bodies") and not is_weighed:
            return f"{criterion.because} {_COUNTED_ALIKE}"
        return criterion.because

    @cached_property
    def _shortlisted(self) -> list[Candidate]:
        listed = (candidate for family in self._valid for candidate in family.shortlist())
        return sorted(listed, key=_RANK)

    def all(self) -> Iterator[Configuration]:
        """Every valid configuration, best first, each worked out as it is asked for."""
        return map(self._configure, merge(*self._valid, key=_RANK))

    @property
    def unmet(self) -> list[Problem]:
        """The problems of the families that have no valid configuration."""
        return [family.problem for family in self._families if not family.count]

    @property
    def _valid(self) -> list[Candidates]:
        return [family for family in self._families if family.count]

    def _configure(self, candidate: Candidate) -> Configuration:
        return configure(candidate.problem, candidate.choices, self._prices)


def check_comparable(prices: Prices) -> None:
    currencies = sorted({price.currency for price in prices.values()})
    if not currencies:
        raise InputError("There are no prices to sort by. Run `configurator prices import FILE`.")
    if len(currencies) > 1:
        raise InputError(
            f"Prices in {' and '.join(currencies)} cannot be compared. "
            "Import a list in one currency, with `replace`."
        )
