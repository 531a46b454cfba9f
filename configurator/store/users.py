"""Stores users, the digests of their tokens and sessions, and the counts of failed logins."""

import time
from collections.abc import Callable, Sequence
from typing import NamedTuple

import sqlalchemy as sa

from configurator.errors import InputError, NotFoundError, quoted, suggestion
from configurator.store.connection import Database
from configurator.store.tables import credentials, login_failures, uploads, users


class User(NamedTuple):
    """Someone who may use the server. The role is viewer or engineer."""

    name: str
    role: str


class Access(NamedTuple):
    """The user that a token or session belongs to, if any, and whether the server has users."""

    user: User | None
    has_users: bool


class Failures(NamedTuple):
    """The recent failed logins under one name, or from one address."""

    number: int
    last_at: float


def add(database: Database, user: User, password_hash: str) -> None:
    """Store a new user. Raise an error if the name is taken, in upper or lower case."""
    with database.writing() as connection:
        for name in connection.scalars(sa.select(users.c.name)).all():
            if name.casefold() == user.name.casefold():
                raise InputError(
                    f"There is already a user {quoted(name)}. To change the role or the "
                    "password, remove the user and add them again."
                )
        # A client with foreign keys off may have left credentials of an earlier user of this name.
        connection.execute(credentials.delete().where(credentials.c.user_name == user.name))
        connection.execute(users.insert().values(**user._asdict(), password_hash=password_hash))


def remove(database: Database, name: str) -> None:
    """Delete a user with their tokens, sessions and uploads."""
    with database.writing() as connection:
        _require_user(connection, name)
        connection.execute(uploads.delete().where(uploads.c.owner == name))
        connection.execute(users.delete().where(users.c.name == name))


def load_all(database: Database) -> list[tuple[User, int]]:
    """Return the users, sorted by name, each with the number of their tokens."""
    own = (credentials.c.user_name == users.c.name) & (credentials.c.kind == "token")
    tokens = sa.select(sa.func.count()).where(own).scalar_subquery()
    with database.reading() as connection:
        rows = connection.execute(sa.select(users.c.name, users.c.role, tokens))
        return sorted((User(name, role), count) for name, role, count in rows)


def password_hash(database: Database, name: str) -> str | None:
    """Return a user's password hash, or None if there is no such user."""
    with database.reading() as connection:
        return _password_hash(connection, name)


def add_token(database: Database, name: str, digest: str) -> None:
    """Store the digest of a user's new token."""
    with database.writing() as connection:
        _require_user(connection, name)
        connection.execute(credentials.insert().values(digest=digest, user_name=name, kind="token"))


def add_session(database: Database, name: str, old_hash: str, digest: str, seconds: float) -> bool:
    """Store a login session. Return False if the password hash is no longer `old_hash`."""
    now = time.time()
    with database.writing() as connection:
        if _password_hash(connection, name) != old_hash:
            return False
        connection.execute(credentials.delete().where(credentials.c.expires_at < now))
        row = {"digest": digest, "user_name": name, "kind": "session", "expires_at": now + seconds}
        connection.execute(credentials.insert(), row)
    return True


def end_session(database: Database, digest: str) -> None:
    """Delete the login session that has this digest."""
    with database.writing() as connection:
        found = (credentials.c.digest == digest) & (credentials.c.kind == "session")
        connection.execute(credentials.delete().where(found))


def find_access(database: Database, kind: str, digest: bytes | None) -> Access:
    """Look up the user that a token or session belongs to."""
    with database.plain_reading() as connection:  # every request does this, so it must be fast
        if digest is not None:
            for name, role, found_kind, expires_at in connection.exec_driver_sql(
                "SELECT name, role, kind, expires_at FROM credentials "
                f"JOIN users ON name = user_name WHERE digest = '{digest.hex()}'"
            ):
                if found_kind == kind and (expires_at is None or expires_at > time.time()):
                    return Access(User(name, role), has_users=True)
        return Access(None, any(connection.exec_driver_sql("SELECT 1 FROM users LIMIT 1")))


def count_attempt(
    database: Database,
    keys: Sequence[str],
    kept_seconds: float,
    wait_after: Callable[[str, Failures], float],
) -> float:
    """Count a login as failed under each key and return 0, or return the seconds to wait first.

    Call this before checking the password, so that simultaneous attempts all count.
    """
    table = login_failures
    with database.writing() as connection:
        now = time.time()
        connection.execute(table.delete().where(table.c.last_at < now - kept_seconds))
        rows = connection.execute(table.select().where(table.c.key.in_(keys)))
        known = {row.key: Failures(row.failures, row.last_at) for row in rows}
        ends = [each.last_at + wait_after(key, each) for key, each in known.items()]
        if (wait := max(ends, default=now) - now) > 0:
            return wait
        connection.execute(table.delete().where(table.c.key.in_(keys)))
        for key in keys:
            number = known[key].number + 1 if key in known else 1
            connection.execute(table.insert().values(key=key, failures=number, last_at=now))
    return 0


def forgive_failures(database: Database, clear_key: str, lower_key: str) -> None:
    """After a good login, clear one key's failures and subtract one from the other key's."""
    table = login_failures
    with database.writing() as connection:
        connection.execute(table.delete().where(table.c.key == clear_key))
        fewer = table.update().values(failures=table.c.failures - 1)
        connection.execute(fewer.where(table.c.key == lower_key))


def _password_hash(connection: sa.Connection, name: str) -> str | None:
    query = sa.select(users.c.password_hash).where(users.c.name == name)
    return connection.execute(query).scalar()


def _require_user(connection: sa.Connection, name: str) -> None:
    names = sorted(connection.scalars(sa.select(users.c.name)))
    if name not in names:
        hint = suggestion(name, names) or "`configurator users add` makes one."
        raise NotFoundError(f"There is no user {quoted(name)}. {hint}")
