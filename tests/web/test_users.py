"""Users, tokens and logins, on the command line and in Python."""

import time

import psycopg
import pytest
from argon2 import PasswordHasher

from configurator import open_catalog
from configurator.api.users import SESSION_SECONDS, TooManyAttempts
from tests.support import sql

PASSWORD = "correct horse battery"


@pytest.fixture(autouse=True)
def _quick_hashes(monkeypatch):
    monkeypatch.setattr("configurator.api.users._hasher", lambda: PasswordHasher(1, 8, 1))


@pytest.fixture
def users(db):
    found = open_catalog(db).users
    found.add("eng", PASSWORD, role="engineer")
    return found


@pytest.fixture
def later(monkeypatch):
    def move(seconds):
        now = time.time
        monkeypatch.setattr(time, "time", lambda: now() + seconds)

    return move


def test_a_user_is_added_given_a_token_listed_and_removed(cli, db):
    assert cli("users add --role viewer", "O'Neil", typed=f"{PASSWORD}\n").code == 0
    token = cli("users token", "O'Neil").out.strip()
    users = open_catalog(db).users
    assert users.access(token=token) == (("O'Neil", "viewer"), True)
    listed = cli("users list --format json").json
    assert listed == {"users": [{"name": "O'Neil", "role": "viewer", "tokens": 1}]}
    session = users.log_in("O'Neil", PASSWORD, "127.0.0.1")

    assert "No user is left" in cli("users remove", "O'Neil").err
    assert users.access(token=token) == (None, False)
    users.add("O'Neil", PASSWORD, role="engineer")
    assert users.access(token=token) == users.access(session=session) == (None, True)


@pytest.mark.parametrize(
    ("line", "typed", "said"),
    [
        ("users add ENG --role viewer", PASSWORD, "already a user 'eng'"),
        ("users add new --role viewer", "short", "8 to 1024 characters"),
        ("users add new --role viewer", "", "8 to 1024 characters"),
        ("users add 'a\tb' --role viewer", PASSWORD, "cannot be typed"),
        ("users add new --role admin", PASSWORD, "viewer"),
        ("users token egn", "", "Did you mean eng?"),
        ("users remove nobody", "", "There is no user 'nobody'"),
    ],
)
def test_bad_input_is_refused_with_its_cause(cli, line, typed, said):
    cli("users add eng --role engineer", typed=PASSWORD)
    result = cli(line, typed=typed)
    assert result.code == 2
    assert result.out == ""
    assert said in result.err


def test_no_secret_is_stored_as_it_is(db, users):
    secrets = [PASSWORD, users.token("eng"), users.log_in("eng", PASSWORD, "127.0.0.1")]
    assert users.log_in(PASSWORD, "typed in the wrong field", "127.0.0.1") is None
    stored = str(
        [sql(db, f"SELECT * FROM {t}") for t in ("users", "credentials", "login_failures")]
    )
    assert "$argon2id$" in stored
    assert not [secret for secret in secrets if secret in stored]


def test_a_session_expires_and_is_no_token(users, later):
    token, session = users.token("eng"), users.log_in("eng", PASSWORD, "127.0.0.1")
    assert users.access(session=session).user.name == "eng"
    assert users.access(token=session).user is users.access(session=token).user is None
    later(SESSION_SECONDS + 1)
    assert users.access(session=session).user is None
    assert users.access(token=token).user.name == "eng"


@pytest.mark.parametrize("name", ["eng", "nobody"])
def test_failed_logins_are_slowed_ever_more_whether_or_not_the_name_exists(db, users, later, name):
    for number in range(5):
        assert users.log_in(name, "wrong", f"address {number}") is None
    with pytest.raises(TooManyAttempts) as first:
        open_catalog(db).users.log_in(name, PASSWORD, "another address")
    later(5)
    assert users.log_in(name, "wrong", "another address") is None
    with pytest.raises(TooManyAttempts) as second:
        users.log_in(name, PASSWORD, "another address")
    assert first.value.seconds <= 5 < second.value.seconds <= 10
    later(10)
    assert bool(users.log_in(name, PASSWORD, "another address")) == (name == "eng")


def test_many_names_from_one_address_are_slowed_but_good_logins_are_not(cli):
    users = open_catalog().users
    users.add("eng", PASSWORD, role="engineer")
    assert all(users.log_in("eng", PASSWORD, "office") for _ in range(31))
    assert not any(users.log_in(f"name {number}", "wrong", "office") for number in range(30))
    with pytest.raises(TooManyAttempts):
        users.log_in("eng", PASSWORD, "office")
    assert users.log_in("eng", PASSWORD, "home")


def test_default_privileges_do_not_reach_the_servers_tables(cli, server):
    url = server.new_database(filled=False)
    with psycopg.connect(url, autocommit=True) as connection:
        connection.execute("ALTER DEFAULT PRIVILEGES GRANT ALL ON TABLES TO PUBLIC")
        assert cli(f"db upgrade --db {url}").code == 0
        query = "SELECT has_table_privilege('public', %s, 'SELECT, INSERT')"
        tables = ("families", "users", "credentials", "login_failures", "uploads", "upload_files")
        rights = [connection.execute(query, [name]).fetchone()[0] for name in tables]
    assert rights == [True, False, False, False, False, False]
