"""Making a database, or bringing it up to this release."""

import sqlite3
from pathlib import Path
from typing import Any, NamedTuple

import sqlalchemy as sa

from configurator.catalog.changes import Change, changes
from configurator.catalog.folders import shipped_contents
from configurator.errors import InputError
from configurator.store.catalog import apply
from configurator.store.catalog_merge import read_baseline, take_in, write_baseline
from configurator.store.connection import Database
from configurator.store.loading import read_contents
from configurator.store.marker import read_marks
from configurator.store.migrating import back_up
from configurator.store.revisions import Age, read_age, release_numbers, revisions
from configurator.store.triggers import watch_changes
from configurator.version import VERSION


class Upgrade(NamedTuple):
    """What an upgrade did."""

    database: str
    schema_before: str | None
    schema: str
    changes: list[Change]
    conflicts: list[str]
    backup: Path | None

    def to_json(self) -> dict[str, Any]:
        return {
            "database": self.database,
            "schema_before": self.schema_before,
            "schema": self.schema,
            "changes": len(self.changes),
            "backup": self.backup and str(self.backup),
            "conflicts": self.conflicts,
        }


def upgrade(database: Database, only_if_older: bool = False) -> Upgrade:
    """Bring schema and catalog up to this release, in one transaction.

    With `only_if_older`, nothing is done where another process has just upgraded the database.
    """
    head = revisions()[-1]
    with database.migrating() as connection:
        age = read_age(database, connection)
        if age.is_current:
            settled = [] if only_if_older else _settled_conflicts(database, connection)
            if settled is not None:
                return Upgrade(database.name, age.schema, head, [], settled, None)
        backup = None
        if database.file and not age.is_empty:
            driver = connection.connection.driver_connection
            assert isinstance(driver, sqlite3.Connection)
            backup = back_up(database.file, driver)
        try:
            found, conflicts = _bring_up(connection, age)
        except (InputError, sa.exc.SQLAlchemyError):
            if backup:  # the file stays as it was, and every command would add one more copy
                backup.unlink()
            raise
    return Upgrade(database.name, age.schema, head, found, conflicts, backup)


def _settled_conflicts(database: Database, connection: sa.Connection) -> list[str] | None:
    """The conflicts that stand, if an upgrade would change nothing. Otherwise None."""
    own = read_contents(connection)
    baseline = read_baseline(connection, own)
    if baseline.release and release_numbers(baseline.release) > release_numbers(VERSION):
        return [_newer(baseline.release)]
    if baseline.shipped != shipped_contents() or not read_marks(database, connection):
        return None
    merged, conflicts, _ = take_in(baseline.taken, baseline.shipped, own)
    return conflicts if merged == own else None


def _bring_up(connection: sa.Connection, age: Age) -> tuple[list[Change], list[str]]:
    if age.schema != revisions()[-1]:
        from configurator.store.migrating import migrate

        migrate(connection)
    if age.release and release_numbers(age.release) > release_numbers(VERSION):
        found, conflicts = [], [_newer(age.release)]
    else:
        own, release = read_contents(connection), shipped_contents()
        before = read_baseline(connection, own).taken
        merged, conflicts, _ = take_in(before, release, own)
        found = list(changes(own, merged))
        apply(connection, found)
        write_baseline(connection, before, release, merged)
    watch_changes(connection)
    return found, conflicts


def _newer(release: str) -> str:
    return f"The catalog is from the newer release {release}, and stays as it is."
