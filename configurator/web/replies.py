"""The replies that views return, and the HTTP status and message for each kind of error."""

import hashlib
import html
import json
import re
from base64 import b64encode
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any, NamedTuple
from urllib.parse import quote

from configurator.api import (
    DatabaseError,
    InputError,
    LockedError,
    LostConnectionError,
    MissingGrantError,
    NotFoundError,
)
from configurator.web.log import log
from configurator.web.site import Site

MEDIA_TYPES = {
    "html": "text/html; charset=utf-8",
    "json": "application/json",
    "csv": "text/csv; charset=utf-8",
    "pdf": "application/pdf",
    "xlsx": "application/vnd.openxmlformats-officedocument.spreadsheetml.sheet",
}
_STYLE_SHEET = re.compile(r"<style[^>]*>(.*?)</style>", re.DOTALL | re.IGNORECASE)
_STYLE_ATTRIBUTE = re.compile(r"""\sstyle=(["'])(.*?)\1""", re.DOTALL | re.IGNORECASE)

#: nginx answers 502 if a reply's headers pass 4 kB.
_LONGEST_LOCATION = 3000
_DATABASE_TROUBLE = {
    LockedError: "Another program has held the database's lock for too long, so this was not "
    "done. Try again when it has finished.",
    LostConnectionError: "The database stopped, or the connection to it broke, during this work. "
    "Nothing of it is half saved. Try again in a moment.",
}


class Reply(NamedTuple):
    """A response as plain data, which can pass from one process to another."""

    body: bytes
    media_type: str
    status: int = 200
    headers: Mapping[str, str] = {}


@dataclass(eq=False)
class Refusal(Exception):
    """An error that refuses a request, with a status and a message that anyone may see."""

    status: int
    message: str
    option: str | None = None
    retry_seconds: int = 0


def refusal_for(error: Exception, site: Site) -> Refusal:
    """Return the refusal to send for an error, and log any details that it hides."""
    if isinstance(error, Refusal):
        return error
    if isinstance(error, MissingGrantError):
        return Refusal(403, str(error))
    if isinstance(error, DatabaseError):
        log.error("%s", error)
        message = "The database is not available. Try again in a moment."
        return Refusal(503, _DATABASE_TROUBLE.get(type(error), message), retry_seconds=5)
    if isinstance(error, InputError):
        status = 404 if isinstance(error, NotFoundError) else 400
        return Refusal(status, site.hide_paths(str(error)), error.option)
    log.error("A request failed.", exc_info=error)
    return Refusal(500, "Something unforeseen went wrong. The server's log says what.")


def as_json(data: Any, status: int = 200) -> Reply:
    """Return a reply with the data as compact JSON."""
    return Reply(json.dumps(data, separators=(",", ":")).encode(), MEDIA_TYPES["json"], status)


def redirect(url: str) -> Reply:
    """Return a reply that sends the browser to another URL."""
    if len(url) > _LONGEST_LOCATION:
        link = html.escape(url)
        head = f'<!DOCTYPE html><meta http-equiv="refresh" content="0; url={link}">'
        return Reply(f'{head}<a href="{link}">Go on</a>'.encode(), MEDIA_TYPES["html"])
    return Reply(b"", MEDIA_TYPES["html"], 303, {"Location": url})


def document(content: bytes, format: str, name: str) -> Reply:
    """Return a reply with a file. HTML and PDF open in the browser; the rest are downloaded."""
    stem = re.sub(r"[^\w.-]+", "_", name).strip("._")[:80] or "document"
    plain = stem.encode("ascii", "replace").decode().replace("?", "_")
    kind = "inline" if format in ("html", "pdf") else "attachment"
    names = f"filename=\"{plain}.{format}\"; filename*=UTF-8''{quote(stem)}.{format}"
    headers = {"Content-Disposition": f"{kind}; {names}"}
    if format == "html":
        headers["Content-Security-Policy"] = _document_policy(content.decode())
    return Reply(content, MEDIA_TYPES[format], headers=headers)


def _document_policy(page: str) -> str:
    """Return a content security policy that allows only a document's own styles and images."""
    attributes = [html.unescape(text) for _, text in _STYLE_ATTRIBUTE.findall(page)]
    styles = dict.fromkeys([*_STYLE_SHEET.findall(page), *attributes])
    digests = (b64encode(hashlib.sha256(style.encode()).digest()).decode() for style in styles)
    sources = [f"'sha256-{digest}'" for digest in digests] or ["'none'"]
    if attributes:
        sources.append("'unsafe-hashes'")
    return (
        f"default-src 'none'; style-src {' '.join(sources)}; img-src 'self' data:; "
        "font-src data:; form-action 'none'; base-uri 'none'; frame-ancestors 'none'"
    )
