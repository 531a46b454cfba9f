"""Reads, lists, changes, renames, copies and deletes whole projects."""

import json
from collections.abc import Callable, Iterable, Mapping, Sequence
from datetime import UTC, datetime
from typing import NamedTuple

import sqlalchemy as sa

from configurator.duty.names import check_name
from configurator.errors import InputError, quoted
from configurator.station.snapshot import Saved
from configurator.store import items
from configurator.store.connection import Database, needing_grant
from configurator.store.items import ItemRecord, ProjectState, Settings
from configurator.store.saved import Prepared, insert, parse
from configurator.store.tables import project_items, projects, saved_lines
from configurator.store.tables import saved_configurations as saved


class ProjectEntry(NamedTuple):
    """A project as a list shows it. Work in no project is under an empty name."""

    name: str
    tags: int
    saved_at: datetime | None
    customer: str | None
    reference: str | None
    offer_number: str | None


class ProjectChange(NamedTuple):
    """What is to be written to a project."""

    records: Sequence[ItemRecord] = ()
    revisions: Sequence[Prepared] = ()
    settings: Settings | None = None


#: Gives the latest revision of a tag, or None if it has none.
SnapshotOf = Callable[[str], Saved | None]


def list_projects(database: Database, text: str = "") -> list[ProjectEntry]:
    """Return the projects, the most recently saved first.

    With `text`, only those that have it in their name, customer, reference or offer's number.
    """
    counts = sa.select(
        saved.c.project, sa.func.count(saved.c.tag.distinct()), sa.func.max(saved.c.saved_at)
    )
    shown = sa.select(*(projects.c[n] for n in ("name", "customer", "reference", "offer_number")))
    with database.reading() as connection:
        names = items.project_names(connection)
        tags = {name: rest for name, *rest in connection.execute(counts.group_by(saved.c.project))}
        settings = {name: rest for name, *rest in connection.execute(shown)}
    found = []
    for name in names:
        count, saved_at = tags.get(name, (0, None))
        saved_at = _as_utc(saved_at) if isinstance(saved_at, datetime) else None
        texts = settings.get(name, [None] * 3)
        if any(items.loose_name(text) in items.loose_name(each or "") for each in (name, *texts)):
            found.append(ProjectEntry(name, count or 0, saved_at, *texts))
    return sorted(found, key=lambda each: -each.saved_at.timestamp() if each.saved_at else 0)


def _as_utc(time: datetime) -> datetime:
    """Return a stored time in UTC. SQLite gives it without its zone."""
    return time.astimezone(UTC) if time.tzinfo else time.replace(tzinfo=UTC)


def load_state(database: Database, typed: str, must_exist: bool = True) -> ProjectState:
    """Return the project that a name means, without its snapshots."""
    find = items.existing_project if must_exist else items.find_project
    with database.reading() as connection:
        return items.read_state(connection, find(connection, typed))


def load_project(database: Database, typed: str) -> tuple[ProjectState, dict[str, Saved]]:
    """Return the project that a name means, with the latest revision of each tag."""
    with database.reading() as connection:
        state = items.read_state(connection, items.existing_project(connection, typed))
        texts = _snapshot_texts(connection, state, state.latest)
    return state, {tag: parse(text) for tag, text in texts.items()}


def load_latest(database: Database, state: ProjectState, tags: Iterable[str]) -> dict[str, Saved]:
    """Return the latest revision, as of `state`, of each of these tags that has one."""
    with database.reading() as connection:
        texts = _snapshot_texts(connection, state, tags)
    return {tag: parse(text) for tag, text in texts.items()}


def _snapshot_texts(
    connection: sa.Connection, state: ProjectState, tags: Iterable[str]
) -> dict[str, str]:
    texts: dict[str, str] = {}
    for ids in items.chunks(state.latest[tag].id for tag in tags if tag in state.latest):
        rows = connection.execute(
            sa.select(saved.c.tag, saved.c.snapshot).where(saved.c.id.in_(ids))
        )
        texts |= {row.tag: row.snapshot for row in rows}
    return texts


def change_project(
    database: Database, typed: str, plan: Callable[[ProjectState, SnapshotOf], ProjectChange]
) -> str:
    """Write the change that `plan` makes of a project, with no other writer between the two."""
    with database.writing() as connection:
        state = items.read_state(connection, items.existing_project(connection, typed))

        def snapshot_of(tag: str) -> Saved | None:
            text = _snapshot_texts(connection, state, [tag]).get(tag)
            return parse(text) if text else None

        _write(connection, state.name, plan(state, snapshot_of))
    return state.name


def apply_changes(
    database: Database, project: str, stamp: str | None, changes: Iterable[ProjectChange]
) -> bool:
    """Write changes in one transaction. Return False, and write none, if `stamp` is out of date."""
    with database.writing() as connection:
        if stamp and items.read_state(connection, project).stamp != stamp:
            return False
        for change in changes:
            _write(connection, project, change)
    return True


def _write(connection: sa.Connection, project: str, change: ProjectChange) -> None:
    insert(connection, project, change.revisions)
    items.write_records(connection, project, change.records)
    if change.settings is not None:
        items.write_settings(connection, project, change.settings)


def rename_project(database: Database, typed: str, new: str) -> str:
    """Give a project a new name, and return it. Each saved revision keeps its id."""
    grant = "UPDATE ON saved_configurations"
    with needing_grant("Renaming a project", grant), database.writing() as connection:
        state = items.read_state(connection, items.existing_project(connection, typed))
        new = _free_name(connection, new, own=state.name)
        update = saved.update().where(saved.c.id == sa.bindparam("own_id"))
        for rows in _saved_rows(connection, state.name):
            moved = [{"own_id": row["id"], **_in_project(row, new)} for row in rows]
            connection.execute(update, moved)
        items.delete_records(connection, state.name)
        items.write_settings(connection, state.name, None)
        _write(connection, new, ProjectChange([*state.records.values()], (), state.settings))
    return new


def copy_project(database: Database, typed: str, new: str) -> str:
    """Copy a project with every revision, and return the copy's name. It has no offer yet."""
    with database.writing() as connection:
        state = items.read_state(connection, items.existing_project(connection, typed))
        new = _free_name(connection, new)
        for rows in _saved_rows(connection, state.name):
            lines: dict[object, list[dict[str, object]]] = {row["id"]: [] for row in rows}
            query = saved_lines.select().where(saved_lines.c.configuration_id.in_(lines))
            for line in connection.execute(query).mappings():
                lines[line["configuration_id"]].append(dict(line))
            copies = [
                Prepared(
                    {n: value for n, value in row.items() if n != "id"} | _in_project(row, new),
                    lines[row["id"]],
                )
                for row in rows
            ]
            insert(connection, new, copies)
        settings = state.settings._replace(offer_number=None)
        _write(connection, new, ProjectChange([*state.records.values()], (), settings))
    return new


def delete_project(database: Database, typed: str) -> tuple[str, int]:
    """Delete a project, but not its offers. Return its name and how many items it had."""
    with database.writing() as connection:
        state = items.read_state(connection, items.existing_project(connection, typed))
        connection.execute(saved.delete().where(saved.c.project == state.name))
        connection.execute(project_items.delete().where(project_items.c.project == state.name))
        items.write_settings(connection, state.name, None)
    return state.name, len(state.tags)


def _free_name(connection: sa.Connection, typed: str, own: str | None = None) -> str:
    """Return a new name for a project. Raise an error if another has it, in any case or spacing."""
    name = check_name(typed, "project")
    for other in items.project_names(connection):
        if other != own and items.loose_name(other) == items.loose_name(name):
            raise InputError(f"There is a project {quoted(other)} already. Choose another name.")
    return name


def _saved_rows(connection: sa.Connection, project: str) -> Iterable[list[dict[str, object]]]:
    """Yield a project's rows of `saved_configurations`, oldest first, a chunk at a time."""
    query = sa.select(saved.c.id).where(saved.c.project == project).order_by(saved.c.id)
    for ids in items.chunks(connection.scalars(query).all()):
        rows = connection.execute(saved.select().where(saved.c.id.in_(ids)).order_by(saved.c.id))
        yield [dict(row) for row in rows.mappings()]


def _in_project(row: Mapping[str, object], project: str) -> dict[str, object]:
    """Return the columns that put a saved revision into another project, in its own format."""
    snapshot = json.loads(str(row["snapshot"])) | {"project": project}
    return {"project": project, "snapshot": json.dumps(snapshot)}
