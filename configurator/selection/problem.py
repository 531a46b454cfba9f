"""One family under one duty, as a problem for the solver."""

from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from functools import cache, partial
from itertools import chain, product, starmap
from math import prod
from typing import NamedTuple
from weakref import WeakKeyDictionary

from configurator import solver
from configurator.caching import cached_property
from configurator.duty.names import name_key
from configurator.errors import InputError
from configurator.rulebook.model import LEVELS, Family, Rule, Slot
from configurator.rulebook.runtime import NONE, Part, Values
from configurator.rulebook.terms import Choices
from configurator.selection.ranking import duty_costs, fixed_costs, values_for
from configurator.selection.request import ANY, Request
from configurator.solver import Constraint, Cost, Domains, Layout, Solutions

#: Past this many branches in the worst case, a search could run for minutes.
_MAX_BRANCHES = 20_000_000
#: A rule with at most this many combinations is tried on all, to see whether it always holds.
_MAX_TRIED = 1000
_ALWAYS = Constraint((), lambda: True)


class Plan:
    """What all duties share for a family. It must not refer to the family, its weak cache key."""

    def __init__(self, family: Family) -> None:
        self._code, self._slots, self._fixed = family.code, family.slots, family.fixed
        #: The part of the ranking that does not depend on the duty.
        self.costs = fixed_costs(family)
        #: The slots that decide its bodies and devices, and so most of its rank.
        self.main_slots = frozenset(slot for cost in self.costs for slot in cost.scope)
        self._sizes = {n: 2 if s.default else len(s.options) for n, s in self._slots.items()}
        rules = (rule for rule in (*family.structure, *family.rules) if rule.level != "note")
        self._scopes = {rule.test.scope for rule in rules} | {cost.scope for cost in self.costs}
        self._scopes |= {value.scope for _, value in family.ranking if value}
        #: The tables that every solution meets, which bound the work of a search.
        self._tables = [
            Constraint.table(rule.test.scope, rule.allowed)
            for rule in family.rules
            if rule.level == "error" and rule.allowed is not None
        ]
        self.by_level = {level: [r for r in family.rules if r.level == level] for level in LEVELS}
        #: The error rules that read no slot, so that a duty meets or fails them whatever is chosen.
        self.limits = dict.fromkeys(r for r in self.by_level["error"] if not r.test.slots)
        self._constraints: dict[Rule, Constraint] = {}
        self._layouts: dict[frozenset[tuple[str, ...]], Layout] = {}

    def constraint(self, rule: Rule) -> Constraint:
        """Return the constraint of a rule that reads no duty; without slots if always met."""
        if rule not in self._constraints:
            scope, holds = rule.test.scope, cache(partial(rule.test.holds, self._fixed))
            options = [self._slots[name].options for name in scope]
            if rule.allowed is not None:
                self._constraints[rule] = Constraint.table(scope, rule.allowed)
            elif prod(map(len, options)) <= _MAX_TRIED and all(starmap(holds, product(*options))):
                self._constraints[rule] = _ALWAYS
            else:
                self._constraints[rule] = Constraint(scope, holds)
        return self._constraints[rule]

    def layout(self, costs: Iterable[Cost] = ()) -> Layout:
        """Return the search layout for the family's rules and ranking, plus these costs."""
        extra = frozenset(cost.scope for cost in costs if cost.scope[1:]) - self._scopes
        if extra not in self._layouts:
            layout = Layout(self._sizes, extra | self._scopes, self._tables)
            if layout.worst_case > _MAX_BRANCHES:
                raise InputError(
                    f"The rules of {self._code} tie too many slots together to be solved. "
                    "Split its widest rules; `configurator catalog check` names them."
                )
            self._layouts[extra] = layout
        return self._layouts[extra]


_PLANS: WeakKeyDictionary[Family, Plan] = WeakKeyDictionary()


def plan_for(family: Family) -> Plan:
    """Return the family's plan, which is made at first use."""
    return _PLANS.get(family) or _PLANS.setdefault(family, Plan(family))


class Pin(NamedTuple):
    """A slot held to one value, to a series of flanges, or to anything but none."""

    slot: str
    value: str

    def admits(self, part: Part) -> bool:
        """Return whether the pin allows this part."""
        if self.value == ANY:
            return part is not NONE
        # Two lines may spell one value differently, as ductile-iron and ductile iron.
        return name_key(self.value) == name_key(part.choice) or self.value == part.row.get("series")


#: Something that a configuration must meet, and that an explanation can blame.
Demand = Pin | Rule
FLOW = "flow_max_sm3h"


class Problem:
    """One family under one request, as domains, constraints and costs.

    With operating cases, a rule must hold in each of `cases`. `values` then spans them all, and
    serves only for what is the same in each, such as parts and set points.
    """

    def __init__(self, request: Request, family: Family, like: "Problem | None" = None) -> None:
        self.request = request
        self.family = family
        self.plan = plan_for(family)
        self.values: Values = like.values if like else family.fixed.for_duty(request.part)
        self._cases: dict[str, Problem] = like._cases if like else {}
        if request.parsed.cases and not like:
            self._cases = {name: Problem(case, family) for name, case in request.cases.items()}
        #: The values of each case.
        self.case_values = [case.values for case in self._cases.values()] or [self.values]
        self.pins = [Pin(slot, value) for slot, value in request.pins.items()]
        self.domains = {
            name: slot.options if slot.default is None else self._extra_domain(slot)
            for name, slot in family.slots.items()
        }

    def pinned(self, pins: Mapping[str, str]) -> "Problem":
        """Return the problem with other pins. It shares the values worked out so far."""
        return Problem(self.request.pinned(pins), self.family, like=self)

    @property
    def cases(self) -> Mapping[str, "Problem"]:
        """The problem of each operating case, by name; without any, this one with no name."""
        return self._cases or {"": self}

    @cached_property
    def errors(self) -> list[Rule]:
        return self.applicable_rules("error")

    @cached_property
    def advice(self) -> list[Rule]:
        return self.applicable_rules("warning") + self.applicable_rules("note")

    def applicable_rules(self, level: str) -> list[Rule]:
        """Return the rules of this level, except those that the duty alone rules out."""
        request, values = self.request, self.case_values
        enforcing = request.duty.strict or request.enforced
        rules = self.family.rules if enforcing else self.plan.by_level[level]
        return [
            rule
            for rule in rules
            if (rule.ruled_out is None or not all(map(rule.ruled_out.holds, values)))
            and (not enforcing or request.level(rule) == level)
        ]

    @property
    def demands(self) -> list[Demand]:
        return [*self.pins, *self.errors]

    @property
    def flowless_demands(self) -> list[Demand]:
        """The demands that hold or fail whatever the flow."""
        return [*self.pins, *(rule for rule in self.errors if FLOW not in rule.test.duty_fields)]

    def constraint(self, demand: Demand) -> Constraint:
        """Return the solver's constraint for a pin or a rule."""
        if isinstance(demand, Pin):
            if demand.slot in self.domains:
                return Constraint((demand.slot,), demand.admits)
            return Constraint((), partial(demand.admits, NONE))
        test = demand.test
        if not test.duty_fields:
            return self.plan.constraint(demand)
        if (values := values_for(test, self.case_values))[1:]:
            return Constraint(test.scope, partial(_holds_in_all, test.holds, values))
        return Constraint(test.scope, partial(test.holds, values[0]))

    def constraints(self, demands: Iterable[Demand] | None = None) -> Iterator[Constraint]:
        """Return the constraints of these demands, or of all, and of the structure."""
        if demands is None:
            return iter(self._all_constraints)
        return chain(self.structure, map(self.constraint, demands))

    @cached_property
    def structure(self) -> list[Constraint]:
        """The constraints that come from the slots' own conditions."""
        return [*map(self.constraint, self.family.structure)]

    def can_meet(self, demands: Iterable[Demand] | None = None, also: Iterable[Rule] = ()) -> bool:
        """Return whether a configuration meets these demands, or all, plus `also`."""
        return self.is_satisfiable(chain(self.constraints(demands), map(self.constraint, also)))

    def is_satisfiable(self, constraints: Iterable[Constraint]) -> bool:
        """Return whether a configuration meets these constraints, ignoring all others."""
        return solver.satisfiable(self.domains, constraints, self.plan.layout())

    def solve(self) -> Solutions:
        """Return all solutions, to count them or list their values."""
        return solver.solve(self.domains, self.constraints(), self.plan.layout())

    def ranked(
        self,
        costs: Sequence[Cost] = (),
        constraints: Iterable[Constraint] | None = None,
        domains: Domains | None = None,
    ) -> Iterator[tuple[int, Choices]]:
        """Yield the solutions, cheapest first. By default all constraints and domains apply."""
        constraints = self.constraints() if constraints is None else constraints
        found = solver.ranked(domains or self.domains, constraints, costs, self.plan.layout(costs))
        for cost, solution in found:
            yield cost, dict(zip(self.domains, solution, strict=True))

    def cost_lower_bound(self) -> int | None:
        """Return a lower bound from the main slots alone, or None if even they fail."""
        if self._failed_limit:
            return None
        main = self.plan.main_slots
        domains = {name: d if name in main else d[:1] for name, d in self.domains.items()}
        constraints = [each for each in self.constraints() if main.issuperset(each.scope)]
        costs = [each for each in self.ranking if main.issuperset(each.scope)]
        found = solver.ranked(domains, constraints, costs, self.plan.layout(self.ranking))
        return next((cost for cost, _ in found), None)

    @cached_property
    def ranking(self) -> list[Cost]:
        """The costs by which its configurations are put in order."""
        warnings = self.applicable_rules("warning")
        return duty_costs(self.family, self.case_values, warnings, self.errors) + self.plan.costs

    @cached_property
    def _failed_limit(self) -> Rule | None:
        limits = self.plan.limits
        return next((r for v in self.case_values for r in limits if not r.test.holds(v)), None)

    @cached_property
    def _all_constraints(self) -> list[Constraint]:
        """Every constraint, or only the failed limit, which most families have."""
        if self._failed_limit:
            return [self.constraint(self._failed_limit)]
        return [*self.constraints(d for d in self.demands if d not in self.plan.limits)]

    def _extra_domain(self, slot: Slot) -> Sequence[Part]:
        """Return an extra's domain. It stays at its default unless pinned or needed."""
        needed = slot.needed_when
        if needed and any(needed.get(values, {}) is not False for values in self.case_values):
            return slot.options
        pin = Pin(slot.name, self.request.pins.get(slot.name, "none"))
        return [p for p in slot.options if p is slot.default or p is NONE or pin.admits(p)]


def _holds_in_all(holds: Callable[..., bool], cases: Sequence[Values], *parts: Part) -> bool:
    for values in cases:  # noqa: SIM110, as a generator is slower in the solver's inner loop
        if not holds(values, *parts):
            return False
    return True
