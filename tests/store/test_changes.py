"""An open catalog reads again when the database has changed, and only then."""

import shutil
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import pytest

from configurator import DatabaseError, Duty, open_catalog
from configurator.store import loading, marker
from configurator.store.loading import CachedCatalog
from configurator.store.opening import open_database
from tests.store.released import run
from tests.support import DISTRICT, DISTRICT_DUTY

EDIT = "UPDATE pilots SET set_max_barg = {} WHERE code = '301/TR'"
PRICE = "INSERT INTO prices VALUES ('A', 5, 'EUR')"


@pytest.fixture
def reads(monkeypatch, book):
    """A list that grows at each reading of the catalog. Rules are not compiled, for speed."""
    done, read = [], loading.read_contents
    monkeypatch.setattr(loading, "read_contents", lambda c: done.append(1) or read(c))
    monkeypatch.setattr(loading, "load_rulebook", lambda c: type("Book", (), {"contents": c}))
    return done


def highest(cache):
    return cache.current().book.contents["pilots"]["aperval", "301/TR"]["set_max_barg"]


def test_only_a_change_of_the_catalog_has_it_read_again(db, reads):
    cache = CachedCatalog(open_database(db))
    book = cache.current().book
    run(db, "INSERT INTO sessions VALUES ('a', '2026-01-01', '{}')", PRICE)
    assert cache.current() == (book, {"A": (5, "EUR")})
    run(db, "TRUNCATE prices" if "://" in db else "DELETE FROM prices")
    assert cache.current() == (book, {})
    assert len(reads) == 1
    for value in (1.5, 1.6, 1.7):
        run(db, EDIT.format(value))
        assert highest(cache) == highest(cache) == value
    assert len(reads) == 4


def test_an_idle_file_is_not_even_queried(cli, reads, monkeypatch):
    cache = CachedCatalog(open_database("test.sqlite"))
    monkeypatch.setattr(marker.FileStamp, "is_reliable", True)
    cache.current()
    with monkeypatch.context() as patch:
        patch.delattr(loading, "read_marks")
        cache.current()
    Path("test.sqlite").touch()
    run("test.sqlite", "PRAGMA journal_mode = WAL", EDIT.format(1.5))
    assert highest(cache) == 1.5


@pytest.mark.parametrize("put_back", [shutil.copy, shutil.move])
def test_a_file_that_is_replaced_after_as_many_edits_is_read_again(cli, reads, put_back):
    cache = CachedCatalog(open_database("test.sqlite"))
    shutil.copy("test.sqlite", "other.sqlite")
    run("test.sqlite", EDIT.format(1.5))
    run("other.sqlite", EDIT.format(1.6))
    assert highest(cache) == 1.5
    put_back("other.sqlite", "test.sqlite")
    assert highest(cache) == 1.6


def test_edits_are_seen_without_the_triggers_and_an_upgrade_puts_those_back(cli, db, reads):
    cache = CachedCatalog(open_database(db))
    cache.current()
    trigger = "mark_change ON pilots" if "://" in db else "mark_change_pilots_update"
    run(db, f"DROP TRIGGER {trigger}")
    for value in (1.5, 1.6):
        run(db, EDIT.format(value))
        assert highest(cache) == value
    cli("db upgrade")
    reads.clear()
    assert highest(cache) == highest(cache) == 1.6
    assert len(reads) == 1


def test_a_schema_that_changes_under_an_open_catalog_is_noticed(db):
    catalog, duty = open_catalog(db), Duty(**DISTRICT_DUTY)
    selection = catalog.select(duty)
    run(db, "ALTER TABLE springs RENAME COLUMN colour TO color")
    with pytest.raises(DatabaseError, match="not as this release made them"):
        catalog.select(duty)
    run(db, "UPDATE alembic_version SET version_num = '9999'")
    calls = (lambda: catalog.select(duty), lambda: catalog.save(selection, "a"), catalog.saved.list)
    for call in calls:
        with pytest.raises(DatabaseError, match="Install a newer configurator"):
            call()


def test_each_thread_sees_its_own_edit_at_its_next_call(cli, reads):
    cache = CachedCatalog(open_database("test.sqlite"))

    def edit_and_look(number):
        run("test.sqlite", f"INSERT INTO prices VALUES ('{number}', 1, 'EUR')")
        return str(number) in cache.current().prices

    with ThreadPoolExecutor(4) as threads:
        assert all(threads.map(edit_and_look, range(24)))


def test_select_on_sqlite_starts_without_the_database_libraries(cli):
    script = (
        "import sys; from configurator.cli import run; run(sys.argv[1:]);"
        "print({'sqlalchemy', 'alembic', 'psycopg'} & set(sys.modules))"
    )
    command = [sys.executable, "-c", script, "--db", "test.sqlite", "select", *DISTRICT.split()]
    assert subprocess.check_output(command, text=True).endswith("\nset()\n")
