"""Starting the server."""

import os
import socket
from collections.abc import Callable

import uvicorn
from fastapi import FastAPI

from configurator.api import InputError, OptionError, Presentation, open_catalog, quoted
from configurator.api.documents import check_presentation
from configurator.web.app import make_app
from configurator.web.guard import is_loopback
from configurator.web.site import Site

#: How the settings reach the workers, which uvicorn starts by name.
_ENVIRONMENT = "CONFIGURATOR_SITE"
_SHUTDOWN_SECONDS = 5
#: A worker on a busy machine is slow to start, and must not be taken for a dead one.
_QUIET_WORKER_SECONDS = 30


def serve(
    database: str | None,
    host: str,
    port: int,
    workers: int,
    presentation: Presentation,
    announce: Callable[[str], None],
) -> None:
    """Check all that could be wrong, and then serve until the process is told to stop."""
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
        # One that starts with users may stand behind a proxy, and stays shut when they are gone.
        may_be_open=not has_users,
        presentation=presentation,
    )
    port = _free_port(host, port)
    os.environ[_ENVIRONMENT] = site.to_text()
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
        timeout_graceful_shutdown=_SHUTDOWN_SECONDS,
        timeout_worker_healthcheck=_QUIET_WORKER_SECONDS,
    )


def worker_app() -> FastAPI:
    return make_app(Site.from_text(os.environ[_ENVIRONMENT]))


def _free_port(host: str, port: int) -> int:
    """The port, or any free one for 0. Trying it here gives a plainer message than uvicorn's."""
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
