"""Detects cheaply whether any client has changed the catalog or the prices.

Triggers put a new random token into `change_marks` at every change. A counter would not do: a
restored backup could reach the same count with other rows.
"""

import sqlite3
import time
from pathlib import Path
from typing import NamedTuple

from configurator.catalog.schema import TABLES
from configurator.store.connection import Database, Reader

#: Each watched table, and the row of `change_marks` that its triggers renew.
WATCHED = dict.fromkeys(TABLES, "catalog") | {"prices": "prices"}
TRIGGER = "mark_change"
SQLITE_EVENTS = ("insert", "update", "delete")

_SQLITE_TRIGGERS = f"""
    SELECT tbl_name FROM sqlite_master WHERE type = 'trigger' AND name GLOB '{TRIGGER}_*'
    GROUP BY tbl_name HAVING count(*) = {len(SQLITE_EVENTS)}
"""
#: A row's xmin changes with the row, so this also shows an altered column or a paused trigger.
_POSTGRES_TRIGGERS = f"""
    SELECT c.relname, t.oid, t.xmin::text,
        (SELECT sum(a.xmin::text::bigint) FROM pg_attribute a WHERE a.attrelid = c.oid)
    FROM pg_trigger t JOIN pg_class c ON c.oid = t.tgrelid
    WHERE t.tgname = '{TRIGGER}' AND t.tgenabled <> 'D' AND pg_table_is_visible(c.oid)
    ORDER BY 1
"""

#: The longest tick of a file system's clock, with and without fractions of a second.
_FINE_TICK_SECONDS = 0.05
_COARSE_TICK_SECONDS = 2.5


class Marks(NamedTuple):
    """One value that changes whenever the catalog does, and one for the prices."""

    catalog: object
    prices: object


def read_marks(database: Database, connection: Reader) -> Marks | None:
    """Read the change marks. Return None if a trigger or a token is missing."""

    def rows(query: str) -> list[tuple[object, ...]]:
        return [tuple(row) for row in connection.exec_driver_sql(query)]

    triggers = rows(_SQLITE_TRIGGERS if database.file else _POSTGRES_TRIGGERS)
    tokens = {row[0]: row[1] for row in rows("SELECT subject, token FROM change_marks")}
    if set(WATCHED) - {row[0] for row in triggers} or set(Marks._fields) - set(tokens):
        return None
    schema = triggers
    if database.file:  # a file made from an edited dump has the old tokens, but is another file
        schema = [*rows("PRAGMA schema_version"), (database.file.stat().st_ino,)]
    return Marks((tokens["catalog"], schema), (tokens["prices"], schema))


class FileStamp(NamedTuple):
    """The identity, size and times of a SQLite file, and when we first saw these values.

    While they stay the same, we skip the query for the marks, which makes SQLite parse its schema.
    """

    facts: tuple[int, ...]
    first_seen: float
    tick: float

    @property
    def is_reliable(self) -> bool:
        """Whether the stamp is old enough that any new write must change the file's time."""
        return time.monotonic() - self.first_seen > self.tick


def stamp_file(file: Path, last: FileStamp | None) -> FileStamp | None:
    """Return the file's stamp: `last` if nothing changed, or None if no stamp can be trusted."""
    try:
        file.stat()  # fails where the file is gone, and connecting would make an empty one
        # Opening makes a network share look again. It must be SQLite that opens: closing a file
        # ourselves would drop the locks that other threads hold on it.
        sqlite3.connect(file).close()
        found = file.stat()
        if Path(f"{file.resolve()}-wal").exists():  # changes then bypass the file
            return None
    except (OSError, sqlite3.Error):
        return None
    facts = (found.st_dev, found.st_ino, found.st_size, found.st_mtime_ns, found.st_ctime_ns)
    if last and last.facts == facts:
        return last
    tick = _FINE_TICK_SECONDS if found.st_mtime_ns % 10**9 else _COARSE_TICK_SECONDS
    return FileStamp(facts, time.monotonic(), tick)
