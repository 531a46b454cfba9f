"""Engines: the child processes in which views run.

A thread cannot be stopped, and a busy one slows all others. A process can be killed at the time
limit, whatever it is doing, and the system shares the processors fairly among several.
"""

import gc
import multiprocessing
import os
import signal
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from functools import cache, partial
from typing import Any, NamedTuple

from configurator.api import InputError
from configurator.api.users import User
from configurator.processes import end_with_parent
from configurator.web.log import log, log_to_stderr
from configurator.web.query import Query
from configurator.web.replies import Refusal, Reply, refusal_for
from configurator.web.site import Site
from configurator.web.templating import Visit

#: When every engine has been at its job for this long, another is started.
_SLOW_SECONDS = 0.3
_POLL_SECONDS = 0.05
#: How often a job is asked whether it is still wanted.
_CHECK_SECONDS = 0.5


class Job(NamedTuple):
    """A view to run in an engine, with the arguments that follow its `Visit`."""

    view: Callable[..., Reply]
    user: User | None
    query: Query
    arguments: tuple[Any, ...] = ()


class Engine:
    """One child process with its own catalog. It keeps no state from one job to the next."""

    def __init__(self, site: Site, warm_up: Job | None, is_background: bool) -> None:
        context = multiprocessing.get_context("spawn")  # forking a program with threads is unsafe
        self._pipe, theirs = context.Pipe()
        arguments = (theirs, site, warm_up, is_background)
        self.process = context.Process(target=_run_engine, args=arguments, daemon=True)
        self.process.start()
        theirs.close()
        try:
            if not self._pipe.poll(site.limits.start_seconds):
                raise TimeoutError(f"It was not ready after {site.limits.start_seconds:g} s.")
            self._pipe.recv()
        except (OSError, EOFError):
            self.stop()
            raise

    def run(self, job: Job, seconds: float, check: Callable[[], None] = lambda: None) -> Reply:
        """Run a job and return its reply.

        Kill the process if it takes longer than `seconds`, or if `check` raises a refusal.
        """
        try:
            self._pipe.send(job)
            answer = self._answer(time.monotonic() + seconds, check)
        except (OSError, EOFError):
            self.stop()
            raise Refusal(503, "The work was cut off. Try again.", retry_seconds=1) from None
        except BaseException:
            self.stop()
            raise
        if answer is None:
            self.stop()
            raise Refusal(
                503,
                f"This takes longer than the limit of {seconds:g} s, and was stopped. "
                "Ask for less at a time, or use the command line, which has no limit.",
            )
        if isinstance(answer, Refusal):
            raise answer
        assert isinstance(answer, Reply)
        return answer

    def _answer(self, deadline: float, check: Callable[[], None]) -> object:
        """Wait for the job's answer. Return None at the deadline."""
        while (left := deadline - time.monotonic()) > 0:
            if self._pipe.poll(min(left, _CHECK_SECONDS)):
                return self._pipe.recv()
            check()
        return None

    def stop(self) -> None:
        """Kill the process and wait for it to end."""
        self.process.kill()
        self.process.join()


class EnginePool:
    """A pool of `least` to `most` engines, each lent for one job at a time."""

    def __init__(
        self,
        site: Site,
        *,
        least: int,
        most: int,
        warm_up: Job | None = None,
        is_background: bool = False,
    ) -> None:
        self._new_engine = partial(Engine, site, warm_up, is_background)
        self._queue_seconds, self._idle_seconds = (
            site.limits.queue_seconds,
            site.limits.idle_seconds,
        )
        self._least, self._most = least, most
        self._changed = threading.Condition()
        self._idle_since: dict[Engine, float] = {}
        self._busy_since: dict[Engine, float] = {}
        self._starting = 0
        self.is_closed = False

    def start(self) -> None:
        """Start the minimum number of engines in the background."""
        with self._changed:
            for _ in range(self._least):
                self._start_one()
        threading.Thread(target=self._retire_idle, daemon=True).start()

    def close(self) -> None:
        """Stop all engines, including the busy ones."""
        with self._changed:
            self.is_closed = True
            for engine in (*self._idle_since, *self._busy_since):
                engine.stop()

    def take(self) -> Engine:
        """Wait for a free engine and return it. The caller must call `give_back`."""
        deadline = time.monotonic() + self._queue_seconds
        with self._changed:
            while not (engine := self._free_engine()):
                if self.is_closed or time.monotonic() > deadline:
                    raise Refusal(429, "The server is busy. Try again shortly.", retry_seconds=10)
                if self._needs_another():
                    self._start_one()
                self._changed.wait(_POLL_SECONDS)
            self._busy_since[engine] = time.monotonic()
            return engine

    def give_back(self, engine: Engine) -> None:
        """Put an engine back in the pool."""
        with self._changed:
            del self._busy_since[engine]
            self._idle_since[engine] = time.monotonic()
            self._changed.notify()

    @contextmanager
    def lent(self) -> Iterator[Engine]:
        """Lend an engine for the length of a `with` block."""
        engine = self.take()
        try:
            yield engine
        finally:
            self.give_back(engine)

    def _free_engine(self) -> Engine | None:
        """Return the idle engine that was used last, because its caches are the warmest."""
        while self._idle_since:
            if (engine := self._idle_since.popitem()[0]).process.is_alive():
                return engine
        return None

    def _retire_idle(self) -> None:
        """Stop the engines that a rush has left behind, until the pool is closed."""
        while not self.is_closed:
            time.sleep(self._idle_seconds / 10)
            with self._changed:
                spare = len(self._idle_since) + len(self._busy_since) - self._least
                for engine, since in list(self._idle_since.items())[: max(spare, 0)]:
                    if time.monotonic() - since > self._idle_seconds:
                        del self._idle_since[engine]
                        engine.stop()

    def _needs_another(self) -> bool:
        count = len(self._busy_since)
        if self._starting or count >= self._most:
            return False
        slow = time.monotonic() - _SLOW_SECONDS
        return count < self._least or all(since < slow for since in self._busy_since.values())

    def _start_one(self) -> None:
        self._starting += 1
        threading.Thread(target=self._add_when_ready, daemon=True).start()

    def _add_when_ready(self) -> None:
        ready = []
        try:
            ready.append(self._new_engine())
        except (OSError, EOFError) as error:
            log.error("An engine did not start: %r", error)
            time.sleep(1)  # so that a lasting fault does not restart engines in a tight loop
        with self._changed:
            self._starting -= 1
            self._idle_since |= dict.fromkeys(ready, time.monotonic())
            if self.is_closed:
                self.close()
            self._changed.notify_all()


def _run_engine(pipe: Any, site: Site, warm_up: Job | None, is_background: bool) -> None:
    """Answer each job that comes through the pipe. This is an engine's main function."""
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # Ctrl-C is for the worker, which then stops us
    end_with_parent()
    log_to_stderr()
    gc.set_threshold(50_000)  # new objects between two collections
    if is_background and hasattr(os, "nice"):
        os.nice(5)
    catalog = cache(site.open_catalog)  # a failure is not kept, so the next job tries again

    def answer(job: Job) -> Reply:
        return job.view(Visit(catalog(), site, job.user, job.query), *job.arguments)

    if warm_up:
        with suppress(InputError):
            answer(warm_up)
    gc.freeze()
    with suppress(EOFError, ConnectionError):
        pipe.send(None)
        while True:
            job = pipe.recv()
            try:
                pipe.send(answer(job))
            except Exception as error:
                pipe.send(refusal_for(error, site))
