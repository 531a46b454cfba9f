"""configurator serve"""

from importlib.util import find_spec
from typing import Annotated

from configurator.api import InputError, Presentation
from configurator.api.users import NEEDS_EXTRA
from configurator.cli.arguments import Db, option, takes_presentation
from configurator.cli.terminal import notify

_EXTRA = ("argon2", "fastapi", "python_multipart", "uvicorn")


@takes_presentation
def command(
    *,
    host: Annotated[
        str, option("Default 127.0.0.1. Any but this machine's needs a user.", metavar="ADDRESS")
    ] = "127.0.0.1",
    port: Annotated[int, option("Default 8000.", min=0, max=65535, metavar="N")] = 8000,
    workers: Annotated[int, option("Default 1.", min=1, max=64, metavar="N")] = 1,
    presentation: Presentation,
    db: Db = None,
) -> None:
    """Serve the web page and the HTTP API, until Ctrl-C.

    The datasheet options are the defaults for its documents.

    \b
    configurator serve --port 8000
    """
    if not all(map(find_spec, _EXTRA)):
        raise InputError(NEEDS_EXTRA)
    from configurator.web.server import serve

    serve(db, host, port, workers, presentation, notify)
