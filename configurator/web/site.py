"""What a server is started with."""

import json
import os
from dataclasses import asdict, dataclass, field
from pathlib import Path

from configurator.api import Catalog, DatabaseError, Presentation, open_catalog


@dataclass(frozen=True, kw_only=True)
class Limits:
    """What one request may cost. docs/web.md states them."""

    body_bytes: int = 64_000
    upload_bytes: int = 5_000_000
    upload_rows: int = 5_000
    #: For the body to arrive.
    receive_seconds: float = 60
    #: For the work: on a duty or a page, on a document or a look at a tender, and on its rows.
    answer_seconds: float = 20
    document_seconds: float = 120
    tender_seconds: float = 600
    #: For an engine to come free.
    queue_seconds: float = 30


@dataclass(frozen=True, kw_only=True)
class Site:
    """A server's settings, which all its workers and engines share."""

    #: As it was given, so it may hold a password.
    database: str | None = field(repr=False)
    #: The file's path, or the URL without its password.
    database_name: str
    #: Whether it may answer without a login while there are no users.
    may_be_open: bool
    presentation: Presentation = field(default_factory=Presentation)
    limits: Limits = field(default_factory=Limits)

    def open_catalog(self) -> Catalog:
        """The catalog. A file that has gone is not made anew, for the new one has no users."""
        if "://" not in self.database_name and not Path(self.database_name).exists():
            raise DatabaseError(f"The database {self.database_name} is no longer there.")
        return open_catalog(self.database)

    def without_places(self, message: str) -> str:
        """A message without the server's own paths and hosts."""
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

    def to_text(self) -> str:
        return json.dumps(asdict(self), default=os.fspath)

    @classmethod
    def from_text(cls, text: str) -> "Site":
        data = json.loads(text)
        data["presentation"] = Presentation(**data["presentation"])
        data["limits"] = Limits(**data["limits"])
        return cls(**data)
