"""A family's ranking as costs for the solver.

The whole ranking is one integer. Each criterion has its own range of digits, so that one unit of
it outweighs all that the later ones can add up to.
"""

from collections.abc import Callable, Iterable, Iterator, Sequence
from functools import cache, partial

from configurator.rulebook.book import OTHERS
from configurator.rulebook.model import Body, Criterion, Family, ItemRule, Rule
from configurator.rulebook.runtime import NONE, Part, Values
from configurator.rulebook.terms import Choices, Term
from configurator.selection.findings import shortfall
from configurator.solver import Cost

#: Amounts count to a millionth, and one term to at most a million.
_GRAIN = 10**6
_MOST = 10**6
_BITS = 52

#: How much of a criterion some choices have.
Amount = Callable[[Choices], float]


def above_all(family: Family) -> int:
    """A cost that outweighs the whole ranking."""
    return 1 << _BITS * len(family.ranking)


def digits(family: Family, rank: int) -> list[int]:
    """A rank taken apart into its amount of each criterion."""
    return [rank // _unit(family, place) % (1 << _BITS) for place in range(len(family.ranking))]


def deciding(family: Family, better: int, worse: int) -> Criterion | None:
    """The first criterion in which two ranks differ; None where they are equal."""
    amounts = zip(family.ranking, digits(family, better), digits(family, worse), strict=True)
    return next((criterion for (criterion, _), a, b in amounts if a != b), None)


def cost_over(terms: Iterable[Term], of: Callable[[Choices], int]) -> Cost:
    """A cost that reads the slots of these terms."""
    scope = tuple(sorted({slot for term in terms for slot in term.slots}))
    return Cost(scope, lambda *parts: of(dict(zip(scope, parts, strict=True))))


def summed(costs: Iterable[Cost]) -> list[Cost]:
    """One cost for each scope, which is worked out once for each choice of its parts."""
    by_scope: dict[tuple[str, ...], list[Callable[..., int]]] = {}
    for scope, of in costs:
        by_scope.setdefault(scope, []).append(of)
    return [Cost(scope, cache(partial(_total, terms))) for scope, terms in by_scope.items()]


def _total(terms: list[Callable[..., int]], *parts: Part) -> int:
    total = 0
    for term in terms:
        total += term(*parts)
    return total


def fixed_costs(family: Family) -> list[Cost]:
    """The part of the ranking that does not depend on the duty."""
    costs = []
    for place, (criterion, value) in enumerate(family.ranking):
        amounts = list(_measured(family, criterion.measure))
        if value and not value.duty_fields:
            amounts.append(_of_value(value, family.fixed))
        costs += [_cost(terms, amount, _unit(family, place)) for terms, amount in amounts]
    return summed(costs)


def duty_costs(
    family: Family, values: Values, warnings: Sequence[Rule], errors: Sequence[Rule]
) -> list[Cost]:
    """The rest of the ranking, under one duty and the rules that apply to it."""
    named = {name for criterion, _ in family.ranking for name in criterion.warnings}
    others = {rule for rule in warnings if rule.id not in named and not rule.condition}
    costs = []
    for place, (criterion, value) in enumerate(family.ranking):
        unit, listed = _unit(family, place), criterion.warnings
        if value and value.duty_fields:
            costs.append(_cost(*_of_value(value, values), unit))
        for rule in warnings if listed else ():
            if rule.id in listed or (OTHERS in listed and rule in others):
                costs.append(_warning_cost(rule, values, unit, criterion.by_how_far))
        if criterion.measure == "tight-ranges":
            room = criterion.room_percent / 100
            costs += [_cost([r.test], _tight(r, values, room), unit) for r in errors if r.ladder]
    return summed(costs)


def _unit(family: Family, place: int) -> int:
    return 1 << _BITS * (len(family.ranking) - 1 - place)


def _grains(amount: float) -> int:
    return round(min(max(amount, 0), _MOST) * _GRAIN)


def _cost(terms: Iterable[Term], amount: Amount, unit: int) -> Cost:
    return cost_over(terms, lambda choices: _grains(amount(choices)) * unit)


def _of_value(value: Term, values: Values) -> tuple[list[Term], Amount]:
    """A criterion's value. One that is missing is the worst."""

    def amount(choices: Choices) -> float:
        found: float | None = value.get(values, choices)
        return _MOST if found is None else found

    return [value], amount


def _warning_cost(rule: Rule, values: Values, unit: int, by_how_far: bool) -> Cost:
    holds, scope = rule.test.holds, rule.test.scope

    def cost(*parts: Part) -> int:
        if holds(values, *parts):
            return 0
        if not by_how_far or not rule.comparisons:
            return _GRAIN * unit
        choices = dict(zip(scope, parts, strict=True))
        return (1 + _grains(shortfall(rule, values, choices))) * unit

    return Cost(scope, cost)


def _tight(rule: Rule, values: Values, room: float) -> Amount:
    """1 where a set point cannot move by this share either way within its part's range."""
    operands = rule.comparisons[0].operands

    def amount(choices: Choices) -> float:
        if not rule.when.get(values, choices):
            return 0
        low, set_point, high = numbers = [term.get(values, choices) for term in operands]
        if None in numbers:
            return 0
        return bool(round(min(set_point - low, high - set_point) - room * set_point, 9) < 0)

    return amount


def _measured(family: Family, name: str | None) -> Iterator[tuple[list[Term], Amount]]:
    """The terms of a measure that depends on the parts alone."""
    fixed, main = family.fixed, family.bodies[-1]

    def weight_kg(build: Term | None, choices: Choices) -> float | None:
        return getattr(build.get(fixed, choices), "weight_kg", None) if build else None

    def metal(when: Term, build: Term | None) -> tuple[list[Term], Amount]:
        """What has no weight earns nothing by it: it counts as much as the main body."""

        def amount(choices: Choices) -> float:
            if not when.get(fixed, choices):
                return 0
            return weight_kg(build, choices) or weight_kg(main.build, choices) or 0

        return [when, build or main.build, main.build], amount

    def present(body: Body) -> tuple[list[Term], Amount]:
        return [body.when], lambda choices: bool(body.when.get(fixed, choices))

    def fitted(slot: str) -> tuple[list[Term], Amount]:
        reads = Term("", main.when.type, frozenset([slot]))
        return [reads], lambda choices: choices[slot] is not NONE

    if name == "devices":
        yield from (fitted(slot.name) for slot in family.slots.values() if slot.is_device)
    elif name == "unweighed":
        yield [main.build], lambda choices: weight_kg(main.build, choices) is None
    elif name == "bodies":
        yield from map(present, family.bodies)
    elif name == "metal":
        yield from (metal(body.when, body.build) for body in family.bodies)
        built_in = (item for item in family.items if _is_unweighed_device(family, item))
        yield from (metal(item.when, item.weighs_like) for item in built_in)


def _is_unweighed_device(family: Family, item: ItemRule) -> bool:
    slot = family.slots.get(item.part.type.slot or "")
    return not item.weighed and slot is not None and slot.is_device
