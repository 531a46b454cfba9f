"""Saved configurations and stations, by project, tag and revision."""

import json
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import replace
from datetime import datetime
from typing import Any, NamedTuple, TypeVar

import sqlalchemy as sa

from configurator.duty.names import check_name
from configurator.errors import InputError, NotFoundError, OptionError, quoted, suggestion
from configurator.snapshot.model import Snapshot, Summary
from configurator.station.snapshot import Saved, StationSnapshot
from configurator.store import items
from configurator.store.connection import Database
from configurator.store.items import ItemRecord
from configurator.store.tables import (
    DUTY_COLUMNS,
    RESULT_COLUMNS,
    STATION_COLUMNS,
    project_items,
    saved_lines,
)
from configurator.store.tables import saved_configurations as saved

S = TypeVar("S", bound=Saved)
MOST_UNITS = 1_000_000
_SNAPSHOT_COLUMNS = ("tag", "revision", "catalog_version", "quantity", "saved_by")


class Prepared(NamedTuple):
    """The rows that one saved revision is stored as."""

    row: Mapping[str, Any]
    lines: Sequence[Mapping[str, Any]]


class AlreadySavedError(InputError):
    """A tag has another latest revision than the one that a save was to follow."""

    def __init__(self, latest: Saved) -> None:
        by = f" by {latest.saved_by}" if latest.saved_by else ""
        name = quoted(latest.tag or "")
        super().__init__(f"{name} has revision {latest.revision}, saved{by}: {latest.headline}.")
        self.latest = latest


def save(database: Database, snapshot: S, after: int | None = None) -> S:
    """Save a snapshot as its tag's next revision, and return it with that revision.

    With `after`, raise an error if the tag has a latest revision and it is not that one.
    """
    check_quantity(snapshot.quantity)
    tag = check_name(snapshot.tag or "", "tag")
    with database.writing() as connection:
        project = items.find_project(connection, snapshot.project or "")
        same = (saved.c.tag == tag) & (saved.c.project == project)
        latest = connection.scalar(sa.select(sa.func.max(saved.c.revision)).where(same)) or 0
        if after is not None and latest not in (0, after):
            raise AlreadySavedError(_load(connection, same))
        if record := items.read_records(connection, project, tag).get(tag):
            check_not_free(record)
            chosen = record._replace(is_from_run=False, open_message=None)
            items.write_records(connection, project, [chosen])
        snapshot = replace(snapshot, tag=tag, project=project or None, revision=latest + 1)
        insert(connection, project, [prepare(snapshot)])
    return snapshot


def check_quantity(quantity: int) -> int:
    """Return a quantity, or raise an error if it cannot be saved."""
    if type(quantity) is not int or not 1 <= quantity <= MOST_UNITS:
        raise OptionError("quantity", f"Give a whole number from 1 to {MOST_UNITS}.")
    return quantity


def check_not_free(record: ItemRecord) -> None:
    """Raise an error if a tag is that of a free line, whose price is not meant for a product."""
    if record.is_free:
        raise OptionError("tag", f"{quoted(record.tag)} is a free line. Choose another tag.")


def prepare(snapshot: Saved) -> Prepared:
    """Return the rows for a snapshot that has its tag, project and revision."""
    duty, configuration = snapshot.duty, snapshot.configuration
    copied = (*RESULT_COLUMNS, "code", "family", "weight_complete", "price", "currency")
    row = {
        **{name: getattr(snapshot, name) for name in _SNAPSHOT_COLUMNS},
        **dict.fromkeys([*STATION_COLUMNS, "heater_kw"]),
        "project": snapshot.project or "",
        "saved_at": datetime.fromisoformat(snapshot.saved_at),
        **{name: duty[name] for name in (*DUTY_COLUMNS, "device")},
        **{name: getattr(configuration, name) for name in copied},
        "gas": duty["gas_name"],
        "warnings": len(configuration.warnings),
        "snapshot": json.dumps(snapshot.stored()),
    }
    if isinstance(snapshot, StationSnapshot):
        station = {**snapshot.station, "stages": len(snapshot.station["stages"])}
        row |= {name: station[name] for name in STATION_COLUMNS}
        row |= {"device": "station", "heater_kw": configuration.preheat_kw}
    lines = [
        {
            "line": number,
            "part_code": item.code,
            "description": item.name,
            "quantity": item.quantity,
            "price": item.price,
            "currency": item.currency,
        }
        for number, item in enumerate(configuration.items, 1)
    ]
    return Prepared(row, lines)


def insert(connection: sa.Connection, project: str, revisions: Iterable[Prepared]) -> None:
    """Store revisions of one project, each with its bill of materials."""
    for chunk in items.chunks(revisions):
        connection.execute(saved.insert(), [dict(each.row) for each in chunk])
        query = sa.select(saved.c.tag, saved.c.revision, saved.c.id)
        tags = saved.c.tag.in_([each.row["tag"] for each in chunk])
        found = connection.execute(query.where(saved.c.project == project, tags))
        ids = {(tag, revision): id for tag, revision, id in found}
        lines = [
            {**line, "configuration_id": ids[each.row["tag"], each.row["revision"]]}
            for each in chunk
            for line in each.lines
        ]
        if lines:
            connection.execute(saved_lines.insert(), lines)


def load(database: Database, tag: str, project: str | None, revision: int | None) -> Saved:
    """Return a tag's latest revision, or the one that is named."""
    with database.reading() as connection:
        return _load(connection, _match_tag(connection, tag, project, revision))


def _load(connection: sa.Connection, where: sa.ColumnElement[bool]) -> Saved:
    query = sa.select(saved.c.snapshot).where(where).order_by(saved.c.revision.desc())
    return parse(connection.scalars(query.limit(1)).one())


def load_all(
    database: Database,
    project: str | None,
    every_revision: bool,
    tag: str | None = None,
    limit: int | None = None,
    offset: int = 0,
) -> list[Summary]:
    """Return the saved summaries, sorted by project, tag and revision."""
    # By code point, so that SQLite and Postgres list alike.
    names = [c if database.file else c.collate("C") for c in (saved.c.project, saved.c.tag)]
    query = sa.select(saved.c.snapshot).order_by(*names, saved.c.revision)
    with database.reading() as connection:
        query = query.where(*_filters(connection, project, every_revision, tag))
        return [
            parse(text).summary() for text in connection.scalars(query.limit(limit).offset(offset))
        ]


def count(database: Database, project: str | None, every_revision: bool, tag: str | None) -> int:
    """Return how many summaries `load_all` would give without a limit."""
    with database.reading() as connection:
        filters = _filters(connection, project, every_revision, tag)
        return connection.scalar(sa.select(sa.func.count(saved.c.id)).where(*filters)) or 0


def _filters(
    connection: sa.Connection, project: str | None, every_revision: bool, tag: str | None
) -> Iterator[sa.ColumnElement[bool]]:
    if project is not None:
        yield saved.c.project == items.find_project(connection, project)
    if tag is not None:
        yield saved.c.tag == check_name(tag, "tag")
    if not every_revision:
        newer = saved.alias()
        same = (newer.c.tag == saved.c.tag) & (newer.c.project == saved.c.project)
        yield ~sa.exists().where(same & (newer.c.revision > saved.c.revision))


def delete(database: Database, tag: str, project: str | None, revision: int | None) -> int:
    """Delete all revisions of a tag, or the one that is named. Return how many were deleted."""
    with database.writing() as connection:
        found = _match_tag(connection, tag, project, revision)
        project, tag = connection.execute(
            sa.select(saved.c.project, saved.c.tag).where(found)
        ).all()[0]
        deleted = connection.execute(saved.delete().where(found)).rowcount
        _follow_deletion(connection, str(project), tag)
        return deleted


def _follow_deletion(connection: sa.Connection, project: str, tag: str) -> None:
    """Delete a tag's record and its priced equipment with its last revision, unless it is open."""
    same = (saved.c.tag == tag) & (saved.c.project == project)
    if not connection.scalar(sa.select(sa.exists().where(same))):
        own = (project_items.c.tag == tag) & project_items.c.open_message.is_(None)
        items.delete_records(connection, project, own | (project_items.c.part_of == tag))


def _match_tag(
    connection: sa.Connection, tag: str, project: str | None, revision: int | None
) -> sa.ColumnElement[bool]:
    """Return the SQL condition for a tag. `project` may be None if only one project has the tag."""
    tag, project = check_name(tag, "tag"), project and items.find_project(connection, project)
    query = sa.select(saved.c.project, saved.c.revision).where(saved.c.tag == tag)
    rows = connection.execute(query).all()
    projects = sorted({row.project for row in rows})
    if not projects:
        tags = sorted(connection.scalars(sa.select(saved.c.tag).distinct().limit(5000)))
        raise NotFoundError(f"Nothing is saved as {quoted(tag)}. {suggestion(tag, tags)}".strip())
    if project is None and len(projects) == 1:
        project = projects[0]
    if project not in projects:
        listed = ", ".join(quoted(name) if name else "no project ('')" for name in projects)
        problem = f"{quoted(tag)} is saved in {listed}."
        raise InputError(f"{problem} Name the one you mean with `project`.")
    found = (saved.c.tag == tag) & (saved.c.project == project)
    revisions = sorted(row.revision for row in rows if row.project == project)
    if revision is not None and revision not in revisions:
        listed = ", ".join(map(str, revisions))
        raise NotFoundError(f"{quoted(tag)} has no revision {revision}. It has {listed}.")
    return found if revision is None else found & (saved.c.revision == revision)


def parse(text: str) -> Saved:
    """Return the configuration or station that a stored snapshot holds."""
    data = json.loads(text)
    return (StationSnapshot if "station" in data else Snapshot).from_stored(data)
