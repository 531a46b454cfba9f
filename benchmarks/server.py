"""`configurator serve` on this machine, and clients that post duties to it."""

import json
import socket
import subprocess
import sys
from collections.abc import Iterator, Sequence
from contextlib import closing, contextmanager
from http import HTTPStatus
from http.client import HTTPConnection, HTTPException
from pathlib import Path
from time import monotonic, perf_counter, sleep
from typing import NamedTuple

from configurator import Duty

_HOST = "127.0.0.1"
#: The longest wait for the server to start, to answer one request, or to stop.
_PATIENCE_SECONDS = 30


class Reply(NamedTuple):
    """What came of one request."""

    seconds: float
    #: The answer's number of configurations. None for an error.
    configurations: int | None


@contextmanager
def serving(database: Path) -> Iterator[int]:
    """The port of a server of our own, which is stopped afterwards."""
    with socket.create_server((_HOST, 0)) as probe:
        port: int = probe.getsockname()[1]
    options = [f"--db={database}", f"--host={_HOST}", f"--port={port}"]
    log = database.with_name("serve.log")
    with log.open("wb") as output:
        server = subprocess.Popen(
            [sys.executable, "-m", "configurator", "serve", *options], stdout=output, stderr=output
        )
    try:
        deadline = monotonic() + _PATIENCE_SECONDS
        while not _is_up(port):
            if server.poll() is not None or monotonic() > deadline:
                raise SystemExit(f"`configurator serve` did not start:\n{log.read_text()}")
            sleep(0.1)
        yield port
    finally:
        server.terminate()
        try:
            server.wait(_PATIENCE_SECONDS)
        except subprocess.TimeoutExpired:
            server.kill()
            server.wait()


def post_each(port: int, duties: Sequence[Duty]) -> list[Reply]:
    """One client's requests to `/api/select`, one after another on one connection."""
    with closing(HTTPConnection(_HOST, port, timeout=_PATIENCE_SECONDS)) as connection:
        return [_post(connection, duty) for duty in duties]


def _post(connection: HTTPConnection, duty: Duty) -> Reply:
    body = json.dumps(duty.stated()).encode()
    start = perf_counter()
    try:
        connection.request("POST", "/api/select", body, {"Content-Type": "application/json"})
        response = connection.getresponse()
        answer = response.read()
    except (OSError, HTTPException):
        connection.close()
        return Reply(perf_counter() - start, None)
    seconds = perf_counter() - start
    return Reply(seconds, json.loads(answer)["count"] if response.status == HTTPStatus.OK else None)


def _is_up(port: int) -> bool:
    with closing(HTTPConnection(_HOST, port, timeout=1)) as connection:
        try:
            connection.request("GET", "/health")
            return connection.getresponse().status == HTTPStatus.OK
        except (OSError, HTTPException):
            return False
