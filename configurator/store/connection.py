"""Transactions that behave alike on SQLite and Postgres, and failures put into plain words."""

import os
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

import sqlalchemy as sa

from configurator.errors import DatabaseError
from configurator.store.address import database_url, shown, without_secrets

_WAIT_SECONDS = 60
_CONNECT_SECONDS = 10
#: Any number will do, as long as every release takes the same lock.
_WRITE_LOCK = 334_12186

#: Words in the driver's message, and the way out.
_ADVICE = {
    "not a database": "It is not a SQLite database. Name another file with `database`.",
    "malformed": "The file is damaged. Restore it from a backup.",
    "unable to open": "Check that the folder exists and that you may write there.",
    "readonly": "This command writes, and the file is read-only.",
    "read-only": "This command writes; use a role that may.",
    "permission denied": "This role lacks a right that the command needs; see docs/database.md.",
    "locked": "Another program holds it. Try again when that is done.",
    "authentication": "Check the user and password.",
    "connect": "Check the address, and that the server is running.",
    "no such": "Its tables are not as this release made them. Restore it from a backup.",
}


class Database:
    def __init__(self, address: str | os.PathLike[str] | None) -> None:
        self._url = database_url(address)
        self.name = shown(self._url)
        self.file = Path(str(self._url.database)) if self._url.drivername == "sqlite" else None
        waits = {"timeout": _WAIT_SECONDS}
        if not self.file:
            waits = (
                {}
                if "connect_timeout" in self._url.query
                else {"connect_timeout": _CONNECT_SECONDS}
            )
        try:
            # We begin transactions ourselves. With no pool, no connection outlives its use.
            self._engine = sa.create_engine(
                self._url, connect_args=waits, isolation_level="AUTOCOMMIT", poolclass=sa.NullPool
            )
        except ImportError:
            raise DatabaseError(
                "Postgres needs the postgres extra: in the project's folder, run "
                "pip install '.[postgres]'."
            ) from None
        except (sa.exc.ArgumentError, ValueError):
            raise DatabaseError(
                f"The options in the address of {self.name} are not valid."
            ) from None

    @contextmanager
    def reading(self) -> Iterator[sa.Connection]:
        """A transaction that sees one state of the database from start to end."""
        begin = "BEGIN" if self.file else "BEGIN ISOLATION LEVEL REPEATABLE READ, READ ONLY"
        with self._transaction(begin) as connection:
            yield connection

    @contextmanager
    def writing(self) -> Iterator[sa.Connection]:
        """A transaction that is all or nothing, with one writer at a time."""
        on_sqlite = ("PRAGMA foreign_keys = ON", "BEGIN IMMEDIATE")
        lock = f"SELECT pg_advisory_xact_lock({_WRITE_LOCK})"
        on_postgres = ("BEGIN ISOLATION LEVEL READ COMMITTED", lock)
        with self._transaction(*(on_sqlite if self.file else on_postgres)) as connection:
            yield connection

    @contextmanager
    def _transaction(self, *begin: str) -> Iterator[sa.Connection]:
        try:
            # Closing the connection rolls back whatever was not committed.
            with self._engine.connect() as connection:
                for statement in begin:
                    connection.exec_driver_sql(statement)
                yield connection
                connection.exec_driver_sql("COMMIT")
        except sa.exc.StatementError as error:
            said = without_secrets(str(error.orig).strip().partition("\n")[0], self._url)
            advice = next((way for words, way in _ADVICE.items() if words in said.lower()), "")
            message = f"Cannot use the database {self.name}: {said.rstrip('.')}. {advice}"
            raise DatabaseError(message.strip()) from None
