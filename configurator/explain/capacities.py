"""What each build can pass between two pressures, where the flow is not given."""

from collections.abc import Callable, Iterator
from dataclasses import replace
from itertools import islice, product
from typing import NamedTuple

from configurator.duty.options import Duty
from configurator.errors import InputError
from configurator.rulebook.model import Family
from configurator.rulebook.runtime import Part, Values
from configurator.rulebook.terms import Choices
from configurator.selection.problem import FLOW, Problem


class Capacity(NamedTuple):
    """What one size and build can pass."""

    family: str
    #: The slots on which the capacity depends, and those that were pinned.
    choices: dict[str, str]
    capacity_sm3h: float
    #: Lower than the capacity where another rule, such as a velocity limit, refuses more.
    valid_up_to_sm3h: float


def with_tiny_flow(duty: Duty) -> Duty:
    """Return the duty with a flow so small that no rule refuses it."""
    return replace(duty, flow="0.000001 Sm3/h")


def capacities(problem: Problem) -> Iterator[Capacity]:
    """Yield the capacity of each valid size and build of a family."""
    family, pins = problem.family, problem.request.pins
    if (capacity := family.results.get("capacity_sm3h")) is None:
        raise InputError(f"{family.name} has no capacity. `select` gives its loss at a flow.")
    valid = problem.solve().valid_values()
    varied = [name for name in family.slots if name in capacity.slots]
    for parts in product(*(valid[name] for name in varied)):
        chosen = {name: part.choice for name, part in zip(varied, parts, strict=True)}
        for _, choices in islice(problem.pinned({**pins, **chosen}).ranked(), 1):
            shown = {n: part.choice for n, part in choices.items() if n in chosen or n in pins}
            yield Capacity(family.code, shown, *flow_limits(problem, choices))


def flow_limits(problem: Problem, choices: Choices) -> tuple[float, float]:
    """Return a build's capacity, and the highest flow that all its rules allow.

    An upstream slam-shut loses more the more it passes, so capacity depends on the flow.
    """
    capacity = problem.family.results["capacity_sm3h"]
    rules = [rule for rule in problem.errors if FLOW in rule.test.duty_fields]

    def at(flow_sm3h: float) -> Values:
        return values_at(problem.family, problem.request.part, flow_max_sm3h=flow_sm3h)

    def passes(flow_sm3h: float) -> bool:
        return flow_sm3h <= (capacity.get(at(flow_sm3h), choices) or 0)

    def is_valid(flow_sm3h: float) -> bool:
        values = at(flow_sm3h)
        return all(rule.test.get(values, choices) for rule in rules)

    most = _largest_that_holds(passes, capacity.get(at(0), choices) or 0)
    return most, most if is_valid(most) else float(int(_largest_that_holds(is_valid, most)))


def values_at(family: Family, duty: Part, **fields: float) -> Values:
    """Return the family's values with some numbers of the duty replaced, unchecked."""
    return family.fixed.for_duty(Part(duty.choice, duty.label, {**duty.row, **fields}))


def _largest_that_holds(holds: Callable[[float], bool], high: float) -> float:
    if holds(high):
        return high
    low = 0.0
    for _ in range(40):  # bisection, to a relative error of about 1e-12
        middle = (low + high) / 2
        low, high = (middle, high) if holds(middle) else (low, middle)
    return low
