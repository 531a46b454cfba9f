"""What all duties share for one family: its search layouts, and what depends on parts alone."""

from collections.abc import Callable, Iterable
from functools import cache, partial
from weakref import WeakKeyDictionary

from configurator.errors import InputError
from configurator.rulebook.model import Body, Family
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


class Plan:
    """Holds no reference to its family, so that it goes when the family does."""

    def __init__(self, family: Family) -> None:
        self._code = family.code
        self._sizes = {
            name: len(slot.options) if slot.default is None else 2
            for name, slot in family.slots.items()
        }
        rules = [rule for rule in (*family.structure, *family.rules) if rule.level != "note"]
        self.fixed_constraints = {
            rule: Constraint(rule.test.scope, cache(partial(rule.test.holds, family.fixed)))
            if rule.allowed is None
            else Constraint.table(rule.test.scope, rule.allowed)
            for rule in rules
            if not rule.test.duty_fields
        }
        self.fixed_costs = [
            *(Cost((name,), _device_cost) for name, slot in family.slots.items() if slot.is_device),
            *(_body_cost(body, family.fixed) for body in family.bodies),
        ]
        self._scopes = {rule.test.scope for rule in rules}
        self._layouts: dict[frozenset[tuple[str, ...]], Layout] = {}

    def layout(self, others: Iterable[Cost | Constraint] = ()) -> Layout:
        """A layout for any of the family's rules, together with these."""
        extra = frozenset(other.scope for other in others if other.scope[1:]) - self._scopes
        if extra not in self._layouts:
            layout = Layout(self._sizes, self._scopes | extra)
            if layout.worst_case > _WIDEST:
                raise InputError(
                    f"The rules of {self._code} tie too many slots together to be solved. "
                    "Split its widest rules; `configurator catalog check` names them."
                )
            self._layouts[extra] = layout
        return self._layouts[extra]


_PLANS: WeakKeyDictionary[Family, Plan] = WeakKeyDictionary()


def plan_for(family: Family) -> Plan:
    if family not in _PLANS:
        _PLANS[family] = Plan(family)
    return _PLANS[family]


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
