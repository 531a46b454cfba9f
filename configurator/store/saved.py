"""Saved configurations, by project, tag and revision."""

import json
from collections.abc import Iterable
from datetime import datetime
from decimal import Decimal
from typing import Any

import sqlalchemy as sa

from configurator.engineering.names import check_name
from configurator.errors import InputError, quoted, suggestion
from configurator.selection.snapshot import FORMAT, Snapshot
from configurator.store.connection import Database
from configurator.store.tables import DUTY_COLUMNS, RESULT_COLUMNS, saved_lines
from configurator.store.tables import saved_configurations as saved


def save(database: Database, snapshots: Iterable[Snapshot]) -> list[Snapshot]:
    """Each becomes its tag's next revision. They come back with that filled in."""
    with database.writing() as connection:
        return [_insert(connection, snapshot) for snapshot in snapshots]


def _insert(connection: sa.Connection, snapshot: Snapshot) -> Snapshot:
    tag = check_name(snapshot["tag"], "tag")
    project = check_name(snapshot["project"], "project") if snapshot["project"] else ""
    same = sa.select(sa.func.max(saved.c.revision)).where(
        saved.c.tag == tag, saved.c.project == project
    )
    revision = (connection.scalar(same) or 0) + 1
    snapshot = snapshot | {"tag": tag, "project": project or None, "revision": revision}
    duty, configuration = snapshot["duty"], snapshot["configuration"]
    copied = (*RESULT_COLUMNS, "code", "family", "weight_complete", "currency")
    row = {
        "project": project,
        "saved_at": datetime.fromisoformat(snapshot["saved_at"]),
        **{name: snapshot[name] for name in ("tag", "revision", "catalog_version")},
        **{name: duty[name] for name in (*DUTY_COLUMNS, "device")},
        **{name: configuration[name] for name in copied},
        "gas": duty["gas_name"],
        "warnings": sum(finding["level"] == "warning" for finding in configuration["findings"]),
        "price": _amount(configuration),
        "snapshot": json.dumps(snapshot),
    }
    inserted = connection.execute(saved.insert(), row).inserted_primary_key
    assert inserted
    lines = [
        {
            "configuration_id": inserted[0],
            "line": number,
            "part_code": item["code"],
            "description": item["name"],
            "quantity": item["quantity"],
            "price": _amount(item),
            "currency": item["currency"],
        }
        for number, item in enumerate(configuration["items"], 1)
    ]
    if lines:
        connection.execute(saved_lines.insert(), lines)
    return snapshot


def _amount(priced: dict[str, Any]) -> Decimal | None:
    return None if priced["price"] is None else Decimal(priced["price"])


def load(database: Database, tag: str, project: str | None, revision: int | None) -> Snapshot:
    """The latest revision, unless one is named."""
    with database.reading() as connection:
        query = sa.select(saved.c.snapshot).where(_find(connection, tag, project, revision))
        return _snapshot(connection.scalars(query.order_by(saved.c.revision.desc()).limit(1)).one())


def load_all(database: Database, project: str | None, every_revision: bool) -> list[Snapshot]:
    """Without what only a datasheet needs, as there may be very many."""
    query = sa.select(saved.c.snapshot)
    if project is not None:
        query = query.where(saved.c.project == (project and check_name(project, "project")))
    if not every_revision:
        newer = saved.alias()
        same = (newer.c.tag == saved.c.tag) & (newer.c.project == saved.c.project)
        query = query.where(~sa.exists().where(same & (newer.c.revision > saved.c.revision)))
    with database.reading() as connection:
        found = [summary(_snapshot(text)) for text in connection.scalars(query)]
    return sorted(found, key=lambda each: (each["project"] or "", each["tag"], each["revision"]))


def summary(snapshot: Snapshot) -> Snapshot:
    return {key: value for key, value in snapshot.items() if key not in ("sheet", "translations")}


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
        raise InputError(f"Nothing is saved as {quoted(tag)}. {suggestion(tag, tags)}".strip())
    if project is None and len(projects) == 1:
        project = projects[0]
    if project not in projects:
        listed = ", ".join(map(quoted, projects))
        raise InputError(
            f"{quoted(tag)} is saved in {listed}. Name the one you mean with --project."
        )
    found = (saved.c.tag == tag) & (saved.c.project == project)
    revisions = sorted(row.revision for row in rows if row.project == project)
    if revision is not None and revision not in revisions:
        listed = ", ".join(map(str, revisions))
        raise InputError(f"{quoted(tag)} has no revision {revision}. It has {listed}.")
    return found if revision is None else found & (saved.c.revision == revision)


def _snapshot(text: str) -> Snapshot:
    snapshot: Snapshot = json.loads(text)
    if snapshot["format"] > FORMAT:
        raise InputError(f"{quoted(snapshot['tag'])} was saved by a newer release. Install that.")
    return snapshot
