"""Reports a database's version and contents, for `db status`."""

from dataclasses import asdict, dataclass
from typing import Any

import sqlalchemy as sa

from configurator.catalog.changes import changes
from configurator.catalog.folders import shipped_contents
from configurator.store import tables
from configurator.store.catalog_merge import edited_rules, merge_release, read_baseline
from configurator.store.connection import Database
from configurator.store.loading import read_contents
from configurator.store.revisions import revisions


@dataclass(frozen=True)
class Status:
    """A database's address, version, counts of rows, and conflicts."""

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
    #: The shipped changes that the user's own edits block.
    conflicts: list[str]
    #: The shipped rules that were changed or removed, for example by importing an older export.
    edited_rules: list[str]

    def to_json(self) -> dict[str, Any]:
        """Return the status as `db status --format json` prints it."""
        return asdict(self)


def read_status(database: Database) -> Status:
    """Read a database's status, and compare its catalog with this release's."""
    counted = (tables.prices, tables.saved_configurations, tables.sessions)
    with database.reading() as connection:
        contents = read_contents(connection)
        baseline = read_baseline(connection, contents)
        prices, saved, sessions = (
            connection.scalar(sa.select(sa.func.count()).select_from(t)) or 0 for t in counted
        )
    merged = merge_release(baseline.applied, baseline.shipped, contents)
    is_merged = merged.is_applied and merged.contents == contents
    edits = changes(baseline.applied, contents)
    return Status(
        database=database.name,
        schema=revisions()[-1],
        catalog_release=baseline.release,
        catalog_version=contents.version,
        up_to_date=is_merged and baseline.shipped == shipped_contents(),
        own_edits=sum(edit.new != baseline.shipped[edit.table].get(edit.key) for edit in edits),
        families=len(contents["families"]),
        prices=prices,
        saved_configurations=saved,
        sessions=sessions,
        conflicts=merged.conflicts,
        edited_rules=edited_rules(baseline.applied, contents),
    )
