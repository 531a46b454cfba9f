"""The limits on size, rows and time, and that slow work holds nobody up."""

import os
import time
from concurrent.futures import ThreadPoolExecutor

import pytest

from configurator import open_catalog
from configurator.api.uploads import KEPT_HOURS, MOST_KEPT
from configurator.errors import NotFoundError
from configurator.web.engines import EnginePool, Job
from configurator.web.query import Query
from configurator.web.replies import Refusal, refusal_for
from configurator.web.site import Limits, Site
from tests.web import slow_views

HEADER = "Tag,Inlet [bar],Outlet [mbar],Flow [Sm3/h]\n"


def tender(rows):
    return {"file": ("t.csv", HEADER + "".join(f"T{n},4,22,{250 + n}\n" for n in range(rows)))}


def test_a_body_or_a_file_past_its_limit_is_413(team):
    client = team.clients["viewer"]
    assert client.post("/api/select", json={"gas": "x" * 64_000}).status_code == 413
    assert client.post("/api/select", content=iter([b" " * 40_000] * 2)).status_code == 413
    for size in (5_000_001, 6_000_000):
        answer = client.post("/api/batch", files={"file": ("t.csv", b"x" * size)})
        assert answer.status_code == 413
        assert "5 MB" in answer.json()["error"]


def test_a_tender_past_the_limit_of_rows_is_413_and_saves_nothing(team):
    answer = team.clients["engineer"].post(
        "/api/batch", files=tender(5001), data={"project": "Big"}
    )
    assert answer.status_code == 413
    assert "5000 rows" in answer.json()["error"]
    assert not team.catalog.saved.list(project="Big").total
    assert team.clients["viewer"].post("/tenders", files=tender(20_001)).status_code == 413


def test_a_tender_past_the_time_limit_is_stopped_and_says_so(local):
    with local(tender_seconds=0.01) as client:
        place = client.post("/tenders", files=tender(500)).headers["location"]
        client.post(f"{place}/run")
        for _ in range(600):
            if (upload := open_catalog().uploads.list("")[0]).state != "running":
                break
            time.sleep(0.05)
    assert upload.state == "failed"
    assert "limit of 0.01 s" in upload.message


def test_slow_work_holds_up_no_other_and_is_really_stopped(cli, tmp_path):
    path = str(tmp_path / "test.sqlite")
    site = Site(database=path, database_name=path, may_be_open=True, limits=Limits())
    engines, flag = EnginePool(site, least=1, most=2), tmp_path / "go on"

    def run(view, seconds, *arguments):
        with engines.lent() as engine:
            return int(engine.run(Job(view, None, Query(), arguments), seconds).body)

    try:
        with ThreadPoolExecutor() as pool:
            first = run(slow_views.process_id, 60)
            held = engines.take()
            waiting = pool.submit(held.run, Job(slow_views.wait_for, None, Query(), (flag,)), 60)
            second = run(slow_views.process_id, 60)
            assert second != first
            assert not waiting.done()
            with pytest.raises(Refusal) as stopped:
                run(slow_views.wait_for, 0.05, flag)
            assert stopped.value.status == 503
            with pytest.raises(ProcessLookupError):
                os.kill(second, 0)
            flag.touch()
            assert int(waiting.result().body) == first
            engines.give_back(held)
            with pytest.raises(Refusal) as failed:
                run(slow_views.fail, 60, path)
            assert failed.value.status == 500
            assert path not in failed.value.message
    finally:
        engines.close()


def test_when_no_engine_comes_free_the_answer_is_429():
    site = Site(database=None, database_name="", may_be_open=True, limits=Limits(queue_seconds=0))
    with pytest.raises(Refusal) as busy:
        EnginePool(site, least=0, most=0).take()
    assert busy.value.status == 429
    assert busy.value.retry_seconds > 0


def test_a_message_keeps_the_servers_paths_to_itself():
    from configurator import InputError, Presentation

    letterhead = Presentation(logo="/srv/logo.png", templates="/srv/own")
    site = Site(database=None, database_name="/srv/a.db", may_be_open=True, presentation=letterhead)
    error = InputError("Cannot read /srv/logo.png, /srv/own/style.css or /srv/a.db.")
    assert "/srv" not in refusal_for(error, site).message


def test_uploads_expire_and_a_silent_run_counts_as_failed(db, monkeypatch):
    uploads, now = open_catalog(db).uploads, time.time
    added = [uploads.add("eng", f"{n}.csv", b"\0\xff") for n in range(MOST_KEPT + 1)]
    assert uploads.list("eng") == added[:0:-1]
    newest = added[-1]
    assert uploads.file(newest) == b"\0\xff"
    assert uploads.start(newest, "") == (newest, True)
    assert uploads.start(newest, "")[1] is False  # a double click

    monkeypatch.setattr(time, "time", lambda: now() + 100)
    silent = uploads.find("eng", newest.id)
    assert silent.state == "failed"
    assert uploads.start(silent, "")[1] is True

    monkeypatch.setattr(time, "time", lambda: now() + KEPT_HOURS * 3600 + 200)
    assert uploads.list("eng") == []
    uploads.add("other", "new.csv", b"")
    with pytest.raises(NotFoundError):
        uploads.file(newest)
    with pytest.raises(NotFoundError):
        uploads.report(newest, 1, 2)


def test_a_run_with_other_settings_has_its_own_id(cli):
    uploads = open_catalog().uploads
    first, _ = uploads.start(uploads.add("eng", "t.csv", b"rows"), "")
    second, _ = uploads.start(first, "stations=yes")
    assert second.id != first.id
    assert uploads.file(second) == b"rows"
