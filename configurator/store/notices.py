"""What the store tells a user while it works, and how long it waits for others."""

import logging

#: A wait is announced after the first of these, and given up after the second.
QUIET_SECONDS = 2.0
WAIT_SECONDS = 45.0


def notice(message: str) -> None:
    """Log a warning, which Python prints to standard error unless the program directs it."""
    logging.getLogger("configurator").warning(message)


def announce_wait(database: str, cause: str) -> None:
    notice(
        f"Waiting for the database {database}, for up to {WAIT_SECONDS:g} s: {cause}. "
        "Ctrl-C stops the wait."
    )
