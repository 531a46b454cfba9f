"""The valid configurations of a request, in the order of the ranking or of price."""

from collections.abc import Iterator
from heapq import merge
from operator import attrgetter
from typing import NamedTuple

from configurator.caching import cached_property
from configurator.errors import InputError
from configurator.prices.price import DECIMALS, Prices
from configurator.rulebook.model import ItemRule
from configurator.rulebook.terms import Choices
from configurator.selection.configuration import Configuration, configure
from configurator.selection.problem import Problem
from configurator.selection.ranking import above_all, cost_over, deciding, summed
from configurator.selection.request import Request
from configurator.solver import Constraint, Cost, Domains, Solutions

_UNPRICED = -1

#: Whether it is ranked without a price, and its cost.
Rank = tuple[bool, int]


class Candidate(NamedTuple):
    """A valid choice of parts. Lower ranks are better, and compare across families."""

    rank: Rank
    problem: Problem
    choices: Choices


class Candidates:
    def __init__(self, problem: Problem, by_prices: Prices | None = None) -> None:
        self.problem = problem
        self._prices = by_prices

    @cached_property
    def count(self) -> int:
        return self._solutions.count

    @cached_property
    def _solutions(self) -> Solutions:
        return self.problem.solve()

    def __iter__(self) -> Iterator[Candidate]:
        return self._ranked(self.problem.domains, [*self.problem.constraints()])

    def _ranked(self, domains: Domains, constraints: list[Constraint]) -> Iterator[Candidate]:
        """The candidates, best first. By price, those without a total follow the others."""
        problem = self.problem
        priced: list[Constraint] = []
        if self._prices is not None:
            costs = [self._price_cost(item, self._prices) for item in problem.family.items]
            priced = [
                Constraint(scope, lambda *p, of=of: of(*p) != _UNPRICED) for scope, of in costs
            ]
            by_price = summed(costs) + problem.ranking
            for cost, choices in problem.ranked(by_price, constraints + priced, domains):
                yield Candidate((False, cost), problem, choices)
        for cost, choices in problem.ranked(problem.ranking, constraints, domains):
            if not priced or not all(has(*(choices[s] for s in scope)) for scope, has, _ in priced):
                yield Candidate((True, cost), problem, choices)

    @cached_property
    def best(self) -> Candidate | None:
        return None if self.problem.is_past_a_limit else next(iter(self), None)

    def least_rank(self) -> Rank | None:
        """A rank that its best cannot beat, found quickly; None where it plainly has no best."""
        cost = self.problem.least_cost()
        return None if cost is None else (self._prices is None, cost)

    def shortlist(self) -> list[Candidate]:
        """The best, and the best of the smallest valid size where that differs."""
        if not self.count:
            return []
        valid = self._solutions.valid_values()
        # Among the valid values, only a constraint on two slots that are still open can fail.
        is_open = {slot for slot, parts in valid.items() if len(parts) > 1}
        binding = [c for c in self.problem.constraints() if len(is_open.intersection(c.scope)) > 1]
        best, smallest = next(self._ranked(valid, binding)), valid["dn"][0]
        if best.choices["dn"] is smallest:
            return [best]
        return [best, next(self._ranked(valid | {"dn": [smallest]}, binding))]

    def _price_cost(self, item: ItemRule, prices: Prices) -> Cost:
        values, unit = self.problem.values, above_all(self.problem.family)

        def cost(choices: Choices) -> int:
            if item.when.get(values, choices) is False:
                return 0
            price = prices.get(str(item.code.fill(values, choices)))
            return int(price.amount.scaleb(DECIMALS)) * unit if price else _UNPRICED

        return cost_over([item.when, *item.code.terms.values()], cost)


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
