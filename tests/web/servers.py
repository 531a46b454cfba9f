"""Real servers and a real browser for the tests. Every server listens on 127.0.0.1 only."""

import os
import re
import shutil
import subprocess
from contextlib import contextmanager

import httpx
import pytest

from tests.support import COMMAND

PASSWORD = "correct horse battery"
_CHROMIUM_FLAGS = [
    "--disable-gpu",
    "--disable-quic",
    "--no-first-run",
    "--disable-background-networking",
    "--disable-component-update",
    "--disable-sync",
]


@contextmanager
def serving(database, log, *options):
    """The address of a `configurator serve` that has begun to answer. It writes to `log`."""
    with server_process(database, log, *options) as (address, _):
        yield address


@contextmanager
def server_process(database, log, *options):
    """The same address, with the server's process, which leads a session of its own."""
    command = [*COMMAND, "serve", "--port", "0", "--db", str(database), *options]
    own = {k: v for k, v in os.environ.items() if not k.startswith("CONFIGURATOR_")}
    with (
        log.open("w") as stream,
        subprocess.Popen(command, stderr=stream, env=own, start_new_session=True) as process,
    ):
        try:
            yield _address(process, log), process
        finally:
            process.terminate()
            process.wait(30)


def _address(process, log):
    for _ in range(1200):
        if found := re.search(r"http://127\.0\.0\.1:\d+", log.read_text()):
            try:
                httpx.get(f"{found[0]}/health", timeout=120, trust_env=False)
                return found[0]
            except httpx.ConnectError:
                pass
        try:
            process.wait(0.1)
        except subprocess.TimeoutExpired:
            continue
        break
    raise AssertionError(f"The server did not start:\n{log.read_text()}")


def client_of(address, token=None):
    headers = {"Authorization": f"Bearer {token}"} if token else {}
    return httpx.Client(base_url=address, headers=headers, timeout=120, trust_env=False)


@contextmanager
def chromium():
    from playwright.sync_api import sync_playwright

    program = shutil.which("chromium") or shutil.which("chromium-browser")
    if program is None:
        (pytest.fail if os.environ.get("CI") else pytest.skip)("Chromium is not installed.")
    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=program, args=_CHROMIUM_FLAGS)
        try:
            yield browser
        finally:
            browser.close()
