"""Runs commands in other processes, and kills them in the middle of a transaction."""

import multiprocessing
import os
import signal

import sqlalchemy as sa

from configurator.cli import run


def fork(function, *arguments):
    """Call a function in a copy of this process, which need not import or compile anything."""
    process = multiprocessing.get_context("fork").Process(target=function, args=arguments)
    process.start()
    return process


def exit_code(process):
    """Wait for a forked process to end, and return its exit code."""
    process.join()
    return process.exitcode


def kill_at(words, *arguments):
    """Run a command, and kill it at the first SQL with these words once it has begun to write."""
    writes = []

    def before_statement(_connection, _cursor, statement, *_more):
        writes.append(statement.startswith(("INSERT", "UPDATE")))
        if words in statement and any(writes):
            os.kill(os.getpid(), signal.SIGKILL)

    def run_command():
        sa.event.listen(sa.Engine, "before_cursor_execute", before_statement)
        run(list(map(str, arguments)))

    assert exit_code(fork(run_command)) == -signal.SIGKILL
