"""A selection for each row, in the order of the rows, on all cores where the file is long."""

import os
import signal
from collections import deque
from collections.abc import Iterable, Iterator, Mapping
from concurrent.futures import Future, ProcessPoolExecutor
from dataclasses import dataclass
from itertools import chain, islice
from typing import Any, NamedTuple

from configurator.catalog.contents import Contents
from configurator.engineering.names import check_name
from configurator.errors import InputError
from configurator.rulebook.book import Rulebook, load_rulebook
from configurator.selection.fixes import nearest_fix
from configurator.selection.prices import Prices
from configurator.selection.reasons import first_reason
from configurator.selection.rejection import problem_of
from configurator.selection.request import make_request
from configurator.selection.selecting import Selection
from configurator.selection.snapshot import Snapshot, take_snapshot
from configurator.tender.columns import Column
from configurator.tender.duties import Entry, locate

_CHUNK = 25
#: Below this many chunks, starting other processes costs more than it saves.
_FEWEST_CHUNKS_TO_SHARE = 4
_MOST_WORKERS = 32


@dataclass(frozen=True)
class Job:
    """All that a worker needs, in a form that can be sent to another process."""

    contents: Contents
    prices: Prices
    by_target: Mapping[str, list[Column]]
    by_price: bool
    snapshots: bool
    project: str | None


class Outcome(NamedTuple):
    entry: Entry
    #: The row of the JSON output.
    result: dict[str, Any]
    snapshot: Snapshot | None = None


def run(job: Job, book: Rulebook, entries: Iterable[Entry]) -> Iterator[Outcome]:
    """Holds only a few chunks at a time, however long the file."""
    rows = iter(entries)
    chunks = iter(lambda: list(islice(rows, _CHUNK)), [])
    first = list(islice(chunks, _FEWEST_CHUNKS_TO_SHARE))
    workers = min(_cores(), _MOST_WORKERS)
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


def _answer_chunk(chunk: list[Entry]) -> list[Outcome]:
    return [answer(*_worker, entry) for entry in chunk]


def answer(job: Job, book: Rulebook, entry: Entry) -> Outcome:
    result: dict[str, Any] = {
        "row": entry.row,
        "tag": entry.tag,
        "status": "error",
        "message": entry.error,
        "duty": None,
        "count": 0,
        "best": None,
        "fix": None,
    }
    if entry.duty is None:
        return Outcome(entry, result)
    try:
        tag = check_name(entry.tag or f"row-{entry.row}", "tag") if job.snapshots else None
        selection = Selection(make_request(book, entry.duty), job.prices, job.by_price)
    except InputError as error:
        return Outcome(entry, result | {"message": locate(job.by_target, entry.row, error)})
    result |= {"duty": selection.duty, "count": selection.count}
    if selection.best is None:
        return Outcome(entry, result | _no_match(selection))
    snapshot = take_snapshot(selection.best, tag, job.project) if job.snapshots else None
    found = {"status": "ok", "message": "", "best": selection.best.to_json()}
    return Outcome(entry, result | found, snapshot)


def _no_match(selection: Selection) -> dict[str, Any]:
    """The reason is that of the family which the nearest fix makes valid."""
    problems = [problem_of(rejection) for rejection in selection.rejected]
    if not problems:
        return {"status": "no-match", "message": "The catalog has no such device."}
    problem, fix = nearest_fix(problems) or (problems[0], None)
    return {
        "status": "no-match",
        "message": f"{problem.family.name}: {first_reason(problem).message}",
        "fix": fix.to_json() | {"family": problem.family.code} if fix else None,
    }
