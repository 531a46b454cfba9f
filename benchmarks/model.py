"""One family under one duty as plain tables: the same model for all three solvers.

The rules are evaluated here, outside the timing. Values that a one-slot rule refuses, slots left
with one value, and rules that then always hold are taken out, so no solver pays for them.
"""

from collections.abc import Callable, Sequence
from itertools import product
from math import ceil
from typing import Any, NamedTuple

from configurator.rulebook.model import Family
from configurator.selection.problem import Problem
from configurator.selection.ranking import split_rank
from configurator.solver import Layout

Row = tuple[int, ...]
Scope = tuple[int, ...]

#: clingo's weights have 32 bits, and the ranking has hundreds. So each criterion is rounded to this
#: many steps, and the first counts so many times as much as the last.
_STEPS, _SPREAD = 31, 1 << 18


class Model(NamedTuple):
    """Variables with the values 0 to size - 1, the rows that are allowed, and the costs of rows."""

    sizes: list[int]
    allowed: list[tuple[Scope, list[Row]]]
    costs: list[tuple[Scope, dict[Row, int]]]
    #: The order of search, which a program finds once for a family and not for each duty: as our
    #: layout, and as the independent parts with their nesting order for a join.
    layout: Layout
    parts: list[list[int]]


def tabulate(problem: Problem) -> Model:
    """The model of a problem that has a solution."""
    constraints = list(problem.constraints())
    domains = {
        name: [v for v in values if all(c.allows(v) for c in constraints if c.scope == (name,))]
        for name, values in problem.domains.items()
    }
    names = [name for name, values in domains.items() if len(values) > 1]

    def table(scope: Sequence[str], function: Callable[..., Any]) -> tuple[Scope, dict[Row, Any]]:
        live = [name for name in scope if name in names]
        rows = {}
        for row in product(*(range(len(domains[name])) for name in live)):
            at = dict(zip(live, row, strict=True))
            rows[row] = function(*(domains[name][at.get(name, 0)] for name in scope))
        return tuple(map(names.index, live)), rows

    tests = [table(each.scope, each.allows) for each in constraints]
    terms = [table(*cost) for cost in problem.ranking]
    sizes = [len(domains[name]) for name in names]
    allowed = [
        (scope, [row for row, holds in rows.items() if holds])
        for scope, rows in tests
        if not all(rows.values())
    ]
    varying = [(scope, rows) for scope, rows in terms if len(set(rows.values())) > 1]
    scopes = tuple(tuple(map(str, scope)) for scope, _ in allowed)
    layout = Layout({str(variable): size for variable, size in enumerate(sizes)}, scopes)
    tree = layout.tree(scopes, (), (), (True,) * len(sizes))
    parents = {vertex.variable: vertex.parent for vertex in reversed(tree.vertices)}
    parts = [_subtree(variable, parents) for variable in parents if parents[variable] is None]
    return Model(sizes, allowed, _packed(problem.family, varying), layout, parts)


def _subtree(top: int, parents: dict[int, int | None]) -> list[int]:
    children = [variable for variable, parent in parents.items() if parent == top]
    return [top, *(variable for child in children for variable in _subtree(child, parents))]


def _packed(
    family: Family, terms: list[tuple[Scope, dict[Row, int]]]
) -> list[tuple[Scope, dict[Row, int]]]:
    """The terms with costs that all three solvers can add up."""
    amounts = {cost: split_rank(family, cost) for _, rows in terms for cost in rows.values()}
    largest = [max(column) or 1 for column in zip(*amounts.values(), strict=True)]
    last = len(largest) - 1
    weights = [round(_SPREAD ** (1 - place / (last or 1))) for place in range(last + 1)]

    def packed(cost: int) -> int:
        criteria = zip(amounts[cost], largest, weights, strict=True)
        return sum(ceil(_STEPS * amount / most) * weight for amount, most, weight in criteria)

    return [(scope, {row: packed(cost) for row, cost in rows.items()}) for scope, rows in terms]
