"""Stores the tenders that were uploaded to the server, with their progress and results."""

import time
from collections.abc import Mapping
from typing import Any, NamedTuple

import sqlalchemy as sa

from configurator.errors import NotFoundError
from configurator.store.connection import Database
from configurator.store.tables import upload_files, uploads

#: The name under which the uploaded file itself is kept.
ORIGINAL = "original"


class Upload(NamedTuple):
    """An uploaded tender. Its state is new, running, done or failed; a price list has its own."""

    id: str
    #: The user's name; empty on a server without users.
    owner: str
    name: str
    state: str
    #: The settings of its last run, in a format that the caller chooses.
    settings: str
    rows_done: int
    row_count: int
    #: Why it failed.
    message: str
    #: Both times are in seconds since 1970.
    touched_at: float
    expires_at: float


def add(database: Database, upload: Upload, content: bytes, most_kept: int) -> None:
    """Store an upload. Delete expired uploads, and the owner's oldest ones beyond `most_kept`."""
    idle = sa.select(uploads.c.id).where(
        uploads.c.owner == upload.owner, uploads.c.state != "running"
    )
    oldest = idle.order_by(uploads.c.expires_at.desc()).offset(most_kept - 1)
    with database.writing() as connection:
        unwanted = (uploads.c.expires_at < time.time()) | uploads.c.id.in_(oldest)
        connection.execute(uploads.delete().where(unwanted))
        connection.execute(uploads.insert(), upload._asdict())
        _insert_files(connection, upload.id, {ORIGINAL: content})


def load_all(database: Database, owner: str) -> list[Upload]:
    """Return the owner's uploads that have not expired, newest first."""
    query = uploads.select().where(uploads.c.owner == owner, uploads.c.expires_at > time.time())
    with database.reading() as connection:
        rows = connection.execute(query.order_by(uploads.c.expires_at.desc()))
        return [Upload(**row._asdict()) for row in rows]


def load(database: Database, owner: str, id: str) -> Upload:
    """Return one of the owner's uploads. Raise an error if it has expired or does not exist."""
    for upload in load_all(database, owner):
        if upload.id == id:
            return upload
    raise NotFoundError("This tender is no longer here. Upload the file again.")


def load_file(database: Database, id: str, name: str) -> bytes:
    """Return the content of an upload's original file, or of one of its result files."""
    found = (upload_files.c.upload_id == id) & (upload_files.c.name == name)
    with database.reading() as connection:
        content = connection.scalar(sa.select(upload_files.c.content).where(found))
    if content is None:
        raise NotFoundError("This tender has no such results. Run it first.")
    return bytes(content)


def start(database: Database, seen: Upload, settings: str) -> bool:
    """Mark an upload as running. Return False if it changed since `seen`."""
    unchanged = (uploads.c.id == seen.id) & (uploads.c.touched_at == seen.touched_at)
    values = {"state": "running", "settings": settings, "rows_done": 0, "row_count": 0}
    with database.writing() as connection:
        update = uploads.update().where(unchanged).values(**values, touched_at=time.time())
        return bool(connection.execute(update).rowcount)


def update_running(database: Database, id: str, files: Mapping[str, bytes], **values: Any) -> bool:
    """Update a running upload and store these files. Return False if it is not running."""
    running = (uploads.c.id == id) & (uploads.c.state == "running")
    with database.writing() as connection:
        update = uploads.update().where(running).values(**values, touched_at=time.time())
        if not connection.execute(update).rowcount:
            return False
        _insert_files(connection, id, files)
    return True


def _insert_files(connection: sa.Connection, id: str, files: Mapping[str, bytes]) -> None:
    for name, content in files.items():
        connection.execute(upload_files.insert().values(upload_id=id, name=name, content=content))
