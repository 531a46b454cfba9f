"""The valid values of Renault's Megane (Amilhastre, Fargier and Marquis, 2002), beside clingo.

Reading the file is not timed. All else is, from lists of rows to the answer: for us that includes
finding the order of search.
"""

import gzip
from collections import defaultdict
from collections.abc import Callable, Iterator, Sequence
from itertools import product
from operator import itemgetter
from pathlib import Path
from statistics import median
from time import process_time
from typing import NamedTuple
from xml.etree import ElementTree

import clingo

from benchmarks.model import Row
from benchmarks.report import milliseconds, ratio, table
from configurator.solver import Constraint, solve

_SOLUTIONS = 2_835_456_006_272
_VALID_VALUES = 392

Values = dict[str, list[int]]
#: For each variable of a table, the atom of each value.
Atoms = Sequence[dict[int, int]]
Encoding = Callable[[clingo.Backend, Atoms, list[Row]], None]


class Instance(NamedTuple):
    """Each variable's values, and each table's scope with the rows that it allows."""

    domains: Values
    tables: list[tuple[tuple[str, ...], list[Row]]]


def read_instance(file: Path) -> Instance:
    """A problem of tables in XCSP 2.1, plain or gzipped."""
    content = file.read_bytes()
    root = ElementTree.fromstring(gzip.decompress(content) if file.suffix == ".gz" else content)
    values = {each.attrib["name"]: _values(each.text or "") for each in root.iter("domain")}
    domains = {each.attrib["name"]: values[each.attrib["domain"]] for each in root.iter("variable")}
    relations = {each.attrib["name"]: each for each in root.iter("relation")}
    tables = []
    for constraint in root.iter("constraint"):
        scope = tuple(constraint.attrib["scope"].split())
        relation = relations[constraint.attrib["reference"]]
        rows = [tuple(map(int, row.split())) for row in (relation.text or "").split("|") if row]
        if relation.attrib["semantics"] == "conflicts":
            rows = sorted(set(product(*(domains[name] for name in scope))).difference(rows))
        tables.append((scope, rows))
    return Instance(domains, tables)


def _values(text: str) -> list[int]:
    """The values of a domain.

    >>> _values("0..2 5")
    [0, 1, 2, 5]
    """
    spans = [word.split("..") for word in text.split()]
    return [value for span in spans for value in range(int(span[0]), int(span[-1]) + 1)]


def ours(instance: Instance) -> tuple[int, Values]:
    """The count and the valid values, which one search gives together."""
    solutions = solve(instance.domains, [Constraint.table(*each) for each in instance.tables])
    return solutions.count, solutions.valid_values()


def with_clingo(instance: Instance, encode: Encoding) -> Values:
    """The valid values, as the brave consequences of a program that needs no grounding."""
    control = clingo.Control(["--models=0", "--enum-mode=brave", "--warn=none"])
    atoms: dict[str, dict[int, int]] = {}
    with control.backend() as backend:
        for name, domain in instance.domains.items():
            symbols = {
                value: clingo.Function(f"v{name}", [clingo.Number(value)]) for value in domain
            }
            atoms[name] = {value: backend.add_atom(symbol) for value, symbol in symbols.items()}
            choices = list(atoms[name].values())
            backend.add_rule(choices, choice=True)
            backend.add_rule([], [-atom for atom in choices])
            backend.add_weight_rule([], 2, [(atom, 1) for atom in choices])
        for scope, rows in instance.tables:
            encode(backend, [atoms[name] for name in scope], rows)
    valid: Values = {name: [] for name in instance.domains}

    def keep(last: clingo.Model) -> None:
        for symbol in sorted(last.symbols(shown=True)):
            valid[symbol.name.removeprefix("v")].append(symbol.arguments[0].number)

    control.solve(on_last=keep)
    return valid


def by_rows(backend: clingo.Backend, atoms: Atoms, rows: list[Row]) -> None:
    """A table as it is given: one of its rows must hold."""
    holds = backend.add_atom()
    backend.add_rule([], [-holds])
    for row in rows:
        backend.add_rule([holds], [*map(dict.__getitem__, atoms, row)])


def by_prefixes(backend: clingo.Backend, atoms: Atoms, rows: list[Row]) -> None:
    """A table as our look-ups have it: after each prefix, one of the values that can follow."""
    smallest_first = sorted(range(len(atoms)), key=lambda column: len(atoms[column]))
    columns = [atoms[column] for column in smallest_first]
    prefixes = list(map(itemgetter(*smallest_first), rows))
    for column in reversed(columns):
        following = defaultdict(list)
        for row in prefixes:
            following[row[:-1]].append(row[-1])
        for prefix, values in following.items():
            if len(values) < len(column):
                chosen = map(dict.__getitem__, columns, prefix)
                backend.add_rule([], [*chosen, *(-column[value] for value in values)])
        prefixes = list(following)


def compare(file: Path, repeats: int) -> Iterator[str]:
    """The table of the median CPU times. It stops if an answer is not the known one."""
    instance = read_instance(file)
    own: list[float] = []
    peers: dict[Encoding, list[float]] = {by_rows: [], by_prefixes: []}
    for _ in range(repeats):
        start = process_time()
        count, valid = ours(instance)
        own.append(process_time() - start)
        if (count, values := sum(map(len, valid.values()))) != (_SOLUTIONS, _VALID_VALUES):
            raise SystemExit(
                f"Found {count:,} solutions and {values} valid values in {file}. "
                f"The Megane has {_SOLUTIONS:,} and {_VALID_VALUES}."
            )
        for encode, times in peers.items():
            start = process_time()
            if with_clingo(instance, encode) != valid:
                raise SystemExit(f"clingo finds other valid values, with {encode.__name__}.")
            times.append(process_time() - start)
    seconds, plain, tuned = map(median, (own, *peers.values()))
    yield f"{_SOLUTIONS:,} solutions and {_VALID_VALUES} valid values, as is known."
    yield from table(
        ["Valid values; clingo is given", "Ours", "clingo", "Ratio"],
        [
            [
                "A rule for each row",
                *map(milliseconds, (seconds, plain)),
                ratio(seconds, plain),
            ],
            [
                "A clause for each prefix",
                *map(milliseconds, (seconds, tuned)),
                ratio(seconds, tuned),
            ],
        ],
    )
