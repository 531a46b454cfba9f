"""One family under one duty, put to the solver."""

from collections.abc import Iterable, Mapping, Sequence
from functools import cached_property, partial
from typing import NamedTuple

from configurator.rulebook.model import Family, Rule, Slot
from configurator.rulebook.runtime import NONE, Part, Values
from configurator.rulebook.terms import Choices, Term
from configurator.selection.plan import PER_MISSING_DEVICE, PER_WARNING, plan_for
from configurator.selection.request import ANY, Request
from configurator.solver import Constraint, Cost, Solutions, satisfiable, solve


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
        self._constraints: dict[Demand, Constraint] = {}

    def pinned(self, pins: Mapping[str, str]) -> "Problem":
        """The same duty with other pins. What was worked out so far still holds."""
        return Problem(self.request.pinned(pins), self.family, self.values)

    @cached_property
    def active(self) -> dict[str, list[Rule]]:
        """By level, the rules whose condition the duty alone does not rule out."""
        rules: dict[str, list[Rule]] = {"error": [], "warning": [], "note": []}
        for rule in self.family.rules:
            if rule.when.slots or rule.when.get(self.values, {}) is not False:
                rules[self.request.level(rule)].append(rule)
        return rules

    @property
    def demands(self) -> list[Demand]:
        return [*self.pins, *self.active["error"]]

    def constraint(self, demand: Demand) -> Constraint:
        found = self._constraints.get(demand)
        if found is None:
            found = self._constraints[demand] = self._constraint(demand)
        return found

    def constraints(self, demands: Iterable[Demand] | None = None) -> list[Constraint]:
        """These demands, or all, on top of the family's structure."""
        chosen = self.demands if demands is None else demands
        return [*map(self.constraint, chosen), *self._structure]

    def can_meet(self, demands: Iterable[Demand] | None = None) -> bool:
        return satisfiable(self.domains, self.constraints(demands), self.plan.layout())

    def solve(
        self, constraints: Sequence[Constraint] | None = None, costs: Sequence[Cost] = ()
    ) -> Solutions[Part]:
        constraints = self.constraints() if constraints is None else constraints
        return solve(self.domains, constraints, costs, self.plan.layout([*constraints, *costs]))

    @cached_property
    def ranking(self) -> list[Cost]:
        costs = [_warning_cost(rule.test, self.values) for rule in self.active["warning"]]
        if missing := self.family.results.get("missing_safety_devices"):
            costs.append(_safety_cost(missing, self.values))
        return costs + self.plan.fixed_costs

    def choices(self, solution: Sequence[Part]) -> Choices:
        return dict(zip(self.domains, solution, strict=True))

    @cached_property
    def _structure(self) -> list[Constraint]:
        return [self.constraint(rule) for rule in self.family.structure]

    def _constraint(self, demand: Demand) -> Constraint:
        if isinstance(demand, Rule):
            test = demand.test
            fixed = self.plan.fixed_constraints.get(demand)
            return fixed or Constraint(test.scope, partial(test.holds, self.values))
        if demand.slot in self.domains:
            return Constraint((demand.slot,), demand.admits)
        return Constraint((), partial(demand.admits, NONE))

    def _extra(self, slot: Slot) -> Sequence[Part]:
        """An extra stays at its default unless it is pinned or needed."""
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
