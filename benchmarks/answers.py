"""The whole answer, as users wait for it. Most rows are against `select` as a new process."""

import compileall
import csv
import os
import re
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace
from itertools import cycle, islice
from pathlib import Path
from random import Random
from statistics import mean, median
from time import perf_counter
from typing import NamedTuple

import configurator
from benchmarks.duties import HARD_TO_EXPLAIN, NO_STATION, TWO_STAGES, duties
from benchmarks.large_catalog import TIMES, make_large_database
from benchmarks.processes import Run, command, flags, python
from benchmarks.report import milliseconds, ratio, table
from benchmarks.server import post_each, serving
from configurator import Duty, open_catalog
from configurator.api.sessions import Progress

_CLIENTS = 16
_COLUMNS = ("inlet", "outlet", "flow", "upso")

Rows = Iterator[list[str]]


class Samples(NamedTuple):
    """How much is measured."""

    starts: int
    repeats: int
    calls: int
    walks: int
    rows: int
    rows_without_match: int
    requests_a_client: int
    tags_in_pdf: int


FULL = Samples(
    starts=11,
    repeats=3,
    calls=100,
    walks=10,
    rows=200,
    rows_without_match=100,
    requests_a_client=10,
    tags_in_pdf=20,
)
QUICK = Samples(
    starts=3,
    repeats=1,
    calls=20,
    walks=2,
    rows=20,
    rows_without_match=20,
    requests_a_client=2,
    tags_in_pdf=4,
)


class Bench:
    """A filled database, and the time of `select` on it."""

    def __init__(self, folder: Path, samples: Samples) -> None:
        self.samples = samples
        self.database = folder / "real.sqlite"
        self.catalog = open_catalog(self.database)
        # An installed package has its bytecode; a checkout may not.
        compileall.compile_dir(Path(configurator.__file__).parent, quiet=1)
        imports, self.selects = [], []
        for duty in duties(samples.starts):
            imports.append(python("-c", "import sqlalchemy, typer"))
            self.selects.append(command("select", self.database, *flags(duty)))
        self.imports_seconds, self.select_seconds = _median(imports), _median(self.selects)
        self._select_now = self.select_seconds

    def row(self, work: str, seconds: float) -> list[str]:
        """The row of some work, against `select` just before and after it.

        A shared machine's speed can move by a half within a minute.
        """
        before, self._select_now = self._select_now, self._time_select()
        return [work, milliseconds(seconds), ratio(seconds, (before + self._select_now) / 2)]

    def _time_select(self) -> float:
        typed = (flags(duty) for duty in duties(self.samples.repeats))
        return _median([command("select", self.database, *each) for each in typed])

    def repeated(self, name: str, options: str, exit_code: int) -> float:
        """The median seconds of a command that must end with this code."""
        return _median(
            [
                command(name, self.database, *options.split(), exit_codes=[exit_code])
                for _ in range(self.samples.repeats)
            ]
        )

    def batch(self, rows: Sequence[Duty], *options: str) -> Run:
        """`batch` on a CSV file of these duties."""
        tender = self.database.with_name("tender.csv")
        with tender.open("w", newline="", encoding="utf-8") as file:
            cells = (
                [f"T{n}", *(getattr(duty, c) for c in _COLUMNS)] for n, duty in enumerate(rows)
            )
            csv.writer(file).writerows([("tag", *_COLUMNS), *cells])
        return command(
            "batch", self.database, str(tender), f"-o{tender.with_name('results.csv')}", *options
        )


def _median(runs: Sequence[Run]) -> float:
    return median(run.seconds for run in runs)


def _select(bench: Bench) -> Rows:
    seconds, peak = bench.select_seconds, max(run.megabytes for run in bench.selects)
    yield [
        "`select`, against importing SQLAlchemy and Typer",
        milliseconds(seconds),
        ratio(seconds, bench.imports_seconds),
    ]
    yield ["`select`, peak memory", f"{peak:.0f} MB", ""]


def _best(bench: Bench) -> Rows:
    def seconds(duty: Duty) -> float:
        start = perf_counter()
        _ = bench.catalog.select(duty).best
        return perf_counter() - start

    for duty in _other_duties():
        seconds(duty)
    each = mean(map(seconds, duties(bench.samples.calls)))
    yield bench.row("`Catalog.select(duty).best` on an open catalog", each)


def _cases(bench: Bench) -> Rows:
    def seconds(duty: Duty, count: int) -> float:
        cases = [
            {"name": "design"},
            {"name": "cold", "temperature": "2C", "flow": _scaled(duty.flow, 0.8)},
            {"name": "warm", "temperature": "30C", "flow": _scaled(duty.flow, 0.3)},
        ]
        start = perf_counter()
        _ = bench.catalog.select(replace(duty, cases=cases[:count])).shortlist
        return perf_counter() - start

    for duty in _other_duties():
        seconds(duty, 3)
    pairs = [(seconds(duty, 1), seconds(duty, 3)) for duty in duties(bench.samples.calls)]
    one, three = map(mean, zip(*pairs, strict=True))
    yield ["Three operating cases, against one", milliseconds(three), ratio(three, one)]


def _scaled(flow: str | None, share: float) -> str:
    return re.sub(r"^[\d.]+", lambda found: f"{float(found[0]) * share:.1f}", flow or "")


def _other_duties() -> list[Duty]:
    """Duties that get the rules compiled, and leave nothing of the timed ones in any cache."""
    return duties(10, seed=1)


def _configure(bench: Bench) -> Rows:
    each = mean(_steps(bench.database, bench.samples.walks))
    yield bench.row("A step of `configure`", each)


def _steps(database: Path, walks: int) -> Iterator[float]:
    """Random walks. A step is an answer, stored, and the next question with all its reasons."""
    random = Random(334)
    for duty in duties(walks):
        # Opened afresh, so that each walk starts as cold as a new process does.
        session = open_catalog(database).sessions.start(duty)
        start = perf_counter()
        while isinstance(step := session.step(), Progress) and step.question:
            yield perf_counter() - start
            possible = [offer.value for offer in step.question.offers if not offer.refusal]
            start = perf_counter()
            session.choose(step.question.key, random.choice(possible))
        session.finish()


def _batch(bench: Bench) -> Rows:
    rows = bench.samples.rows
    few, many = bench.batch(duties(rows)), bench.batch(duties(rows * TIMES))
    yield bench.row("A row of `batch`", many.seconds / (rows * TIMES))
    yield ["Ten times the rows: time", f"{many.seconds:.1f} s", ratio(many.seconds, few.seconds)]
    yield [
        "Ten times the rows: memory",
        f"{many.megabytes:.0f} MB",
        ratio(many.megabytes, few.megabytes),
    ]


def _fix(bench: Bench) -> Rows:
    rows = [replace(duty, flow="3000000Sm3/h") for duty in duties(bench.samples.rows_without_match)]
    each = bench.batch(rows).seconds / len(rows)
    yield bench.row("A tender row that nothing fits, with its fix", each)


def _explain(bench: Bench) -> Rows:
    slowest = max(bench.repeated("explain", options, exit_code=1) for options in HARD_TO_EXPLAIN)
    yield bench.row("`explain` on the hardest duty", slowest)


def _families(bench: Bench) -> Rows:
    large = bench.database.with_name("large.sqlite")
    make_large_database(large)
    seconds = _median([command("select", large, *flags(d)) for d in duties(bench.samples.starts)])
    yield bench.row("Ten times the families: `select`", seconds)


def _station(bench: Bench) -> Rows:
    yield bench.row("A two-stage `station`", bench.repeated("station", TWO_STAGES, exit_code=0))


def _no_station(bench: Bench) -> Rows:
    seconds = bench.repeated("select", f"{NO_STATION} --format=json", exit_code=1)
    yield bench.row("`select` as JSON, where not even a station fits", seconds)


def _quote(bench: Bench) -> Rows:
    samples, pdf = bench.samples, bench.database.with_name("quote.pdf")
    usual = duties(samples.calls)
    counts = {"pdf": samples.tags_in_pdf, "few": samples.rows, "many": samples.rows * TIMES}
    for project, count in counts.items():
        bench.batch([*islice(cycle(usual), count)], f"--project={project}")
    seconds = bench.repeated("quote", f"pdf -o{pdf}", exit_code=0)
    yield bench.row(f"A PDF quote of {counts['pdf']} tags", seconds)
    few, many = (
        bench.repeated("quote", f"{p} --format=json", exit_code=0) for p in ("few", "many")
    )
    yield bench.row(f"A JSON quote of {counts['many']} tags", many)
    yield ["A JSON quote of ten times the tags", milliseconds(many), ratio(many, few)]
    seconds = bench.repeated("quote", "missing", exit_code=2)
    yield bench.row("A quote of a project that does not exist", seconds)


def _serve(bench: Bench) -> Rows:
    asked, share = duties(bench.samples.calls), bench.samples.requests_a_client
    at_once = duties(_CLIENTS * share, seed=2)
    shares = [at_once[first : first + share] for first in range(0, len(at_once), share)]
    with serving(bench.database) as port, ThreadPoolExecutor(_CLIENTS) as clients:
        post_each(port, _other_duties())
        alone = post_each(port, asked)
        running = [clients.submit(post_each, port, each) for each in shares]
        together = [reply for client in running for reply in client.result()]
    if any(reply.configurations is None for reply in alone):
        raise SystemExit("`POST /api/select` failed with only one client.")
    yield bench.row("`POST /api/select`", mean(reply.seconds for reply in alone))
    errors = sum(
        reply.configurations != bench.catalog.select(duty).count
        for duty, reply in zip(at_once, together, strict=True)
    )
    yield [f"`POST /api/select` with {_CLIENTS} clients", f"{errors} errors in {len(together)}", ""]


PARTS: dict[str, Callable[[Bench], Rows]] = {
    "select": _select,
    "best": _best,
    "cases": _cases,
    "configure": _configure,
    "batch": _batch,
    "fix": _fix,
    "explain": _explain,
    "families": _families,
    "station": _station,
    "no-station": _no_station,
    "serve": _serve,
    "quote": _quote,
}


def measure(parts: Sequence[str], folder: Path, samples: Samples) -> Iterator[str]:
    """The table of these parts. Its files go into `folder`."""
    bench = Bench(folder, samples)
    imports, select = milliseconds(bench.imports_seconds), milliseconds(bench.select_seconds)
    yield f"{os.cpu_count()} cores. The imports alone take {imports}, and `select` {select}."
    rows = (row for part in parts for row in PARTS[part](bench))
    yield from table(["Work", "Measured", "Ratio"], rows)
