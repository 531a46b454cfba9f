"""What all duties share for one family: its search layouts, and what depends on parts alone."""

from collections.abc import Iterable
from functools import cache, partial
from itertools import product, starmap
from math import prod
from weakref import WeakKeyDictionary

from configurator.errors import InputError
from configurator.rulebook.model import LEVELS, Family, Rule
from configurator.selection.ranking import fixed_costs
from configurator.solver import Constraint, Cost, Layout

#: Past this many branches in the worst case, a search could run for minutes.
_WIDEST = 20_000_000
_MOST_TRIED = 1000
_ALWAYS = Constraint((), lambda: True)


class Plan:
    """A family's duty-free work. It holds no reference to the family, and so goes with it."""

    def __init__(self, family: Family) -> None:
        self._code, self._slots, self._fixed = family.code, family.slots, family.fixed
        #: The part of the ranking that does not depend on the duty.
        self.costs = fixed_costs(family)
        #: The slots that decide its bodies and devices, and so most of its rank.
        self.main_slots = frozenset(slot for cost in self.costs for slot in cost.scope)
        self._sizes = {
            n: len(s.options) if s.default is None else 2 for n, s in self._slots.items()
        }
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
        #: The errors that depend on no slot.
        self.limits = dict.fromkeys(r for r in self.by_level["error"] if not r.test.slots)
        self._constraints: dict[Rule, Constraint] = {}
        self._layouts: dict[frozenset[tuple[str, ...]], Layout] = {}

    def constraint(self, rule: Rule) -> Constraint:
        """The constraint of a rule without the duty. If it always holds, it ties no slots."""
        if rule not in self._constraints:
            scope, holds = rule.test.scope, cache(partial(rule.test.holds, self._fixed))
            options = [self._slots[name].options for name in scope]
            if rule.allowed is not None:
                self._constraints[rule] = Constraint.table(scope, rule.allowed)
            elif prod(map(len, options)) <= _MOST_TRIED and all(starmap(holds, product(*options))):
                self._constraints[rule] = _ALWAYS
            else:
                self._constraints[rule] = Constraint(scope, holds)
        return self._constraints[rule]

    def layout(self, costs: Iterable[Cost] = ()) -> Layout:
        """A layout for the family's rules and ranking, together with these costs."""
        extra = frozenset(cost.scope for cost in costs if cost.scope[1:]) - self._scopes
        if extra not in self._layouts:
            layout = Layout(self._sizes, extra | self._scopes, self._tables)
            if layout.worst_case > _WIDEST:
                raise InputError(
                    f"The rules of {self._code} tie too many slots together to be solved. "
                    "Split its widest rules; `configurator catalog check` names them."
                )
            self._layouts[extra] = layout
        return self._layouts[extra]


_PLANS: WeakKeyDictionary[Family, Plan] = WeakKeyDictionary()


def plan_for(family: Family) -> Plan:
    """The family's one plan, made at first use."""
    return _PLANS.get(family) or _PLANS.setdefault(family, Plan(family))
