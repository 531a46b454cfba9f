"""Making a database, or bringing it up to this release."""

import json
import sqlite3
from contextlib import closing
from datetime import datetime
from pathlib import Path
from typing import Any, NamedTuple

import sqlalchemy as sa

from configurator.catalog.changes import Change, changes, merge
from configurator.catalog.contents import Contents
from configurator.catalog.folders import shipped_contents
from configurator.catalog.schema import TABLES
from configurator.errors import InputError
from configurator.files import shipped
from configurator.rulebook.book import load_rulebook
from configurator.store.catalog import apply
from configurator.store.connection import Database
from configurator.store.loading import read_contents
from configurator.store.revisions import known_schema, revisions
from configurator.store.tables import shipped_catalog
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


def upgrade(database: Database) -> Upgrade:
    """Schema and catalog, in one transaction."""
    release = shipped_contents()
    with database.writing() as connection:
        schema, is_empty = known_schema(database, connection)
        head = revisions()[-1]
        if schema == head and last_shipped(connection) == (VERSION, release):
            return Upgrade(database.name, schema, head, [], [], None)
        backup = _back_up(database.file) if database.file and not is_empty else None
        if schema != head:
            migrate(connection)
        found, conflicts = _take_in(connection, release)
    return Upgrade(database.name, schema, head, found, conflicts, backup)


def migrate(connection: sa.Connection) -> None:
    from alembic import command
    from alembic.config import Config

    config = Config(attributes={"connection": connection})
    config.set_main_option("script_location", str(shipped("migrations")).replace("%", "%%"))
    command.upgrade(config, "head")


def last_shipped(connection: sa.Connection) -> tuple[str | None, Contents]:
    """The release whose catalog the database last took in, and that catalog."""
    release, text = connection.execute(shipped_catalog.select()).first() or (None, "{}")
    stored = json.loads(text)
    tables = {
        name: [{column: row.get(column) for column in table.names} for row in stored.get(name, ())]
        for name, table in TABLES.items()
    }
    return release, Contents(tables)


def _take_in(connection: sa.Connection, release: Contents) -> tuple[list[Change], list[str]]:
    version, before = last_shipped(connection)
    if version and _numbers(version) > _numbers(VERSION):
        return [], [f"The catalog is from the newer release {version}, and stays as it is."]
    own = read_contents(connection)
    merged, conflicts = merge(before, release, own)
    try:
        load_rulebook(merged)
    except InputError as error:
        if version is None:
            raise
        problem = f"The new catalog is not applied, as with your edits it would not load: {error}"
        return [], [*conflicts, f"{problem} Mend that, then upgrade again."]
    found = list(changes(own, merged))
    apply(connection, found)
    text = json.dumps({name: list(rows.values()) for name, rows in release.items()})
    connection.execute(shipped_catalog.delete())
    connection.execute(shipped_catalog.insert().values(release=VERSION, contents=text))
    return found, conflicts


def _numbers(version: str) -> list[int]:
    return [int(number) for number in version.split(".") if number.isdecimal()]


def _back_up(file: Path) -> Path:
    copy = file.with_name(f"{file.name}.{datetime.now():%Y%m%d-%H%M%S-%f}.bak")
    try:
        with closing(sqlite3.connect(file)) as source, closing(sqlite3.connect(copy)) as target:
            source.backup(target)
    except sqlite3.Error as error:
        raise InputError(
            f"Cannot back the database up to {copy}: {error}. Nothing changed."
        ) from None
    return copy
