"""One family under one duty, put to the solver."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from functools import partial
from itertools import chain
from typing import NamedTuple

from configurator.caching import cached_property
from configurator.rulebook.model import Family, Rule, Slot
from configurator.rulebook.runtime import NONE, Part, Values
from configurator.rulebook.terms import Choices, Term
from configurator.selection.plan import PER_MISSING_DEVICE, PER_WARNING, plan_for
from configurator.selection.request import ANY, Request
from configurator.solver import Constraint, Cost, Solutions, ranked, satisfiable, solve


class Pin(NamedTuple):
    slot: str
    value: str

    def admits(self, part: Part) -> bool:
        return part is not NONE if self.value == ANY else part.choice == self.value


#: Something that a configuration must meet, and that an explanation can blame.
Demand = Pin | Rule

_NEVER_MET = 1000


class Problem:
    def __init__(self, request: Request, family: Family, values: Values | None = None) -> None:
        self.request = request
        self.family = family
        self.plan = plan_for(family)
        self.values = family.fixed.under(request.part) if values is None else values
        self.pins = [Pin(slot, value) for slot, value in request.pins.items()]
        self.domains = {
            name: slot.options if slot.default is None else self._extra(slot)
            for name, slot in family.slots.items()
        }

    def pinned(self, pins: Mapping[str, str]) -> "Problem":
        """The same duty with other pins. What was worked out so far still holds."""
        return Problem(self.request.pinned(pins), self.family, self.values)

    @cached_property
    def errors(self) -> list[Rule]:
        return self.applying("error")

    @cached_property
    def advice(self) -> list[Rule]:
        return self.applying("warning") + self.applying("note")

    def applying(self, level: str) -> list[Rule]:
        """The rules of this level, but for those whose condition the duty alone rules out."""
        request, values = self.request, self.values
        enforcing = request.duty.strict or request.enforced
        rules = self.family.rules if enforcing else self.plan.by_level[level]
        return [
            rule
            for rule in rules
            if (rule.ruled_out is None or not rule.ruled_out.holds(values))
            and (not enforcing or request.level(rule) == level)
        ]

    @property
    def demands(self) -> list[Demand]:
        return [*self.pins, *self.errors]

    def constraint(self, demand: Demand) -> Constraint:
        if isinstance(demand, Pin):
            if demand.slot in self.domains:
                return Constraint((demand.slot,), demand.admits)
            return Constraint((), partial(demand.admits, NONE))
        test = demand.test
        if test.duty_fields:
            return Constraint(test.scope, partial(test.holds, self.values))
        return self.plan.constraint(demand)

    def constraints(self, demands: Iterable[Demand] | None = None) -> Iterator[Constraint]:
        """These demands, or all, with the family's structure."""
        if demands is None:
            return iter(self._all_constraints)
        return map(self.constraint, chain(self.family.structure, demands))

    def can_meet(self, demands: Iterable[Demand] | None = None) -> bool:
        return satisfiable(self.domains, self.constraints(demands), self.plan.layout())

    def solve(self) -> Solutions:
        return solve(self.domains, self.constraints(), self.plan.layout())

    def ranked(
        self, costs: Sequence[Cost] = (), constraints: Iterable[Constraint] | None = None
    ) -> Iterator[tuple[int, Choices]]:
        constraints = self.constraints() if constraints is None else constraints
        for cost, solution in ranked(self.domains, constraints, costs, self.plan.layout(costs)):
            yield cost, dict(zip(self.domains, solution, strict=True))

    @cached_property
    def ranking(self) -> list[Cost]:
        costs = [_warning_cost(rule.test, self.values) for rule in self.applying("warning")]
        if missing := self.family.results.get("missing_safety_devices"):
            costs.append(_safety_cost(missing, self.values))
        return costs + self.plan.costs

    @cached_property
    def _all_constraints(self) -> list[Constraint]:
        """Every constraint, or just the limit that fails whatever is chosen, as most do."""
        for rule in self.plan.limits:
            if not rule.test.holds(self.values):
                return [self.constraint(rule)]
        return [*self.constraints(d for d in self.demands if d not in self.plan.limits)]

    def _extra(self, slot: Slot) -> Sequence[Part]:
        """An extra's values. It stays at its default unless it is pinned or needed."""
        if slot.needed_when and slot.needed_when.get(self.values, {}) is not False:
            return slot.options
        pin = Pin(slot.name, self.request.pins.get(slot.name, "none"))
        return [p for p in slot.options if p is slot.default or p is NONE or pin.admits(p)]


def _warning_cost(test: Term, values: Values) -> Cost:
    holds = test.holds
    return Cost(test.scope, lambda *parts: 0 if holds(values, *parts) else PER_WARNING)


def _safety_cost(missing: Term, values: Values) -> Cost:
    def cost(*parts: Part) -> int:
        count = missing.get(values, dict(zip(missing.scope, parts, strict=True)))
        return PER_MISSING_DEVICE * (_NEVER_MET if count is None else int(count))

    return Cost(missing.scope, cost)
