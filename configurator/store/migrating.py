"""Runs the migrations, and backs up a SQLite file before them.

A migration changes only tables. This module restores views, grants, triggers and id counters.
"""

import os
import sqlite3
import stat
from collections import Counter
from collections.abc import Iterator
from contextlib import closing, contextmanager, suppress
from datetime import datetime
from pathlib import Path
from typing import NamedTuple

import sqlalchemy as sa
from alembic import command
from alembic.config import Config
from alembic.migration import MigrationContext
from alembic.operations import Operations

from configurator.errors import DatabaseError
from configurator.files import shipped
from configurator.store.tables import CATALOG, articles, change_marks, metadata
from configurator.store.views import VIEWS


def back_up(file: Path, writer: sqlite3.Connection) -> Path:
    """Copy a SQLite file beside itself, with its permissions. Call this before `writer` writes."""
    copy = file.with_name(f"{file.name}.{datetime.now():%Y%m%d-%H%M%S-%f}.bak")
    # One name is enough, as we hold the lock. The next try removes the draft of a killed process.
    draft = file.with_name(f".{file.name}.bak.part")
    try:
        draft.unlink(missing_ok=True)
        draft.touch(0o600, exist_ok=False)
        with _backup_source(file, writer) as source, closing(sqlite3.connect(draft)) as target:
            target.execute("PRAGMA journal_mode = OFF")
            source.backup(target)
        _copy_permissions(file, draft)
        draft.replace(copy)
    except (sqlite3.Error, OSError) as error:
        cause = error.strerror if isinstance(error, OSError) else error
        raise DatabaseError(
            f"Cannot back the database up to {copy}: {cause}. Nothing changed. Check that you may "
            "write in that folder, and that it has room."
        ) from None
    finally:
        with suppress(OSError):
            draft.unlink()
    return copy


@contextmanager
def _backup_source(file: Path, writer: sqlite3.Connection) -> Iterator[sqlite3.Connection]:
    """Yield a connection to copy from, and keep the lock. SQLite cannot copy from a writing one."""
    if writer.execute("PRAGMA journal_mode").fetchone() == ("wal",):
        with closing(sqlite3.connect(file)) as reader:
            yield reader
    else:
        writer.execute("PRAGMA locking_mode = EXCLUSIVE")  # keeps the lock past COMMIT
        writer.execute("COMMIT")
        yield writer
        writer.execute("BEGIN EXCLUSIVE")
        writer.execute("PRAGMA locking_mode = NORMAL")


def _copy_permissions(file: Path, copy: Path) -> None:
    found = file.stat()
    mode = stat.S_IMODE(found.st_mode)
    if hasattr(os, "chown"):
        try:
            os.chown(copy, found.st_uid if os.geteuid() == 0 else -1, found.st_gid)
        except OSError:
            mode &= ~stat.S_IRWXG  # the copy has a different group
    with suppress(OSError):  # some network shares have no modes
        copy.chmod(mode)


_CHANGING = ("UPDATE", "DELETE", "TRUNCATE")
_RELATIONS = """
    SELECT oid, relname, oid::regclass::text, relkind, relowner::regrole::text,
        ARRAY(SELECT quote_ident(attname) FROM pg_attribute WHERE attrelid = c.oid)
    FROM pg_class c
    WHERE relkind IN ('r', 'v', 'S') AND pg_table_is_visible(oid)
        AND relnamespace <> 'pg_catalog'::regnamespace
    ORDER BY relkind = 'S'
"""
_GRANTS = """
    SELECT id, privilege_type, name,
        CASE grantee WHEN 0 THEN 'PUBLIC' ELSE grantee::regrole::text END, is_grantable
    FROM (
        SELECT oid AS id, NULL AS name, relacl AS acl FROM pg_class
        UNION ALL
        SELECT attrelid, quote_ident(attname), attacl FROM pg_attribute WHERE NOT attisdropped
    ) AS lists, aclexplode(acl)
    WHERE acl IS NOT NULL
"""


class _Grant(NamedTuple):
    """A Postgres role's privilege on a relation, or on one of its columns."""

    privilege: str
    column: str | None
    role: str
    is_grantable: bool


class _Relation(NamedTuple):
    """A Postgres table, view or sequence. Its names are quoted for SQL."""

    oid: int
    name: str
    kind: str
    owner: str
    columns: list[str]
    grants: list[_Grant]


@contextmanager
def _keep_grants(connection: sa.Connection) -> Iterator[None]:
    """Restore the owner and grants of rebuilt relations. New ones get those of a similar one."""
    before = _read_relations(connection)
    yield
    for name, now in _read_relations(connection).items():
        old = before.get(name)
        if old and old.oid == now.oid:
            continue
        statements = (
            list(_revoke_statements(now)) if not old and _is_marked(name, "lasting") else []
        )
        if model := old or before.get(_similar_relation(name, now.kind)):
            grants = old.grants if old else _inherited_grants(name, model)
            statements += _grant_statements(now, model.owner, grants)
        for statement in statements:
            connection.exec_driver_sql(statement, execution_options={"no_parameters": True})


def _is_marked(name: str, mark: str) -> bool:
    return name in metadata.tables and bool(metadata.tables[name].info.get(mark))


def _revoke_statements(relation: _Relation) -> Iterator[str]:
    """Yield the SQL that takes back the rights to change rows, which default privileges gave."""
    for privilege, _, role, _ in relation.grants:
        if privilege in _CHANGING and role != relation.owner:
            yield f"REVOKE {privilege} ON {relation.name} FROM {role}"


def _similar_relation(name: str, kind: str) -> str:
    """Return the name of the relation whose owner and grants a new relation gets."""
    if kind == "v":
        return "sales_configurations"
    if kind == "S":
        return "saved_configurations_id_seq"
    if name == articles.name:
        return "prices"
    return "families" if name in (*CATALOG, change_marks.name) else "saved_configurations"


def _inherited_grants(name: str, model: _Relation) -> list[_Grant]:
    """Return the grants that a new relation takes from `model`. A private table takes none."""
    if _is_marked(name, "private"):
        return []
    grants = [grant for grant in model.grants if grant.column is None]
    if name == change_marks.name:
        return [grant for grant in grants if grant.privilege == "SELECT"]
    if _is_marked(name, "lasting"):
        return [grant for grant in grants if grant.privilege not in _CHANGING]
    return grants


def _grant_statements(relation: _Relation, owner: str, grants: list[_Grant]) -> Iterator[str]:
    """Yield the SQL that gives a relation this owner and these grants."""
    if relation.owner != owner and relation.kind != "S":  # a sequence follows its table
        yield f"ALTER TABLE {relation.name} OWNER TO {owner}"
    for privilege, column, role, is_grantable in grants:
        if column is None or column in relation.columns:
            what = f"{privilege} ({column})" if column else privilege
            option = " WITH GRANT OPTION" if is_grantable else ""
            yield f"GRANT {what} ON {relation.name} TO {role}{option}"


def _read_relations(connection: sa.Connection) -> dict[str, _Relation]:
    grants: dict[int, list[_Grant]] = {}
    for oid, *grant in connection.exec_driver_sql(_GRANTS):
        grants.setdefault(oid, []).append(_Grant(*grant))
    return {
        name: _Relation(oid, quoted, kind, owner, columns, grants.get(oid, []))
        for oid, name, quoted, kind, owner, columns in connection.exec_driver_sql(_RELATIONS)
    }


#: All triggers, and the indexes that users made. The names of our indexes begin with ix_.
_TRIGGERS_AND_INDEXES = """
    SELECT name, tbl_name, sql FROM sqlite_master
    WHERE type = 'trigger' OR type = 'index' AND sql IS NOT NULL AND name NOT GLOB 'ix_*'
"""


def migrate(connection: sa.Connection) -> None:
    """Run the migrations and recreate the views, in a transaction from `Database.migrating`."""
    config = Config(attributes={"connection": connection})
    config.set_main_option("script_location", str(shipped("migrations")).replace("%", "%%"))
    if connection.dialect.name == "sqlite":
        # Otherwise SQLite refuses to rebuild a table that a view reads, be it ours or a user's.
        connection.exec_driver_sql("PRAGMA legacy_alter_table = ON")
        with _check_references(connection), _keep_triggers(connection), _keep_ids(connection):
            command.upgrade(config, "head")
            for name, query in VIEWS.items():
                connection.exec_driver_sql(f"DROP VIEW IF EXISTS {name}")
                connection.exec_driver_sql(f"CREATE VIEW {name} AS {query}")
    else:
        with _keep_grants(connection):
            command.upgrade(config, "head")
            for name, query in VIEWS.items():
                connection.execute(sa.text(f"CREATE OR REPLACE VIEW {name} AS {query}"))


@contextmanager
def _check_references(connection: sa.Connection) -> Iterator[None]:
    """Raise an error if the block leaves more broken foreign keys than there were before."""

    def broken() -> Counter[str]:
        found = connection.exec_driver_sql("PRAGMA foreign_key_check")
        return Counter(f"{table} to {parent}" for table, _, parent, _ in found)

    before = broken()  # references that the user broke earlier must not stop the upgrade
    yield
    if new := broken() - before:
        raise DatabaseError(
            f"The upgrade would break references from {', and from '.join(new)}, so nothing "
            "changed. Please report this."
        )


@contextmanager
def _keep_triggers(connection: sa.Connection) -> Iterator[None]:
    """Recreate the triggers and users' indexes that SQLite drops with a rebuilt table or view."""
    before = connection.exec_driver_sql(_TRIGGERS_AND_INDEXES).all()
    yield
    names = set(connection.exec_driver_sql("SELECT lower(name) FROM sqlite_master").scalars())
    for name, table, statement in before:
        if name.lower() not in names and table.lower() in names:
            connection.exec_driver_sql(statement)


@contextmanager
def _keep_ids(connection: sa.Connection) -> Iterator[None]:
    """Restore AUTOINCREMENT and its counter, which a SQLite table loses when it is rebuilt."""
    before = []
    if _table_sql(connection, "sqlite_sequence"):
        before = list(connection.exec_driver_sql("SELECT name, seq FROM sqlite_sequence"))
    yield
    operations = Operations(MigrationContext.configure(connection))
    for name, table in metadata.tables.items():
        has_counter = table.dialect_options["sqlite"]["autoincrement"]
        if has_counter and "AUTOINCREMENT" not in _table_sql(connection, name):
            options = {"sqlite_autoincrement": True}
            with operations.batch_alter_table(name, recreate="always", table_kwargs=options):
                pass
    for name, last in before:
        run = connection.exec_driver_sql
        now = run("SELECT max(seq) FROM sqlite_sequence WHERE name = ?", (name,)).scalar()
        run("DELETE FROM sqlite_sequence WHERE name = ?", (name,))
        run("INSERT INTO sqlite_sequence VALUES (?, ?)", (name, max(last, now or 0)))


def _table_sql(connection: sa.Connection, table: str) -> str:
    """Return the CREATE statement of a SQLite table, or "" if there is no such table."""
    query = "SELECT sql FROM sqlite_master WHERE name = ?"
    return connection.exec_driver_sql(query, (table,)).scalar() or ""
