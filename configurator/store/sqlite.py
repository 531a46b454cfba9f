"""Connections to a SQLite file, and the waits for its locks."""

import sqlite3
import time
from itertools import count
from pathlib import Path

from configurator.store import notices

_PAUSE_SECONDS = 0.01
#: Readers that overlap without end would starve a writer. So now and then it holds new ones off
#: for a moment, while those that are reading finish.
_TRIES_BETWEEN_CLAIMS = 100
_CLAIM_MILLISECONDS = 100


class SQLite:
    """A SQLite file. It keeps the journal mode that it has, as WAL is unsafe on a network share."""

    url = "sqlite://"
    error = sqlite3.Error

    def __init__(self, file: Path) -> None:
        self.file = file
        self.name = str(file)

    def connect(self) -> sqlite3.Connection:
        # SQLite's own wait is silent and deaf to Ctrl-C, so we wait here instead.
        return sqlite3.connect(self.file, timeout=0, isolation_level=None)

    def begin_reading(self, connection: sqlite3.Connection) -> None:
        connection.execute("BEGIN")
        self._lock(connection, "SELECT count(*) FROM sqlite_master", "is writing to it")

    def begin_writing(self, connection: sqlite3.Connection, migrating: bool) -> None:
        # With foreign keys on, rebuilding a table would delete the rows that refer to it.
        connection.execute(f"PRAGMA foreign_keys = {'OFF' if migrating else 'ON'}")
        # Waiting at COMMIT would shut new readers out. A writer that cannot begin holds nothing.
        self._lock(connection, "BEGIN EXCLUSIVE", "is reading it or writing to it")

    def _lock(self, connection: sqlite3.Connection, statement: str, obstacle: str) -> None:
        start, announced = time.monotonic(), False
        for tries in count(1):
            claim = _CLAIM_MILLISECONDS if tries % _TRIES_BETWEEN_CLAIMS == 0 else 0
            connection.execute(f"PRAGMA busy_timeout = {claim}")
            try:
                connection.execute(statement).fetchall()
                return
            except sqlite3.OperationalError as error:
                waited = time.monotonic() - start
                if "locked" not in str(error) or waited > notices.WAIT_SECONDS:
                    raise
            if waited > notices.QUIET_SECONDS and not announced:
                notices.announce_wait(self.name, f"another program {obstacle}")
                announced = True
            time.sleep(_PAUSE_SECONDS)

    def without_secrets(self, text: str) -> str:
        return text
