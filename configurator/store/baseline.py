"""The catalog as it was last shipped, against which a user's edits are told from ours."""

import json
from typing import Any, NamedTuple

import sqlalchemy as sa

from configurator.catalog.changes import Change, changes
from configurator.catalog.contents import Contents, Row, key_of
from configurator.catalog.schema import TABLES
from configurator.store.rule_texts import missing
from configurator.store.tables import shipped_catalog
from configurator.version import VERSION


class Baseline(NamedTuple):
    """The release that a database last took in, and its catalog."""

    release: str | None
    shipped: Contents
    #: The same, but with the earlier values wherever the user's edits kept a change out. Merging
    #: from here finds those conflicts again, until they are mended.
    taken: Contents


def read_baseline(connection: sa.Connection, own: Contents) -> Baseline:
    row = connection.execute(shipped_catalog.select()).first()
    release, contents, passed_over = row or (None, "{}", None)
    stored = json.loads(contents)
    shipped = Contents(
        {name: [_completed(name, row, own) for row in stored.get(name, ())] for name in TABLES}
    )
    taken = {name: dict(rows) for name, rows in shipped.items()}
    for name, key, earlier in json.loads(passed_over or "[]"):
        if earlier is None:
            taken[name].pop(tuple(key), None)
        else:
            taken[name][tuple(key)] = _completed(name, earlier, own)
    return Baseline(release, shipped, Contents({name: taken[name].values() for name in taken}))


def _completed(name: str, stored: dict[str, Any], own: Contents) -> Row:
    """A row in today's columns. What a migration put into a new column is no edit of the user's."""
    table = TABLES[name]
    row = {column: stored.get(column) for column in table.names}
    if stored.keys() >= row.keys():
        return row
    migrated = own[name].get(key_of(table, row), row)
    return {column: stored.get(column, migrated[column]) for column in table.names}


def write_baseline(
    connection: sa.Connection, before: Contents, release: Contents, merged: Contents
) -> None:
    """Note this release's catalog, and the earlier rows where `merged` lacks a change."""
    passed_over = []
    for change in changes(before, release):
        taken = _taken(change, merged[change.table].get(change.key))
        if taken != change.new:
            passed_over.append([change.table, change.key, taken])
    row = {
        "release": VERSION,
        "contents": json.dumps({name: list(rows.values()) for name, rows in release.items()}),
        "passed_over": json.dumps(passed_over),
    }
    connection.execute(shipped_catalog.delete())
    connection.execute(shipped_catalog.insert(), row)


def _taken(change: Change, own: Row | None) -> Row | None:
    """The shipped row with as much of the change as the user's row has."""
    old, new = change.old, change.new
    if change.table == "rule_files" and new and own:
        return old if missing(old["text"] if old else "", new["text"], own["text"]) else new
    if old is None or new is None or own is None:
        return new if own == new else old
    return {column: new[column] if own[column] == new[column] else old[column] for column in new}
