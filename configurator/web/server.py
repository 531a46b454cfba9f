"""Builds the ASGI application and starts the server."""

import json
import os
import socket
from collections.abc import AsyncIterator, Callable
from contextlib import asynccontextmanager
from dataclasses import asdict

import uvicorn
from anyio import to_thread
from fastapi import FastAPI, Request, Response
from fastapi.exceptions import RequestValidationError
from starlette.exceptions import HTTPException

from configurator.api import VERSION, InputError, OptionError, Presentation, open_catalog, quoted
from configurator.api.documents import check_presentation
from configurator.processes import end_with_parent
from configurator.web.guard import Guard, is_loopback
from configurator.web.log import log_to_stderr
from configurator.web.replies import Refusal
from configurator.web.routes import api, pages, sales
from configurator.web.routes.schemas import refusal_of_invalid
from configurator.web.site import Limits, Site
from configurator.web.worker import Worker, refusal_response

#: How the settings reach the workers, which uvicorn starts by name.
_ENVIRONMENT = "CONFIGURATOR_SITE"
_MESSAGES = {
    400: "The request cannot be read. Check its format.",
    404: "There is nothing at this address.",
    405: "This address does not take that method.",
}


def serve(
    database: str | None,
    host: str,
    port: int,
    workers: int,
    presentation: Presentation,
    announce: Callable[[str], None],
) -> None:
    """Check the settings, then run the server until the process is told to stop."""
    catalog = open_catalog(database)
    has_users = catalog.users.access().has_users
    if not has_users and not is_loopback(host):
        raise OptionError(
            "host",
            f"There are no users, so anyone who reaches {quoted(host)} could read and save. "
            "Add one first with `configurator users add NAME --role engineer`.",
        )
    check_presentation(presentation)
    site = Site(
        database=database,
        database_name=catalog.status().database,
        # One that starts with users may be behind a proxy, so it stays closed if they are removed.
        may_be_open=not has_users,
        presentation=presentation,
    )
    port = _free_port(host, port)
    os.environ[_ENVIRONMENT] = json.dumps(asdict(site), default=os.fspath)
    who = "Users must log in." if has_users else "It has no users, and answers this machine alone."
    shown = f"[{host}]" if ":" in host else host
    announce(f"Serving on http://{shown}:{port}/ until Ctrl-C. {who}")
    uvicorn.run(
        f"{__name__}:{worker_app.__name__}",
        factory=True,
        host=host,
        port=port,
        workers=workers,
        ws="none",
        log_level="warning",
        server_header=False,
        timeout_graceful_shutdown=5,
        # A worker on a busy machine is slow to start, and must not be taken for a dead one.
        timeout_worker_healthcheck=30,
    )


def worker_app() -> FastAPI:
    """Return a worker's application, with the settings that `serve` put in the environment."""
    end_with_parent()
    log_to_stderr()
    data = json.loads(os.environ[_ENVIRONMENT])
    data["presentation"] = Presentation(**data["presentation"])
    data["limits"] = Limits(**data["limits"])
    return make_app(Site(**data))


def _free_port(host: str, port: int) -> int:
    """Return the port if it is free, or any free port for 0. uvicorn's own error is unclear."""
    family = socket.AF_INET6 if ":" in host else socket.AF_INET
    try:
        with socket.socket(family) as probe:
            if os.name == "posix":  # as uvicorn does, so that a restart finds its port free
                probe.setsockopt(socket.SOL_SOCKET, socket.SO_REUSEADDR, 1)
            probe.bind((host, port))
            return int(probe.getsockname()[1])
    except (OSError, TypeError) as error:
        cause = getattr(error, "strerror", None) or "that is not an address"
        raise InputError(
            f"Cannot listen on {quoted(host)}, port {port}: {cause}. Give another `port` or `host`."
        ) from None


def make_app(site: Site) -> FastAPI:
    """Return the ASGI application of one worker."""
    app = FastAPI(
        title="Regulator configurator",
        version=VERSION,
        description="Each answer is the JSON that the command of the same name prints.",
        docs_url=None,  # these two pages load their scripts from another host
        redoc_url=None,
        redirect_slashes=False,
        lifespan=_lifespan,
        exception_handlers={
            HTTPException: _handle_http_error,
            RequestValidationError: _handle_invalid_request,
        },
    )
    app.state.worker = Worker(site)
    app.add_middleware(Guard)
    app.include_router(api.router)
    app.include_router(sales.router)
    app.include_router(api.public)
    app.include_router(pages.router, include_in_schema=False)
    return app


@asynccontextmanager
async def _lifespan(app: FastAPI) -> AsyncIterator[None]:
    # A request holds a thread while it waits for an engine or for the database.
    to_thread.current_default_thread_limiter().total_tokens = 200
    lanes = app.state.worker.engines.values()
    try:
        for engines in lanes:
            engines.start()
        yield
    finally:
        for engines in lanes:
            engines.close()


async def _handle_http_error(request: Request, error: HTTPException) -> Response:
    message = _MESSAGES.get(error.status_code, _MESSAGES[400])
    made = refusal_response(request, Refusal(error.status_code, message))
    made.headers.update(error.headers or {})
    return made


async def _handle_invalid_request(request: Request, error: RequestValidationError) -> Response:
    return refusal_response(request, refusal_of_invalid(error.errors()[0]))
