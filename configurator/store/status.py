"""What a database holds."""

from dataclasses import asdict, dataclass
from typing import Any

import sqlalchemy as sa

from configurator.catalog.changes import changes
from configurator.catalog.folders import shipped_contents
from configurator.store import tables
from configurator.store.connection import Database
from configurator.store.loading import read_contents
from configurator.store.revisions import revisions
from configurator.store.upgrade import last_shipped


@dataclass(frozen=True)
class Status:
    """Where a database is, and what it holds."""

    database: str
    schema: str
    catalog_release: str | None
    catalog_version: str
    up_to_date: bool
    own_edits: int
    families: int
    prices: int
    saved_configurations: int
    sessions: int

    def to_json(self) -> dict[str, Any]:
        return asdict(self)


def read_status(database: Database) -> Status:
    counted = (tables.prices, tables.saved_configurations, tables.sessions)
    with database.reading() as connection:
        contents = read_contents(connection)
        release, as_shipped = last_shipped(connection)
        prices, saved, sessions = (
            connection.scalar(sa.select(sa.func.count()).select_from(t)) or 0 for t in counted
        )
    return Status(
        database=database.name,
        schema=revisions()[-1],
        catalog_release=release,
        catalog_version=contents.version,
        up_to_date=as_shipped == shipped_contents(),
        own_edits=len(list(changes(as_shipped, contents))),
        families=len(contents["families"]),
        prices=prices,
        saved_configurations=saved,
        sessions=sessions,
    )
