"""Creates a database, or upgrades it to this release."""

import sqlite3
from pathlib import Path
from typing import Any, NamedTuple

import sqlalchemy as sa

from configurator.catalog.changes import Change, changes
from configurator.catalog.folders import shipped_contents
from configurator.errors import InputError
from configurator.store.catalog import write_changes
from configurator.store.catalog_merge import merge_release, read_baseline, write_baseline
from configurator.store.connection import Database
from configurator.store.loading import read_contents
from configurator.store.marker import read_marks
from configurator.store.migrating import back_up, migrate
from configurator.store.revisions import DatabaseVersion, is_newer, read_version, revisions
from configurator.store.triggers import install_triggers

_NEWER_CATALOG = "The catalog is from the newer release {}, and stays as it is."


class Upgrade(NamedTuple):
    """The result of an upgrade: schema revisions, catalog changes, conflicts and backup."""

    database: str
    schema_before: str | None
    schema: str
    changes: list[Change]
    conflicts: list[str]
    backup: Path | None

    def to_json(self) -> dict[str, Any]:
        """Return the result as `db upgrade --format json` prints it."""
        return {
            "database": self.database,
            "schema_before": self.schema_before,
            "schema": self.schema,
            "changes": len(self.changes),
            "backup": self.backup and str(self.backup),
            "conflicts": self.conflicts,
        }


def upgrade(database: Database, only_if_older: bool = False) -> Upgrade:
    """Upgrade the schema and the catalog to this release, in one transaction.

    With `only_if_older`, do nothing if another process has just upgraded the database.
    """
    head = revisions()[-1]
    with database.migrating() as connection:
        version = read_version(database, connection)
        if version.is_current:
            conflicts = [] if only_if_older else _conflicts_if_done(database, connection)
            if conflicts is not None:
                return Upgrade(database.name, version.schema, head, [], conflicts, None)
        backup = None
        if database.file and not version.is_empty:
            driver = connection.connection.driver_connection
            assert isinstance(driver, sqlite3.Connection)
            backup = back_up(database.file, driver)
        try:
            changed, conflicts = _run_upgrade(connection, version)
        except (InputError, sa.exc.SQLAlchemyError):
            if backup:  # the file is unchanged, and each new try would add one more backup
                backup.unlink()
            raise
    return Upgrade(database.name, version.schema, head, changed, conflicts, backup)


def _conflicts_if_done(database: Database, connection: sa.Connection) -> list[str] | None:
    """Return the conflicts if an upgrade would change nothing, and None if it has work to do."""
    own = read_contents(connection)
    baseline = read_baseline(connection, own)
    if is_newer(baseline.release):
        return [_NEWER_CATALOG.format(baseline.release)]
    if baseline.shipped != shipped_contents() or not read_marks(database, connection):
        return None
    merged, conflicts, _ = merge_release(baseline.applied, baseline.shipped, own)
    return conflicts if merged == own else None


def _run_upgrade(
    connection: sa.Connection, version: DatabaseVersion
) -> tuple[list[Change], list[str]]:
    """Migrate the schema and merge in the shipped catalog. Return the changes and conflicts."""
    if version.schema != revisions()[-1]:
        migrate(connection)
    if is_newer(version.release):
        changed, conflicts = [], [_NEWER_CATALOG.format(version.release)]
    else:
        own, release = read_contents(connection), shipped_contents()
        before = read_baseline(connection, own).applied
        merged, conflicts, _ = merge_release(before, release, own)
        changed = list(changes(own, merged))
        write_changes(connection, changed)
        write_baseline(connection, before, release, merged)
    install_triggers(connection)
    return changed, conflicts
