"""Our solver beside clingo and SQLite, on the same models, checked for agreement."""

import gc
import tracemalloc
from collections.abc import Iterator, Sequence
from statistics import median
from time import process_time
from types import ModuleType
from typing import Any

from benchmarks import ours, with_clingo, with_sqlite
from benchmarks.model import Model, tabulate
from benchmarks.report import ratio, table
from configurator import Duty
from configurator.rulebook.book import Rulebook
from configurator.selection.problem import Problem
from configurator.selection.request import make_request

#: Each task with its title.
_TASKS = {
    "count": "Exact count",
    "valid_values": "Valid values",
    "best_ten": "Best ten",
    "enumerate_all": "Enumerate all",
}
_BLOCK = 10
#: A block that takes less is repeated, since one short pass is mostly noise.
_LEAST_SECONDS = 0.05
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


def _timed(solver: ModuleType, task: str, block: Sequence[Model]) -> tuple[float, list[Any]]:
    """The CPU seconds of one pass over the models, and its answers."""
    # A full collection of the catalog and the models would fall on whoever happens to run.
    gc.freeze()
    start, passes = process_time(), 0
    while True:
        answers = [_answer(solver, task, model) for model in block]
        passes += 1
        if (spent := process_time() - start) >= _LEAST_SECONDS:
            return spent / passes, answers


def _row(task: str, made: Sequence[Model]) -> list[str]:
    seconds = dict.fromkeys(_SOLVERS, 0.0)
    # They take turns, so that a change in the machine's speed meets all three.
    for first in range(0, len(made), _BLOCK):
        answers = []
        for solver in _SOLVERS:
            spent, answer = _timed(solver, task, made[first : first + _BLOCK])
            seconds[solver] += spent
            answers.append(answer)
        if answers[1:] != answers[:-1]:
            raise SystemExit(f"The solvers disagree on {task}: {answers}")
    own, *peers = seconds.values()
    title = _TASKS[task]
    times = [f"{each / len(made) * 1000:.2f}" for each in seconds.values()]
    gc.unfreeze()
    return [title, *times, ratio(own, min(peers))]


def compare(made: Sequence[Model]) -> Iterator[str]:
    """The table of the four tasks."""
    counts = [ours.count(model) for model in made]
    yield f"{len(made)} models; median {median(counts):.0f} solutions, most {max(counts)}."
    # clingo takes far longer to list solutions than for all the rest.
    rows = (_row(task, made[::4] if task == "enumerate_all" else made) for task in _TASKS)
    yield from table(["Mean ms a model", "Ours", "SQLite", "clingo", "Ratio"], rows)
    tracemalloc.start()
    _answer(ours, "enumerate_all", made[counts.index(max(counts))])
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    yield f"All three agree. Enumerating the largest model peaks at {peak / 1000:.0f} kB."
