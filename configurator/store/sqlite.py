"""Connects to a SQLite file and waits for its locks."""

import sqlite3
import time
from itertools import count
from pathlib import Path

from configurator.store import notices

_LOCK_CODES = (sqlite3.SQLITE_BUSY, sqlite3.SQLITE_LOCKED)
_PAUSE_SECONDS = 0.01
#: A steady stream of readers would keep a writer waiting for ever. So now and then the writer
#: blocks new readers for a moment, while the current ones finish.
_TRIES_BETWEEN_CLAIMS = 100
_CLAIM_MILLISECONDS = 100


class SQLite:
    """The SQLite backend of a `Database`. It never turns WAL on, which is unsafe on a share."""

    url = "sqlite://"
    error = sqlite3.Error

    def __init__(self, file: Path) -> None:
        self.file = file
        self.name = str(file)

    def connect(self) -> sqlite3.Connection:
        """Open a connection, with no transaction begun."""
        # SQLite's own wait prints nothing and ignores Ctrl-C, so `_lock` waits instead.
        return sqlite3.connect(self.file, timeout=0, isolation_level=None)

    def begin_reading(self, connection: sqlite3.Connection) -> None:
        """Begin a transaction, and wait for a read lock."""
        connection.execute("BEGIN")
        self._lock(connection, "SELECT count(*) FROM sqlite_master", "is writing to it")

    def begin_writing(self, connection: sqlite3.Connection, migrating: bool) -> None:
        """Begin a transaction, and wait for the exclusive lock."""
        # With foreign keys on, rebuilding a table would delete the rows that refer to it.
        connection.execute(f"PRAGMA foreign_keys = {'OFF' if migrating else 'ON'}")
        # Lock now: waiting at COMMIT would block new readers, and waiting here does not.
        self._lock(connection, "BEGIN EXCLUSIVE", "is reading it or writing to it")

    def _lock(self, connection: sqlite3.Connection, statement: str, obstacle: str) -> None:
        """Retry a statement until it gets its lock or the time limit passes."""
        start, announced = time.monotonic(), False
        for tries in count(1):
            claim = _CLAIM_MILLISECONDS if tries % _TRIES_BETWEEN_CLAIMS == 0 else 0
            connection.execute(f"PRAGMA busy_timeout = {claim}")
            try:
                connection.execute(statement).fetchall()
                return
            except sqlite3.OperationalError as error:
                waited = time.monotonic() - start
                is_locked = error.sqlite_errorcode & 0xFF in _LOCK_CODES  # the primary code
                if not is_locked or waited > notices.WAIT_SECONDS:
                    raise
            if waited > notices.QUIET_SECONDS and not announced:
                notices.announce_wait(self.name, f"another program {obstacle}")
                announced = True
            time.sleep(_PAUSE_SECONDS)

    def without_secrets(self, text: str) -> str:
        """Return the text unchanged, as SQLite has no passwords."""
        return text
