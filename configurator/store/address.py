"""From what the user gave as the database to a URL, without ever showing a password."""

import os
import re
from pathlib import Path

from sqlalchemy import URL, make_url
from sqlalchemy.exc import ArgumentError

from configurator.errors import DatabaseError
from configurator.files import make_folder

ENVIRONMENT = "CONFIGURATOR_DB"

_LOOKS_LIKE_URL = re.compile(
    r"\s*((postgres|sqlite)[\w+]*:|[\w+]{2,}:/|[^/\\]*:.*@|.*password\s*=)", re.I
)
_FORMS = "Give a file name, sqlite:///FILE, or postgresql://USER:PASSWORD@HOST/NAME."


def database_url(given: str | os.PathLike[str] | None) -> URL:
    text = os.fspath(given or os.environ.get(ENVIRONMENT) or _default_file())
    if not _LOOKS_LIKE_URL.match(text):
        return _sqlite(text)
    try:
        url = make_url(text.strip())
    except (ArgumentError, ValueError):
        raise DatabaseError(f"The database address cannot be read. {_FORMS}") from None
    backend = url.drivername.partition("+")[0].lower()
    if backend == "sqlite" and url.database and url.database != ":memory:" and not url.host:
        return _sqlite(url.database)
    if backend not in ("postgres", "postgresql"):
        raise DatabaseError(f"The database must be a SQLite file or on Postgres. {_FORMS}")
    if "@" in f"{url.host}{url.database}":
        raise DatabaseError("The database address has @ more than once. In a password, write %40.")
    return url.set(drivername="postgresql+psycopg")


def _sqlite(file: str) -> URL:
    return URL.create("sqlite", database=str(Path(file).expanduser().absolute()))


def _default_file() -> Path:
    from platformdirs import user_data_path

    folder = user_data_path("configurator", appauthor=False)
    make_folder(folder)
    return folder / "catalog.sqlite"


def shown(url: URL) -> str:
    if url.drivername == "sqlite":
        return str(url.database)
    return URL.create(
        "postgresql", url.username, None, url.host, url.port, url.database
    ).render_as_string()


def without_secrets(text: str, url: URL) -> str:
    secrets = [url.password, *(v for k, v in url.query.items() if "password" in k.lower())]
    for secret in filter(None, secrets):
        text = re.sub(rf"(?<!\w){re.escape(str(secret))}(?!\w)", "***", text)
    return text
