"""The schema that the migrations give, and what `db upgrade` does to a database."""

import pytest
import sqlalchemy as sa

from configurator import InputError
from configurator.store import upgrade as upgrading
from configurator.store.connection import Database
from configurator.store.migrating import migrate
from configurator.store.tables import metadata
from tests.support import DISTRICT, edited, sql


def describe_schema(connection):
    look = sa.inspect(connection)
    parts = (
        look.get_columns,
        look.get_foreign_keys,
        look.get_check_constraints,
        look.get_unique_constraints,
        look.get_indexes,
    )
    return {
        table: [[sorted(map(repr, part(table))) for part in parts], look.get_pk_constraint(table)]
        for table in look.get_table_names()
        if table != "alembic_version"
    }


def test_the_migrations_give_exactly_the_schema_that_the_models_declare(empty_db):
    with Database(empty_db).migrating() as connection:
        metadata.create_all(connection)
        declared = describe_schema(connection)
        metadata.drop_all(connection)
        migrate(connection)
        assert describe_schema(connection) == declared


@pytest.mark.parametrize(
    "statement",
    [
        "UPDATE pilots SET set_min_barg = 99 WHERE code = '301'",
        "UPDATE builds SET weight_kg = 0",
        "DELETE FROM families WHERE code = 'aperval'",
    ],
)
def test_the_database_itself_refuses_nonsense(db, statement):
    with pytest.raises(InputError, match="constraint"):
        sql(db, statement)


def test_upgrade_makes_and_fills_a_database_and_then_has_nothing_to_do(cli, empty_db):
    if "://" in empty_db:
        assert "db upgrade" in cli(f"select {DISTRICT}").err
    assert cli("db upgrade --format json").json["schema_before"] is None
    assert cli("db upgrade --format json").json["changes"] == 0
    assert cli("db status --format json").json["up_to_date"] is True


@pytest.mark.parametrize("command", [f"select {DISTRICT}", "db upgrade", "db status"])
def test_a_schema_that_is_too_new_is_refused(cli, db, command):
    sql(db, "UPDATE alembic_version SET version_num = '9999'")
    result = cli(command)
    assert result.code == 2
    assert "Install a newer configurator" in result.err


def test_another_programs_sqlite_file_is_left_alone_until_asked_and_then_backed_up(cli):
    sql("crm.db", "CREATE TABLE customers (name TEXT)")
    assert cli(f"select {DISTRICT} --db crm.db").code == 2
    backup = cli("db upgrade --db crm.db --format json").json["backup"]
    assert sql(backup, "SELECT name FROM sqlite_master") == [("customers",)]
    assert cli(f"select {DISTRICT} --db crm.db").code == 0


def test_a_newer_catalog_arrives_without_overwriting_the_users_work(cli, db, book, monkeypatch):
    sql(db, "UPDATE pilots SET set_max_barg = 0.09 WHERE code = '301'")
    sql(db, "INSERT INTO prices VALUES ('APERVAL-PILOT-301', 12.5, 'EUR')")
    sql(db, "INSERT INTO approvals VALUES ('aperval', 'Our own', 'aperval', 'letter')")
    release = edited(book.contents, "pilots", ["aperval", "301"], {"set_max_barg": 0.11})
    release = edited(release, "heads", ["dival-600", "280"], {"set_max_barg": 0.35})
    monkeypatch.setattr(upgrading, "shipped_contents", lambda: release)
    done = cli("db upgrade --format json").json
    assert done["changes"] == 1
    assert "set_max_barg stays your 0.09" in done["conflicts"][0]
    assert sql(db, "SELECT set_max_barg FROM heads WHERE code = '280'") == [(0.35,)]
    assert sql(db, "SELECT set_max_barg FROM pilots WHERE code = '301'") == [(0.09,)]
    assert sql(
        db,
        (
            "SELECT count(*) FROM prices UNION ALL SELECT count(*) FROM approvals WHERE approval "
            "= 'Our own'"
        ),
    ) == [(1,), (1,)]
    assert "://" in db or sql(
        done["backup"], "SELECT set_max_barg FROM heads WHERE code = '280'"
    ) == [(0.34,)]


def test_an_older_release_does_not_take_the_catalog_back(cli, db, book, monkeypatch):
    sql(db, "UPDATE shipped_catalog SET release = '99.0.0'")
    release = edited(book.contents, "heads", ["dival-600", "280"], {"set_max_barg": 0.33})
    monkeypatch.setattr(upgrading, "shipped_contents", lambda: release)
    assert "newer release 99.0.0" in cli("db upgrade").out
    assert sql(db, "SELECT set_max_barg FROM heads WHERE code = '280'") == [(0.34,)]
