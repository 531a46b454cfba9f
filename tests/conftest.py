import gc
import io
import json
import os
import shlex
import shutil
import signal
import sys
from typing import NamedTuple

import pytest
from hypothesis import HealthCheck, settings

from configurator.cli import run
from configurator.rulebook.book import load_rulebook
from configurator.store.opening import open_database
from tests import postgres
from tests.support import shipped_book

gc.set_threshold(200_000, 2, 2)  # as the command does
# The tests start the command some hundred times, and each start would compile it again.
os.environ.pop("PYTHONDONTWRITEBYTECODE", None)
# A shell's background job ignores Ctrl-C, and the commands that the tests start would inherit that.
signal.signal(signal.SIGINT, signal.default_int_handler)
settings.register_profile(
    "seeded",
    derandomize=True,
    deadline=None,
    database=None,
    suppress_health_check=list(HealthCheck),
)
settings.load_profile("seeded")


class Result(NamedTuple):
    code: int
    out: str
    err: str

    @property
    def json(self):
        return json.loads(self.out)


def pytest_collection_finish():
    """What is imported by now stays, so no collection of garbage need look through it."""
    gc.freeze()


@pytest.fixture(scope="session")
def book():
    return shipped_book()


@pytest.fixture(scope="session")
def filled_sqlite(tmp_path_factory):
    path = tmp_path_factory.mktemp("filled") / "catalog.sqlite"
    open_database(path)
    return path


@pytest.fixture(scope="session")
def server():
    with postgres.running() as found:
        yield found


@pytest.fixture(autouse=True)
def _apart_from_the_user(monkeypatch, tmp_path):
    for name in ("COMPANY", "LOGO", "TEMPLATES"):
        monkeypatch.delenv(f"CONFIGURATOR_{name}", raising=False)
    monkeypatch.setenv("CONFIGURATOR_DB", str(tmp_path / "test.sqlite"))
    monkeypatch.setenv("COLUMNS", "80")


@pytest.fixture
def cli(capsys, monkeypatch, tmp_path, filled_sqlite):
    """Runs a command line in this process, in a scratch folder with a filled SQLite file."""
    shutil.copy(filled_sqlite, tmp_path / "test.sqlite")
    monkeypatch.chdir(tmp_path)
    # Reading the same seeds and rules hundreds of times over would double the suite's time.
    shipped = shipped_book()
    for module in ("store.loading", "store.catalog_merge", "store.catalog", "api.parts"):
        monkeypatch.setattr(
            f"configurator.{module}.load_rulebook",
            lambda contents: shipped if contents == shipped.contents else load_rulebook(contents),
        )
    for module in ("store.upgrade", "store.status"):
        monkeypatch.setattr(f"configurator.{module}.shipped_contents", lambda: shipped.contents)

    def call(line, *more, typed=""):
        monkeypatch.setattr(sys, "stdin", io.StringIO(typed))
        capsys.readouterr()
        code = run([*shlex.split(line), *map(str, more)])
        return Result(code, *capsys.readouterr())

    return call


@pytest.fixture(params=["sqlite", "postgres"])
def db(request, cli, monkeypatch, tmp_path):
    """The address of a filled database of each kind, which `cli` then uses."""
    if request.param == "sqlite":
        return str(tmp_path / "test.sqlite")
    url = request.getfixturevalue("server").new_database(filled=True)
    monkeypatch.setenv("CONFIGURATOR_DB", url)
    return url


@pytest.fixture(params=["sqlite", "postgres"])
def empty_db(request, cli, monkeypatch, tmp_path):
    url = str(tmp_path / "new.sqlite")
    if request.param == "postgres":
        url = request.getfixturevalue("server").new_database(filled=False)
    monkeypatch.setenv("CONFIGURATOR_DB", url)
    return url
