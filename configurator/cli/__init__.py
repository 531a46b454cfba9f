"""The command line: parsing and printing only."""

import io
import logging
import os
import signal
import sys
from importlib import import_module
from typing import Annotated

import typer

from configurator.api import ENVIRONMENT, VERSION, InputError
from configurator.cli import terminal
from configurator.cli.arguments import Command, Group

#: Each is a module here, with either a `command` or a `group` of them.
COMMANDS = (
    "select",
    "options",
    "explain",
    "capacity",
    "station",
    "configure",
    "datasheet",
    "batch",
    "projects",
    "quote",
    "offers",
    "saved",
    "catalog",
    "prices",
    "db",
    "serve",
    "users",
)


def _show_version(asked: bool) -> None:
    if asked:
        terminal.print_lines([f"configurator {VERSION}"])
        raise typer.Exit


def _root(
    db: Annotated[
        str | None, typer.Option(help="As --db after the command.", metavar="URL")
    ] = None,
    version: Annotated[
        bool,
        typer.Option("--version", callback=_show_version, is_eager=True, help="Show the release."),
    ] = False,
) -> None:
    """Select gas pressure regulators, slam-shut valves and relief valves across makers.

    \b
    configurator select --inlet 2..5bar --outlet 300mbar --flow 1500Sm3/h
    """
    if db:
        os.environ[ENVIRONMENT] = db


def build_app(names: tuple[str, ...] = COMMANDS) -> typer.Typer:
    """Return the Typer application with the named commands."""
    app = typer.Typer(
        cls=Group,
        no_args_is_help=True,
        add_completion=False,
        rich_markup_mode=None,
        pretty_exceptions_enable=False,
        context_settings={"help_option_names": ["-h", "--help"]},
    )
    app.callback()(_root)
    for name in names:
        module = import_module(f"{__name__}.{name}")
        if hasattr(module, "group"):
            app.add_typer(module.group, name=name, cls=Group, no_args_is_help=True)
        else:
            app.command(name, cls=Command)(module.command)
    return app


class _NoticeHandler(logging.Handler):
    """Prints what the calls log, such as an upgrade or a wait, to standard error."""

    def emit(self, record: logging.LogRecord) -> None:
        terminal.notify(record.getMessage())


def _command_name(arguments: list[str]) -> str:
    """Return the first argument after any --db."""
    first = arguments[0] if arguments else ""
    skipped = 2 if first == "--db" else 1 if first.startswith("--db=") else 0
    return arguments[skipped] if len(arguments) > skipped else ""


def run(arguments: list[str]) -> int:
    """Run a command line and return its exit code. Only that command is loaded, for speed."""
    named = tuple(name for name in COMMANDS if name == _command_name(arguments))
    logger, handler = logging.getLogger("configurator"), _NoticeHandler(logging.WARNING)
    logger.addHandler(handler)
    try:
        code = build_app(named or COMMANDS)(arguments, "configurator", standalone_mode=False)
    except InputError as error:
        return terminal.fail(str(error))
    except typer.TyperException as error:
        command = getattr(getattr(error, "ctx", None), "command_path", "configurator")
        if error.format_message().startswith("Usage:"):
            terminal.notify(error.format_message())
            return 2
        hint = "\nPut quotes around a value with a space." if "extra argument" in str(error) else ""
        return terminal.fail(f"{error.format_message()}{hint}\nSee `{command} --help`.")
    except (KeyboardInterrupt, typer.Abort):
        return 128 + signal.SIGINT
    finally:
        logger.removeHandler(handler)
    return code or 0


def _exit_cleanly_on_signals() -> None:
    """Make SIGTERM and SIGHUP clean up as Ctrl-C does, so no draft or worker is left."""
    own = os.getpid()

    def stop(number: int, _frame: object) -> None:
        signal.signal(number, signal.SIG_DFL)  # a second signal ends the process at once
        if os.getpid() != own:  # a forked worker has nothing of its own to clear away
            signal.raise_signal(number)
        sys.exit(128 + number)

    for name in ("SIGTERM", "SIGHUP"):
        number = getattr(signal, name, None)
        if number and signal.getsignal(number) == signal.SIG_DFL:  # nohup stays in force
            signal.signal(number, stop)


def main() -> None:
    """Run the `configurator` program, and report an unexpected error without a traceback."""
    _exit_cleanly_on_signals()
    for stream in (sys.stdin, sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(encoding="utf-8", errors="replace")
    try:
        sys.exit(run(sys.argv[1:]))
    except Exception as error:
        if os.environ.get("CONFIGURATOR_DEBUG"):
            raise
        report = "Run again with CONFIGURATOR_DEBUG=1 to see where, and please report it."
        sys.exit(terminal.fail(f"Something unforeseen went wrong: {error!r}. {report}"))
