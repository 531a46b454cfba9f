"""Wide and sparse tables: their indexes, the bound that they give, and a layout that is shared."""

import sys
from concurrent.futures import ThreadPoolExecutor
from itertools import combinations, product
from random import Random

import pytest

from configurator.solver import Constraint, Cost, Layout, ranked, satisfiable, solve

NAMES = tuple("abcdef")
VALUES = range(4)


def random_tables(random):
    """From empty to full, some on one scope, and some with rows enough for a layout to keep."""
    tables = []
    for _ in range(random.randint(1, 4)):
        again = tables and random.random() < 0.3
        scope = tables[-1].scope if again else tuple(random.sample(NAMES, random.randint(2, 5)))
        share = random.choice([0, 0.05, 0.2, 0.2, 0.5, 0.5, 0.9, 0.9, 1])
        rows = [row for row in product(VALUES, repeat=len(scope)) if random.random() < share]
        tables.append(Constraint.table(scope, rows))
    return tables


def brute_force(domains, constraints):
    choices = (dict(zip(domains, row, strict=True)) for row in product(*domains.values()))
    return [
        tuple(chosen.values())
        for chosen in choices
        if all(each.allows(*map(chosen.get, each.scope)) for each in constraints)
    ]


@pytest.mark.parametrize("first_seed", range(0, 90, 30))
def test_one_layout_serves_other_domains_and_fewer_tables_as_brute_force_does(first_seed):
    for seed in range(first_seed, first_seed + 30):
        random = Random(seed)
        tables = random_tables(random)
        # The sizes are only a guide: a family's extras can have more values than it says.
        layout = Layout({name: random.choice([2, 4, 4]) for name in NAMES}, [], tables)
        differ = Constraint(tuple(random.sample(NAMES, 2)), lambda one, other: one != other)
        cost = Cost(("a", "f"), lambda a, f: abs(a - f) * 10**30)
        for _ in range(4):
            # Some values are in no table, and some of the tables' values are in no domain.
            domains = {name: random.sample(range(5), random.randint(1, 4)) for name in NAMES}
            constraints = [each for each in (*tables, differ) if random.random() < 0.8]
            expected = brute_force(domains, constraints)
            solutions = solve(domains, constraints, layout)
            assert solutions.count == len(expected)
            assert sorted(solutions) == sorted(expected)
            assert satisfiable(domains, constraints, layout) == bool(expected)
            assert solutions.valid_values() == {
                name: [value for value in domains[name] if value in {row[n] for row in expected}]
                for n, name in enumerate(NAMES)
            }
            priced = [(cost.of(row[0], row[-1]), row) for row in expected]
            cheapest_first = sorted(priced, key=lambda pair: pair[0])
            assert list(ranked(domains, constraints, [cost], layout)) == cheapest_first


def test_the_search_never_makes_more_branches_than_the_worst_case():
    domains = dict.fromkeys(NAMES, VALUES)
    lowered = 0
    for seed in range(60):
        tables = random_tables(Random(seed))
        tried = []

        def counted(*row, tried=tried):
            tried.append(row)
            return True

        # A predicate on all variables is called once for each branch of the last one.
        sizes = dict.fromkeys(NAMES, len(VALUES))
        layout = Layout(sizes, [NAMES], tables)
        solve(domains, [*tables, Constraint(NAMES, counted)], layout)
        assert len(tried) <= layout.worst_case
        lowered += layout.worst_case < Layout(sizes, [NAMES]).worst_case
    assert lowered > 30


def test_a_wide_table_is_as_much_work_as_it_has_rows():
    random = Random(1)
    names = tuple(f"v{n}" for n in range(12))
    rows = {tuple(random.choices(range(10), k=12)) for _ in range(300)}
    table = Constraint.table(names, rows)
    sizes = dict.fromkeys(names, 10)
    assert Layout(sizes, [names]).worst_case > 10**12
    assert Layout(sizes, [names], [table]).worst_case <= 12 * 300
    tried = []

    def not_both_zero(one, other):
        tried.append((one, other))
        return one + other > 0

    pairs = [Constraint(pair, not_both_zero) for pair in combinations(names, 2)]
    solutions = solve(dict.fromkeys(names, range(10)), [table, *pairs])
    assert set(solutions) == {row for row in rows if row.count(0) < 2}
    assert len(tried) <= len(pairs) * 100


def test_two_walks_through_the_same_solutions_do_not_disturb_each_other():
    domains = dict.fromkeys(NAMES, VALUES)
    chain = [Constraint(NAMES[n : n + 2], lambda one, other: one != other) for n in range(5)]
    solutions = solve(domains, chain)
    ahead, behind = iter(solutions), iter(solutions)
    first = [next(ahead) for _ in range(300)]
    pairs = list(zip(ahead, behind, strict=False))
    expected = brute_force(domains, chain)
    assert sorted(first + [row for row, _ in pairs]) == expected
    assert sorted([row for _, row in pairs] + list(behind)) == expected


def test_threads_that_share_a_new_layout_count_as_brute_force_does():
    domains = dict.fromkeys(NAMES, VALUES)
    interval = sys.getswitchinterval()
    sys.setswitchinterval(1e-6)
    try:
        with ThreadPoolExecutor(8) as pool:
            for seed in range(15):
                tables = random_tables(Random(seed))
                layout = Layout(dict.fromkeys(NAMES, len(VALUES)), [], tables)
                runs = [pool.submit(solve, domains, tables, layout) for _ in range(8)]
                assert {run.result().count for run in runs} == {len(brute_force(domains, tables))}
    finally:
        sys.setswitchinterval(interval)
