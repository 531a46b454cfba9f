import uuid
from collections import deque

import pytest
from sqlalchemy import make_url

from configurator.rulebook.book import load_rulebook
from tests.store.released import restore, run

#: The grants that release 1.0.0 documents.
_READ = ["USAGE ON SCHEMA public", "SELECT ON ALL TABLES IN SCHEMA public"]
GRANTS = {
    "crm": ["SELECT ON sales_products, sales_configurations, sales_configuration_lines"],
    "engineer_read": _READ,
    "engineer": [
        *_READ,
        "INSERT, DELETE ON saved_configurations, saved_lines, sessions",
        "USAGE ON ALL SEQUENCES IN SCHEMA public",
    ],
}


@pytest.fixture(scope="session")
def recent_books():
    """The rulebooks that these tests compiled last."""
    return deque(maxlen=4)


@pytest.fixture
def cli(cli, book, recent_books, monkeypatch):
    """The usual `cli`, changed to compile an edited catalog once and not at every command."""

    def load(contents):
        for known in (book, *recent_books):
            if known.contents == contents:
                return known
        recent_books.append(compiled := load_rulebook(contents))
        return compiled

    for module in ("loading", "catalog_merge", "catalog"):
        monkeypatch.setattr(f"configurator.store.{module}.load_rulebook", load)
    return cli


@pytest.fixture
def old_db(empty_db):
    """A database of each kind as release 1.0.0 left it, which `cli` then uses."""
    return restore(empty_db)


@pytest.fixture
def old_file(cli, tmp_path, monkeypatch):
    file = restore(tmp_path / "old.sqlite")
    monkeypatch.setenv("CONFIGURATOR_DB", str(file))
    return file


@pytest.fixture
def role(server):
    """Return a function that creates a role with documented and extra grants, and gives its URL."""
    made = []

    def make(url, like, *more):
        name = f"{like}_{uuid.uuid4().hex}"
        grants = (f"GRANT {grant} TO {name}" for grant in (*GRANTS[like], *more))
        run(url, f"CREATE ROLE {name} LOGIN PASSWORD 'secret'", *grants)
        made.append((url, name))
        return server.address(make_url(url).database, username=name, password="secret")

    yield make
    for url, name in made:
        run(url, f"DROP OWNED BY {name} CASCADE", f"DROP ROLE {name}")
