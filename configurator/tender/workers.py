"""An answer for each row, in the order of the rows, on all cores where the file is long."""

import multiprocessing
import os
import signal
import threading
from collections import deque
from collections.abc import Generator, Iterable
from concurrent.futures import Future, ProcessPoolExecutor
from itertools import chain, islice

from configurator.rulebook.book import Rulebook, load_rulebook
from configurator.tender.answers import Job, Outcome, answer
from configurator.tender.duties import DutyRow

_CHUNK = 25
_CHUNK_OF_STATIONS = 4
#: Below this many chunks, starting other processes costs more than it saves.
_FEWEST_CHUNKS_TO_SHARE = 4
_MOST_WORKERS = 32


def run(
    job: Job, book: Rulebook, entries: Iterable[DutyRow], parallel: bool
) -> Generator[Outcome, None, None]:
    """The outcome of each row. It holds only a few chunks at a time, however long the file."""
    rows, size = iter(entries), _CHUNK if job.stations is None else _CHUNK_OF_STATIONS
    chunks = iter(lambda: list(islice(rows, size)), [])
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
