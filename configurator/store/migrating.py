"""Running the migrations so that nothing is lost with a table or view that one of them rebuilds.

A migration changes only tables. Views, grants, triggers and id counters are seen to here.
"""

from collections import Counter
from collections.abc import Iterator
from contextlib import contextmanager

import sqlalchemy as sa
from alembic import command
from alembic.config import Config
from alembic.migration import MigrationContext
from alembic.operations import Operations

from configurator.errors import DatabaseError
from configurator.files import shipped
from configurator.store.grants import grants_kept
from configurator.store.tables import metadata
from configurator.store.views import VIEWS

#: Every trigger, and the indexes that users made: ours are named ix_….
_ATTACHED = """
    SELECT name, tbl_name, sql FROM sqlite_master
    WHERE type = 'trigger' OR type = 'index' AND sql IS NOT NULL AND name NOT GLOB 'ix_*'
"""


def migrate(connection: sa.Connection) -> None:
    """Bring the schema to the last revision, in a transaction from `Database.migrating`."""
    config = Config(attributes={"connection": connection})
    config.set_main_option("script_location", str(shipped("migrations")).replace("%", "%%"))
    if connection.dialect.name == "sqlite":
        # Otherwise SQLite refuses to rebuild a table that a view reads, be it ours or a user's.
        connection.exec_driver_sql("PRAGMA legacy_alter_table = ON")
        with _references_checked(connection), _attached_kept(connection), _ids_kept(connection):
            command.upgrade(config, "head")
            for name, query in VIEWS.items():
                connection.exec_driver_sql(f"DROP VIEW IF EXISTS {name}")
                connection.exec_driver_sql(f"CREATE VIEW {name} AS {query}")
    else:
        with grants_kept(connection):
            command.upgrade(config, "head")
            for name, query in VIEWS.items():
                connection.execute(sa.text(f"CREATE OR REPLACE VIEW {name} AS {query}"))


@contextmanager
def _references_checked(connection: sa.Connection) -> Iterator[None]:
    """Refuse if more rows than before refer to nothing. A user's own such rows stop no upgrade."""

    def broken() -> Counter[str]:
        found = connection.exec_driver_sql("PRAGMA foreign_key_check")
        return Counter(f"{table} to {parent}" for table, _, parent, _ in found)

    before = broken()
    yield
    if new := broken() - before:
        raise DatabaseError(
            f"The upgrade would break references from {', and from '.join(new)}, so nothing "
            "changed. Please report this."
        )


@contextmanager
def _attached_kept(connection: sa.Connection) -> Iterator[None]:
    """Make again the triggers and indexes that went with a rebuilt table or view."""
    before = connection.exec_driver_sql(_ATTACHED).all()
    yield
    names = set(connection.exec_driver_sql("SELECT lower(name) FROM sqlite_master").scalars())
    for name, table, statement in before:
        if name.lower() not in names and table.lower() in names:
            connection.exec_driver_sql(statement)


@contextmanager
def _ids_kept(connection: sa.Connection) -> Iterator[None]:
    """Put back AUTOINCREMENT and its counter, both of which a table loses when it is rebuilt."""
    before = []
    if _definition(connection, "sqlite_sequence"):
        before = list(connection.exec_driver_sql("SELECT name, seq FROM sqlite_sequence"))
    yield
    operations = Operations(MigrationContext.configure(connection))
    for name, table in metadata.tables.items():
        counts = table.dialect_options["sqlite"]["autoincrement"]
        if counts and "AUTOINCREMENT" not in _definition(connection, name):
            options = {"sqlite_autoincrement": True}
            with operations.batch_alter_table(name, recreate="always", table_kwargs=options):
                pass
    for name, last in before:
        run = connection.exec_driver_sql
        now = run("SELECT max(seq) FROM sqlite_sequence WHERE name = ?", (name,)).scalar()
        run("DELETE FROM sqlite_sequence WHERE name = ?", (name,))
        run("INSERT INTO sqlite_sequence VALUES (?, ?)", (name, max(last, now or 0)))


def _definition(connection: sa.Connection, table: str) -> str:
    query = "SELECT sql FROM sqlite_master WHERE name = ?"
    return connection.exec_driver_sql(query, (table,)).scalar() or ""
