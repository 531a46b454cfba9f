"""A family's ranking as costs for the solver.

The whole ranking is one integer. Each criterion has its own range of digits, so that one unit of
it outweighs all that the later ones can add up to.
"""

from collections.abc import Callable, Iterable, Iterator, Sequence
from functools import cache, partial

from configurator.rulebook.book import OTHERS
from configurator.rulebook.model import Family, Rule
from configurator.rulebook.runtime import NONE, Part, Values
from configurator.rulebook.terms import Choices, Term
from configurator.selection.findings import shortfall
from configurator.solver import Cost

#: Amounts count to a millionth, and one term to at most a million.
_SCALE = 10**6
_MAX_AMOUNT = 10**6
_BITS = 52


def price_unit(family: Family) -> int:
    """Return the cost of one unit of price, which outweighs the whole ranking."""
    return 1 << _BITS * len(family.ranking)


def split_rank(family: Family, rank: int) -> list[int]:
    """Split a rank into its amount of each criterion."""
    return [rank // _unit(family, place) % (1 << _BITS) for place in range(len(family.ranking))]


def cost_over(terms: Iterable[Term], of: Callable[[Choices], int]) -> Cost:
    """Return a cost whose scope is the slots that these terms read."""
    scope = tuple(sorted({slot for term in terms for slot in term.slots}))
    return Cost(scope, lambda *parts: of(dict(zip(scope, parts, strict=True))))


def merge_costs(costs: Iterable[Cost]) -> list[Cost]:
    """Add up the costs that have the same scope, and cache each sum."""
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
    """Return the costs of the ranking that do not depend on the duty."""
    costs: list[Cost] = []
    for place, (criterion, value) in enumerate(family.ranking):
        unit = _unit(family, place)
        costs += _measure_costs(family, criterion.measure, unit)
        if value and not value.duty_fields:
            costs.append(_value_cost(value, family.fixed, unit))
    return merge_costs(costs)


def duty_costs(
    family: Family, cases: Sequence[Values], warnings: Sequence[Rule], errors: Sequence[Rule]
) -> list[Cost]:
    """Return the costs of the ranking that depend on the duty, each in its worst case."""
    named = {name for criterion, _ in family.ranking for name in criterion.warnings}
    others = {rule for rule in warnings if rule.id not in named and not rule.condition}
    costs = []
    for place, (criterion, value) in enumerate(family.ranking):
        unit, listed = _unit(family, place), criterion.warnings
        if value and value.duty_fields:
            costs.append(_worst([_value_cost(value, v, unit) for v in values_for(value, cases)]))
        for rule in warnings if listed else ():
            if rule.id in listed or (OTHERS in listed and rule in others):
                each = values_for(rule.test, cases)
                costs.append(
                    _worst([_warning_cost(rule, v, unit, criterion.by_how_far) for v in each])
                )
        if criterion.measure == "tight-ranges":
            room = criterion.room_percent / 100
            costs += [_tight_range_cost(r, cases[0], room, unit) for r in errors if r.ladder]
    return merge_costs(costs)


def values_for(term: Term, cases: Sequence[Values]) -> Sequence[Values]:
    """Return the cases in which a term must be worked out: those that differ in what it reads."""
    if len(cases) == 1:
        return cases
    fields = sorted(term.duty_fields)
    return list({tuple(map(each.duty.row.get, fields)): each for each in cases}.values())


def _worst(costs: Sequence[Cost]) -> Cost:
    """Return the highest of several costs that have one scope."""
    if len(costs) == 1:
        return costs[0]
    return Cost(costs[0].scope, lambda *parts: max([each.of(*parts) for each in costs]))


def _unit(family: Family, place: int) -> int:
    return 1 << _BITS * (len(family.ranking) - 1 - place)


def _scaled(amount: float) -> int:
    return round(min(max(amount, 0), _MAX_AMOUNT) * _SCALE)


def _cost(terms: Iterable[Term], amount: Callable[[Choices], float], unit: int) -> Cost:
    return cost_over(terms, lambda choices: _scaled(amount(choices)) * unit)


def _value_cost(value: Term, values: Values, unit: int) -> Cost:
    """Return the cost of a criterion's value. A missing value is the worst."""

    def amount(choices: Choices) -> float:
        found: float | None = value.get(values, choices)
        return _MAX_AMOUNT if found is None else found

    return _cost([value], amount, unit)


def _warning_cost(rule: Rule, values: Values, unit: int, by_how_far: bool) -> Cost:
    holds, scope = rule.test.holds, rule.test.scope

    def cost(*parts: Part) -> int:
        if holds(values, *parts):
            return 0
        if not by_how_far or not rule.comparisons:
            return _SCALE * unit
        choices = dict(zip(scope, parts, strict=True))
        return (1 + _scaled(shortfall(rule, values, choices))) * unit

    return Cost(scope, cost)


def _tight_range_cost(rule: Rule, values: Values, room: float, unit: int) -> Cost:
    """Return a cost for a set point that cannot move by `room` both ways in its part's range."""
    operands = rule.comparisons[0].operands

    def amount(choices: Choices) -> float:
        if not rule.when.get(values, choices):
            return 0
        low, set_point, high = numbers = [term.get(values, choices) for term in operands]
        if None in numbers:
            return 0
        return bool(round(min(set_point - low, high - set_point) - room * set_point, 9) < 0)

    return _cost([rule.test], amount, unit)


def _measure_costs(family: Family, measure: str | None, unit: int) -> Iterator[Cost]:
    """Yield the costs of a measure that depends on the parts alone."""
    fixed, main = family.fixed, family.bodies[-1]
    devices = [slot.name for slot in family.slots.values() if slot.is_device]

    def weight_kg(build: Term | None, choices: Choices) -> float | None:
        return getattr(build.get(fixed, choices), "weight_kg", None) if build else None

    def metal(when: Term, build: Term | None) -> Cost:
        # An unpublished weight must give no advantage, so it counts as the main body's.
        def amount(choices: Choices) -> float:
            if not when.get(fixed, choices):
                return 0
            return weight_kg(build, choices) or weight_kg(main.build, choices) or 0

        return _cost([when, build or main.build, main.build], amount, unit)

    def present(when: Term) -> Cost:
        return _cost([when], lambda choices: bool(when.get(fixed, choices)), unit)

    if measure == "devices":
        for slot in devices:
            yield Cost((slot,), lambda part: 0 if part is NONE else _SCALE * unit)
    elif measure == "unweighed":
        yield _cost([main.build], lambda choices: weight_kg(main.build, choices) is None, unit)
    elif measure == "bodies":
        yield from (present(body.when) for body in family.bodies)
    elif measure == "metal":
        yield from (metal(body.when, body.build) for body in family.bodies)
        built_in = (i for i in family.items if not i.weighed and i.part.type.slot in devices)
        yield from (metal(item.when, item.weighs_like) for item in built_in)
