"""Killing a command in the middle of a transaction."""

import signal
import subprocess
import sys

#: Runs a command, and kills its own process just before the first statement with some words.
KILLED = """import os, signal, sys, sqlalchemy as sa
from configurator.cli import run
wrote = []
@sa.event.listens_for(sa.Engine, "before_cursor_execute")
def _(connection, cursor, statement, *more):
    wrote.append(statement.startswith(("INSERT", "UPDATE")))
    if sys.argv[1] in statement and any(wrote):
        os.kill(os.getpid(), signal.SIGKILL)
run(sys.argv[2:])"""


def kill_at(words, *arguments):
    done = subprocess.run(
        [sys.executable, "-c", KILLED, words, *map(str, arguments)],
        check=False,
        capture_output=True,
    )
    assert done.returncode == -signal.SIGKILL
