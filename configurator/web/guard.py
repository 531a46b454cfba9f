"""Checks the origin, the sender and the size of every request before it reaches a route.

A new route therefore needs a login unless it is listed here.
"""

import asyncio
import ipaddress
import re
import time
from typing import Any

import anyio
from starlette.concurrency import run_in_threadpool
from starlette.datastructures import MutableHeaders
from starlette.requests import ClientDisconnect, Request
from starlette.types import ASGIApp, Message, Receive, Scope, Send

from configurator.api.users import User
from configurator.web.log import log_event
from configurator.web.replies import Refusal, refusal_for
from configurator.web.site import Limits
from configurator.web.worker import access_of, bearer_token, refusal_response, worker_of

_PUBLIC = ("/health", "/login")
#: The style sheet, script and icon, which the login page and the page for a lost database need.
_STATIC = ("/static/", "/favicon.ico")
_TAKES_A_FILE = ("/api/batch", "/tenders", "/api/prices/import", "/prices")
#: Room for the other fields that travel with a file.
_ENVELOPE_BYTES = 16_000
#: The status in the log of a request whose client left before the answer. It is nginx's.
_CLIENT_LEFT = 499
_STOPPING = Refusal(503, "The server is stopping. Try again in a moment.", retry_seconds=5)
_PROXY_HEADERS = ("forwarded", "x-forwarded-for", "x-forwarded-host", "x-real-ip", "via")
_HEADERS = {
    "Content-Security-Policy": (
        "default-src 'none'; script-src 'self'; style-src 'self'; img-src 'self'; "
        "connect-src 'self'; form-action 'self'; base-uri 'none'; frame-ancestors 'none'"
    ),
    "Cache-Control": "no-store",
    "Cross-Origin-Opener-Policy": "same-origin",
    "Cross-Origin-Resource-Policy": "same-origin",
    "Referrer-Policy": "same-origin",
    "X-Content-Type-Options": "nosniff",
    "X-Frame-Options": "DENY",
}


class Guard:
    """ASGI middleware that checks each request and puts its user in `request.state`."""

    def __init__(self, app: ASGIApp) -> None:
        self._app = app

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        if scope["type"] != "http":
            return await self._app(scope, receive, send)
        request, has_begun = Request(scope, receive), False
        site = worker_of(request).site
        unread: list[Message] = []
        #: It ends when the client closes the connection.
        closing: asyncio.Future[Message] | None = None
        started, status = time.monotonic(), _CLIENT_LEFT

        async def replay_body() -> Message:
            return unread.pop() if unread or not closing else await asyncio.shield(closing)

        async def send_with_headers(message: Message) -> None:
            nonlocal has_begun, status
            if message["type"] == "http.response.start":
                has_begun, status = True, message["status"]
                headers = MutableHeaders(scope=message)
                for name, value in _HEADERS.items():
                    headers.setdefault(name, value)
            await send(message)

        try:
            _check_origin(request)
            if not scope["path"].startswith(_STATIC):
                request.state.user = await run_in_threadpool(_authenticate, request)
            body = await _read_body(request, site.limits)
            unread.append({"type": "http.request", "body": body})
            closing = asyncio.ensure_future(receive())
            request.state.has_left = closing.done
            await self._app(scope, replay_body, send_with_headers)
        except ClientDisconnect:
            pass
        except (Exception, asyncio.CancelledError) as error:
            if has_begun:
                raise
            # uvicorn cancels the requests that outlast its grace as it stops.
            refusal = refusal_for(error, site) if isinstance(error, Exception) else _STOPPING
            await refusal_response(request, refusal)(scope, receive, send_with_headers)
        finally:
            if closing:
                closing.cancel()
            _log_request(request, status, time.monotonic() - started)
        return None


def _log_request(request: Request, status: int, seconds: float) -> None:
    """Log a request without its query, which may hold a duty."""
    user, path = getattr(request.state, "user", None), request.scope["path"]
    fields: dict[str, Any] = {"method": request.method, "path": path, "status": status}
    log_event("request", user and user.name, **fields, ms=round(seconds * 1000))


def is_loopback(host: str) -> bool:
    """Return whether a host is certainly this machine. DNS can lie, so it is not asked."""
    try:
        return host.lower() == "localhost" or ipaddress.ip_address(host).is_loopback
    except ValueError:
        return False


def _check_origin(request: Request) -> None:
    """Refuse a write request that a browser sends for a page of another site.

    Browsers say where a request comes from, and a page cannot change that. A request with none of
    these headers is a program's. This is the method of Go's `http.CrossOriginProtection`.
    """
    if request.method in ("GET", "HEAD", "OPTIONS"):
        return
    headers = request.headers
    if site := headers.get("sec-fetch-site"):
        is_own = site in ("same-origin", "none")
    elif origin := headers.get("origin") or headers.get("referer"):
        host = origin.partition("://")[2].partition("/")[0]
        is_own = bool(host) and host.lower() == headers.get("host", "").lower()
    else:
        is_own = True
    if not is_own:
        raise Refusal(403, "This request comes from another site, and is refused.")


def _authenticate(request: Request) -> User | None:
    """Return the request's user, or None if no login is needed. Refuse anyone else."""
    worker, token = worker_of(request), bearer_token(request)
    user, has_users = access_of(request)
    is_open = request.state.is_open = not has_users and worker.site.may_be_open
    if is_open and not _is_local(request):
        raise Refusal(
            403,
            "This server has no users, so it answers only its own machine, under the name "
            "localhost. To let others in, run `configurator users add` there.",
        )
    if user or request.scope["path"] in _PUBLIC or (is_open and token is None):
        return user
    if token is not None:
        raise Refusal(401, "This token is not valid. `configurator users token` makes a new one.")
    raise Refusal(401, "Log in, or send a token as `Authorization: Bearer TOKEN`.")


def _is_local(request: Request) -> bool:
    """Return whether a request comes from this machine and is addressed to it.

    The Host header reveals a foreign page whose name was pointed at this machine (DNS rebinding).
    """
    host = re.fullmatch(r"(?:\[(.+)\]|([^:]+))(?::\d+)?", request.headers.get("host", ""))
    return (
        bool(host and is_loopback(host[1] or host[2]))
        and bool(request.client and is_loopback(request.client.host))
        and not any(name in request.headers for name in _PROXY_HEADERS)
    )


async def _read_body(request: Request, limits: Limits) -> bytes:
    """Read the whole body of a request. Stop and refuse it as soon as it is too large."""
    if request.scope["path"] in _TAKES_A_FILE:
        most = limits.upload_bytes + _ENVELOPE_BYTES
        advice = f"The file is over {limits.upload_bytes / 1e6:g} MB. Split it."
    else:
        most = limits.project_bytes if request.scope["path"] == "/project" else limits.body_bytes
        advice = f"The request is over {most / 1e3:g} kB. Send less."
    stated = request.headers.get("content-length", "")
    if stated.isdecimal() and int(stated) > most:
        raise Refusal(413, advice)
    body = bytearray()
    with anyio.move_on_after(limits.receive_seconds):
        async for chunk in request.stream():
            body += chunk
            if len(body) > most:
                raise Refusal(413, advice)
        return bytes(body)
    raise Refusal(408, f"The request did not arrive within {limits.receive_seconds:g} s.")
