"""What one worker has: its catalog and its engines. Nothing here outlasts a request."""

from collections.abc import Callable
from functools import cache
from typing import Any, Literal

from starlette.requests import Request
from starlette.responses import Response

from configurator.web.engines import Engines, Job
from configurator.web.query import Query
from configurator.web.replies import Refusal, Reply, as_json, redirect
from configurator.web.site import Site
from configurator.web.templating import page
from configurator.web.views import sizing

#: A kind of work. Each has engines of its own, so that none waits for a slower kind.
Lane = Literal["answer", "document", "tender"]


class Worker:
    """One of the server's workers."""

    def __init__(self, site: Site) -> None:
        self.site = site
        #: It is opened at first use, so that a worker also starts while the database is away.
        self.catalog = cache(site.open_catalog)
        warm_up = Job(sizing.page, None, sizing.EXAMPLES[0].query)
        self.engines: dict[Lane, Engines] = {
            "answer": Engines(site, least=2, most=8, warm_up=warm_up),
            "document": Engines(site, least=0, most=4),
            "tender": Engines(site, least=0, most=4, is_background=True),
        }

    def seconds(self, lane: Lane) -> float:
        return float(getattr(self.site.limits, f"{lane}_seconds"))


def worker_of(request: Request) -> Worker:
    worker: Worker = request.app.state.worker
    return worker


def answered(
    request: Request,
    view: Callable[..., Reply],
    *arguments: Any,
    lane: Lane = "answer",
    query: Query | None = None,
) -> Response:
    """A view's reply, from an engine. It sees the address's query, unless another is given."""
    worker = worker_of(request)
    query = query or Query.of(request.query_params.multi_items())
    with worker.engines[lane].lent() as engine:
        job = Job(view, request.state.user, query, arguments)
        return response(engine.run(job, worker.seconds(lane)))


def response(reply: Reply) -> Response:
    return Response(reply.body, reply.status, reply.headers, reply.media_type)


def refused(request: Request, refusal: Refusal) -> Response:
    """A refusal as JSON for a program, and as a page for a person."""
    path = request.scope["path"]
    if path.startswith("/api/") or path in ("/openapi.json", "/health"):
        reply = as_json({"error": refusal.message, "option": refusal.option}, refusal.status)
    elif refusal.status == 401 and request.method == "GET" and not bearer_token(request):
        wanted = Query.of(request.query_params.multi_items()).url(path)
        reply = redirect(Query().setting(next=None if wanted == "/" else wanted).url("/login"))
    else:
        user = getattr(request.state, "user", None)
        site = worker_of(request).site
        reply = page("refusal.html", site, refusal.status, refusal=refusal, user=user)
    made = response(reply)
    if made.status_code == 401:
        made.headers["WWW-Authenticate"] = "Bearer"
    if refusal.retry_seconds:
        made.headers["Retry-After"] = str(refusal.retry_seconds)
    return made


def bearer_token(request: Request) -> str | None:
    scheme, _, token = request.headers.get("authorization", "").partition(" ")
    return token.strip() if scheme.lower() == "bearer" else None
