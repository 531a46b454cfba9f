"""The forms of a database address, and the kinds of server that it can name."""

from pathlib import Path
from urllib.parse import quote

import pytest
from hypothesis import given
from hypothesis import strategies as st
from psycopg.conninfo import conninfo_to_dict
from sqlalchemy import make_url

from configurator import DatabaseError
from configurator.store.address import read_address
from configurator.store.connection import Database
from tests import postgres
from tests.store.released import restore, run
from tests.support import DISTRICT


@pytest.mark.parametrize(
    "name",
    [
        r"C:\Users\anna@example\catalog.sqlite",
        "D:/OneDrive - a@b/catalog.sqlite",
        r"\\server\share\a@b\catalog.sqlite",
        "/home/anna@example/catalog.sqlite",
        "year=2026/catalog.sqlite",
        "postgres.sqlite",
        "~nobody-has-this-name/catalog.sqlite",
    ],
)
def test_a_path_is_a_file(name):
    assert read_address(name) == read_address(f"sqlite:///{name}") == Path(name).absolute()


@pytest.mark.parametrize(
    ("address", "shown"),
    [
        ("host=db dbname=sales user=me password='a b'", "me@db/sales"),
        ("sslmode=require  dbname = sales", "/sales"),
        ("service=sales", "/?service=sales"),
        ("postgresql://", "/"),
        ("postgresql:///sales?host=/run/postgresql", "%2Frun%2Fpostgresql/sales"),
        ("postgresql://%2Frun%2Fpostgresql/sales", "%2Frun%2Fpostgresql/sales"),
        ("postgres://a:5432,b:5433/sales?target_session_attrs=any", "a:5432,b:5433/sales"),
        ("postgresql://me@[::1]:5432/sales", "me@[::1]:5432/sales"),
        ("postgresql://db:5432/sales?user=me@example", "me@example@db:5432/sales"),
        ("postgresql+psycopg2://me:a/b%c@db/sales", "me@db/sales"),
    ],
)
def test_libpqs_forms_are_postgres(address, shown):
    database = Database(address)
    assert database.file is None
    assert database.name == f"postgresql://{shown}"


@given(st.text(st.characters(min_codepoint=33, max_codepoint=0x2FF), min_size=1))
def test_an_escaped_password_arrives_as_it_is(password):
    address = read_address(f"postgresql://me:{quote(password, safe='')}@db/sales")
    assert conninfo_to_dict(address)["password"] == password


@pytest.mark.parametrize(
    "address",
    [
        "Server=db;Database=sales",
        "Host=db;Username=me",
        "jdbc:postgresql://db/sales",
        "host=db colour=red",
        "sqlite://",
        ":memory:",
    ],
)
def test_what_is_meant_for_a_server_never_names_a_file(address):
    with pytest.raises(DatabaseError, match="Give a file name"):
        Database(address)


def test_keywords_reach_the_server(cli, server):
    url = server.new_database(filled=True)
    keywords = " ".join(f"{key}='{value}'" for key, value in conninfo_to_dict(url).items())
    assert cli(f"select {DISTRICT} --save a --db", keywords).code == 0
    assert run(url, "SELECT tag FROM sales_configurations") == [("a",)]


def test_a_database_without_an_encoding_keeps_any_text(cli, server):
    url = server.new_database(filled=False, encoding="SQL_ASCII")
    assert cli(f"db upgrade --db {url}").code == 0
    cli(f"select {DISTRICT} --save Łódź --db {url}")
    assert cli(f"saved show Łódź --format json --db {url}").json["tag"] == "Łódź"


def test_text_that_an_encoding_lacks_is_refused_with_the_way_out(server):
    database = Database(server.new_database(filled=False, encoding="LATIN1"))
    with pytest.raises(DatabaseError, match="ENCODING 'UTF8'"), database.writing() as connection:
        connection.exec_driver_sql("SELECT 'Łódź'")


def test_upgrades_and_saves_work_through_pgbouncer_in_transaction_mode(cli, server):
    url = restore(server.new_database(filled=False))
    with postgres.pgbouncer(make_url(url)) as pooled:
        assert cli(f"db upgrade --db {pooled}").code == 0
        for revision in (1, 2, 3):
            assert f"revision {revision}" in cli(f"select {DISTRICT} --save a --db {pooled}").err
        # The pool has one connection, so anything that we left on it would show here.
        assert run(pooled, "SELECT count(*) FROM pg_prepared_statements") == [(0,)]
        assert run(pooled, "SHOW lock_timeout") == [("0",)]
