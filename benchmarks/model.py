"""One family under one duty as plain tables: the same model for all three solvers.

The rules are evaluated here, outside the timing. Values that a one-slot rule refuses, slots left
with one value, and rules that then always hold are taken out, so no solver pays for them.
"""

from collections.abc import Callable, Iterator, Sequence
from itertools import product
from typing import Any, NamedTuple

from configurator.selection import plan
from configurator.selection.problem import Problem
from configurator.solver import Layout

Row = tuple[int, ...]
Scope = tuple[int, ...]

#: The ranking's digits, packed into the 32 bits that clingo's weights have.
_DIGITS = (
    (plan.PER_MISSING_DEVICE, 1 << 25),
    (plan.PER_WARNING, 1 << 21),
    (plan.PER_DEVICE, 1 << 18),
    (plan.PER_BODY, 1 << 16),
    (plan.NO_WEIGHT, 1 << 15),
    (500, 1),
)


class Model(NamedTuple):
    sizes: list[int]
    allowed: list[tuple[Scope, list[Row]]]
    costs: list[tuple[Scope, dict[Row, int]]]
    #: The order of search, which a program finds once for a family and not for each duty: as our
    #: layout, and as the independent parts with their nesting order for a join.
    layout: Layout
    parts: list[list[int]]


def tabulate(problem: Problem) -> Model:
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
    costs = [
        (scope, {row: sum(_packed(cost)) for row, cost in rows.items()})
        for scope, rows in terms
        if len(set(rows.values())) > 1
    ]
    scopes = tuple(tuple(map(str, scope)) for scope, _ in allowed)
    layout = Layout({str(variable): size for variable, size in enumerate(sizes)}, scopes)
    tree = layout.tree(scopes, (True,) * len(sizes))
    return Model(sizes, allowed, costs, layout, [tree.preorder([root]) for root in tree.roots])


def _packed(cost: int) -> Iterator[int]:
    for unit, packed in _DIGITS:
        digit, cost = divmod(cost, unit)
        yield digit * packed
