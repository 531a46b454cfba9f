"""Our solver on a model."""

from collections.abc import Iterable
from functools import cache
from itertools import islice

from benchmarks.model import Model, Row, Scope
from configurator.solver import Constraint, Cost, ranked, solve


@cache
def _names(scope: Scope) -> tuple[str, ...]:
    """A program names its variables once, not for each duty."""
    return tuple(map(str, scope))


def _problem(model: Model) -> tuple[dict[str, range], list[Constraint]]:
    # Indexing the tables is set-up for a duty, so no run may gain from the one before.
    model.layout.forget_tables()
    domains = dict(zip(model.layout.names, map(range, model.sizes), strict=True))
    return domains, [Constraint.table(_names(s), rows) for s, rows in model.allowed]


def count(model: Model) -> int:
    return solve(*_problem(model), model.layout).count


def valid_values(model: Model) -> list[list[int]]:
    return list(solve(*_problem(model), model.layout).valid_values().values())


def best_ten(model: Model) -> list[int]:
    costs = [Cost(_names(s), lambda *row, of=rows: of[row]) for s, rows in model.costs]
    return [cost for cost, _ in islice(ranked(*_problem(model), costs), 10)]


def enumerate_all(model: Model) -> Iterable[Row]:
    return solve(*_problem(model), model.layout)
