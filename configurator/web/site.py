"""The settings and limits of a server."""

import os
from dataclasses import dataclass, field
from pathlib import Path

from configurator.api import Catalog, DatabaseError, Presentation, open_catalog

#: On one core of the machine in docs/performance.md.
_PDF_SECONDS_A_DOCUMENT = 0.75


@dataclass(frozen=True, kw_only=True)
class Limits:
    """The limits on the size and time of one request. docs/web.md lists them."""

    body_bytes: int = 64_000
    #: For the form of a project's page, which has the texts of a hundred items.
    project_bytes: int = 2_000_000
    upload_bytes: int = 5_000_000
    upload_rows: int = 5_000
    #: For the body to arrive.
    receive_seconds: float = 60
    #: For a job in each lane: a duty or page, a document or a tender's columns, a tender's run.
    answer_seconds: float = 20
    document_seconds: float = 120
    tender_seconds: float = 600
    #: For an engine to come free.
    queue_seconds: float = 30
    #: For an engine to start, and for one that is not needed to be kept.
    start_seconds: float = 60
    idle_seconds: float = 300

    @property
    def most_pdf_documents(self) -> int:
        """How many datasheets a PDF can have, and still be ready in time."""
        return int(self.document_seconds / _PDF_SECONDS_A_DOCUMENT)


@dataclass(frozen=True, kw_only=True)
class Site:
    """A server's settings, which all its workers and engines share."""

    #: The path or URL as it was given, so it may contain a password.
    database: str | None = field(repr=False)
    #: The file's path, or the URL without its password.
    database_name: str
    #: Whether it may answer without a login while there are no users.
    may_be_open: bool
    presentation: Presentation = field(default_factory=Presentation)
    limits: Limits = field(default_factory=Limits)

    def open_catalog(self) -> Catalog:
        """Open the catalog. A missing file is an error, because a new one would have no users."""
        if "://" not in self.database_name and not Path(self.database_name).exists():
            raise DatabaseError(f"The database {self.database_name} is no longer there.")
        return open_catalog(self.database)

    def hide_paths(self, message: str) -> str:
        """Return the message with the server's paths and hosts replaced by general words."""
        places = {
            "the database": self.database_name,
            "the logo": self.presentation.logo,
            "templates": self.presentation.templates,
            "the program": Path(__file__).resolve().parents[2],
        }
        for words, place in places.items():
            if isinstance(place, str | os.PathLike) and len(os.fspath(place)) > 1:
                message = message.replace(os.fspath(place), words)
        return message
