"""Tenders that were handed to the server, with their progress and their results."""

import time
from collections.abc import Mapping
from typing import Any, NamedTuple

import sqlalchemy as sa

from configurator.errors import NotFoundError
from configurator.store.connection import Database
from configurator.store.tables import upload_files, uploads

#: The name under which the uploaded file itself is kept.
ORIGINAL = "original"
_GONE = "This tender is no longer here. Upload the file again."


class Upload(NamedTuple):
    """An uploaded tender. Its state is new, running, done or failed."""

    id: str
    #: The user's name; empty on a server without users.
    owner: str
    name: str
    state: str
    #: How it was last run, in the door's own words.
    settings: str
    rows_done: int
    row_count: int
    #: Why it failed.
    message: str
    #: These two are seconds since 1970.
    touched_at: float
    expires_at: float


def add(database: Database, upload: Upload, content: bytes, most_kept: int) -> None:
    """Store an upload. What has expired goes, and the owner's oldest beyond `most_kept`."""
    idle = sa.select(uploads.c.id).where(
        uploads.c.owner == upload.owner, uploads.c.state != "running"
    )
    oldest = idle.order_by(uploads.c.expires_at.desc()).offset(most_kept - 1)
    with database.writing() as connection:
        unwanted = (uploads.c.expires_at < time.time()) | uploads.c.id.in_(oldest)
        connection.execute(uploads.delete().where(unwanted))
        connection.execute(uploads.insert(), upload._asdict())
        _put_files(connection, upload.id, {ORIGINAL: content})


def load_all(database: Database, owner: str) -> list[Upload]:
    """The owner's uploads that have not expired, newest first."""
    query = uploads.select().where(uploads.c.owner == owner, uploads.c.expires_at > time.time())
    with database.reading() as connection:
        rows = connection.execute(query.order_by(uploads.c.expires_at.desc()))
        return [Upload(**row._asdict()) for row in rows]


def load(database: Database, owner: str, id: str) -> Upload:
    for upload in load_all(database, owner):
        if upload.id == id:
            return upload
    raise NotFoundError(_GONE)


def load_file(database: Database, id: str, name: str) -> bytes:
    found = (upload_files.c.upload_id == id) & (upload_files.c.name == name)
    with database.reading() as connection:
        content = connection.scalar(sa.select(upload_files.c.content).where(found))
    if content is None:
        raise NotFoundError("This tender has no such results. Run it first.")
    return bytes(content)


def start(database: Database, seen: Upload, settings: str) -> bool:
    """Mark it as running and drop its results, unless someone has changed it since it was seen."""
    unchanged = (uploads.c.id == seen.id) & (uploads.c.touched_at == seen.touched_at)
    values = {"state": "running", "settings": settings, "rows_done": 0, "row_count": 0}
    results = (upload_files.c.upload_id == seen.id) & (upload_files.c.name != ORIGINAL)
    with database.writing() as connection:
        update = uploads.update().where(unchanged).values(**values, touched_at=time.time())
        if not connection.execute(update).rowcount:
            return False
        connection.execute(upload_files.delete().where(results))
    return True


def advance(database: Database, id: str, files: Mapping[str, bytes], **values: Any) -> bool:
    """Change a running upload's columns, and store these files. False where it is not running."""
    running = (uploads.c.id == id) & (uploads.c.state == "running")
    with database.writing() as connection:
        update = uploads.update().where(running).values(**values, touched_at=time.time())
        if not connection.execute(update).rowcount:
            return False
        _put_files(connection, id, files)
    return True


def _put_files(connection: sa.Connection, id: str, files: Mapping[str, bytes]) -> None:
    for name, content in files.items():
        connection.execute(upload_files.insert().values(upload_id=id, name=name, content=content))
