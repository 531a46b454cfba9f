from itertools import islice, product
from random import Random

import pytest

from configurator.solver import (
    Constraint,
    Cost,
    Layout,
    minimal_conflict,
    ranked,
    satisfiable,
    solve,
)


def random_model(seed):
    random = Random(seed)
    domains = {
        f"v{n}": random.sample("abcde", random.randint(1, 4)) for n in range(random.randint(1, 7))
    }

    def scope(fewest):
        return tuple(random.sample(list(domains), random.randint(fewest, min(3, len(domains)))))

    def rows(names):
        return list(product(*(domains[name] for name in names)))

    constraints, costs = [], []
    for names in (scope(seed % 20 != 0) for _ in range(random.randint(0, 7))):
        allowed = {row for row in rows(names) if random.random() < 0.8}
        predicate = Constraint(names, lambda *row, allowed=allowed: row in allowed)
        constraints.append(random.choice([predicate, Constraint.table(names, allowed)]))
    for names in (scope(0) for _ in range(random.randint(0, 4))):
        prices = {row: random.randint(0, 3) for row in rows(names)}
        costs.append(Cost(names, lambda *row, prices=prices: prices[row]))
    return domains, constraints, costs


def at(domains, row, scope):
    return [row[list(domains).index(name)] for name in scope]


def brute_force(domains, constraints):
    rows = product(*domains.values())
    return [row for row in rows if all(c.allows(*at(domains, row, c.scope)) for c in constraints)]


@pytest.mark.parametrize("first_seed", range(0, 600, 100))
def test_set_count_valid_values_and_order_are_those_of_brute_force(first_seed):
    for seed in range(first_seed, first_seed + 100):
        domains, constraints, costs = random_model(seed)
        expected = brute_force(domains, constraints)
        # A layout that knows none of the scopes must be as correct as one that knows them all.
        layout = (
            Layout({name: len(values) for name, values in domains.items()}, [])
            if seed % 2
            else None
        )
        solutions = solve(domains, constraints, layout)
        assert solutions.count == len(expected)
        assert sorted(solutions) == sorted(expected)
        assert satisfiable(domains, constraints, layout) == bool(expected)
        assert solutions.valid_values() == {
            name: [value for value in values if any(row[n] == value for row in expected)]
            for n, (name, values) in enumerate(domains.items())
        }
        priced = [(sum(c.of(*at(domains, row, c.scope)) for c in costs), row) for row in expected]
        assert list(ranked(domains, constraints, costs, layout)) == sorted(
            priced, key=lambda p: p[0]
        )


def test_every_conflict_is_minimal():
    conflicts = 0
    for domains, constraints, _ in map(random_model, range(400)):
        if not brute_force(domains, constraints):
            conflicts += 1
            found = minimal_conflict(constraints, lambda some, d=domains: satisfiable(d, some))
            assert not brute_force(domains, found)
            assert all(brute_force(domains, found[:n] + found[n + 1 :]) for n in range(len(found)))
    assert conflicts > 30


def test_a_space_too_large_to_list_is_counted_and_sampled():
    domains = {f"v{n}": range(10) for n in range(30)}
    differ = [Constraint((f"v{n}", f"v{n + 1}"), lambda a, b: a != b) for n in range(29)]
    solutions = solve(domains, differ)
    assert solutions.count == 10 * 9**29
    assert len(set(islice(solutions, 1000))) == 1000
    assert next(ranked(domains, differ, []))[1] == (0, 1) * 15
