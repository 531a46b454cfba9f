"""What each build can pass between two pressures, where the flow is not given."""

from collections.abc import Callable, Iterator
from dataclasses import replace
from itertools import islice, product
from math import exp, log
from typing import Annotated, NamedTuple

from configurator.duty.options import Duty
from configurator.errors import InputError, OptionError
from configurator.rulebook.model import Family
from configurator.rulebook.runtime import Part, Values
from configurator.rulebook.terms import Choices
from configurator.selection.configuration import conditions_of
from configurator.selection.problem import FLOW, Problem
from configurator.selection.request import Request


class Capacity(NamedTuple):
    """What one size and build can pass."""

    family: str
    #: The slots on which the capacity depends, and those that were pinned.
    choices: dict[str, str]
    capacity_sm3h: float
    #: Lower than the capacity where another rule, such as a velocity limit, refuses more.
    valid_up_to_sm3h: float
    preheat_kw: Annotated[float | None, "The heater that the flow `valid_up_to_sm3h` needs."] = None
    conditions: Annotated[tuple[str, ...], "What must be provided or confirmed at that flow."] = ()


def with_tiny_flow(duty: Duty) -> Duty:
    """Return the duty with a flow so small that no rule refuses it."""
    if duty.cases:
        raise OptionError(
            "cases", "A capacity is for one inlet pressure and gas. Ask for each case by itself."
        )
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
            most, allowed = _flow_limits(problem, choices)
            at_limit = Problem(_with_flow(problem.request, allowed), family)
            heater = family.results.get("preheat_kw")
            conditions = tuple(each.message for each in conditions_of(at_limit, choices))
            heater_kw = heater and heater.get(at_limit.values, choices)
            yield Capacity(family.code, shown, most, allowed, heater_kw or None, conditions)


def most_flow(problem: Problem, above_sm3h: float = 1) -> float:
    """Return the highest flow, up to the duty's, at which the family has a valid configuration.

    Return 0 if it has none at `above_sm3h`.
    """

    def is_valid(log_flow: float) -> bool:
        return Problem(_with_flow(problem.request, exp(log_flow)), problem.family).can_meet()

    least, wanted = log(above_sm3h), log(problem.request.parsed.service.flow_max_sm3h)
    return exp(bisect_limit(is_valid, least, wanted, 1e-5)) if is_valid(least) else 0


def _with_flow(request: Request, flow_sm3h: float) -> Request:
    """Return the request with another highest flow, of which each case keeps its share."""
    parsed = request.parsed
    scale = flow_sm3h / parsed.service.flow_max_sm3h
    cases = {
        name: case.with_service(flow_max_sm3h=case.service.flow_max_sm3h * scale)
        for name, case in parsed.cases.items()
    }
    return replace(
        request, parsed=replace(parsed.with_service(flow_max_sm3h=flow_sm3h), cases=cases)
    )


def _flow_limits(problem: Problem, choices: Choices) -> tuple[float, float]:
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

    most = capacity.get(at(0), choices) or 0
    most = most if passes(most) else bisect_limit(passes, 0, most)
    return most, most if is_valid(most) else float(int(bisect_limit(is_valid, 0, most)))


def values_at(family: Family, duty: Part, **fields: float) -> Values:
    """Return the family's values with some numbers of the duty replaced, unchecked."""
    return family.fixed.for_duty(Part(duty.choice, duty.label, {**duty.row, **fields}))


def bisect_limit(
    holds: Callable[[float], bool], inside: float, outside: float, precision: float = 5e-10
) -> float:
    """Return the last value for which `holds` is true, between `inside` and `outside`.

    >>> bisect_limit(lambda barg: barg <= 19.3, 5, 2000)
    19.3
    """
    while abs(outside - inside) > precision:
        middle = (inside + outside) / 2
        if middle in (inside, outside):
            break
        inside, outside = (middle, outside) if holds(middle) else (inside, middle)
    tidy = round(inside, 8) + 0.0
    return tidy if holds(tidy) else inside
