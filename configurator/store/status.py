"""What a database holds."""

from dataclasses import asdict, dataclass
from typing import Any

import sqlalchemy as sa

from configurator.catalog.changes import changes
from configurator.catalog.folders import shipped_contents
from configurator.store import tables
from configurator.store.catalog_merge import edited_rules, read_baseline, take_in
from configurator.store.connection import Database
from configurator.store.loading import read_contents
from configurator.store.revisions import revisions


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
    #: Where the user's own edits keep a change of ours out.
    conflicts: list[str]
    #: What of our rules is changed or removed here, as by importing an older export.
    edited_rules: list[str]

    def to_json(self) -> dict[str, Any]:
        return asdict(self)


def read_status(database: Database) -> Status:
    counted = (tables.prices, tables.saved_configurations, tables.sessions)
    with database.reading() as connection:
        contents = read_contents(connection)
        baseline = read_baseline(connection, contents)
        prices, saved, sessions = (
            connection.scalar(sa.select(sa.func.count()).select_from(t)) or 0 for t in counted
        )
    intake = take_in(baseline.taken, baseline.shipped, contents)
    edits = changes(baseline.taken, contents)
    return Status(
        database=database.name,
        schema=revisions()[-1],
        catalog_release=baseline.release,
        catalog_version=contents.version,
        up_to_date=baseline.shipped == shipped_contents()
        and intake.is_applied
        and intake.contents == contents,
        own_edits=sum(edit.new != baseline.shipped[edit.table].get(edit.key) for edit in edits),
        families=len(contents["families"]),
        prices=prices,
        saved_configurations=saved,
        sessions=sessions,
        conflicts=intake.conflicts,
        edited_rules=edited_rules(baseline.taken, contents),
    )
