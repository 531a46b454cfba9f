"""Connects to Postgres and limits the waits. For PgBouncer, no state outlives a transaction."""

import os
import re
import socket
import threading
from collections.abc import Callable, Iterator
from contextlib import AbstractContextManager, contextmanager, suppress
from typing import Any, Self

import psycopg
from psycopg.conninfo import conninfo_to_dict

from configurator.errors import DatabaseError
from configurator.store import notices
from configurator.store.address import FORMS

_CONNECT_SECONDS = 10
#: We wait this much longer than the lock timeout, so that the server's own error arrives first.
_GRACE_SECONDS = 3
#: Any number will do, as long as every release takes the same lock.
WRITE_LOCK = 334_12186


class _NoAnswerError(psycopg.OperationalError):
    """The server did not answer within the time limit."""

    advice = "Check the server and the network, then try again."


class _Connection(psycopg.Connection[Any]):
    """A connection that knows what to tell the user when the server is slow to answer."""

    database_name = ""
    cause = "the server is busy, or another client holds a lock on a table"
    #: A migration has no time limit, as it may need longer than any wait.
    is_migrating = False

    def hang_up(self) -> None:
        """Shut the socket, which ends the wait of the thread that uses this connection."""
        with (
            suppress(OSError, psycopg.Error),
            socket.fromfd(self.fileno(), socket.AF_INET, socket.SOCK_STREAM) as stream,
        ):
            stream.shutdown(socket.SHUT_RDWR)


class _Cursor(psycopg.Cursor[Any]):
    """A cursor that tells the user when a statement is slow, and gives up at the time limit."""

    def execute(self, *arguments: Any, **options: Any) -> Self:
        with self._watch():
            return super().execute(*arguments, **options)

    def executemany(self, *arguments: Any, **options: Any) -> None:
        with self._watch():
            super().executemany(*arguments, **options)

    def _watch(self) -> AbstractContextManager[None]:
        connection = self.connection
        assert isinstance(connection, _Connection)
        give_up = None if connection.is_migrating else connection.hang_up
        return _watch_wait(connection.database_name, connection.cause, give_up)


@contextmanager
def _watch_wait(database: str, cause: str, give_up: Callable[[], None] | None) -> Iterator[None]:
    """Tell the user if the block is slow, and call `give_up` if it passes the time limit."""
    done, late = threading.Event(), threading.Event()

    def watch() -> None:
        if done.wait(notices.QUIET_SECONDS):
            return
        notices.announce_wait(database, cause)
        if give_up and not done.wait(notices.WAIT_SECONDS + _GRACE_SECONDS):
            late.set()
            give_up()

    threading.Thread(target=watch, daemon=True).start()
    try:
        yield
    except psycopg.OperationalError:
        if late.is_set():
            raise _NoAnswerError("the server did not answer in time") from None
        raise
    finally:
        done.set()


class Postgres:
    """The Postgres backend of a `Database`, for any address that libpq reads."""

    url = "postgresql+psycopg://"
    error = psycopg.Error

    def __init__(self, address: str) -> None:
        try:
            given = conninfo_to_dict(address)
        except (psycopg.Error, UnicodeError):
            # libpq's own message may quote the password.
            raise DatabaseError(
                f"The database address cannot be read, or has an unknown option. {FORMS}"
            ) from None
        self._options: dict[str, Any] = given | {"client_encoding": "UTF8"}
        if "PGCONNECT_TIMEOUT" not in os.environ:
            self._options.setdefault("connect_timeout", _CONNECT_SECONDS)
        if not re.fullmatch(r"[\d,]*", str(given.get("port", ""))):
            raise DatabaseError(f"The port in the database address is not a number. {FORMS}")
        self.name = _display_url({key: str(value) for key, value in given.items()})

    def connect(self) -> _Connection:
        """Open a connection, with no transaction begun."""
        with _watch_wait(self.name, "the server has not accepted the connection yet", None):
            # Behind PgBouncer, a prepared statement would stay on a connection that others get.
            connection = _Connection.connect(
                autocommit=True, prepare_threshold=None, cursor_factory=_Cursor, **self._options
            )
        connection.database_name = self.name
        return connection

    def begin_reading(self, connection: _Connection) -> None:
        """Begin a read-only transaction that sees one state of the database."""
        _begin(connection, "REPEATABLE READ, READ ONLY")

    def begin_writing(self, connection: _Connection, migrating: bool) -> None:
        """Begin a transaction, and wait for the lock that all our writers take."""
        _begin(connection, "READ COMMITTED")
        connection.cause = "another client is writing, and holds the lock"
        connection.execute(f"SELECT pg_advisory_xact_lock({WRITE_LOCK})")
        connection.cause = _Connection.cause
        connection.is_migrating = migrating

    def without_secrets(self, text: str) -> str:
        """Return the text with each password replaced by stars."""
        for key, secret in self._options.items():
            if "password" in key and secret:
                text = re.sub(rf"(?<!\w){re.escape(secret)}(?!\w)", "***", text)
        return text


def _begin(connection: _Connection, isolation: str) -> None:
    limit = round(notices.WAIT_SECONDS * 1000)
    connection.execute(f"BEGIN ISOLATION LEVEL {isolation}; SET LOCAL lock_timeout = {limit}")


def _display_url(options: dict[str, str]) -> str:
    """Return the address as a URL without its password."""
    user = f"{options['user']}@" if "user" in options else ""
    hosts = options.get("host", options.get("hostaddr", "")).split(",")
    ports = options.get("port", "").split(",")
    if len(ports) != len(hosts):
        ports = ports[:1] * len(hosts)
    places = (
        (f"[{host}]" if ":" in host else host.replace("/", "%2F")) + (port and f":{port}")
        for host, port in zip(hosts, ports, strict=True)
    )
    service = f"?service={options['service']}" if "service" in options else ""
    return f"postgresql://{user}{','.join(places)}/{options.get('dbname', '')}{service}"
