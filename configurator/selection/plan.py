"""What all duties share for one family: its search layouts, and what depends on parts alone."""

from collections.abc import Callable, Iterable
from functools import cache, partial
from itertools import product, starmap
from math import prod
from weakref import WeakKeyDictionary

from configurator.caching import cached_property
from configurator.errors import InputError
from configurator.rulebook.model import LEVELS, Body, Family, Rule
from configurator.rulebook.runtime import NONE, Part, Values
from configurator.rulebook.terms import Choices, Term
from configurator.solver import Constraint, Cost, Layout

#: One unit of each outweighs any sum of those after it, so one number holds the whole ranking.
PER_MISSING_DEVICE, PER_WARNING, PER_DEVICE, PER_BODY, NO_WEIGHT = (
    10**n for n in (28, 24, 20, 16, 12)
)
ABOVE_ALL = 10**32

#: Past this many branches in the worst case, a search could run for minutes.
_WIDEST = 20_000_000
_MOST_TRIED = 1000
_ALWAYS = Constraint((), lambda: True)


class Plan:
    """A family's duty-free work. It holds no reference to the family, and so goes with it."""

    def __init__(self, family: Family) -> None:
        self._code, self._slots, self._fixed = family.code, family.slots, family.fixed
        self._bodies = family.bodies
        self._sizes = {
            n: len(s.options) if s.default is None else 2 for n, s in self._slots.items()
        }
        self._rules = [rule for rule in (*family.structure, *family.rules) if rule.level != "note"]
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

    @cached_property
    def costs(self) -> list[Cost]:
        """The part of the ranking that does not depend on the duty."""
        devices = [Cost((name,), _device_cost) for name, s in self._slots.items() if s.is_device]
        return devices + [_body_cost(body, self._fixed) for body in self._bodies]

    def layout(self, costs: Iterable[Cost] = ()) -> Layout:
        """A layout for any of the family's rules, together with these costs."""
        extra = frozenset(cost.scope for cost in costs if cost.scope[1:])
        if extra not in self._layouts:
            layout = Layout(self._sizes, extra | {rule.test.scope for rule in self._rules})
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


def cost_over(terms: Iterable[Term], of: Callable[[Choices], int]) -> Cost:
    """A cost that reads the slots of these terms."""
    scope = tuple(sorted({slot for term in terms for slot in term.slots}))
    return Cost(scope, cache(lambda *parts: of(dict(zip(scope, parts, strict=True)))))


def _device_cost(part: Part) -> int:
    return 0 if part is NONE else PER_DEVICE


def _body_cost(body: Body, fixed: Values) -> Cost:
    def cost(choices: Choices) -> int:
        if not body.when.get(fixed, choices):
            return 0
        weight_kg: float | None = getattr(body.build.get(fixed, choices), "weight_kg", None)
        if weight_kg is None:
            return PER_BODY + (NO_WEIGHT if body.role == "main" else 0)
        return PER_BODY + round(weight_kg * 1000)

    return cost_over([body.when, body.build], cost)
