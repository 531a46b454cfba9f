"""Uploaded tenders. They live in the database, so that any of the server's workers can go on."""

import secrets
import time
from collections.abc import Mapping

from configurator.errors import NotFoundError
from configurator.store import uploads
from configurator.store.connection import Database
from configurator.store.uploads import Upload as Upload

KEPT_HOURS = 24
MOST_KEPT = 20
#: A run reports every second. One that is silent for this long has lost its worker.
_SILENT_SECONDS = 90
_LOST = "The server stopped while it ran this tender. Run it again."


class Uploads:
    """The calls of `Catalog.uploads`. Only its owner finds an upload."""

    def __init__(self, database: Database) -> None:
        self._database = database

    def add(self, owner: str, name: str, content: bytes) -> Upload:
        """Keep a file for a day."""
        now = time.time()
        upload = Upload(
            id=secrets.token_hex(12),
            owner=owner,
            name=name,
            state="new",
            settings="",
            rows_done=0,
            row_count=0,
            message="",
            touched_at=now,
            expires_at=now + KEPT_HOURS * 3600,
        )
        uploads.add(self._database, upload, content, MOST_KEPT)
        return upload

    def list(self, owner: str) -> list[Upload]:
        """The owner's uploads, newest first."""
        return [_as_it_stands(each) for each in uploads.load_all(self._database, owner)]

    def find(self, owner: str, id: str) -> Upload:
        """One of the owner's uploads."""
        return _as_it_stands(uploads.load(self._database, owner, id))

    def file(self, upload: Upload, name: str = uploads.ORIGINAL) -> bytes:
        """The uploaded file, or one that `finish` stored."""
        return uploads.load_file(self._database, upload.id, name)

    def start(self, upload: Upload, settings: str) -> bool:
        """Mark it as running. False where it runs already, as after a double click."""
        return upload.state != "running" and uploads.start(self._database, upload, settings)

    def report(self, upload: Upload, rows_done: int, row_count: int) -> None:
        """Note how far its run is. This stops a run whose owner has been removed."""
        counts = {"rows_done": rows_done, "row_count": row_count}
        if not uploads.update_running(self._database, upload.id, {}, **counts):
            raise NotFoundError("This tender is no longer here.")

    def finish(self, upload: Upload, files: Mapping[str, bytes]) -> None:
        """End its run, and keep these results."""
        uploads.update_running(self._database, upload.id, files, state="done")

    def fail(self, upload: Upload, message: str) -> None:
        """End its run without results."""
        uploads.update_running(self._database, upload.id, {}, state="failed", message=message)


def _as_it_stands(upload: Upload) -> Upload:
    if upload.state == "running" and time.time() - upload.touched_at > _SILENT_SECONDS:
        return upload._replace(state="failed", message=_LOST)
    return upload
