"""The valid configurations of a request, in the order of the ranking or of price."""

from collections.abc import Iterator, Sequence
from heapq import merge
from operator import attrgetter
from typing import NamedTuple

from configurator.caching import cached_property
from configurator.duty.phrases import Phrase
from configurator.errors import InputError
from configurator.json_data import DECIMALS
from configurator.prices.price import Prices
from configurator.rulebook.model import Criterion, ItemRule
from configurator.rulebook.runtime import NONE, Part
from configurator.rulebook.terms import Choices
from configurator.selection.configuration import Configuration, configure
from configurator.selection.hardware import fitted_bodies
from configurator.selection.problem import Problem
from configurator.selection.ranking import cost_over, merge_costs, price_unit, split_rank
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
    """One family's valid choices of parts, best first."""

    def __init__(self, problem: Problem, by_prices: Prices | None = None) -> None:
        self.problem = problem
        self._prices = by_prices

    @cached_property
    def solutions(self) -> Solutions:
        return self.problem.solve()

    def __iter__(self) -> Iterator[Candidate]:
        return self._ranked(self.problem.domains, [*self.problem.constraints()])

    def _ranked(self, domains: Domains, constraints: list[Constraint]) -> Iterator[Candidate]:
        """Yield the candidates, best first. By price, those without a total come last."""
        problem = self.problem
        priced: list[Constraint] = []
        if self._prices is not None:
            costs = [self._price_cost(item, self._prices) for item in problem.family.items]
            priced = [Constraint(s, lambda *p, of=of: of(*p) != _UNPRICED) for s, of in costs]
            by_price = merge_costs(costs) + problem.ranking
            for cost, choices in problem.ranked(by_price, constraints + priced, domains):
                yield Candidate((False, cost), problem, choices)
        for cost, choices in problem.ranked(problem.ranking, constraints, domains):
            if not priced or not all(has(*(choices[s] for s in scope)) for scope, has, _ in priced):
                yield Candidate((True, cost), problem, choices)

    def rank_lower_bound(self) -> Rank | None:
        """Return a quick lower bound on the best rank, or None if nothing can be valid."""
        cost = self.problem.cost_lower_bound()
        return None if cost is None else (self._prices is None, cost)

    @cached_property
    def valid_values(self) -> Domains:
        return self.solutions.valid_values()

    def shortlist(self) -> list[Candidate]:
        """Return the best, and the best of the smallest valid size if that differs."""
        if not self.solutions.count:
            return []
        sizes = self.valid_values["dn"]
        best = self._best_of(sizes)
        return [best] if best.choices["dn"] is sizes[0] else [best, self._best_of(sizes[:1])]

    def next_size_up(self, best: Candidate) -> list[Candidate]:
        """Return the best of the next valid size, if the rules say that `best` has little room."""
        is_tight, sizes = self.problem.family.results.get("_is_tight"), self.valid_values["dn"]
        if not (is_tight and any(is_tight.get(v, best.choices) for v in self.problem.case_values)):
            return []
        return [self._best_of([size]) for size in sizes[sizes.index(best.choices["dn"]) + 1 :][:1]]

    def _best_of(self, sizes: Sequence[Part]) -> Candidate:
        valid = self.valid_values
        # Among the valid values, only a constraint on two slots that are still open can fail.
        is_open = {slot for slot, parts in valid.items() if len(parts) > 1}
        binding = [c for c in self.problem.constraints() if len(is_open.intersection(c.scope)) > 1]
        return next(self._ranked({**valid, "dn": sizes}, binding))

    def _price_cost(self, item: ItemRule, prices: Prices) -> Cost:
        values, unit = self.problem.values, price_unit(self.problem.family)

        def cost(choices: Choices) -> int:
            if item.when.get(values, choices) is False:
                return 0
            price = prices.get(str(item.code.fill(values, choices)))
            return int(price.amount.scaleb(DECIMALS)) * unit if price else _UNPRICED

        return cost_over([item.when, *item.code.terms.values()], cost)


_BY_RANK = attrgetter("rank")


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
        return sum(family.solutions.count for family in self._families)

    @property
    def sizes(self) -> dict[str, list[int]]:
        """The valid sizes of each family that has any."""
        valid = (family for family in self._families if family.solutions.count)
        return {f.problem.family.code: [int(p.choice) for p in f.valid_values["dn"]] for f in valid}

    @cached_property
    def best(self) -> Configuration | None:
        """The best configuration."""
        return self.best_candidate and self._configure(self.best_candidate)

    @cached_property
    def best_candidate(self) -> Candidate | None:
        """The best choice of parts. A family is solved only if it could beat the best so far."""
        bounds = ((family.rank_lower_bound(), place) for place, family in enumerate(self._families))
        found: dict[tuple[Rank, int], Candidate] = {}
        for least, place in sorted((least, place) for least, place in bounds if least):
            if found and min(found) < (least, place):
                break
            if best := next(iter(self._families[place]), None):
                found[best.rank, place] = best
        return found[min(found)] if found else None

    @cached_property
    def shortlist(self) -> tuple[Configuration, ...]:
        """Each family's best and its smallest size, and the next size up from a tight best."""
        return tuple(map(self._configure, self._shortlisted))

    @property
    def why_first(self) -> Phrase | None:
        """One line on why the best beats the second of the shortlist; None without a second."""
        if len(self._shortlisted) < 2:
            return None
        first, second = self._shortlisted[:2]
        family = first.problem.family
        (unpriced, better), (other_unpriced, worse) = first.rank, second.rank
        if unpriced != other_unpriced:
            return Phrase("It has a price, and the next has none.")
        if better // price_unit(family) != worse // price_unit(family):
            return Phrase("It costs less.")
        amounts = zip(
            family.ranking, split_rank(family, better), split_rank(family, worse), strict=True
        )
        criterion = next((each for (each, _), a, b in amounts if a != b), None)
        if criterion is None:
            return Phrase("They rank alike, and it is listed first.")
        return _because(criterion, [first, second], self.shortlist[:2])

    @cached_property
    def _shortlisted(self) -> list[Candidate]:
        listed = sorted((c for each in self._families for c in each.shortlist()), key=_BY_RANK)
        for family in self._families:
            if listed and family.problem is listed[0].problem:
                listed += family.next_size_up(listed[0])
        return sorted(listed, key=_BY_RANK)

    def all(self) -> Iterator[Configuration]:
        """Return every valid configuration, best first, each worked out when it is read."""
        valid = (family for family in self._families if family.solutions.count)
        return map(self._configure, merge(*valid, key=_BY_RANK))

    @property
    def unmet(self) -> list[Problem]:
        """The problems of the families that have no valid configuration."""
        return [family.problem for family in self._families if not family.solutions.count]

    def _configure(self, candidate: Candidate) -> Configuration:
        return configure(candidate.problem, candidate.choices, self._prices)


def _because(
    criterion: Criterion, pair: Sequence[Candidate], configured: Sequence[Configuration]
) -> Phrase:
    """Return why the first of two wins by a criterion, with their weights or their bodies."""
    own, other = (fitted_bodies(c.problem.family, c.problem.values, c.choices) for c in pair)
    weights = [
        Phrase(
            ("" if each.weight_complete else "at least ") + "{sum_kg}", {"sum_kg": each.weight_kg}
        )
        for each in configured
    ]
    values: dict[str, object] = dict(zip(("weight", "next_weight"), weights, strict=True))
    for name, bodies in (("bodies", own), ("next_bodies", other)):
        values[name] = f"{len(bodies)} bodies" if bodies[1:] else "1 body"
    if criterion.measure in ("metal", "bodies") and len(own) < len(other):
        separate = {body.role for body in other} - {body.role for body in own}
        fitted = (slot.replace("_", "-") for slot, p in pair[0].choices.items() if p is not NONE)
        if built_in := [name for name in fitted if name in separate]:
            return Phrase(
                f"Its {' and '.join(built_in)} {'are' if built_in[1:] else 'is'} built in."
            )
    if criterion.measure == "metal" and not all(each.weight_complete for each in configured):
        kgs = {"own_kg": own[-1].weight_kg or 0, "next_kg": other[-1].weight_kg or 0}
        if 0 < kgs["own_kg"] < kgs["next_kg"] and (configured[0].weight_kg or 0) < (
            configured[1].weight_kg or 0
        ):
            return Phrase("Its main body weighs {own_kg}, and that of the next {next_kg}.", kgs)
        if configured[0].weight_complete:
            return Phrase(
                "It weighs {weight}. The next one's whole weight is not published.", values
            )
        if (configured[0].weight_kg or 0) >= (configured[1].weight_kg or 0):
            return Phrase("It is likely to be lighter, but neither whole weight is published.")
    return Phrase(criterion.because, values)


def check_comparable(prices: Prices) -> None:
    """Raise an error unless there are prices and they are all in one currency."""
    currencies = sorted({price.currency for price in prices.values()})
    if not currencies:
        raise InputError("There are no prices to sort by. Run `configurator prices import FILE`.")
    if len(currencies) > 1:
        advice = "Import a list in one currency, with `replace`."
        raise InputError(f"Prices in {' and '.join(currencies)} cannot be compared. {advice}")
