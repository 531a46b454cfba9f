"""Saved configurations, by project, tag and revision."""

import json
from collections.abc import Iterable
from dataclasses import replace
from datetime import datetime

import sqlalchemy as sa

from configurator.duty.names import check_name
from configurator.errors import InputError, NotFoundError, quoted, suggestion
from configurator.snapshot.model import Snapshot, Summary
from configurator.store.connection import Database
from configurator.store.tables import DUTY_COLUMNS, RESULT_COLUMNS, saved_lines
from configurator.store.tables import saved_configurations as saved


def save(database: Database, snapshots: Iterable[Snapshot]) -> list[Snapshot]:
    """Save each as its tag's next revision, and give them back with that filled in."""
    with database.writing() as connection:
        return [_insert(connection, snapshot) for snapshot in snapshots]


def _insert(connection: sa.Connection, snapshot: Snapshot) -> Snapshot:
    tag = check_name(snapshot.tag or "", "tag")
    project = check_name(snapshot.project, "project") if snapshot.project else ""
    same = sa.select(sa.func.max(saved.c.revision)).where(
        saved.c.tag == tag, saved.c.project == project
    )
    revision = (connection.scalar(same) or 0) + 1
    snapshot = replace(snapshot, tag=tag, project=project or None, revision=revision)
    duty, configuration = snapshot.duty, snapshot.configuration
    copied = (*RESULT_COLUMNS, "code", "family", "weight_complete", "price", "currency")
    row = {
        "tag": tag,
        "project": project,
        "revision": revision,
        "saved_at": datetime.fromisoformat(snapshot.saved_at),
        "catalog_version": snapshot.catalog_version,
        **{name: duty[name] for name in (*DUTY_COLUMNS, "device")},
        **{name: getattr(configuration, name) for name in copied},
        "gas": duty["gas_name"],
        "warnings": len(configuration.warnings),
        "snapshot": json.dumps(snapshot.stored()),
    }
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


def load(database: Database, tag: str, project: str | None, revision: int | None) -> Snapshot:
    """The latest revision, unless one is named."""
    with database.reading() as connection:
        query = sa.select(saved.c.snapshot).where(_find(connection, tag, project, revision))
        return _snapshot(connection.scalars(query.order_by(saved.c.revision.desc()).limit(1)).one())


def load_all(database: Database, project: str | None, every_revision: bool) -> list[Summary]:
    """The summaries of what is saved, by project, tag and revision."""
    query = sa.select(saved.c.snapshot)
    if project is not None:
        query = query.where(saved.c.project == (project and check_name(project, "project")))
    if not every_revision:
        newer = saved.alias()
        same = (newer.c.tag == saved.c.tag) & (newer.c.project == saved.c.project)
        query = query.where(~sa.exists().where(same & (newer.c.revision > saved.c.revision)))
    with database.reading() as connection:
        found = [_snapshot(text).summary() for text in connection.scalars(query)]
    return sorted(found, key=lambda each: (each.project or "", each.tag, each.revision))


def delete(database: Database, tag: str, project: str | None, revision: int | None) -> int:
    """Every revision, unless one is named. Returns how many there were."""
    with database.writing() as connection:
        found = _find(connection, tag, project, revision)
        return connection.execute(saved.delete().where(found)).rowcount


def _find(
    connection: sa.Connection, tag: str, project: str | None, revision: int | None
) -> sa.ColumnElement[bool]:
    """The project may be left out where only one has the tag. An empty name is no project."""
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
        listed = ", ".join(map(quoted, projects))
        raise InputError(
            f"{quoted(tag)} is saved in {listed}. Name the one you mean with `project`."
        )
    found = (saved.c.tag == tag) & (saved.c.project == project)
    revisions = sorted(row.revision for row in rows if row.project == project)
    if revision is not None and revision not in revisions:
        listed = ", ".join(map(str, revisions))
        raise NotFoundError(f"{quoted(tag)} has no revision {revision}. It has {listed}.")
    return found if revision is None else found & (saved.c.revision == revision)


def _snapshot(text: str) -> Snapshot:
    return Snapshot.from_stored(json.loads(text))
