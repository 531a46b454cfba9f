"""A tuned SQLite join on a model.

One connection serves all duties. Allowed rows go into the statement as a bit mask or a blob, so
nothing is created or inserted for them; that proved quicker than IN lists. The loops nest in the
order of our own search tree, and parts that share no rule are solved apart where the task allows.
"""

import sqlite3
from collections.abc import Iterable, Sequence
from functools import reduce
from itertools import accumulate
from math import prod
from operator import mul

from benchmarks.model import Model, Row, Scope

_BASE = 64
_MASK_BITS = 63
_DB = sqlite3.connect(":memory:", cached_statements=0)
_DB.executescript(
    """PRAGMA journal_mode = OFF;
    PRAGMA temp_store = MEMORY;
    CREATE TABLE n (v INTEGER PRIMARY KEY);
    CREATE TABLE cost (k INTEGER PRIMARY KEY, c INTEGER);"""
)
_DB.executemany("INSERT INTO n VALUES (?)", [(value,) for value in range(_BASE)])


def _number(row: Row) -> int:
    return reduce(lambda number, value: number * _BASE + value, row, 0)


def _sql_number(scope: Scope) -> str:
    return reduce(lambda text, variable: f"({text} * {_BASE} + x{variable}.v)", scope, "0")


def _is_allowed(model: Model, scope: Scope, rows: list[Row]) -> str:
    *steps, size = accumulate((model.sizes[variable] for variable in scope), mul, initial=1)
    index = " + ".join(f"x{v}.v * {step}" for v, step in zip(scope, steps, strict=True))
    allowed = [sum(map(mul, row, steps)) for row in rows]
    if size <= _MASK_BITS:
        return f"{sum(1 << place for place in allowed)} >> ({index}) & 1"
    blob = bytearray(size)
    for place in allowed:
        blob[place] = 1
    return f"substr(x'{blob.hex()}', {index} + 1, 1) = x'01'"


def _where(model: Model, order: Sequence[int]) -> str:
    tests = [f"x{variable}.v < {model.sizes[variable]}" for variable in order]
    tests += [_is_allowed(model, s, rows) for s, rows in model.allowed if s[0] in order]
    return " AND ".join(tests)


def _loops(order: Iterable[int]) -> str:
    return " CROSS JOIN ".join(f"n x{variable}" for variable in order)


def count(model: Model) -> int:
    queries = (f"SELECT count(*) FROM {_loops(p)} WHERE {_where(model, p)}" for p in model.parts)
    return prod(int(_DB.execute(query).fetchone()[0]) for query in queries)


def valid_values(model: Model) -> list[list[int]]:
    """One pass over each part, which proved quicker than a probe for each value."""
    valid: list[list[int]] = [[] for _ in model.sizes]
    for part in model.parts:
        columns = ", ".join(f"group_concat(DISTINCT x{variable}.v)" for variable in part)
        query = f"SELECT {columns} FROM {_loops(part)} WHERE {_where(model, part)}"
        for variable, values in zip(part, _DB.execute(query).fetchone(), strict=True):
            valid[variable] = sorted(map(int, values.split(",")))
    return valid


def best_ten(model: Model) -> list[int]:
    order = [variable for part in model.parts for variable in part]
    _DB.execute("DELETE FROM cost")
    loops = [[f"n x{variable}"] for variable in order]
    tests = [_where(model, order)]
    for term, (scope, rows) in enumerate(model.costs):
        _DB.executemany(
            "INSERT INTO cost VALUES (?, ?)",
            [(_number(row) * _BASE + term, cost) for row, cost in rows.items()],
        )
        loops[max(map(order.index, scope))].append(f"cost c{term}")
        tests.append(f"c{term}.k = {_sql_number(scope)} * {_BASE} + {term}")
    total = " + ".join(f"c{term}.c" for term in range(len(model.costs))) or "0"
    tables = " CROSS JOIN ".join(table for loop in loops for table in loop)
    query = f"SELECT {total} AS t FROM {tables} WHERE {' AND '.join(tests)} ORDER BY t LIMIT 10"
    return [cost for (cost,) in _DB.execute(query)]


def enumerate_all(model: Model) -> Iterable[Row]:
    order = [variable for part in model.parts for variable in part]
    columns = ", ".join(f"x{variable}.v" for variable in range(len(order)))
    return _DB.execute(f"SELECT {columns} FROM {_loops(order)} WHERE {_where(model, order)}")
