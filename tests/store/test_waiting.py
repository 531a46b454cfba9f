"""Other programs' locks, signals, and output that nobody reads."""

import signal
import subprocess
import sys
from contextlib import contextmanager
from pathlib import Path

import pytest

from configurator import DatabaseError, open_catalog
from configurator.store import notices
from configurator.store.connection import Database
from tests.store.released import client, run
from tests.support import DISTRICT, start

SAVE = ["select", *DISTRICT.split(), "--family=aperval", "--save", "K"]
SAVED = "SELECT count(*) FROM saved_configurations"
#: The command, changed to announce a wait at once.
NO_QUIET_WAIT = """from configurator.store import notices
notices.QUIET_SECONDS = 0.05
from configurator.__main__ import main
main()"""


@pytest.fixture
def impatient(monkeypatch):
    monkeypatch.setattr(notices, "QUIET_SECONDS", 0.05)
    monkeypatch.setattr(notices, "WAIT_SECONDS", 0.5)


@contextmanager
def block_writers(db):
    """Hold a lock that makes writers wait: a reader's on SQLite, a writer's on Postgres."""
    if "://" in db:
        with Database(db).writing():
            yield
    else:
        with client(db) as crm:
            crm.execute("BEGIN")
            crm.execute("SELECT * FROM sales_products").fetchall()
            yield


def start_waiting_save():
    """Start a save in another process, and return that once it says that it waits for a lock."""
    command = [sys.executable, "-c", NO_QUIET_WAIT, *SAVE]
    process = subprocess.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.PIPE, text=True)
    assert any("another" in line and "is busy" not in line for line in process.stderr)
    return process


def test_a_waiting_save_says_so_blocks_no_reader_and_goes_through_in_the_end(cli, db):
    with block_writers(db):
        saving = start_waiting_save()
        assert cli(f"select {DISTRICT}").code == 0
        assert run(db, SAVED) == [(0,)]
    assert "Saved as" in saving.communicate()[1]


def test_ctrl_c_ends_a_wait(db):
    with block_writers(db):
        saving = start_waiting_save()
        saving.send_signal(signal.SIGINT)
        assert "Traceback" not in saving.communicate(timeout=20)[1]
    assert saving.returncode == 130
    assert run(db, SAVED) == [(0,)]


def test_a_writer_gives_up(cli, db, impatient):
    with block_writers(db):
        result = cli("", *SAVE)
    assert result.code == 2
    assert "Waiting for the database" in result.err
    assert "held it for too long" in result.err


def test_a_reader_gives_up(cli, db, impatient):
    with client(db) as other:
        other.execute("BEGIN; LOCK TABLE pilots" if "://" in db else "BEGIN EXCLUSIVE")
        result = cli(f"select {DISTRICT}")
    assert result.code == 2
    assert "Waiting for the database" in result.err
    assert "held it for too long" in result.err


def test_a_server_that_does_not_answer_is_given_up(server, impatient, monkeypatch):
    monkeypatch.setattr("configurator.store.postgres._GRACE_SECONDS", 0)
    with (
        pytest.raises(
            DatabaseError, match=r"did not answer in time\. Check the server and the network"
        ),
        Database(server.url).plain_reading() as connection,
    ):
        connection.exec_driver_sql("SELECT pg_sleep(5)")


def test_saving_and_writing_need_no_reader_of_the_output(cli):
    process = start(*SAVE, "--all", "--datasheet", "K.html")
    process.stdout.close()
    assert "Saved as" in process.stderr.read()
    assert process.wait() == 0
    assert open_catalog().saved.show("K").revision == 1
    assert "Aperval" in Path("K.html").read_text("utf-8")


def test_sigterm_unwinds_and_leaves_no_draft(tmp_path):
    script = """import os, signal, time
from configurator import cli, files
def run(arguments):
    with files.replacing("out.csv"):
        os.kill(os.getpid(), signal.SIGTERM)
        time.sleep(30)
cli.run = run
cli.main()"""
    done = subprocess.run([sys.executable, "-c", script], cwd=tmp_path, capture_output=True)
    assert done.returncode == 143
    assert done.stderr == b""
    assert list(tmp_path.iterdir()) == []
