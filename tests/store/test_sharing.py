"""Several people in one database."""

import threading
import uuid
from pathlib import Path

import pytest
import sqlalchemy as sa
from sqlalchemy import make_url

from configurator import Duty, open_catalog
from configurator.store import notices
from configurator.store.catalog import import_folder
from configurator.store.loading import read_contents
from configurator.store.opening import open_database
from tests.store.killing import exit_code, fork, kill_at
from tests.support import DISTRICT, DISTRICT_DUTY, ROOT, sql, start


def test_eight_processes_saving_at_once_lose_nothing(cli, db):
    def save(tag):
        result = cli(f"select {DISTRICT} --family=aperval --save {tag}")
        assert "Saved as" in result.err
        assert result.code == 0

    running = [fork(save, tag) for tag in ["same"] * 5 + ["a", "b", "c"]]
    assert [exit_code(process) for process in running] == [0] * 8
    saved = sql(db, "SELECT DISTINCT tag, revision FROM sales_configuration_lines ORDER BY 1, 2")
    assert saved == [("a", 1), ("b", 1), ("c", 1), *(("same", n) for n in range(1, 6))]


def test_several_first_runs_at_once_all_succeed(tmp_path):
    running = [
        start("select", *DISTRICT.split(), f"--db={tmp_path}/first.sqlite") for _ in range(4)
    ]
    assert len({process.communicate()[0] for process in running}) == 1
    assert [process.returncode for process in running] == [0] * 4


def test_a_save_that_is_killed_leaves_nothing_half(cli, db):
    kill_at("INSERT INTO saved_lines", "select", *DISTRICT.split(), "--save", "x")
    assert sql(db, "SELECT count(*) FROM saved_configurations") == [(0,)]
    assert "revision 1" in cli(f"select {DISTRICT} --save x").err


@pytest.mark.parametrize("words", ["INSERT INTO pilots", "COMMIT"])
def test_an_import_that_is_killed_leaves_the_old_catalog(cli, db, book, words):
    kill_at(words, "catalog", "import", ROOT / "examples/acme")
    assert cli("db status --format json").json["catalog_version"] == book.contents.version


def test_an_upgrade_that_is_killed_leaves_the_database_as_it_was(cli, empty_db, book):
    kill_at("INSERT INTO pilots", "db", "upgrade")
    assert cli("db upgrade --format json").json["schema_before"] is None
    assert cli("db status --format json").json["catalog_version"] == book.contents.version


def test_a_reader_never_sees_half_an_import(db, book, monkeypatch):
    """The import starts when the reader has read some of the tables."""
    database, done_or_waiting = open_database(db), threading.Event()
    if database.file:  # SQLite makes the import wait for the reader; Postgres lets it finish
        monkeypatch.setattr(notices, "QUIET_SECONDS", 0)
        monkeypatch.setattr(notices, "announce_wait", lambda *_: done_or_waiting.set())

    def run_import():
        import_folder(database, ROOT / "examples/acme", False, False)
        done_or_waiting.set()

    importing = threading.Thread(target=run_import)
    with database.reading() as connection:

        @sa.event.listens_for(connection, "before_cursor_execute")
        def _(_connection, _cursor, statement, *_more):
            if statement.endswith("FROM bodies"):
                importing.start()
                assert done_or_waiting.wait(30)

        assert read_contents(connection) == book.contents
    importing.join()
    assert sql(db, "SELECT count(*) FROM pilots WHERE family = 'acme-r1'") == [(2,)]


def test_a_range_changed_with_sql_changes_the_next_answer(db):
    catalog, duty = open_catalog(db), Duty(**DISTRICT_DUTY)
    assert catalog.select(duty).count
    sql(db, "UPDATE pilots SET set_min_barg = 0.35 WHERE code = '301/TR'")
    assert not catalog.select(duty).count


def test_both_databases_give_the_same_json(cli, server):
    url = server.new_database(filled=True).replace("postgresql://", "postgres://")
    lines = [
        f"select {DISTRICT} --all --limit 50",
        "select --inlet 40..70bar --outlet 8bar --flow 20000Sm3/h --upso auto",
        "explain --relief-set 5bar --flow 1500Sm3/h --with dn=25",
        "options --device slam-shut --inlet 3bar --outlet 1bar --flow 600Nm3/h",
        "catalog show sirio-fto",
    ]
    for line in lines:
        assert cli(f"{line} --format json").json == cli(f"{line} --format json --db {url}").json
    for view in ("sales_products", "sales_configurations", "sales_configuration_lines"):
        columns = []
        for address in (url, "test.sqlite"):
            with open_database(address).reading() as connection:
                columns.append(list(connection.exec_driver_sql(f"SELECT * FROM {view}").keys()))
        assert columns[0] == columns[1]


def test_commands_that_read_work_under_the_documented_read_only_role(cli, server):
    url, role = server.new_database(filled=True), f"reader_{uuid.uuid4().hex}"
    cli(f"select {DISTRICT} --save x --db {url}")
    page = (ROOT / "docs/database.md").read_text("utf-8")
    for line in page.splitlines():
        if line.startswith(("CREATE ROLE engineer_read", "GRANT")) and "engineer_read" in line:
            sql(url, line.replace("engineer_read", role))
    reader = server.address(make_url(url).database, username=role, password="change-me")
    reading = [
        f"select {DISTRICT}",
        f"explain {DISTRICT}",
        "saved show x",
        "saved check",
        "db status",
        "catalog export out",
        "datasheet x -o x.html",
        "configure --list",
        "catalog import out --dry-run",
    ]
    assert [cli(f"{line} --db {reader}").code for line in reading] == [0] * len(reading)
    assert "lacks a right" in cli(f"select {DISTRICT} --save y --db {reader}").err
    sql(url, f"DROP OWNED BY {role}")
    server.execute(f"DROP ROLE {role}")


@pytest.mark.parametrize(
    "address",
    [
        "postgresql://me:s3cret@{host}/absent",
        "postgres://me:s3cret@/sales?host={folder}",
        "postgresql://me@{host}/absent?password=s3cret",
        "postgresql://me:pa@s3cret@{host}/sales",
        "postgresql://me:s3cret@127.0.0.1:port/sales",
        "postgres:/me:s3cret@{host}/sales",
        "mysql://me:s3cret@{host}/sales",
        "dbname=sales password=s3cret",
    ],
)
def test_no_password_is_ever_printed(cli, server, tmp_path, address):
    own = make_url(server.url)
    address = address.format(host=f"{own.host}:{own.port}", folder=tmp_path)
    for result in (
        cli("db status --db", address),
        cli("db upgrade --db", address),
        cli("db status", address),
    ):
        assert result.code == 2
        assert "s3cret" not in result.out + result.err
    assert [path.name for path in Path().iterdir()] == ["test.sqlite"]
