"""Who gets in, and what they may do."""

import re
import socket

import pytest

from configurator import open_catalog
from configurator.web.routes import api, pages, sales
from tests.support import DISTRICT_DUTY
from tests.web.servers import PASSWORD, client_of

DUTY = "inlet=2..5bar&outlet=300mbar&flow=1500Sm3/h"
FILE = {"file": ("one.csv", "Tag,Inlet [bar],Outlet [mbar],Flow [Sm3/h]\nT-1,4,22,250\n")}
PRICES = {"file": ("prices.csv", "code,price\nAPERVAL-DN25-PN16,100 EUR\n")}
ANYONE = ("nobody", "viewer", "engineer", "manager")
USERS, ENGINEERS, MANAGERS = ANYONE[1:], ANYONE[2:], ANYONE[3:]
#: A route that lets someone in answers this with 404, and changes nothing.
NOWHERE = {"project": "Nowhere"}
#: Each route: an address of it, what is sent, who is let in, and what they get.
WALK = [
    ("GET /health", "", {}, ANYONE, 200),
    ("HEAD /health", "", {}, ANYONE, 200),
    ("GET /static/{name}", "/static/style.css", {}, ANYONE, 200),
    ("GET /favicon.ico", "", {}, ANYONE, 200),
    ("GET /login", "", {}, ANYONE, None),
    ("POST /login", "", {"data": {"name": "viewer", "password": PASSWORD}}, ANYONE, 303),
    ("POST /logout", "", {}, USERS, 303),
    ("GET /openapi.json", "", {}, USERS, 200),
    *(
        (f"POST /api/{name}", "", {"json": DISTRICT_DUTY}, USERS, 200)
        for name in ("select", "options", "explain", "capacity", "station")
    ),
    ("POST /api/saved", "", {"json": {"tag": "W-1", "duty": DISTRICT_DUTY}}, ENGINEERS, 200),
    ("GET /api/saved", "", {}, USERS, 200),
    ("GET /api/datasheet", "/api/datasheet?tag=PRS-01", {}, USERS, 200),
    ("GET /api/quote", "/api/quote?project=North", {}, USERS, 200),
    ("POST /api/batch", "", {"files": FILE}, USERS, 200),
    ("POST /api/batch", "", {"files": FILE, "data": {"project": "Walk"}}, ENGINEERS, 200),
    ("GET /api/projects", "", {}, USERS, 200),
    ("GET /api/projects/show", "/api/projects/show?project=North", {}, USERS, 200),
    ("POST /api/projects/set", "", {"json": NOWHERE}, ENGINEERS, 404),
    ("POST /api/projects/item", "", {"json": NOWHERE | {"tag": "A"}}, ENGINEERS, 404),
    ("POST /api/projects/rename", "", {"json": NOWHERE | {"new": "A"}}, ENGINEERS, 404),
    ("POST /api/projects/copy", "", {"json": NOWHERE | {"new": "A"}}, ENGINEERS, 404),
    ("POST /api/projects/delete", "", {"json": NOWHERE}, MANAGERS, 404),
    ("POST /api/offers", "", {"json": NOWHERE}, ENGINEERS, 404),
    ("GET /api/offers", "", {}, USERS, 200),
    ("GET /api/offers/show", "/api/offers/show?number=Q1", {}, USERS, 404),
    ("GET /api/prices", "/api/prices?project=North", {}, USERS, 200),
    ("POST /api/prices/import", "", {"files": PRICES}, MANAGERS, 200),
    ("POST /project", "/project?name=North", {}, ENGINEERS, 303),
    (
        "POST /project",
        "/project?name=North",
        {"data": {"part.1": "X", "listed.1": "x"}},
        MANAGERS,
        400,
    ),
    ("POST /project/manage", "/project/manage?name=North", {}, ENGINEERS, 400),
    (
        "POST /project/manage",
        "/project/manage?name=North",
        {"data": {"action": "delete"}},
        MANAGERS,
        400,
    ),
    ("GET /offers", "", {}, USERS, 200),
    ("GET /offer", "/offer?number=Q1", {}, USERS, 404),
    ("GET /prices", "", {}, USERS, 200),
    ("GET /prices/list", "/prices/list?project=North", {}, USERS, 200),
    ("POST /prices", "", {"files": PRICES}, MANAGERS, 303),
    ("GET /prices/{id}", "/prices/0", {}, MANAGERS, 404),
    ("POST /prices/{id}", "/prices/0", {}, MANAGERS, 404),
    ("GET /", f"/?{DUTY}", {}, USERS, 200),
    ("GET /datasheet", f"/datasheet?{DUTY}", {}, USERS, 200),
    ("POST /save", f"/save?{DUTY}", {"data": {"tag": "W-2"}}, ENGINEERS, 303),
    ("GET /station", f"/station?{DUTY}", {}, USERS, 200),
    ("GET /station/datasheet", f"/station/datasheet?{DUTY}", {}, USERS, 200),
    ("POST /station/save", f"/station/save?{DUTY}", {"data": {"tag": "W-3"}}, ENGINEERS, 303),
    ("GET /projects", "", {}, USERS, 200),
    ("GET /project", "/project?name=North", {}, USERS, 200),
    ("GET /quote", "/quote?name=North", {}, USERS, 200),
    ("GET /saved", "/saved?tag=PRS-01", {}, USERS, 200),
    ("GET /saved/datasheet", "/saved/datasheet?tag=PRS-01", {}, USERS, 200),
    ("GET /catalog", "", {}, USERS, 200),
    ("GET /catalog/{code}", "/catalog/aperval", {}, USERS, 200),
    ("GET /tenders", "", {}, USERS, 200),
    ("POST /tenders", "", {"files": FILE}, USERS, 303),
    ("GET /tenders/{id}/results.{format}", "/tenders/{id}/results.csv", {}, USERS, 200),
    ("GET /tenders/{id}", "/tenders/{id}?edit=yes", {}, USERS, 200),
    ("POST /tenders/{id}/run", "", {}, USERS, 303),
    ("POST /tenders/{id}/run", "", {"data": {"project": "Walk"}}, ENGINEERS, 303),
]


def test_the_walk_has_every_route():
    routers = (api.router, api.public, sales.router, pages.router)
    routes = {f"{m} {r.path}" for router in routers for r in router.routes for m in r.methods}
    assert routes | {"GET /openapi.json"} == {route for route, *_ in WALK}


@pytest.mark.parametrize("role", ANYONE)
def test_every_route_lets_in_only_those_whom_it_should(team, role):
    client, uploads = team.clients[role], team.catalog.uploads
    upload = uploads.add(role, "one.csv", FILE["file"][1].encode())
    uploads.start(upload, "")
    uploads.finish(upload, {"csv": b"results"})
    for route, url, sent, allowed, status in WALK:
        method, path = route.split()
        if role == "manager" and allowed != MANAGERS and route != "POST /save":
            continue  # one route shows that a manager is an engineer too
        if route == "POST /save":
            sent = {"data": {"tag": f"W-2 of the {role}"}}
        answer = client.request(method, (url or path).replace("{id}", upload.id), **sent)
        client.cookies.clear()
        is_page = not path.startswith(("/api/", "/openapi"))
        if role in allowed:
            expected = status or (200 if role == "nobody" else 303)
        elif role == "nobody" and is_page and method == "GET":
            expected = 303
            assert answer.headers["location"].startswith("/login"), route
        else:
            expected = 401 if role == "nobody" else 403
        assert answer.status_code == expected, (route, answer.text)
        policy = answer.headers["content-security-policy"]
        assert policy.startswith("default-src 'none'")
        assert "unsafe-inline" not in policy
        if expected > 400 and not is_page:
            assert set(answer.json()) == {"error", "option"}
    authors = {each.saved_by for each in team.catalog.saved.list(every=True).saved}
    assert "viewer" not in authors
    assert role != "engineer" or team.catalog.saved.show("W-3").saved_by == "engineer"


def test_an_upload_is_its_owners_alone(team):
    place = team.clients["viewer"].post("/tenders", files=FILE).headers["location"]
    engineer = team.clients["engineer"]
    assert engineer.get(place).status_code == engineer.post(f"{place}/run").status_code == 404
    assert place not in engineer.get("/tenders").text


def test_removing_a_user_ends_their_session_and_token_at_once(team):
    team.catalog.users.add("leaver", PASSWORD, role="engineer")
    token = team.catalog.users.token("leaver")
    with client_of(team.address) as person, client_of(team.address, token) as program:
        form = {"name": "leaver", "password": PASSWORD, "next": "//127.0.0.1/x"}
        answer = person.post("/login", data=form, headers={"X-Forwarded-Proto": "https"})
        assert answer.headers["location"] == "/"
        assert {"HttpOnly", "SameSite=lax", "Secure"} <= set(
            answer.headers["set-cookie"].split("; ")
        )
        person.post("/login", data=form)
        assert [each.get("/api/saved").status_code for each in (person, program)] == [200, 200]
        team.catalog.users.remove("leaver")
        assert [each.get("/api/saved").status_code for each in (person, program)] == [401, 401]


def test_failed_logins_end_in_429(team):
    with client_of(team.address) as client:
        tries = [client.post("/login", data={"name": "x", "password": "y"}) for _ in range(6)]
    assert [each.status_code for each in tries] == [401] * 5 + [429]
    assert int(tries[-1].headers["retry-after"]) > 0


@pytest.mark.parametrize(
    ("headers", "status"),
    [
        ({}, 303),
        ({"Sec-Fetch-Site": "same-origin"}, 303),
        ({"Origin": "http://localhost"}, 303),
        ({"Sec-Fetch-Site": "cross-site"}, 403),
        ({"Sec-Fetch-Site": "same-site", "Origin": "http://localhost"}, 403),
        ({"Origin": "http://localhost:3000"}, 403),
        ({"Origin": "http://localhost.example"}, 403),
        ({"Origin": "null"}, 403),
        ({"Referer": "http://other.example/localhost"}, 403),
    ],
)
def test_writes_from_other_sites_are_refused(local, headers, status):
    with local() as client:
        assert client.post("/tenders", files=FILE, headers=headers).status_code == status
    assert len(open_catalog().uploads.list("")) == (status == 303)


def test_without_users_it_answers_only_its_own_machine_under_its_own_name(local):
    with local() as client:
        for host in ("localhost", "LOCALHOST:8000", "127.0.0.1:80", "[::1]:8000"):
            assert client.get("/openapi.json", headers={"Host": host}).status_code == 200
        for host in (
            "other.example",
            "localhost.example",
            "127.0.0.1.example:80",
            "a@localhost",
            "",
        ):
            for path in ("/openapi.json", "/health", "/"):
                assert client.get(path, headers={"Host": host}).status_code == 403, host
        assert client.get("/health", headers={"X-Forwarded-For": "127.0.0.1"}).status_code == 403
        assert client.get("/api/saved", headers={"Authorization": "Bearer x"}).status_code == 401
    with local(peer="192.0.2.1") as client:  # only a label: this client opens no socket
        assert client.get("/openapi.json").status_code == 403


def test_the_first_user_shuts_an_open_server(local):
    with local() as client:
        assert client.get("/openapi.json").status_code == 200
        open_catalog().users.add("eng", PASSWORD, role="engineer")
        assert client.get("/openapi.json").status_code == 401


@pytest.fixture
def started(monkeypatch):
    """The sites that `serve` would have served. Nothing listens, and nothing is bound."""
    from configurator.web import server

    sites = []
    monkeypatch.setenv("CONFIGURATOR_SITE", "")
    monkeypatch.setattr(server, "_free_port", lambda host, port: sites.append("bound") or port)
    monkeypatch.setattr(
        server.uvicorn, "run", lambda *_, **__: sites.append(server.worker_app().state.worker.site)
    )
    return sites


@pytest.mark.parametrize("host", ["0.0.0.0", "::", "''", "192.0.2.1", "localhost.example"])
def test_without_users_it_refuses_another_address_before_it_binds(cli, started, host):
    result = cli(f"serve --host {host}")
    assert result.code == 2
    assert started == []
    assert "users add" in result.err


def test_a_server_that_began_with_users_stays_shut_when_the_last_is_removed(cli, started, local):
    cli("users add eng --role engineer", typed=PASSWORD)
    assert cli("serve --host 0.0.0.0").code == 0
    cli("users remove eng")
    with local(may_be_open=started[-1].may_be_open) as client:
        assert client.get("/api/saved").status_code == 401
        assert client.get("/").headers["location"] == "/login"


def test_a_port_in_use_and_a_missing_extra_are_named(cli, monkeypatch):
    with socket.create_server(("127.0.0.1", 0)) as taken:
        result = cli(f"serve --port {taken.getsockname()[1]}")
    assert result.code == 2
    assert "Give another --port" in result.err
    monkeypatch.setattr("configurator.cli.serve.find_spec", lambda name: None)
    assert "pip install '.[web]'" in cli("serve").err


def test_a_lost_database_is_503_and_is_neither_named_nor_made_anew(local, tmp_path):
    with local() as client:
        (tmp_path / "test.sqlite").rename(tmp_path / "away")
        for path in ("/health", "/", "/api/saved"):
            answer = client.get(path)
            assert answer.status_code == 503
            assert not re.search(rf"{tmp_path.name}|sqlite", answer.text)
        (tmp_path / "away").rename(tmp_path / "test.sqlite")
        assert client.get("/health").status_code == 200
