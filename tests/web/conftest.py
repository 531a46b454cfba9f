import shutil
from contextlib import contextmanager
from pathlib import Path
from typing import NamedTuple

import httpx
import pytest

from configurator import Catalog, Duty, open_catalog
from configurator.web.server import make_app
from configurator.web.site import Limits, Site
from tests.support import DISTRICT_DUTY
from tests.web.servers import PASSWORD, client_of, serving


class Team(NamedTuple):
    """A running server with a user of each role, and one saved tag."""

    address: str
    database: str
    catalog: Catalog
    #: By role, and for nobody.
    clients: dict[str, httpx.Client]
    log: Path


@pytest.fixture(scope="session")
def team(tmp_path_factory, filled_sqlite):
    folder = tmp_path_factory.mktemp("team")
    database = shutil.copy(filled_sqlite, folder / "team.sqlite")
    catalog = open_catalog(database)
    catalog.save(catalog.select(Duty(**DISTRICT_DUTY)), "PRS-01", project="North")
    tokens = {"nobody": None}
    for role in ("engineer", "viewer", "manager"):
        catalog.users.add(role, PASSWORD, role=role)
        tokens[role] = catalog.users.token(role)
    with serving(database, folder / "log") as address:
        clients = {role: client_of(address, token) for role, token in tokens.items()}
        yield Team(address, str(database), catalog, clients, folder / "log")
        for client in clients.values():
            client.close()
    assert "Traceback" not in (folder / "log").read_text()


@pytest.fixture
def local(cli, tmp_path):
    """Makes a client of a server without users, in this process. Its engines start on demand."""
    from starlette.testclient import TestClient

    @contextmanager
    def make(may_be_open=True, peer="127.0.0.1", **limits):
        path = str(tmp_path / "test.sqlite")
        site = Site(
            database=path, database_name=path, may_be_open=may_be_open, limits=Limits(**limits)
        )
        app = make_app(site)
        try:
            yield TestClient(app, "http://localhost", follow_redirects=False, client=(peer, 1))
        finally:
            for engines in app.state.worker.engines.values():
                engines.close()

    return make
