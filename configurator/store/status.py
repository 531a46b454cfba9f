"""What a database holds."""

from typing import Any

import sqlalchemy as sa

from configurator.catalog.changes import changes
from configurator.catalog.folders import shipped_contents
from configurator.store import tables
from configurator.store.connection import Database
from configurator.store.opening import revisions
from configurator.store.stock import read_contents
from configurator.store.upgrade import last_shipped


def status(database: Database) -> dict[str, Any]:
    counted = (tables.prices, tables.saved_configurations, tables.sessions)
    with database.reading() as connection:
        contents = read_contents(connection)
        release, as_shipped = last_shipped(connection)
        counts = {
            t.name: connection.scalar(sa.select(sa.func.count()).select_from(t)) for t in counted
        }
    return {
        "database": database.name,
        "schema": revisions()[-1],
        "catalog_release": release,
        "catalog_version": contents.version,
        "up_to_date": as_shipped == shipped_contents(),
        "own_edits": len(list(changes(as_shipped, contents))),
        "families": len(contents["families"]),
        **counts,
    }
