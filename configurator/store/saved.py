"""Saved configurations and stations, by project, tag and revision."""

import json
from collections.abc import Iterable, Iterator
from dataclasses import replace
from datetime import datetime
from typing import NamedTuple, TypeVar

import sqlalchemy as sa

from configurator.duty.names import check_name
from configurator.errors import InputError, NotFoundError, OptionError, quoted, suggestion
from configurator.snapshot.model import Snapshot, Summary
from configurator.station.snapshot import Saved, StationSnapshot
from configurator.store.connection import Database
from configurator.store.tables import DUTY_COLUMNS, RESULT_COLUMNS, STATION_COLUMNS, saved_lines
from configurator.store.tables import saved_configurations as saved

S = TypeVar("S", bound=Saved)
_MAX_QUANTITY = 1_000_000
_SNAPSHOT_COLUMNS = ("tag", "revision", "catalog_version", "quantity", "saved_by")


class Project(NamedTuple):
    """A project with its number of tags. Tags without a project are under an empty name."""

    name: str
    tags: int
    saved_at: datetime


def save(database: Database, snapshots: Iterable[S]) -> list[S]:
    """Save each snapshot as its tag's next revision, and return them with their revisions."""
    with database.writing() as connection:
        return [_insert(connection, snapshot) for snapshot in snapshots]


def _insert(connection: sa.Connection, snapshot: S) -> S:
    if type(snapshot.quantity) is not int or not 1 <= snapshot.quantity <= _MAX_QUANTITY:
        raise OptionError("quantity", f"Give a whole number from 1 to {_MAX_QUANTITY}.")
    tag = check_name(snapshot.tag or "", "tag")
    project = check_name(snapshot.project, "project") if snapshot.project else ""
    same = (saved.c.tag == tag) & (saved.c.project == project)
    revision = (connection.scalar(sa.select(sa.func.max(saved.c.revision)).where(same)) or 0) + 1
    snapshot = replace(snapshot, tag=tag, project=project or None, revision=revision)
    duty, configuration = snapshot.duty, snapshot.configuration
    copied = (*RESULT_COLUMNS, "code", "family", "weight_complete", "price", "currency")
    row = {
        **{name: getattr(snapshot, name) for name in _SNAPSHOT_COLUMNS},
        "project": project,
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
    inserted = connection.execute(saved.insert(), row).inserted_primary_key
    assert inserted
    lines = [
        {
            "configuration_id": inserted[0],
            "line": number,
            "part_code": item.code,
            "description": item.name,
            "quantity": item.quantity,
            "price": item.price,
            "currency": item.currency,
        }
        for number, item in enumerate(configuration.items, 1)
    ]
    if lines:
        connection.execute(saved_lines.insert(), lines)
    return snapshot


def load(database: Database, tag: str, project: str | None, revision: int | None) -> Saved:
    """Return a tag's latest revision, or the one that is named."""
    with database.reading() as connection:
        found = _match_tag(connection, tag, project, revision)
        query = sa.select(saved.c.snapshot).where(found).order_by(saved.c.revision.desc())
        return _parse(connection.scalars(query.limit(1)).one())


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
    query = sa.select(saved.c.snapshot).where(*_filters(project, every_revision, tag))
    query = query.order_by(*names, saved.c.revision).limit(limit).offset(offset)
    with database.reading() as connection:
        return [_parse(text).summary() for text in connection.scalars(query)]


def count(database: Database, project: str | None, every_revision: bool, tag: str | None) -> int:
    """Return how many summaries `load_all` would give without a limit."""
    query = sa.select(sa.func.count(saved.c.id)).where(*_filters(project, every_revision, tag))
    with database.reading() as connection:
        return connection.scalar(query) or 0


def projects(database: Database) -> list[Project]:
    """Return the projects, the most recently saved first."""
    latest = sa.func.max(saved.c.saved_at)
    query = sa.select(saved.c.project, sa.func.count(saved.c.tag.distinct()), latest)
    with database.reading() as connection:
        rows = connection.execute(query.group_by(saved.c.project).order_by(latest.desc()))
        return [Project(*row) for row in rows]


def _filters(
    project: str | None, every_revision: bool, tag: str | None
) -> Iterator[sa.ColumnElement[bool]]:
    if project is not None:
        yield saved.c.project == (project and check_name(project, "project"))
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
        return connection.execute(saved.delete().where(found)).rowcount


def _match_tag(
    connection: sa.Connection, tag: str, project: str | None, revision: int | None
) -> sa.ColumnElement[bool]:
    """Return the SQL condition for a tag. `project` may be None if only one project has the tag."""
    tag, project = check_name(tag, "tag"), project and project.strip()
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


def _parse(text: str) -> Saved:
    data = json.loads(text)
    return (StationSnapshot if "station" in data else Snapshot).from_stored(data)
