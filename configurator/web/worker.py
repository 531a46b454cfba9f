"""A worker process of the server, which passes requests to its engines and sends replies."""

from collections.abc import Callable
from contextlib import suppress
from functools import cache, partial
from typing import Any, Literal

from starlette.requests import ClientDisconnect, Request
from starlette.responses import Response

from configurator.api import DatabaseError
from configurator.api.users import Access
from configurator.web.engines import EnginePool, Job
from configurator.web.query import Query
from configurator.web.replies import Refusal, Reply, as_json, redirect
from configurator.web.site import Site
from configurator.web.templating import render_page
from configurator.web.views import sizing

SESSION_COOKIE = "configurator_session"
#: A kind of work. Each has engines of its own, so that none waits for a slower kind.
Lane = Literal["answer", "document", "tender"]


class Worker:
    """The catalog and the engine pools of one worker. It keeps no state between requests."""

    def __init__(self, site: Site) -> None:
        self.site = site
        #: It is opened at first use, so that a worker also starts while the database is down.
        self.catalog = cache(site.open_catalog)
        warm_up = Job(sizing.page, None, next(iter(sizing.EXAMPLES.values())))
        self.engines: dict[Lane, EnginePool] = {
            "answer": EnginePool(site, least=2, most=8, warm_up=warm_up),
            "document": EnginePool(site, least=0, most=4),
            "tender": EnginePool(site, least=0, most=4, is_background=True),
        }


def worker_of(request: Request) -> Worker:
    """Return the worker that handles a request."""
    worker: Worker = request.app.state.worker
    return worker


def run_view(
    request: Request, view: Callable[..., Reply], *arguments: Any, lane: Lane = "answer"
) -> Response:
    """Run a view in an engine and return its reply as a response."""
    worker = worker_of(request)
    query = Query.of(request.query_params.multi_items())
    job = Job(view, request.state.user, query, arguments)
    with worker.engines[lane].lent() as engine:
        seconds = getattr(worker.site.limits, f"{lane}_seconds")
        return response(engine.run(job, seconds, partial(_check_still_wanted, request, lane)))


def _check_still_wanted(request: Request, lane: Lane) -> None:
    """Refuse slow work whose client has left, and a tender whose user has been removed.

    A quick answer costs less than a new engine, and a save is carried through.
    """
    is_slow_reading = lane == "document" and request.method == "GET"
    if (is_slow_reading or lane == "tender") and request.state.has_left():
        raise ClientDisconnect
    if lane == "tender" and request.state.user:
        with suppress(DatabaseError):  # the tender itself will say so
            if access_of(request).user is None:
                raise Refusal(401, "Your access has ended, so the tender was stopped.")


def access_of(request: Request) -> Access:
    """Return the user whom a request's token or session names now."""
    session = request.cookies.get(SESSION_COOKIE)
    return worker_of(request).catalog().users.access(token=bearer_token(request), session=session)


def datasheet_lane(request: Request) -> Lane:
    """Return the lane for a datasheet, which is slow to make only as PDF."""
    return "document" if request.query_params.get("format") == "pdf" else "answer"


def response(reply: Reply) -> Response:
    """Convert a view's reply to a Starlette response."""
    return Response(reply.body, reply.status, reply.headers, reply.media_type)


def refusal_response(request: Request, refusal: Refusal) -> Response:
    """Return the response for a refusal: JSON for a program, or a page for a person."""
    path = request.scope["path"]
    if path.startswith("/api/") or path in ("/openapi.json", "/health"):
        reply = as_json({"error": refusal.message, "option": refusal.option}, refusal.status)
    elif refusal.status == 401 and request.method == "GET" and not bearer_token(request):
        wanted = Query.of(request.query_params.multi_items()).url(path)
        reply = redirect(Query().setting(next=None if wanted == "/" else wanted).url("/login"))
    else:
        user = getattr(request.state, "user", None)
        site = worker_of(request).site
        reply = render_page("refusal.html", site, refusal.status, refusal=refusal, user=user)
    made = response(reply)
    if made.status_code == 401:
        made.headers["WWW-Authenticate"] = "Bearer"
    if refusal.retry_seconds:
        made.headers["Retry-After"] = str(refusal.retry_seconds)
    return made


def bearer_token(request: Request) -> str | None:
    """Return the token in a request's Authorization header, or None."""
    scheme, _, token = request.headers.get("authorization", "").partition(" ")
    return token.strip() if scheme.lower() == "bearer" else None
