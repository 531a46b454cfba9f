"""Two workers on one Postgres."""

import re
import time
import uuid
from concurrent.futures import ThreadPoolExecutor

import pytest
from sqlalchemy import make_url

from configurator import Duty, open_catalog
from tests.support import DISTRICT_DUTY, ROOT, sql
from tests.web.servers import PASSWORD, client_of, serving

SAVES = 64


@pytest.fixture(scope="module")
def shared(server, tmp_path_factory):
    """A database's URL, and a client of its server which connects anew for each request.

    The server's role has only the rights that the docs give it.
    """
    url = server.new_database(filled=True)
    users = open_catalog(url).users
    users.add("eng", PASSWORD, role="engineer")
    role = f"web_{uuid.uuid4().hex}"
    sql(url, f"CREATE ROLE {role} LOGIN PASSWORD 'secret'")
    pages = "".join((ROOT / "docs" / name).read_text("utf-8") for name in ("database.md", "web.md"))
    for statement in re.findall(
        r"^ *(\w+ .* (?:TO|FROM)) (?:engineer|engineer_read|web);", pages, re.M
    ):
        sql(url, f"{statement} {role}")
    own_url = server.address(make_url(url).database, username=role, password="secret")
    log = tmp_path_factory.mktemp("workers") / "log"
    with (
        serving(own_url, log, "--workers", "2") as address,
        client_of(address, users.token("eng")) as client,
    ):
        client.headers["Connection"] = "close"
        yield url, client
    sql(url, f"DROP OWNED BY {role}; DROP ROLE {role}")


def test_two_workers_take_64_saves_at_once_and_lose_none(shared):
    url, client = shared
    duty = DISTRICT_DUTY | {"families": ["aperval"]}

    def save(number):
        body = {"tag": f"T{number % 2}", "project": "Rush", "quantity": number + 1, "duty": duty}
        return client.post("/api/saved", json=body)

    with ThreadPoolExecutor(SAVES) as pool:
        answers = list(pool.map(save, range(SAVES)))
    assert [each.status_code for each in answers] == [200] * SAVES
    told = sorted((a["tag"], a["revision"], a["quantity"]) for a in (e.json() for e in answers))
    assert told == sorted(sql(url, "SELECT tag, revision, quantity FROM sales_configurations"))
    assert [revision for _, revision, _ in told] == [*range(1, SAVES // 2 + 1)] * 2


def test_any_worker_goes_on_with_a_tender(shared):
    _, client = shared
    file = ("t.csv", "Tag,Inlet [bar],Outlet [mbar],Flow [Sm3/h]\nPRS-77,4,22,250\n")
    place = client.post("/tenders", files={"file": file}).headers["location"]
    client.post(f"{place}/run")
    for _ in range(300):
        if "Download Excel" in client.get(place).text:
            break
        time.sleep(0.2)
    form = {"name": "eng", "password": PASSWORD}
    with client_of(str(client.base_url)) as person:
        person.headers["Connection"] = "close"
        assert person.post("/login", data=form).status_code == 303
        assert all("PRS-77" in person.get(place).text for _ in range(4))
    assert all("PRS-77" in client.get(f"{place}/results.csv").text for _ in range(6))


def test_they_answer_503_while_the_database_is_away_and_then_recover(server, shared):
    url, client = shared
    parts = make_url(url)

    def answers():
        selections = [client.post("/api/select", json=DISTRICT_DUTY) for _ in range(6)]
        return [*selections, client.get("/health"), client.get("/projects")]

    server.execute(f"ALTER DATABASE {parts.database} ALLOW_CONNECTIONS false")
    try:
        away = answers()
    finally:
        server.execute(f"ALTER DATABASE {parts.database} ALLOW_CONNECTIONS true")
    assert {each.status_code for each in away} == {503}
    places = (parts.database, "web_", "secret", parts.host or "postgresql")
    assert not [place for each in away for place in places if place in each.text]
    assert {each.status_code for each in answers()} == {200}


def test_sixteen_offers_at_once_from_two_workers_get_distinct_numbers(shared):
    url, client = shared
    catalog = open_catalog(url)
    catalog.save(catalog.select(Duty(**DISTRICT_DUTY)), "A", project="P0")
    catalog.projects.item("P0", "A", price="100 EUR")
    for number in range(1, 16):
        catalog.projects.copy("P0", f"P{number}")

    def issue(number):
        return client.post(
            "/api/offers", json={"project": f"P{number}", "datasheets": False}
        ).json()

    with ThreadPoolExecutor(16) as pool:
        told = {(each["number"], each["project"]) for each in pool.map(issue, range(16))}
    assert len({number for number, _ in told}) == 16
    assert told == set(sql(url, "SELECT number, project FROM sales_offers"))
