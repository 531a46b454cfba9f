"""A selection for each row, in the order of the rows, on all cores where the file is long."""

import multiprocessing
import os
import signal
import threading
from collections import deque
from collections.abc import Generator, Iterable, Mapping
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
from configurator.selection.request import Request, make_request
from configurator.snapshot.capture import take_snapshot
from configurator.snapshot.model import Snapshot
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
    #: Each option's columns as a message names them.
    columns: Mapping[str, str]
    by_price: bool
    snapshots: bool
    project: str | None


class Outcome(NamedTuple):
    """A row's result, with its snapshot where it is to be saved or written."""

    result: RowResult
    snapshot: Snapshot | None = None


def run(
    job: Job, book: Rulebook, entries: Iterable[DutyRow], parallel: bool
) -> Generator[Outcome, None, None]:
    """The outcome of each row. It holds only a few chunks at a time, however long the file."""
    rows = iter(entries)
    chunks = iter(lambda: list(islice(rows, _CHUNK)), [])
    first = list(islice(chunks, _FEWEST_CHUNKS_TO_SHARE))
    workers = min(_cores(), _MOST_WORKERS) if parallel else 1
    if len(first) < _FEWEST_CHUNKS_TO_SHARE or workers == 1:
        yield from (answer(job, book, entry) for chunk in chain(first, chunks) for entry in chunk)
        return
    pool = ProcessPoolExecutor(workers, initializer=_start_worker, initargs=(job,))
    try:
        running: deque[Future[list[Outcome]]] = deque()
        for chunk in chain(first, chunks):
            running.append(pool.submit(_answer_chunk, chunk))
            if len(running) > 3 * workers:
                yield from running.popleft().result()
        for future in running:
            yield from future.result()
    finally:
        pool.shutdown(cancel_futures=True)


def _cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


#: In a worker process: its job, and its own compiled rules.
_worker: tuple[Job, Rulebook]


def _start_worker(job: Job) -> None:
    global _worker
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    signal.signal(signal.SIGTERM, signal.SIG_DFL)
    threading.Thread(target=_end_with_parent, daemon=True).start()
    _worker = job, load_rulebook(job.contents)


def _end_with_parent() -> None:
    """End this worker once its parent is gone. One that is killed cannot tell its workers."""
    if parent := multiprocessing.parent_process():
        parent.join()
        os._exit(1)


def _answer_chunk(chunk: list[DutyRow]) -> list[Outcome]:
    return [answer(*_worker, entry) for entry in chunk]


def answer(job: Job, book: Rulebook, entry: DutyRow) -> Outcome:
    """The outcome of one row."""
    result = RowResult(
        row=entry.row,
        tag=entry.tag,
        cells=entry.cells,
        quantity=entry.quantity,
        notices=entry.notices,
        message=entry.error,
    )
    if entry.duty is None:
        return Outcome(result)
    try:
        tag = check_name(entry.tag or f"row-{entry.row}", "tag") if job.snapshots else None
        request = make_request(book, entry.duty)
        result = replace(result, duty=request.to_json())
        return Outcome(result) if entry.error else _select(job, request, result, tag)
    except InputError as error:
        return Outcome(replace(result, message=locate(job.columns, entry.place, error)))


def _select(job: Job, request: Request, result: RowResult, tag: str | None) -> Outcome:
    """The result with the best configuration for a row that was understood."""
    matches = Matches(request, job.prices, job.by_price)
    result = replace(result, count=matches.count)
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
