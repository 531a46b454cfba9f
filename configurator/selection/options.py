"""The values that are still possible in each slot."""

from collections.abc import Iterator
from dataclasses import dataclass

from configurator.selection.findings import Finding
from configurator.selection.problem import Problem
from configurator.selection.reasons import first_reason


@dataclass(frozen=True)
class Options:
    count: int
    slots: dict[str, list[str]]
    #: What each extra can be pinned to, besides its value in `slots`.
    extras: dict[str, list[str]]


def options_of(problem: Problem) -> Options:
    solutions = problem.solve()
    valid = solutions.valid_values()
    slots = {name: [part.choice for part in parts] for name, parts in valid.items()}
    pins = problem.request.pins
    extras = {
        name: [
            part.choice
            for part in slot.options
            if part not in valid[name] and problem.pinned({**pins, name: part.choice}).can_meet()
        ]
        for name, slot in problem.family.slots.items()
        if slot.default and name not in pins and solutions.count
    }
    return Options(solutions.count, slots, {name: more for name, more in extras.items() if more})


def refusals(problem: Problem, options: Options) -> Iterator[tuple[str, str, Finding]]:
    """Slot, value and reason, for each value of an open slot that is not possible."""
    pins = problem.request.pins
    for name, slot in problem.family.slots.items():
        if slot.default is None and name not in pins and options.slots[name] != ["none"]:
            for value in (p.choice for p in slot.options if p.choice not in options.slots[name]):
                yield name, value, first_reason(problem.pinned({**pins, name: value}))
