"""Reads a database address, which names a SQLite file or a Postgres database."""

import os
import re
from pathlib import Path
from urllib.parse import quote, unquote

from configurator.errors import DatabaseError
from configurator.files import make_folder

ENVIRONMENT = "CONFIGURATOR_DB"
FORMS = (
    "Give a file name, sqlite:///FILE, postgresql://USER:PASSWORD@HOST/NAME, "
    'or "host=HOST dbname=NAME user=USER".'
)

_WINDOWS_PATH = re.compile(r"[a-z]:[\\/]|\\\\", re.I)
_SQLITE_URL = re.compile(r"sqlite(?:\+\w+)?:///(?!:memory:)([^?]+)(?:\?.*)?", re.I)
_POSTGRES_URL = re.compile(r"postgres(?:ql)?(?:\+\w+)?://(.*)", re.I | re.S)
_KEYWORDS = re.compile(
    r"(?:\w+\s*=.*\s)?(?:host|hostaddr|port|dbname|user|password|passfile|service)\s*=", re.S
)
#: Other addresses of a server. They must never become the name of a new file.
_OTHER_ADDRESS = re.compile(
    r"(postgres|sqlite|jdbc)[\w+]*:|[\w+]{2,}:/|[^/\\]*:.*@|.*password\s*=|:memory:$"
    r"|(.*[;\s])?(host|server|dbname|database|data source|dsn|driver)\s*=",
    re.I,
)
#: USER:PASSWORD@, unless the @ is part of an option, as in HOST:5432/NAME?user=me@example.
_LOGIN = re.compile(r"([^:/?\[]*):((?:(?!\?\w+=)[^@])*)@|([^:/?@]*)@")


def read_address(given: str | os.PathLike[str] | None) -> Path | str:
    """Return the path of a SQLite file, or the connection string of a Postgres database."""
    name = os.fspath(given or os.environ.get(ENVIRONMENT) or _default_file())
    text = name.strip()
    if _WINDOWS_PATH.match(text):
        return _absolute_path(name)
    if found := _SQLITE_URL.fullmatch(text):
        return _absolute_path(unquote(found[1]))
    if found := _POSTGRES_URL.fullmatch(text):
        return _escape_login(found[1])
    if _KEYWORDS.match(text):
        return text
    if _OTHER_ADDRESS.match(text):
        raise DatabaseError(f"The database must be a SQLite file or on Postgres. {FORMS}")
    return _absolute_path(name)


def _escape_login(text: str) -> str:
    """Return the Postgres URL, with its user and password escaped."""
    login = ""
    # libpq would take a / in a password for the end of the host name.
    if found := _LOGIN.match(text):
        parts = (quote(unquote(part), safe="") for part in found.groups() if part is not None)
        login, text = ":".join(parts) + "@", text[found.end() :]
    if "@" in text.partition("?")[0]:
        raise DatabaseError("The database address has @ more than once. In a password, write %40.")
    return f"postgresql://{login}{text.replace('@', '%40')}"


def _absolute_path(name: str) -> Path:
    return Path(os.path.expanduser(name)).absolute()  # noqa: PTH111 (Path's raises on ~nobody)


def _default_file() -> Path:
    from platformdirs import user_data_path

    folder = user_data_path("configurator", appauthor=False)
    make_folder(folder)
    return folder / "catalog.sqlite"
