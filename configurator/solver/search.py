"""The cached AND/OR search: for all solutions, or only for whether there is one."""

from collections.abc import Iterable
from typing import Any

from configurator.solver.layout import Layout
from configurator.solver.model import Constraint, Domains
from configurator.solver.solutions import Found, Solutions
from configurator.solver.space import Level, prepare


def solve(
    domains: Domains, constraints: Iterable[Constraint], layout: Layout | None = None
) -> Solutions:
    """All solutions. A layout, made for the same variables in the same order, saves finding one."""
    names = tuple(domains)
    space = prepare(domains, constraints, (), layout)
    if space is None:
        return Solutions(names)
    total, used = 1, 0
    for root in space.roots:
        count, mask = root.seen[root.context(space.values)] = _search(root, space.values)
        if not count:
            return Solutions(names)
        total *= count
        used |= mask
    return Solutions(names, space, total, used)


def satisfiable(
    domains: Domains, constraints: Iterable[Constraint], layout: Layout | None = None
) -> bool:
    """Whether there is a solution. Stops at the first."""
    space = prepare(domains, constraints, (), layout)
    return space is not None and all(_can_complete(root, space.values) for root in space.roots)


def _search(level: Level, values: list[Any]) -> Found:
    """The solutions from this level down, after the assignment so far."""
    candidates = level.candidates(values)
    if not level.children or not candidates:
        return candidates.bit_count(), candidates
    if level.inherited is None:
        return _branch(level, candidates, values)
    # Contexts often differ only in variables that decide the candidates and nothing further down.
    found: Found | None = level.shared.get(alike := (candidates, level.inherited(values)))
    if found is None:
        found = level.shared[alike] = _branch(level, candidates, values)
    return found


def _branch(level: Level, candidates: int, values: list[Any]) -> Found:
    """The solutions of a level that has children: a sum, over its candidates, of products."""
    total = all_used = 0
    for value, used in level.options:
        if not used & candidates:
            continue
        values[level.variable] = value
        count = 1
        for child in level.children:
            if child.children or child.checks:
                below = child.seen.get(key := child.context(values))
                if below is None:
                    below = child.seen[key] = _search(child, values)
                solutions, mask = below
            else:
                # A leaf that has only look-ups is quicker to work out than to remember.
                mask = child.candidates(values)
                solutions = mask.bit_count()
            if not solutions:
                break
            count *= solutions
            used |= mask
        else:
            total += count
            all_used |= used
    return total, all_used


def _can_complete(level: Level, values: list[Any]) -> bool:
    """Whether there is a solution from this level down. A value is tested only when it is tried."""
    mask = level.mask
    for key_of, masks in level.lookups:
        mask &= masks.get(key_of(values), 0)
    for value, bit in level.options:
        if not bit & mask:
            continue
        values[level.variable] = value
        for allows, arguments, _, _ in level.checks:
            if not allows(*arguments(values)):
                break
        else:
            for child in level.children:
                found = child.seen.get(key := child.context(values))
                if found is None:
                    found = child.seen[key] = _can_complete(child, values)
                if not found:
                    break
            else:
                return True
    return False
