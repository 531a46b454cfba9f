"""Why a family has no valid configuration: minimal conflicts, put into sentences."""

from collections.abc import Iterable, Iterator, Sequence
from typing import NamedTuple

from configurator.catalog.extras import DISCONTINUED
from configurator.duty.phrases import Phrase
from configurator.languages import translatable
from configurator.rulebook.model import Rule
from configurator.rulebook.runtime import NONE
from configurator.rulebook.terms import Choices
from configurator.selection.cases import worst_finding
from configurator.selection.findings import UNCHECKED, Finding, make_finding, shortfall
from configurator.selection.problem import FLOW, Demand, Pin, Problem
from configurator.selection.ranking import cost_over, merge_costs, values_for
from configurator.selection.request import ANY, slot_in_sentence
from configurator.solver import Constraint, Cost, minimal_conflict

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
    """Yield minimal conflicts. Each is found without the last member of the earlier ones."""
    constraints = {}
    for demand in sorted([*problem.demands, *also], key=_blame_order):
        constraint = problem.constraint(demand)
        if constraint.scope:
            constraints[demand] = constraint
        elif not constraint.allows():
            yield [demand]
    # Many searches follow, so try each one-slot constraint once, and drop it if it refuses nothing.
    for demand, constraint in list(constraints.items()):
        if len(constraint.scope) == 1:
            domain = problem.domains[constraint.scope[0]]
            allowed = frozenset(filter(constraint.allows, domain))
            constraints[demand] = Constraint(constraint.scope, allowed.__contains__)
            if len(allowed) == len(domain):
                del constraints[demand]

    def can_meet(demands: Iterable[Demand]) -> bool:
        return problem.is_satisfiable([*map(constraints.__getitem__, demands), *problem.structure])

    while not can_meet(constraints):
        conflict = minimal_conflict([*constraints], can_meet)
        yield conflict
        if not conflict:
            return
        del constraints[conflict[-1]]


def causes(problem: Problem) -> Iterator[Cause]:
    """Yield each independent cause, except gaps in the data that follow from an earlier one."""
    blamed: set[Demand] = set()
    for conflict in conflicts(problem):
        findings = tuple(_findings(problem, conflict))
        if not (blamed and UNCHECKED in findings[0].phrase.texts() and blamed & {*conflict}):
            yield Cause(tuple(conflict), findings)
        blamed.update(conflict)


def first_reason(problem: Problem) -> Finding:
    """Return the main reason why a problem has no solution."""
    return next(causes(problem)).findings[0]


def _blame_order(demand: Demand) -> tuple[bool, ...]:
    """Return a sort key that puts the demand to blame last in a conflict.

    A part that does not exist is ruled out before its figures are, and the parts must suit the
    pressures before the flow is held against them.
    """
    if isinstance(demand, Pin):
        return (False,)
    fields = demand.test.duty_fields
    return True, FLOW in fields, demand.id == DISCONTINUED, bool(demand.comparisons), bool(fields)


def _findings(problem: Problem, conflict: list[Demand]) -> Iterator[Finding]:
    rules = [demand for demand in conflict if isinstance(demand, Rule)]
    pins = [demand for demand in conflict if isinstance(demand, Pin)]
    is_one_pin = len(conflict) == len(pins) == 1
    if is_one_pin and not any(map(pins[0].admits, problem.domains.get(pins[0].slot, [NONE]))):
        yield _not_offered(problem, pins[0])
        return
    for rule in reversed(rules):
        yield _nearest_miss(problem, rule, [demand for demand in conflict if demand is not rule])
    if not rules:
        yield from _structure_findings(problem, pins)
    for pin in pins:
        by_house = pin.slot in problem.request.house.pins
        words = {"slot": slot_in_sentence(problem.request.book, pin.slot), "value": pin.value}
        phrase = Phrase(_ASKED.get(pin.value, _ASKED_VALUE)[by_house], words)
        yield make_finding("pin", "error", phrase, "The house" if by_house else "The duty")


def _nearest_miss(problem: Problem, rule: Rule, others: list[Demand]) -> Finding:
    """Return how a rule fails on the configuration that meets `others` and misses it least.

    One that meets all other rules too is preferred, so that its figures are usable.
    """
    cases, choices = values_for(rule.test, problem.case_values), _any_choices(problem)

    def missed_by(choices: Choices) -> int:
        return round(max(shortfall(rule, values, choices) for values in cases) * 1e9)

    if rule.test.scope:
        miss = cost_over([rule.test], missed_by)
        rest = [demand for demand in problem.demands if demand is not rule]
        flowless = [demand for demand in problem.flowless_demands if demand is not rule]
        # Among equal misses, prefer the one that is nearest to the user's pins.
        pins = (pin for pin in problem.pins if pin.slot in problem.domains)
        costs = [Cost((pin.slot,), lambda part, pin=pin: int(not pin.admits(part))) for pin in pins]
        # A table has no nearer and farther misses, and its cost would tie all its slots together.
        costs = costs if rule.allowed is not None else [miss, *costs]
        tiers = map(problem.constraints, [rest, [*others, *flowless], others])
        nearest = (found for tier in tiers for _, found in problem.ranked(merge_costs(costs), tier))
        choices = next(nearest, choices)
    finding = worst_finding(problem, rule, choices)
    assert finding, "a minimal conflict's other members leave this one unmet"
    return finding


def _any_choices(problem: Problem) -> Choices:
    return {name: domain[0] if domain else NONE for name, domain in problem.domains.items()}


def _structure_findings(problem: Problem, pins: list[Pin]) -> Iterator[Finding]:
    """Yield findings for empty slots, and for pins that the slots' conditions refuse."""

    def is_satisfiable(rules: list[Rule]) -> bool:
        return problem.is_satisfiable([problem.constraint(each) for each in pins + rules])

    source = problem.family.part.row["citation"]
    for name, domain in problem.domains.items():
        if not domain:
            words = {"slot": name, "family": problem.family.name}
            phrase = Phrase(translatable("The catalog has no {slot} for {family}."), words)
            yield make_finding("no-parts", "error", phrase, source)
    for rule in minimal_conflict(problem.family.structure, is_satisfiable):
        phrase = rule.message.fill(problem.values, _any_choices(problem))
        yield make_finding(rule.id, "error", phrase, source)


def _not_offered(problem: Problem, pin: Pin) -> Finding:
    family, label = problem.family, slot_in_sentence(problem.request.book, pin.slot)
    slot = family.slots.get(pin.slot)
    offered = [part.choice for part in slot.options if part is not NONE] if slot else []
    template = translatable("{family} has no {slot}.")
    if offered and pin.value != ANY:
        template = translatable("{family} has no {slot} {value}.")
        if len(offered) <= _MOST_VALUES_LISTED:
            template = translatable("{family} has no {slot} {value}, only {offered}.")
    listed, source = ", ".join(offered), family.part.row["citation"]
    words = {"family": family.name, "slot": label, "value": pin.value, "offered": listed}
    return make_finding("not-offered", "error", Phrase(template, words), source)
