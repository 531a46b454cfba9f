"""Our solver beside clingo and SQLite, on the same models, checked for agreement."""

import tracemalloc
from collections.abc import Iterator, Sequence
from statistics import median
from time import perf_counter
from types import ModuleType
from typing import Any

from benchmarks import ours, with_clingo, with_sqlite
from benchmarks.model import Model, tabulate
from configurator import Duty
from configurator.rulebook.book import Rulebook
from configurator.selection.problem import Problem
from configurator.selection.request import make_request

#: Each task with its target: so many times as fast as the faster peer.
_TASKS = {"count": 5, "valid_values": 3, "best_ten": 3, "enumerate_all": 1.5}
_BLOCK = 25
_SOLVERS = (ours, with_sqlite, with_clingo)


def models(book: Rulebook, duties: Sequence[Duty]) -> list[Model]:
    """One for each duty, taking the families that fit in turn."""
    made = []
    for turn, duty in enumerate(duties):
        request = make_request(book, duty)
        fitting = [p for family in request.families if (p := Problem(request, family)).can_meet()]
        if fitting:
            made.append(tabulate(fitting[turn % len(fitting)]))
    return made


def _answer(solver: ModuleType, task: str, model: Model) -> Any:
    answer = getattr(solver, task)(model)
    # A sum of hashes tells two sets of rows apart without holding either.
    return sum(map(hash, answer)) if task == "enumerate_all" else answer


def compare(made: Sequence[Model]) -> Iterator[str]:
    counts = [ours.count(model) for model in made]
    yield f"{len(made)} models; median {median(counts):.0f} solutions, most {max(counts)}."
    yield ""
    yield "| Mean ms a model | Ours | SQLite | clingo | Against the faster peer | Target |"
    yield "|---|---|---|---|---|---|"
    for task, target in _TASKS.items():
        seconds = dict.fromkeys(_SOLVERS, 0.0)
        # They take turns, so that a change in the machine's speed meets all three.
        for block in (made[first : first + _BLOCK] for first in range(0, len(made), _BLOCK)):
            answers = []
            for solver in _SOLVERS:
                start = perf_counter()
                answers.append([_answer(solver, task, model) for model in block])
                seconds[solver] += perf_counter() - start
            if answers[1:] != answers[:-1]:
                raise SystemExit(f"The solvers disagree on {task}: {answers}")
        own, *peers = seconds.values()
        times = " | ".join(f"{each / len(made) * 1000:.2f}" for each in seconds.values())
        yield f"| {task.replace('_', ' ')} | {times} | {min(peers) / own:.1f} × | {target} × |"
    tracemalloc.start()
    _answer(ours, "enumerate_all", made[counts.index(max(counts))])
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    yield ""
    yield f"All three agree. Enumerating the largest model peaks at {peak / 1000:.0f} kB."
