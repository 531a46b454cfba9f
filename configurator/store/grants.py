"""Keeping what each Postgres role may do through a migration."""

from collections.abc import Iterator
from contextlib import contextmanager
from typing import NamedTuple

import sqlalchemy as sa

from configurator.store.tables import CATALOG, change_marks, metadata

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
    privilege: str
    column: str | None
    role: str
    is_grantable: bool


class _Relation(NamedTuple):
    """A table, view or sequence. Its names are quoted for SQL."""

    oid: int
    name: str
    kind: str
    owner: str
    columns: list[str]
    grants: list[_Grant]


@contextmanager
def grants_kept(connection: sa.Connection) -> Iterator[None]:
    """Give what is rebuilt inside its owner and grants again, and what is new those of its like."""
    before = _relations(connection)
    yield
    for name, now in _relations(connection).items():
        old = before.get(name)
        if old and old.oid == now.oid:
            continue
        if like := old or before.get(_model(name, now.kind)):
            grants = old.grants if old else _inherited(name, like)
            for statement in _statements(now, like.owner, grants):
                connection.exec_driver_sql(statement, execution_options={"no_parameters": True})


def _model(name: str, kind: str) -> str:
    """What a new relation is like: who may read or write that needs this one to go on doing so."""
    if kind == "v":
        return "sales_configurations"
    if kind == "S":
        return "saved_configurations_id_seq"
    return "families" if name in (*CATALOG, change_marks.name) else "saved_configurations"


def _inherited(name: str, model: _Relation) -> list[_Grant]:
    if name in metadata.tables and metadata.tables[name].info.get("private"):
        return []
    grants = [grant for grant in model.grants if grant.column is None]
    if name == change_marks.name:
        return [grant for grant in grants if grant.privilege == "SELECT"]
    return grants


def _statements(relation: _Relation, owner: str, grants: list[_Grant]) -> Iterator[str]:
    if relation.owner != owner and relation.kind != "S":  # a sequence follows its table
        yield f"ALTER TABLE {relation.name} OWNER TO {owner}"
    for privilege, column, role, is_grantable in grants:
        if column is None or column in relation.columns:
            what = f"{privilege} ({column})" if column else privilege
            option = " WITH GRANT OPTION" if is_grantable else ""
            yield f"GRANT {what} ON {relation.name} TO {role}{option}"


def _relations(connection: sa.Connection) -> dict[str, _Relation]:
    grants: dict[int, list[_Grant]] = {}
    for oid, *grant in connection.exec_driver_sql(_GRANTS):
        grants.setdefault(oid, []).append(_Grant(*grant))
    return {
        name: _Relation(oid, quoted, kind, owner, columns, grants.get(oid, []))
        for oid, name, quoted, kind, owner, columns in connection.exec_driver_sql(_RELATIONS)
    }
