"""The ASGI application."""

from collections.abc import AsyncIterator
from contextlib import asynccontextmanager

from anyio import to_thread
from fastapi import FastAPI, Request, Response
from fastapi.exceptions import RequestValidationError
from starlette.exceptions import HTTPException

from configurator.api import VERSION
from configurator.web.guard import Guard
from configurator.web.replies import Refusal
from configurator.web.routes import api, login, pages, tenders
from configurator.web.routes.bodies import refusal_of_invalid
from configurator.web.site import Site
from configurator.web.worker import Worker, refused

#: A request holds a thread while it waits for an engine or for the database.
_THREADS = 200
_MESSAGES = {
    400: "The request cannot be read. Check its format.",
    404: "There is nothing at this address.",
    405: "This address does not take that method.",
}


def make_app(site: Site) -> FastAPI:
    app = FastAPI(
        title="Regulator configurator",
        version=VERSION,
        description="Each answer is the JSON that the command of the same name prints.",
        docs_url=None,  # these two pages load their scripts from another host
        redoc_url=None,
        redirect_slashes=False,
        lifespan=_lifespan,
        exception_handlers={HTTPException: _not_routed, RequestValidationError: _invalid},
    )
    app.state.worker = Worker(site)
    app.add_middleware(Guard)
    app.include_router(api.router)
    app.include_router(api.public)
    for module in (login, pages, tenders):
        app.include_router(module.router, include_in_schema=False)
    return app


@asynccontextmanager
async def _lifespan(app: FastAPI) -> AsyncIterator[None]:
    to_thread.current_default_thread_limiter().total_tokens = _THREADS
    lanes = app.state.worker.engines.values()
    try:
        for engines in lanes:
            engines.start()
        yield
    finally:
        for engines in lanes:
            engines.close()


async def _not_routed(request: Request, error: HTTPException) -> Response:
    message = _MESSAGES.get(error.status_code, _MESSAGES[400])
    made = refused(request, Refusal(error.status_code, message))
    made.headers.update(error.headers or {})
    return made


async def _invalid(request: Request, error: RequestValidationError) -> Response:
    return refused(request, refusal_of_invalid(error.errors()[0]))
