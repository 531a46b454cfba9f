"""Why a family has no valid configuration: minimal conflicts, put into sentences."""

from collections.abc import Iterable, Iterator, Sequence
from typing import NamedTuple

from configurator.duty.phrases import Phrase
from configurator.languages import translatable
from configurator.rulebook.model import Rule
from configurator.rulebook.runtime import NONE
from configurator.rulebook.terms import Choices
from configurator.selection.findings import UNCHECKED, Finding, judge, make_finding, shortfall
from configurator.selection.problem import FLOW, Demand, Pin, Problem
from configurator.selection.ranking import cost_over, summed
from configurator.selection.request import ANY, slot_in_sentence
from configurator.solver import Constraint, Cost, Domains, minimal_conflict

_THE_DUTY = "The duty"
_THE_HOUSE = "The house"
#: By the pin's value: how to say that the user asked for it, and that the house did.
_ASKED = {
    "none": (
        translatable("You asked for no {slot}."),
        translatable("The house defaults ask for no {slot}."),
    ),
    ANY: (
        translatable("You asked for any {slot}."),
        translatable("The house defaults ask for any {slot}."),
    ),
}
_ASKED_VALUE = (
    translatable("You asked for {slot} {value}."),
    translatable("The house defaults ask for {slot} {value}."),
)
_MOST_VALUES_LISTED = 8


class Cause(NamedTuple):
    """Demands that cannot be met together, but can once any one of them is left out."""

    demands: tuple[Demand, ...]
    #: The most telling one first.
    findings: tuple[Finding, ...]


def conflicts(problem: Problem, also: Sequence[Rule] = ()) -> Iterator[list[Demand]]:
    """One conflict after another. Each is found without the last member of those before it."""
    constraints = {}
    for demand in sorted([*problem.demands, *also], key=_preference):
        constraint = problem.constraint(demand)
        if constraint.scope:
            constraints[demand] = constraint
        elif not constraint.allows():
            yield [demand]
    constraints = _worked_out(constraints, problem.domains)

    def can_meet(demands: Iterable[Demand]) -> bool:
        return problem.can_hold([*map(constraints.__getitem__, demands), *problem.structure])

    while not can_meet(constraints):
        conflict = minimal_conflict([*constraints], can_meet)
        yield conflict
        if not conflict:
            return
        del constraints[conflict[-1]]


def _worked_out(
    constraints: dict[Demand, Constraint], domains: Domains
) -> dict[Demand, Constraint]:
    """These constraints, made ready for many searches.

    One on a single slot is tried once on each part, and is left out if it refuses none.
    """
    kept = {}
    for demand, constraint in constraints.items():
        if len(constraint.scope) > 1:
            kept[demand] = constraint
            continue
        domain = domains[constraint.scope[0]]
        allowed = frozenset(filter(constraint.allows, domain))
        if len(allowed) < len(domain):
            kept[demand] = Constraint(constraint.scope, allowed.__contains__)
    return kept


def causes(problem: Problem) -> Iterator[Cause]:
    """Each independent cause. A gap in the data that only follows from another is left out."""
    blamed: set[Demand] = set()
    for conflict in conflicts(problem):
        findings = tuple(_findings(problem, conflict))
        if not (blamed and findings[0].phrase.template == UNCHECKED and blamed & {*conflict}):
            yield Cause(tuple(conflict), findings)
        blamed.update(conflict)


def first_reason(problem: Problem) -> Finding:
    return next(causes(problem)).findings[0]


def _preference(demand: Demand) -> tuple[bool, bool, bool, bool]:
    """A sort key by which the last demand of a conflict is the one to blame.

    A part that does not exist is ruled out before its figures are, and the parts must suit the
    pressures before the flow is held against them.
    """
    if isinstance(demand, Pin):
        return False, False, False, False
    fields = demand.test.duty_fields
    return True, FLOW in fields, bool(demand.comparisons), bool(fields)


def _findings(problem: Problem, conflict: list[Demand]) -> Iterator[Finding]:
    rules = [demand for demand in conflict if isinstance(demand, Rule)]
    pins = [demand for demand in conflict if isinstance(demand, Pin)]
    if len(conflict) == len(pins) == 1 and not _offers(problem, pins[0]):
        yield _not_offered(problem, pins[0])
        return
    for rule in reversed(rules):
        yield _nearest_miss(problem, rule, [demand for demand in conflict if demand is not rule])
    if not rules:
        yield from _structure(problem, pins)
    for pin in pins:
        by_house = pin.slot in problem.request.house.pins
        words = {"slot": slot_in_sentence(problem.request.book, pin.slot), "value": pin.value}
        phrase = Phrase(_ASKED.get(pin.value, _ASKED_VALUE)[by_house], words)
        yield make_finding("pin", "error", phrase, _THE_HOUSE if by_house else _THE_DUTY)


def _nearest_miss(problem: Problem, rule: Rule, others: list[Demand]) -> Finding:
    """The rule's message for the configuration that meets the others and misses it by the least.

    Where it can be, that configuration is sound in all else too, so that its figures are usable.
    """
    values = problem.values
    choices = _any_choices(problem)
    if rule.test.scope:
        miss = cost_over([rule.test], lambda choices: round(shortfall(rule, values, choices) * 1e9))
        rest = [demand for demand in problem.demands if demand is not rule]
        flowless = [demand for demand in problem.flowless_demands if demand is not rule]
        # A table has no nearer and farther misses, and its cost would tie all its slots together.
        costs = _pin_costs(problem) if rule.allowed is not None else [miss, *_pin_costs(problem)]
        tiers = map(problem.constraints, [rest, [*others, *flowless], others])
        nearest = (found for tier in tiers for _, found in problem.ranked(summed(costs), tier))
        choices = next(nearest, choices)
    finding = judge(rule, "error", values, choices)
    assert finding, "a minimal conflict's other members leave this one unmet"
    return finding


def _pin_costs(problem: Problem) -> list[Cost]:
    """Costs that prefer, among equal misses, the one nearest to what the user chose."""
    pins = (pin for pin in problem.pins if pin.slot in problem.domains)
    return [Cost((pin.slot,), lambda part, pin=pin: int(not pin.admits(part))) for pin in pins]


def _any_choices(problem: Problem) -> Choices:
    return {name: domain[0] if domain else NONE for name, domain in problem.domains.items()}


def _structure(problem: Problem, pins: list[Pin]) -> Iterator[Finding]:
    """Pins that clash through the slots' own conditions, or a slot with nothing to put in it."""

    def can_hold(rules: list[Rule]) -> bool:
        return problem.can_hold([*map(problem.constraint, pins), *map(problem.constraint, rules)])

    source = problem.family.part.row["citation"]
    for name, domain in problem.domains.items():
        if not domain:
            words = {"slot": name, "family": problem.family.name}
            phrase = Phrase(translatable("The catalog has no {slot} for {family}."), words)
            yield make_finding("no-parts", "error", phrase, source)
    for rule in minimal_conflict(problem.family.structure, can_hold):
        phrase = rule.message.fill(problem.values, _any_choices(problem))
        yield make_finding(rule.id, "error", phrase, source)


def _offers(problem: Problem, pin: Pin) -> bool:
    return any(map(pin.admits, problem.domains.get(pin.slot, [NONE])))


def _not_offered(problem: Problem, pin: Pin) -> Finding:
    family = problem.family
    slot = family.slots.get(pin.slot)
    offered = [part.choice for part in slot.options if part is not NONE] if slot else []
    template = translatable("{family} has no {slot}.")
    if offered and pin.value != ANY:
        template = translatable("{family} has no {slot} {value}.")
        if len(offered) <= _MOST_VALUES_LISTED:
            template = translatable("{family} has no {slot} {value}, only {offered}.")
    words = {
        "family": family.name,
        "slot": slot_in_sentence(problem.request.book, pin.slot),
        "value": pin.value,
        "offered": ", ".join(offered),
    }
    return make_finding(
        "not-offered", "error", Phrase(template, words), family.part.row["citation"]
    )
