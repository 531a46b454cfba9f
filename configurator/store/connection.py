"""Transactions that behave the same on SQLite and Postgres, with errors in plain words."""

from __future__ import annotations

import os
from collections.abc import Iterable, Iterator, Sequence
from contextlib import AbstractContextManager, closing, contextmanager
from pathlib import Path
from typing import TYPE_CHECKING, Any, Protocol

from configurator.caching import cached_property
from configurator.errors import DatabaseError, LockedError, LostConnectionError, MissingGrantError
from configurator.store.address import read_address
from configurator.store.sqlite import SQLite

if TYPE_CHECKING:
    import sqlalchemy as sa

    from configurator.store.postgres import Postgres

_LOCKED = "Another program held it for too long, and nothing changed. Try again when that is done."
_LOST = "The server stopped or the connection broke. Check the server, then try again."
_ALTERED = "Its tables are not as this release made them. Restore it from a backup."

#: Words in a driver's message, and our advice. libpq gives no error code for a failed connection.
_ADVICE = {
    "not a database": "It is not a SQLite database. Name another file with `database`.",
    "malformed": "The file is damaged. Restore it from a backup.",
    "unable to open": "Check that the folder exists and that you may write there.",
    "readonly": "This command writes, and the file or its folder is read-only.",
    "read-only": "This command writes; use a role that may.",
    "permission denied": "This role lacks a right that the command needs; see docs/database.md.",
    "must be owner": "Run this as the role that owns the tables.",
    "locked": _LOCKED,
    "lock timeout": _LOCKED,
    "encoding": "The database cannot hold this text. Use one that was made with "
    "CREATE DATABASE name ENCODING 'UTF8' LOCALE 'C' TEMPLATE template0; see docs/database.md.",
    "depend": "Drop your own views on it, upgrade, and make them again.",
    "authentication": "Check the user and password.",
    **dict.fromkeys(("terminating connection", "closed the connection", "connection is"), _LOST),
    "connect": "Check the address, and that the server is running.",
    "resolve host": "Check the address.",
    "no such": _ALTERED,
    "does not exist": _ALTERED,
}


class Reader(Protocol):
    """A connection that runs plain SQL: SQLAlchemy's, or a `PlainConnection`."""

    def exec_driver_sql(self, statement: str, /) -> Iterable[Sequence[Any]]: ...


class PlainConnection:
    """A connection without SQLAlchemy, which takes longer to import than a selection takes."""

    def __init__(self, driver: Any) -> None:
        self._driver = driver

    def exec_driver_sql(self, statement: str, /) -> Iterable[Sequence[Any]]:
        """Run a statement and return its rows."""
        return list(self._driver.execute(statement).fetchall())


class Database:
    """A SQLite or Postgres database with any schema. Each transaction has its own connection.

    Never begin a transaction inside another: on SQLite the inner one would wait for the outer.
    """

    def __init__(self, address: str | os.PathLike[str] | None) -> None:
        found = read_address(address)
        self.file = found if isinstance(found, Path) else None
        self._backend = SQLite(found) if isinstance(found, Path) else _postgres_backend(found)
        self.name = self._backend.name

    def plain_reading(self) -> AbstractContextManager[Reader]:
        """Begin a read transaction without importing SQLAlchemy."""
        return self._plain_transaction()

    def reading(self) -> AbstractContextManager[sa.Connection]:
        """Begin a read transaction, which sees one state of the database from start to end."""
        return self._transaction(writes=False)

    def writing(self) -> AbstractContextManager[sa.Connection]:
        """Begin a write transaction. Only one writer runs at a time."""
        return self._transaction(writes=True)

    def migrating(self) -> AbstractContextManager[sa.Connection]:
        """Begin a write transaction for an upgrade, with SQLite's foreign keys off."""
        return self._transaction(writes=True, migrating=True)

    @contextmanager
    def _plain_transaction(self) -> Iterator[Reader]:
        try:
            driver: Any = self._backend.connect()
            with closing(driver):
                self._backend.begin_reading(driver)
                yield PlainConnection(driver)
                driver.execute("COMMIT")  # or PgBouncer would drop its connection to the server
        except self._backend.error as error:
            raise self._database_error(error) from None

    @cached_property
    def _engine(self) -> sa.Engine:
        import sqlalchemy as sa

        return sa.create_engine(
            self._backend.url,
            creator=self._backend.connect,
            isolation_level="AUTOCOMMIT",  # we begin transactions ourselves
            poolclass=sa.NullPool,
        )

    @contextmanager
    def _transaction(self, writes: bool, migrating: bool = False) -> Iterator[sa.Connection]:
        import sqlalchemy as sa

        try:
            # Closing the connection rolls back whatever was not committed.
            with self._engine.connect() as connection:
                driver: Any = connection.connection.driver_connection
                if writes:
                    self._backend.begin_writing(driver, migrating)
                else:
                    self._backend.begin_reading(driver)
                yield connection
                connection.exec_driver_sql("COMMIT")
        except sa.exc.StatementError as error:
            raise self._database_error(error.orig) from None
        except self._backend.error as error:
            raise self._database_error(error) from None

    def _database_error(self, error: BaseException | None) -> DatabaseError:
        """Turn a driver's error into one that has advice and no password."""
        cause = self._backend.without_secrets(str(error).strip().partition("\n")[0])
        matching = (advice for words, advice in _ADVICE.items() if words in cause.lower())
        advice = getattr(error, "advice", None) or next(matching, "")
        message = f"Cannot use the database {self.name}: {cause.rstrip('.')}. {advice}"
        kind = {_LOCKED: LockedError, _LOST: LostConnectionError}.get(advice, DatabaseError)
        return kind(message.strip())


@contextmanager
def needing_grant(action: str, grant: str) -> Iterator[None]:
    """Name the GRANT that the block needs, if the database refuses it for lack of a right."""
    try:
        yield
    except DatabaseError as error:
        if "permission denied" not in str(error):
            raise
        raise MissingGrantError(
            f"{action} needs a right that this database role lacks, and nothing changed. The "
            f"tables' owner gives it with: GRANT {grant} TO the_role"
        ) from None


def _postgres_backend(address: str) -> Postgres:
    try:
        from configurator.store.postgres import Postgres
    except ImportError:
        raise DatabaseError(
            "Postgres needs the postgres extra: in the project's folder, run "
            "pip install '.[postgres]'."
        ) from None
    return Postgres(address)
