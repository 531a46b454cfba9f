"""What a team needs to run the server: its log, its stopping, and backups."""

import os
import re
import shlex
import shutil
import signal
import sqlite3
import subprocess
import sys
import time
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing, suppress
from pathlib import Path

import httpx
import pytest

from configurator import Duty, open_catalog
from configurator.errors import LockedError, LostConnectionError
from configurator.store import notices
from configurator.store.connection import Database
from configurator.web.engines import Engine, EnginePool
from configurator.web.replies import refusal_for
from configurator.web.site import Limits, Site
from tests import postgres
from tests.support import DISTRICT_DUTY, ROOT
from tests.web.servers import PASSWORD, client_of, server_process
from tests.web.test_limits import tender

needs_proc = pytest.mark.skipif(not Path("/proc/self/stat").exists(), reason="It needs /proc.")


def eventually(condition):
    for _ in range(1200):
        if condition():
            return True
        time.sleep(0.05)
    return False


def living(session):
    """Return the processes of a session that have not ended."""
    found = []
    for path in Path("/proc").glob("[0-9]*/stat"):
        with suppress(OSError):
            state, _, _, own = path.read_text().rpartition(")")[2].split()[:4]
            found += [path.parent.name] * (own == str(session) and state != "Z")
    return found


def test_the_log_has_requests_and_events_but_no_secret_or_duty(team):
    engineer, nobody = team.clients["engineer"], team.clients["nobody"]
    duty = {**DISTRICT_DUTY, "flow": "777Sm3/h"}
    engineer.post("/api/saved", json={"tag": "L-1", "project": "Logged", "duty": duty})
    engineer.post("/api/projects/item", json={"project": "Logged", "tag": "L-1", "price": "5 EUR"})
    assert engineer.post("/api/offers", json={"project": "Logged"}).status_code == 200
    team.clients["manager"].post("/api/projects/delete", json={"project": "Logged"})
    engineer.get("/", params=duty)
    engineer.get("/x%0A2026-01-01T00:00:00Z%20delete%1B")
    with client_of(team.address) as browser:
        browser.post("/login", data={"name": PASSWORD, "password": "in the wrong field"})
        browser.post("/login", data={"name": "viewer", "password": PASSWORD})
    assert nobody.head("/health").status_code == 200
    assert eventually(lambda: 'method="HEAD"' in team.log.read_text())
    log = team.log.read_text()
    for line in (
        'save user="engineer" project="Logged" tag="L-1" revision=1',
        'request user="engineer" method="POST" path="/api/saved" status=200 ms=',
        'issue user="engineer" project="Logged" number="Q',
        'delete user="manager" project="Logged"',
        'login user=null address="127.0.0.1" result="wrong"',
        'login user="viewer" address="127.0.0.1" result="ok"',
    ):
        assert f"Z {line}" in log
    token = engineer.headers["Authorization"].split()[1]
    assert not [text for text in (PASSWORD, token, "777Sm3", "\n2026-01-01", "\x1b") if text in log]


def test_an_unknown_key_of_a_query_or_a_form_is_400(team):
    client = team.clients["viewer"]
    typo = client.get("/api/quote", params={"project": "North", "discont": "10%"})
    assert (typo.status_code, typo.json()["option"]) == (400, "discont")
    assert "discount" in typo.json()["error"]
    field = client.post("/api/batch", files=tender(1), data={"density": "1.5"})
    assert (field.status_code, field.json()["option"]) == (400, "density")


def test_a_redirect_with_a_very_long_duty_keeps_it_out_of_the_headers(team):
    answer = team.clients["nobody"].get("/", params={"gas": "x" * 5000})
    assert "location" not in answer.headers
    assert "url=/login?next=/%3Fgas=xxx" in answer.text


def test_a_tender_stops_when_its_user_is_removed_or_its_client_leaves(team):
    team.catalog.users.add("leaver", PASSWORD, role="engineer")
    request = {"files": tender(4000), "data": {"project": "Stopped", "stations": "true"}}
    with client_of(team.address, team.catalog.users.token("leaver")) as client:
        with pytest.raises(httpx.ReadTimeout):
            client.post("/api/batch", **request, timeout=1)
        assert eventually(lambda: 'path="/api/batch" status=499' in team.log.read_text())
        with ThreadPoolExecutor() as pool:
            running = pool.submit(client.post, "/api/batch", **request)
            time.sleep(1)
            team.catalog.users.remove("leaver")
            assert running.result().status_code == 401
    assert not team.catalog.saved.list(project="Stopped").total


def test_a_pdf_that_would_pass_the_time_limit_is_refused_at_once(cli, local):
    catalog = open_catalog()
    for number in range(30):
        catalog.save(catalog.select(Duty(**DISTRICT_DUTY)), f"T{number}", project="Long")
    with local(document_seconds=20) as client:
        page = client.get("/quote", params={"name": "Long", "format": "pdf"}).text
    assert "A PDF of 31 documents would pass" in page


def test_an_engine_has_a_time_to_start_and_a_spare_one_retires():
    def site(**limits):
        return Site(database=None, database_name="", may_be_open=True, limits=Limits(**limits))

    with pytest.raises(TimeoutError):
        Engine(site(start_seconds=0), None, False)
    with closing(EnginePool(site(idle_seconds=0.2), least=0, most=1)) as engines:
        engines.start()
        with engines.lent() as engine:
            assert engine.process.is_alive()
        assert eventually(lambda: engine.process.exitcode is not None)


@needs_proc
def test_a_stopped_server_answers_503_and_leaves_no_process(cli, tmp_path):
    log = tmp_path / "log"
    with server_process("test.sqlite", log) as (address, process), client_of(address) as client:
        with ThreadPoolExecutor() as pool:
            form = {"files": tender(4000), "data": {"stations": "true"}}
            running = pool.submit(client.post, "/api/batch", **form)
            time.sleep(0.5)
            process.terminate()
            assert running.result().status_code == 503
        assert eventually(lambda: not living(process.pid))
    assert "Traceback" not in log.read_text()


@needs_proc
def test_a_killed_server_leaves_no_process(cli, tmp_path):
    with server_process("test.sqlite", tmp_path / "log", "--workers", "2") as (_, process):
        assert len(living(process.pid)) > 2
        os.kill(process.pid, signal.SIGKILL)
        assert eventually(lambda: not living(process.pid))


def test_a_lock_and_a_stopped_database_are_told_apart(cli, server, monkeypatch):
    site = Site(database=None, database_name="", may_be_open=True)
    monkeypatch.setattr(notices, "WAIT_SECONDS", 0.1)
    database = Database(server.new_database(filled=False))
    with database.writing(), pytest.raises(LockedError) as locked, database.writing():
        pass
    assert "lock" in refusal_for(locked.value, site).message
    with pytest.raises(LostConnectionError) as lost, database.writing() as connection:
        connection.exec_driver_sql("SELECT pg_terminate_backend(pg_backend_pid())")
    assert "stopped" in refusal_for(lost.value, site).message
    with closing(sqlite3.connect("test.sqlite")) as other:
        other.execute("BEGIN IMMEDIATE")
        with pytest.raises(LockedError), Database("test.sqlite").writing():
            pass


def test_the_guides_backup_and_restore_keep_everything(db, request):
    is_postgres = "://" in str(db)
    catalog = open_catalog(db)
    catalog.save(catalog.select(Duty(**DISTRICT_DUTY)), "T", project="P")
    catalog.projects.item("P", "T", price="100 EUR")
    offer = catalog.quote("P", issue=True)
    catalog.users.add("ann", PASSWORD, role="viewer")
    token = catalog.users.token("ann")
    restored = "restored.sqlite"
    if is_postgres:
        restored = request.getfixturevalue("server").new_database(filled=False)
    page = (ROOT / "docs/database.md").read_text("utf-8")
    row = re.search(rf"\| {'Postgres' if is_postgres else 'SQLite'} \| `(.+)` \| `(.+)` \|", page)
    for line in row.groups():
        typed = line.replace("DATABASE", str(db)).replace("RESTORED", restored)
        name, *arguments = shlex.split(typed)
        program = (
            sys.executable if name == "python" else postgres.program(name) or shutil.which(name)
        )
        if program is None:
            pytest.skip(f"{name} is not installed.")
        subprocess.run([program, *arguments], check=True)
    again = open_catalog(restored)
    assert again.offers.show(offer.number).content == offer.content
    assert again.users.access(token=token).user.name == "ann"
    assert again.quote("P", issue=True).revision == 2
    assert again.save(again.select(Duty(**DISTRICT_DUTY)), "T", project="P").revision == 2
