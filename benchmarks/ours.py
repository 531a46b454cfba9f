"""Our solver on a model."""

from collections.abc import Iterable
from itertools import islice

from benchmarks.model import Model, Row
from configurator.solver import Constraint, Cost, ranked, solve


def _problem(model: Model) -> tuple[dict[str, range], list[Constraint]]:
    domains = {str(variable): range(size) for variable, size in enumerate(model.sizes)}
    return domains, [Constraint.table(tuple(map(str, s)), rows) for s, rows in model.allowed]


def count(model: Model) -> int:
    return solve(*_problem(model), model.layout).count


def valid_values(model: Model) -> list[list[int]]:
    return list(solve(*_problem(model), model.layout).valid_values().values())


def best_ten(model: Model) -> list[int]:
    costs = [Cost(tuple(map(str, s)), lambda *row, of=rows: of[row]) for s, rows in model.costs]
    return [cost for cost, _ in islice(ranked(*_problem(model), costs), 10)]


def enumerate_all(model: Model) -> Iterable[Row]:
    return solve(*_problem(model), model.layout)
