"""clingo on a model.

The program is handed over already ground, with each rule as its forbidden rows. Counting has no
callback into Python, and valid values are brave consequences.
"""

from collections.abc import Iterator
from itertools import product

import clingo

from benchmarks.model import Model, Row, Scope

_BASE = 64


def _atoms(scope: Scope, row: Row) -> str:
    return ",".join(f"v({v * _BASE + value})" for v, value in zip(scope, row, strict=True))


def _control(model: Model, *options: str, with_costs: bool = False) -> clingo.Control:
    lines = [f"1{{v({v * _BASE}..{v * _BASE + n - 1})}}1." for v, n in enumerate(model.sizes)]
    for scope, rows in model.allowed:
        forbidden = set(product(*(range(model.sizes[v]) for v in scope))).difference(rows)
        lines += [f":-{_atoms(scope, row)}." for row in forbidden]
    for term, (scope, costs) in enumerate(model.costs if with_costs else ()):
        lines += [f":~{_atoms(scope, row)}.[{cost},{term}]" for row, cost in costs.items() if cost]
    control = clingo.Control(["--models=0", "--warn=none", *options])
    control.add("".join([*lines, "#show. #show X:v(X)."]))
    control.ground()
    return control


def _shown(found: clingo.Model) -> list[int]:
    return sorted(symbol.number for symbol in found.symbols(shown=True))


def count(model: Model) -> int:
    control = _control(model)
    control.solve()
    return int(control.statistics["summary"]["models"]["enumerated"])


def valid_values(model: Model) -> list[list[int]]:
    valid: list[list[int]] = [[] for _ in model.sizes]

    def keep(last: clingo.Model) -> None:
        for number in _shown(last):
            valid[number // _BASE].append(number % _BASE)

    control = _control(model, "--enum-mode=brave")
    control.solve(on_last=keep)
    return valid


def best_ten(model: Model) -> list[int]:
    """All the optimal models, then those of the next cost, until there are ten."""
    control = _control(model, "--opt-mode=optN", with_costs=True)
    costs: list[int] = []
    while True:
        taken = []
        with control.solve(yield_=True) as models:
            for found in models:
                if found.optimality_proven or not found.cost:
                    costs.append(sum(found.cost))
                    if len(costs) == 10:
                        return costs
                    taken.append(found.symbols(atoms=True))
        if not taken:
            return costs
        with control.backend() as backend:
            for atoms in taken:
                backend.add_rule([], [backend.add_atom(atom) for atom in atoms])


def enumerate_all(model: Model) -> Iterator[Row]:
    control = _control(model)
    with control.solve(yield_=True) as models:
        for found in models:
            yield tuple(number % _BASE for number in _shown(found))
