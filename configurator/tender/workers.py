"""A selection for each row, in the order of the rows, on all cores where the file is long."""

import os
import signal
from collections import deque
from collections.abc import Iterable, Iterator, Mapping
from concurrent.futures import Future, ProcessPoolExecutor
from dataclasses import dataclass, replace
from itertools import chain, islice
from typing import NamedTuple

from configurator.catalog.contents import Contents
from configurator.duty.names import check_name
from configurator.errors import InputError
from configurator.explain.fixes import nearest_fix
from configurator.explain.reasons import first_reason
from configurator.prices.price import Prices
from configurator.rulebook.book import Rulebook, load_rulebook
from configurator.selection.chosen import Chosen
from configurator.selection.matches import Matches
from configurator.selection.problem import Problem
from configurator.selection.request import make_request
from configurator.snapshot.capture import take_snapshot
from configurator.snapshot.model import Snapshot
from configurator.tender.columns import TenderColumn
from configurator.tender.duties import DutyRow, locate
from configurator.tender.rows import RowResult

_CHUNK = 25
#: Below this many chunks, starting other processes costs more than it saves.
_FEWEST_CHUNKS_TO_SHARE = 4
_MOST_WORKERS = 32


@dataclass(frozen=True)
class Job:
    """All that a worker needs, in a form that can be sent to another process."""

    contents: Contents
    prices: Prices
    by_target: Mapping[str, list[TenderColumn]]
    by_price: bool
    snapshots: bool
    project: str | None


class Outcome(NamedTuple):
    """A row's result, with its snapshot where it is to be saved or written."""

    result: RowResult
    snapshot: Snapshot | None = None


def run(job: Job, book: Rulebook, entries: Iterable[DutyRow], parallel: bool) -> Iterator[Outcome]:
    """The outcome of each row. It holds only a few chunks at a time, however long the file."""
    rows = iter(entries)
    chunks = iter(lambda: list(islice(rows, _CHUNK)), [])
    first = list(islice(chunks, _FEWEST_CHUNKS_TO_SHARE))
    workers = min(_cores(), _MOST_WORKERS) if parallel else 1
    if len(first) < _FEWEST_CHUNKS_TO_SHARE or workers == 1:
        yield from (answer(job, book, entry) for chunk in chain(first, chunks) for entry in chunk)
        return
    with ProcessPoolExecutor(workers, initializer=_start_worker, initargs=(job,)) as pool:
        running: deque[Future[list[Outcome]]] = deque()
        for chunk in chain(first, chunks):
            running.append(pool.submit(_answer_chunk, chunk))
            if len(running) > 3 * workers:
                yield from running.popleft().result()
        for future in running:
            yield from future.result()


def _cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


#: In a worker process: its job, and its own compiled rules.
_worker: tuple[Job, Rulebook]


def _start_worker(job: Job) -> None:
    global _worker
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    _worker = job, load_rulebook(job.contents)


def _answer_chunk(chunk: list[DutyRow]) -> list[Outcome]:
    return [answer(*_worker, entry) for entry in chunk]


def answer(job: Job, book: Rulebook, entry: DutyRow) -> Outcome:
    """The outcome of one row."""
    result = RowResult(row=entry.row, tag=entry.tag, cells=entry.cells, message=entry.error)
    if entry.duty is None:
        return Outcome(result)
    try:
        tag = check_name(entry.tag or f"row-{entry.row}", "tag") if job.snapshots else None
        request = make_request(book, entry.duty)
        matches = Matches(request, job.prices, job.by_price)
    except InputError as error:
        return Outcome(replace(result, message=locate(job.by_target, entry.row, error)))
    result = replace(result, duty=request.to_json(), count=matches.count)
    best = matches.best
    if best is None:
        return Outcome(_no_match(result, matches.unmet))
    snapshot = take_snapshot(Chosen(request, best), tag, job.project) if job.snapshots else None
    return Outcome(replace(result, status="ok", message="", best=best), snapshot)


def _no_match(result: RowResult, problems: list[Problem]) -> RowResult:
    """The result with the nearest fix, and the reason of the family which that makes valid."""
    if not problems:
        return replace(result, status="no-match", message="The catalog has no such device.")
    problem, fix = nearest_fix(problems) or (problems[0], None)
    message = f"{problem.family.name}: {first_reason(problem).message}"
    family = problem.family.code if fix else None
    return replace(result, status="no-match", message=message, fix=fix, fix_family=family)
