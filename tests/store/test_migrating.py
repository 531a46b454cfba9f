"""Migrations that later releases might bring, and the ids that other programs keep."""

import shutil
from pathlib import Path

import pytest
from sqlalchemy import make_url

from configurator.files import shipped
from configurator.store.revisions import revisions
from tests.store.released import VIEWS, assert_kept, restore, rows_of, run
from tests.support import DISTRICT

REBUILD = """
with op.batch_alter_table("saved_configurations") as table:
    table.add_column(sa.Column("later", sa.Text()))
    table.alter_column("gas", nullable=True)
"""
NEWEST = "SELECT max(configuration_id) FROM sales_configurations"


@pytest.fixture
def add_migration(tmp_path, monkeypatch):
    def add(body):
        folder = shutil.copytree(shipped("migrations"), tmp_path / "migrations")
        lines = "".join(f"    {line}\n" for line in body.splitlines())
        (folder / "versions/9000_later.py").write_text(
            "import sqlalchemy as sa\nfrom alembic import op\n"
            f"revision, down_revision = '9000', '{revisions()[-1]}'\ndef upgrade():\n{lines}"
        )
        for module in ("revisions", "migrating"):
            monkeypatch.setattr(f"configurator.store.{module}.shipped", lambda _: folder)
        revisions.cache_clear()

    yield add
    revisions.cache_clear()


def test_a_rebuilt_table_keeps_its_lines_its_counter_and_the_users_additions(cli, add_migration):
    for tag in "ab":
        cli(f"select {DISTRICT} --save {tag}")
    run(
        "test.sqlite",
        "DELETE FROM saved_configurations WHERE tag = 'b'",
        "CREATE TABLE log (tag TEXT)",
        "CREATE TRIGGER logged AFTER INSERT ON saved_configurations "
        "BEGIN INSERT INTO log VALUES (NEW.tag); END",
        "INSERT INTO saved_lines (configuration_id, line, part_code, description, quantity) "
        "VALUES (99, 1, 'of no configuration', '', 1)",
    )
    lines = rows_of("test.sqlite", "saved_lines")
    add_migration(REBUILD)
    assert cli("db upgrade --format json").json["schema"] == "9000"
    assert rows_of("test.sqlite", "saved_lines") == lines
    cli(f"select {DISTRICT} --save c")
    assert run("test.sqlite", NEWEST) == [(3,)]
    assert run("test.sqlite", "SELECT tag FROM log") == [("c",)]


def test_a_migration_that_breaks_a_reference_changes_nothing(cli, old_file, add_migration):
    add_migration("op.execute(\"DELETE FROM families WHERE code = 'aperval'\")")
    result = cli("saved list")
    assert result.code == 2
    assert "would break references" in result.err
    assert run(old_file, "SELECT version_num FROM alembic_version") == [("0001",)]
    assert not list(Path().glob("*.bak*"))


def test_rebuilt_and_new_relations_have_their_owner_and_grants(cli, server, role, add_migration):
    url = restore(server.new_database(filled=False))
    crm, engineer = role(url, "crm"), role(url, "engineer")
    narrow, owner = (make_url(role(url, "crm")).username for _ in range(2))
    run(
        url,
        f"GRANT UPDATE (tag) ON sales_configurations TO {narrow} WITH GRANT OPTION",
        f"ALTER VIEW sales_products OWNER TO {owner}",
        f"GRANT SELECT ON ALL TABLES IN SCHEMA public TO {owner}",
    )
    before = rows_of(crm, VIEWS[2])
    add_migration(
        f"op.execute('DROP VIEW {', '.join(VIEWS)}')\n{REBUILD}\n"
        "op.create_table('later_notes', sa.Column('id', sa.Integer(), primary_key=True))"
    )
    assert cli(f"db upgrade --db {url}").code == 0
    assert_kept(before, rows_of(crm, VIEWS[2]))
    assert rows_of(crm, VIEWS[0])
    right = "'sales_configurations', 'tag', 'UPDATE WITH GRANT OPTION'"
    assert run(url, f"SELECT has_column_privilege('{narrow}', {right})") == [(True,)]
    owners = "SELECT viewowner FROM pg_views WHERE viewname = 'sales_products'"
    assert run(url, owners) == [(owner,)]
    assert run(engineer, "INSERT INTO later_notes DEFAULT VALUES RETURNING id") == [(1,)]


def test_an_id_is_never_used_twice(cli, db):
    cli(f"select {DISTRICT} --save a")
    run(db, "DELETE FROM saved_configurations")
    assert run(db, "SELECT count(*) FROM saved_lines") == [(0,)]
    assert cli(f"select {DISTRICT} --save b").code == 0
    cli("saved delete b")
    cli(f"select {DISTRICT} --save c")
    assert run(db, NEWEST) == [(3,)]


def test_an_older_file_whose_newest_row_another_client_deleted_saves_again(cli, old_file):
    run(old_file, "DELETE FROM saved_configurations WHERE id = 4")
    assert cli(f"select {DISTRICT} --save next").code == 0
    assert run(old_file, NEWEST) == [(5,)]
    assert run(old_file, "PRAGMA foreign_key_check") == []
