"""Notices to the user about the database, and the time limits for waiting on it."""

import logging

#: We tell the user about a wait after QUIET_SECONDS, and give up after WAIT_SECONDS.
QUIET_SECONDS = 2.0
WAIT_SECONDS = 45.0


def notice(message: str) -> None:
    """Log a warning. Python prints it to standard error unless the program sets up logging."""
    logging.getLogger("configurator").warning(message)


def announce_wait(database: str, cause: str) -> None:
    """Tell the user that we are waiting for the database, and why."""
    notice(
        f"Waiting for the database {database}, for up to {WAIT_SECONDS:g} s: {cause}. "
        "Ctrl-C stops the wait."
    )
