"""One family's valid configurations, in the order of the ranking or of price."""

from collections.abc import Iterator
from typing import NamedTuple

from configurator.caching import cached_property
from configurator.prices.price import DECIMALS, Prices
from configurator.rulebook.model import ItemRule
from configurator.rulebook.terms import Choices
from configurator.selection.problem import Problem
from configurator.selection.ranking import above_all, cost_over, summed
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
