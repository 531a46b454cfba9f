"""Stores unfinished guided sessions."""

import json
from datetime import UTC, datetime
from itertools import count
from typing import Any

import sqlalchemy as sa

from configurator.duty.names import check_name
from configurator.errors import NotFoundError, quoted, suggestion
from configurator.store.connection import Database
from configurator.store.tables import sessions

StoredState = dict[str, Any]


def start(database: Database, wanted: str | None, state: StoredState) -> str:
    """Store a new session and return its name. If the wanted name is taken, add a number."""
    with database.writing() as connection:
        taken = set(connection.scalars(sa.select(sessions.c.name)))
        name, numbers = wanted, count(2 if wanted else 1)
        while not name or name in taken:
            name = f"{wanted or 'session'}-{next(numbers)}"
        connection.execute(sessions.insert().values(_row(name, state)))
    return name


def store(database: Database, name: str, state: StoredState) -> None:
    """Store a session's state in place of its earlier one."""
    with database.writing() as connection:
        connection.execute(sessions.delete().where(sessions.c.name == name))
        connection.execute(sessions.insert().values(_row(name, state)))


def _row(name: str, state: StoredState) -> dict[str, Any]:
    now = datetime.now(UTC)
    stamped = state | {"updated_at": now.isoformat(timespec="seconds")}
    return {"name": name, "updated_at": now, "state": json.dumps(stamped)}


def load_all(database: Database) -> dict[str, StoredState]:
    """Return the state of each unfinished session by name, oldest first."""
    with database.reading() as connection:
        query = sa.select(sessions.c.name, sessions.c.state).order_by(sessions.c.updated_at)
        return {name: json.loads(state) for name, state in connection.execute(query)}


def find(database: Database, name: str) -> StoredState:
    """Return the state of a session. Raise an error if no session has this name."""
    found = load_all(database)
    if check_name(name, "session") not in found:
        hint = suggestion(name, found) or "There are none."
        raise NotFoundError(f"There is no unfinished session {quoted(name)}. {hint}")
    return found[name]


def delete(database: Database, name: str) -> None:
    """Delete a session, if it exists."""
    with database.writing() as connection:
        connection.execute(sessions.delete().where(sessions.c.name == name))
