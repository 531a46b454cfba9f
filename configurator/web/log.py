"""The server's log on standard error. Each line is an event with its fields, as name=value.

Texts are written as JSON strings, so that none can begin a line or a field of its own.
"""

import json
import logging
import sys
import time

#: Separate from the log of notices, which the terminal prints without their tracebacks.
log = logging.getLogger("configurator-web")
_LONGEST_TEXT = 300


class _Formatter(logging.Formatter):
    """Begins each record with the time in UTC, and indents its other lines, such as a traceback."""

    def format(self, record: logging.LogRecord) -> str:
        lines = super().format(record).splitlines()
        shown = ("".join(c if c.isprintable() else "?" for c in line) for line in lines)
        when = time.strftime("%Y-%m-%dT%H:%M:%SZ", time.gmtime(record.created))
        return f"{when} " + "\n    ".join(shown)


def log_to_stderr() -> None:
    """Send this process's log to standard error."""
    if not log.handlers:
        handler = logging.StreamHandler(sys.stderr)
        handler.setFormatter(_Formatter())
        log.addHandler(handler)
        log.setLevel(logging.INFO)


def log_event(event: str, user: str | None, **fields: str | int | None) -> None:
    """Log one event. Never give it a password, a token or a duty."""
    values = {"user": user, **fields}.items()
    short = ((name, v[:_LONGEST_TEXT] if isinstance(v, str) else v) for name, v in values)
    log.info("%s %s", event, " ".join(f"{name}={json.dumps(value)}" for name, value in short))
