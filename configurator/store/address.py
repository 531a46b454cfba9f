"""From what the user gave as the database to a SQLite file, or to an address that libpq reads."""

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
#: What is meant for a server, and so must never become the name of a new file.
_OTHER_ADDRESS = re.compile(
    r"(postgres|sqlite|jdbc)[\w+]*:|[\w+]{2,}:/|[^/\\]*:.*@|.*password\s*=|:memory:$"
    r"|(.*[;\s])?(host|server|dbname|database|data source|dsn|driver)\s*=",
    re.I,
)
#: USER:PASSWORD@, unless that @ stands in an option, as in HOST:5432/NAME?user=me@example.
_LOGIN = re.compile(r"([^:/?\[]*):((?:(?!\?\w+=)[^@])*)@|([^:/?@]*)@")


def read_address(given: str | os.PathLike[str] | None) -> Path | str:
    """The SQLite file, or else the text with which libpq connects to Postgres."""
    name = os.fspath(given or os.environ.get(ENVIRONMENT) or _default_file())
    text = name.strip()
    if _WINDOWS_PATH.match(text):
        return _file(name)
    if found := _SQLITE_URL.fullmatch(text):
        return _file(unquote(found[1]))
    if found := _POSTGRES_URL.fullmatch(text):
        return _postgres_url(found[1])
    if _KEYWORDS.match(text):
        return text
    if _OTHER_ADDRESS.match(text):
        raise DatabaseError(f"The database must be a SQLite file or on Postgres. {FORMS}")
    return _file(name)


def _postgres_url(text: str) -> str:
    """The URL with its login escaped, as libpq would take a / in a password for the host's end."""
    login = ""
    if found := _LOGIN.match(text):
        parts = (quote(unquote(part), safe="") for part in found.groups() if part is not None)
        login, text = ":".join(parts) + "@", text[found.end() :]
    if "@" in text.partition("?")[0]:
        raise DatabaseError("The database address has @ more than once. In a password, write %40.")
    return f"postgresql://{login}{text.replace('@', '%40')}"


def _file(name: str) -> Path:
    return Path(os.path.expanduser(name)).absolute()  # noqa: PTH111 (Path's raises on ~nobody)


def _default_file() -> Path:
    from platformdirs import user_data_path

    folder = user_data_path("configurator", appauthor=False)
    make_folder(folder)
    return folder / "catalog.sqlite"
