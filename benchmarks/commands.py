"""The commands as a user runs them: new processes, on a database in a scratch folder."""

import compileall
import os
import subprocess
import sys
from collections.abc import Iterator, Sequence
from dataclasses import replace
from pathlib import Path
from random import Random
from statistics import mean, median
from time import perf_counter
from typing import NamedTuple

import configurator
from benchmarks.duties import duties
from benchmarks.large_catalog import TIMES
from configurator import Duty
from configurator.guide.session import Session
from configurator.guide.steps import Progress, State
from configurator.sheets.writing import csv_bytes
from configurator.store import sessions
from configurator.store.loading import CachedCatalog
from configurator.store.opening import open_database

_STARTS = 15
_WALKS = 30
_ROWS = 500
_ROWS_WITHOUT_MATCH = 100
_COLUMNS = ("inlet", "outlet", "flow", "upso")
#: A forked child would count our own memory as its peak, so a small process starts it.
_LAUNCHER = """import resource, subprocess, sys, time
start = time.perf_counter()
code = subprocess.call(sys.argv[1:], stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL)
print(code, time.perf_counter() - start, resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss)"""


class Run(NamedTuple):
    seconds: float
    #: Of the largest single process.
    megabytes: float


def _python(*arguments: str) -> Run:
    command = [sys.executable, "-S", "-c", _LAUNCHER, sys.executable, *arguments]
    code, seconds, peak = subprocess.check_output(command, text=True).split()
    if code not in ("0", "1"):
        raise SystemExit(f"Failed: {' '.join(arguments)}")
    return Run(float(seconds), int(peak) / (1e6 if sys.platform == "darwin" else 1e3))


def _select(database: Path, duty: Duty) -> Run:
    options = [f"--{name}={text}" for name, text in duty.stated().items()]
    return _python("-m", "configurator", "select", f"--db={database}", *options)


def _batch(database: Path, rows: Sequence[Duty]) -> Run:
    sheet, results = database.with_name("tender.csv"), database.with_name("results.csv")
    sheet.write_bytes(csv_bytes([_COLUMNS, *([getattr(d, c) for c in _COLUMNS] for d in rows)]))
    return _python("-m", "configurator", "batch", f"--db={database}", str(sheet), f"-o{results}")


def _steps(file: Path) -> Iterator[float]:
    """Random walks. A step is an answer, stored, and the next question with all its reasons."""
    database, random = open_database(file), Random(334)
    for duty in duties(_WALKS):
        # Read afresh, so that each walk starts as cold as a new process does.
        session = Session(
            *CachedCatalog(database).current(),
            State(duty),
            lambda s: sessions.store(database, "b", s.to_json()),
        )
        start = perf_counter()
        session.begin()
        while isinstance(step := session.step(), Progress) and step.question:
            yield perf_counter() - start
            possible = [offer.value for offer in step.question.offers if not offer.refusal]
            start = perf_counter()
            session.choose(step.question.key, random.choice(possible))


def measure(real: Path, large: Path) -> Iterator[str]:
    # An installed package has its bytecode; a checkout may not.
    compileall.compile_dir(Path(configurator.__file__).parent, quiet=1)
    starts = [
        (_python("-c", "import sqlalchemy, typer"), _select(real, duty), _select(large, duty))
        for duty in duties(_STARTS)
    ]
    imports, select, on_large = (
        median(run.seconds for run in runs) for runs in zip(*starts, strict=True)
    )
    step = mean(_steps(real))
    few, many = _batch(real, duties(_ROWS)), _batch(real, duties(_ROWS * TIMES))
    row = many.seconds / (_ROWS * TIMES)
    impossible = [replace(duty, flow="3000000Sm3/h") for duty in duties(_ROWS_WITHOUT_MATCH)]
    missed = _batch(real, impossible).seconds / _ROWS_WITHOUT_MATCH
    megabytes = max(runs[1].megabytes for runs in starts)
    rows = [
        (
            "`select`, against the imports",
            f"{select * 1000:.0f} ms",
            f"{select / imports:.2f} ×",
            "2 ×",
        ),
        ("`select`, peak memory", f"{megabytes:.0f} MB", "", "120 MB"),
        (
            "A step of `configure`, against `select`",
            f"{step * 1000:.1f} ms",
            f"1/{select / step:.0f}",
            "1/10",
        ),
        (
            "A row of `batch`, against `select`",
            f"{row * 1000:.1f} ms",
            f"1/{select / row:.0f}",
            "1/50",
        ),
        (
            "A row that nothing fits, with its fix",
            f"{missed * 1000:.0f} ms",
            f"1/{select / missed:.0f}",
            "1/50",
        ),
        (
            "Ten times the rows: time",
            f"{many.seconds:.0f} s",
            f"{many.seconds / few.seconds:.1f} ×",
            "11 ×",
        ),
        (
            "Ten times the rows: memory",
            f"{many.megabytes:.0f} MB",
            f"{many.megabytes / few.megabytes:.2f} ×",
            "2 ×",
        ),
        (
            "Ten times the families: `select`",
            f"{on_large * 1000:.0f} ms",
            f"{on_large / select:.1f} ×",
            "11 ×",
        ),
    ]
    yield f"{os.cpu_count()} cores; the imports alone take {imports * 1000:.0f} ms."
    yield ""
    yield "| Work | Measured | Ratio | Target, at most |"
    yield "|---|---|---|---|"
    yield from (f"| {' | '.join(cells)} |" for cells in rows)
