"""Transactions that behave alike on SQLite and Postgres, and failures put into plain words."""

from __future__ import annotations

import os
from collections.abc import Iterable, Iterator, Sequence
from contextlib import AbstractContextManager, closing, contextmanager
from pathlib import Path
from typing import TYPE_CHECKING, Any, Protocol

from configurator.caching import cached_property
from configurator.errors import DatabaseError
from configurator.store.address import read_address
from configurator.store.sqlite import SQLite

if TYPE_CHECKING:
    import sqlalchemy as sa

_HELD = "Another program held it for too long, and nothing changed. Try again when that is done."
_ALTERED = "Its tables are not as this release made them. Restore it from a backup."

#: Words in the driver's message, and the way out.
_ADVICE = {
    "not a database": "It is not a SQLite database. Name another file with `database`.",
    "malformed": "The file is damaged. Restore it from a backup.",
    "unable to open": "Check that the folder exists and that you may write there.",
    "readonly": "This command writes, and the file or its folder is read-only.",
    "read-only": "This command writes; use a role that may.",
    "permission denied": "This role lacks a right that the command needs; see docs/database.md.",
    "must be owner": "Run this as the role that owns the tables.",
    "locked": _HELD,
    "lock timeout": _HELD,
    "did not answer": "Check the server and the network, then try again.",
    "encoding": "The database cannot hold this text. Use one that was made with "
    "CREATE DATABASE name ENCODING 'UTF8' LOCALE 'C' TEMPLATE template0; see docs/database.md.",
    "depend": "Drop your own views on it, upgrade, and make them again.",
    "authentication": "Check the user and password.",
    "connect": "Check the address, and that the server is running.",
    "resolve host": "Check the address.",
    "no such": _ALTERED,
    "does not exist": _ALTERED,
}


class Reader(Protocol):
    """What runs plain SQL: a SQLAlchemy connection, or a `PlainConnection`."""

    def exec_driver_sql(self, statement: str, /) -> Iterable[Sequence[Any]]: ...


class PlainConnection:
    """The driver's own connection. Importing SQLAlchemy takes longer than a whole selection."""

    def __init__(self, driver: Any) -> None:
        self._driver = driver

    def exec_driver_sql(self, statement: str, /) -> Iterable[Sequence[Any]]:
        return list(self._driver.execute(statement).fetchall())


class _Backend(Protocol):
    """What differs between SQLite and Postgres. Connections are the driver's own."""

    name: str
    url: str

    @property
    def error(self) -> type[Exception]: ...
    def connect(self) -> Any: ...
    def begin_reading(self, connection: Any) -> None: ...
    def begin_writing(self, connection: Any, migrating: bool) -> None: ...
    def without_secrets(self, text: str) -> str: ...


class Database:
    """A database, whatever it holds. No connection outlives its transaction.

    Never begin a transaction inside another: on SQLite the inner one would wait for the outer.
    """

    def __init__(self, address: str | os.PathLike[str] | None) -> None:
        found = read_address(address)
        self.file = found if isinstance(found, Path) else None
        self._backend: _Backend = SQLite(found) if isinstance(found, Path) else _postgres(found)
        self.name = self._backend.name

    def plain_reading(self) -> AbstractContextManager[Reader]:
        """A transaction as `reading` gives, but without SQLAlchemy."""
        return self._plain_transaction()

    def reading(self) -> AbstractContextManager[sa.Connection]:
        """A transaction that sees one state of the database from start to end."""
        return self._transaction(writes=False)

    def writing(self) -> AbstractContextManager[sa.Connection]:
        """A transaction that is all or nothing, with one writer at a time."""
        return self._transaction(writes=True)

    def migrating(self) -> AbstractContextManager[sa.Connection]:
        """A transaction as `writing` gives, but with SQLite's foreign keys off."""
        return self._transaction(writes=True, migrating=True)

    @contextmanager
    def _plain_transaction(self) -> Iterator[Reader]:
        try:
            with closing(self._backend.connect()) as driver:
                self._backend.begin_reading(driver)
                yield PlainConnection(driver)
                driver.execute("COMMIT")  # or PgBouncer would drop its connection to the server
        except self._backend.error as error:
            raise self._explained(error) from None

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
                driver = connection.connection.driver_connection
                if writes:
                    self._backend.begin_writing(driver, migrating)
                else:
                    self._backend.begin_reading(driver)
                yield connection
                connection.exec_driver_sql("COMMIT")
        except sa.exc.StatementError as error:
            raise self._explained(error.orig) from None
        except self._backend.error as error:
            raise self._explained(error) from None

    def _explained(self, error: BaseException | None) -> DatabaseError:
        said = self._backend.without_secrets(str(error).strip().partition("\n")[0])
        advice = next((way for words, way in _ADVICE.items() if words in said.lower()), "")
        message = f"Cannot use the database {self.name}: {said.rstrip('.')}. {advice}"
        return DatabaseError(message.strip())


def _postgres(address: str) -> _Backend:
    try:
        from configurator.store.postgres import Postgres
    except ImportError:
        raise DatabaseError(
            "Postgres needs the postgres extra: in the project's folder, run "
            "pip install '.[postgres]'."
        ) from None
    return Postgres(address)
