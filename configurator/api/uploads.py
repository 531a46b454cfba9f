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
PRICE_LIST = "prices"
#: A run reports every second. One that is silent for this long has lost its worker.
_SILENT_SECONDS = 90
_LOST = "The server stopped, or could not write to its database, during this run. Run it again."


class Uploads:
    """The calls of `Catalog.uploads`. Only its owner finds an upload."""

    def __init__(self, database: Database) -> None:
        self._database = database

    def add(self, owner: str, name: str, content: bytes, state: str = "new") -> Upload:
        """Store an uploaded file for a day. A price list has the state `PRICE_LIST`."""
        now = time.time()
        upload = Upload(
            id=secrets.token_hex(12),
            owner=owner,
            name=name,
            state=state,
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
        """Return the owner's tenders, newest first."""
        found = uploads.load_all(self._database, owner)
        return [_failed_if_silent(each) for each in found if each.state != PRICE_LIST]

    def find(self, owner: str, id: str) -> Upload:
        """Return one of the owner's uploads."""
        return _failed_if_silent(uploads.load(self._database, owner, id))

    def file(self, upload: Upload, name: str = uploads.ORIGINAL) -> bytes:
        """Return the uploaded file, or a result that `finish` stored."""
        return uploads.load_file(self._database, upload.id, name)

    def start(self, upload: Upload, settings: str) -> tuple[Upload, bool]:
        """Return the upload that holds a run with these settings, and whether that run is new.

        Each run has an upload of its own, so a further run gets a copy. A double click is one run.
        """
        if upload.state == "new" and uploads.start(self._database, upload, settings):
            return upload, True
        running = (each for each in self.list(upload.owner) if each.state == "running")
        content = self.file(upload)
        for each in running:
            if each.settings == settings and self.file(each) == content:
                return each, False
        return self.start(self.add(upload.owner, upload.name, content), settings)

    def report(self, upload: Upload, rows_done: int, row_count: int) -> None:
        """Store a run's progress. Raise an error, to stop it, if its owner has been removed."""
        counts = {"rows_done": rows_done, "row_count": row_count}
        if not uploads.update_running(self._database, upload.id, {}, **counts):
            raise NotFoundError("This tender is no longer here.")

    def finish(self, upload: Upload, files: Mapping[str, bytes]) -> None:
        """Mark an upload's run as done, and store its result files."""
        uploads.update_running(self._database, upload.id, files, state="done")

    def fail(self, upload: Upload, message: str) -> None:
        """Mark an upload's run as failed, with this message."""
        uploads.update_running(self._database, upload.id, {}, state="failed", message=message)


def _failed_if_silent(upload: Upload) -> Upload:
    if upload.state == "running" and time.time() - upload.touched_at > _SILENT_SECONDS:
        return upload._replace(state="failed", message=_LOST)
    return upload
