"""What a project keeps besides its saved revisions: its settings, and a record for each item.

A role that may save has no right to UPDATE, so a row is changed by deleting and inserting it.
"""

import hashlib
import unicodedata
from collections.abc import Iterable, Iterator, Mapping
from decimal import Decimal
from itertools import islice
from typing import NamedTuple, TypeVar

import sqlalchemy as sa

from configurator.duty.names import check_name
from configurator.errors import InputError, NotFoundError, OptionError, quoted, suggestion
from configurator.store.tables import project_items, projects
from configurator.store.tables import saved_configurations as saved

T = TypeVar("T")
#: SQLite limits the number of values in one statement.
_CHUNK = 200


class Settings(NamedTuple):
    """What a project remembers for its offers."""

    customer: str | None = None
    reference: str | None = None
    #: In percent.
    discount: str | None = None
    valid_days: int | None = None
    terms: str | None = None
    #: The number of its offer, once one is issued.
    offer_number: str | None = None


class ItemRecord(NamedTuple):
    """What the tender and the engineer have said of one item. A plain saved tag needs none."""

    tag: str
    #: Its place among the tender's rows, or among the free lines.
    position: int | None = None
    item_number: str | None = None
    site: str | None = None
    remarks: str | None = None
    #: Its row as the last run understood it, in JSON. None unless it came from a tender.
    asked: str | None = None
    #: Whether a run chose its product, and not the engineer.
    is_from_run: bool = False
    #: Why its row has no answer. None unless it is open.
    open_message: str | None = None
    is_free: bool = False
    #: The tag of the station, for a free line that prices something which the station specifies.
    part_of: str | None = None
    text: str | None = None
    #: Of a free line. A saved tag has its own.
    quantity: int | None = None
    price: Decimal | None = None
    currency: str | None = None
    #: The product that the item had when its price was set.
    priced_for: str | None = None
    #: In percent.
    discount: str | None = None
    is_optional: bool = False
    #: "engineer" or "tender". A later tender brings back only what a tender withdrew.
    withdrawn_by: str | None = None


class Latest(NamedTuple):
    """The latest saved revision of a tag."""

    id: int
    revision: int


class ProjectState(NamedTuple):
    """A project at one moment, without its snapshots."""

    name: str
    settings: Settings
    records: Mapping[str, ItemRecord]
    latest: Mapping[str, Latest]

    @property
    def stamp(self) -> str:
        """A text that differs after any change of the project."""
        facts = self.name, self.settings, sorted(self.records.items()), sorted(self.latest.items())
        return hashlib.sha256(repr(facts).encode()).hexdigest()[:16]

    @property
    def tags(self) -> set[str]:
        """The tag of every item."""
        return {*self.records, *self.latest}

    def record(self, tag: str) -> ItemRecord:
        """Return a tag's record, or a blank one."""
        return self.records.get(tag) or ItemRecord(tag)


def chunks(values: Iterable[T], size: int = _CHUNK) -> Iterator[list[T]]:
    """Yield the values in lists that are short enough for one statement."""
    rest = iter(values)
    return iter(lambda: list(islice(rest, size)), [])


def loose_name(name: str) -> str:
    """Return a name without case and spacing."""
    return "".join(unicodedata.normalize("NFC", name).casefold().split())


def project_names(connection: sa.Connection) -> list[str]:
    """Return the name of every project, sorted. Work in no project is under an empty name."""
    columns = (saved.c.project, project_items.c.project, projects.c.name)
    return sorted(connection.scalars(sa.union(*(sa.select(c).distinct() for c in columns))))


def find_project(connection: sa.Connection, typed: str) -> str:
    """Return the project that a name means, or the name itself if there is no such project."""
    if not isinstance(typed, str):
        raise OptionError("project", "Name the project. An empty text is what has no project.")
    if not typed or _exists(connection, name := check_name(typed, "project")):
        return typed and name
    alike = [each for each in project_names(connection) if loose_name(each) == loose_name(name)]
    if alike[1:]:
        listed = " and ".join(map(quoted, alike))
        raise InputError(f"{quoted(name)} may mean {listed}. Write the name exactly.")
    return alike[0] if alike else name


def existing_project(connection: sa.Connection, typed: str) -> str:
    """Return the project that a name means. Raise an error if there is none."""
    if _exists(connection, name := find_project(connection, typed)):
        return name
    hint = suggestion(name, filter(None, project_names(connection)))
    advice = hint or "Save a selection or a tender with `project` first."
    raise NotFoundError(f"Nothing is saved in the project {quoted(name)}. {advice}")


def _exists(connection: sa.Connection, name: str) -> bool:
    columns = (saved.c.project, project_items.c.project, projects.c.name)
    return bool(
        connection.scalar(sa.select(sa.or_(*(sa.exists().where(c == name) for c in columns))))
    )


def read_state(connection: sa.Connection, name: str) -> ProjectState:
    """Return the settings, records and latest revisions of the project with exactly this name."""
    query = sa.select(*(projects.c[n] for n in Settings._fields)).where(projects.c.name == name)
    settings = Settings(*(connection.execute(query).first() or ()))
    revisions = sa.select(saved.c.tag, saved.c.id, saved.c.revision).where(saved.c.project == name)
    rows = connection.execute(revisions.order_by(saved.c.tag, saved.c.revision))
    latest = {tag: Latest(id, revision) for tag, id, revision in rows}
    return ProjectState(name, settings, read_records(connection, name), latest)


def read_records(
    connection: sa.Connection, project: str, tag: str | None = None
) -> dict[str, ItemRecord]:
    """Return a project's records by tag: all of them, or that of one tag."""
    query = sa.select(*(project_items.c[name] for name in ItemRecord._fields))
    query = query.where(project_items.c.project == project)
    rows = connection.execute(query if tag is None else query.where(project_items.c.tag == tag))
    return {row.tag: ItemRecord(*row) for row in rows}


def write_records(connection: sa.Connection, project: str, records: Iterable[ItemRecord]) -> None:
    """Store records in place of those with their tags."""
    for chunk in chunks(records):
        delete_records(connection, project, project_items.c.tag.in_([each.tag for each in chunk]))
        rows = [each._asdict() | {"project": project} for each in chunk]
        connection.execute(project_items.insert(), rows)


def delete_records(connection: sa.Connection, project: str, *where: sa.ColumnElement[bool]) -> None:
    """Delete those of a project's records that meet the conditions."""
    connection.execute(project_items.delete().where(project_items.c.project == project, *where))


def write_settings(connection: sa.Connection, name: str, settings: Settings | None) -> None:
    """Store a project's settings, or delete them for None."""
    connection.execute(projects.delete().where(projects.c.name == name))
    if settings is not None:
        connection.execute(projects.insert(), settings._asdict() | {"name": name})
