"""Commands as a user runs them: each a new process, with its time and its peak memory."""

import subprocess
import sys
from collections.abc import Collection
from pathlib import Path
from typing import NamedTuple

from configurator import Duty

#: A forked child would count our own memory as its peak, so a small process starts it.
_LAUNCHER = """import resource, subprocess, sys, time
start = time.perf_counter()
code = subprocess.call(sys.argv[1:], stdout=subprocess.DEVNULL)
print(code, time.perf_counter() - start, resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss)"""


class Run(NamedTuple):
    """What one command took."""

    seconds: float
    #: Of the largest single process.
    megabytes: float


def python(*arguments: str, exit_codes: Collection[int] = (0,)) -> Run:
    """Run Python with these arguments. A run that fails stops the benchmark."""
    launch = [sys.executable, "-S", "-c", _LAUNCHER, sys.executable, *arguments]
    done = subprocess.run(launch, capture_output=True, text=True, check=True)
    code, seconds, peak = done.stdout.split()
    # A crash exits with 1, as does a duty that nothing fits.
    if int(code) not in exit_codes or "Traceback" in done.stderr:
        raise SystemExit(f"Exit code {code} from: python {' '.join(arguments)}\n{done.stderr}")
    return Run(float(seconds), int(peak) / (1e6 if sys.platform == "darwin" else 1e3))


def command(name: str, database: Path, *options: str, exit_codes: Collection[int] = (0, 1)) -> Run:
    """Run one of our commands on this database."""
    return python("-m", "configurator", name, f"--db={database}", *options, exit_codes=exit_codes)


def flags(duty: Duty) -> list[str]:
    """The options of a duty that is stated in texts alone."""
    return [f"--{name.replace('_', '-')}={text}" for name, text in duty.stated().items()]
