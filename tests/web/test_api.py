"""The HTTP API gives the commands' JSON, and refuses bad input plainly."""

import json
import re
import shlex

import pytest
import schemathesis
from hypothesis import Phase, given, seed, settings
from hypothesis import strategies as st
from schemathesis.checks import not_a_server_error
from schemathesis.specs.openapi.checks import response_schema_conformance, status_code_conformance

from configurator.api import OPTIONS
from tests.support import DISTRICT, DISTRICT_DUTY, ROOT

TENDER = ROOT / "examples/stations.csv"
HOPELESS = {"inlet": "1.2bar", "outlet": "1bar", "flow": "100Sm3/h", "families": ["aperval"]}


@pytest.fixture(scope="module")
def schema(team):
    return schemathesis.openapi.from_dict(team.clients["viewer"].get("/openapi.json").json())


@pytest.mark.parametrize(
    ("url", "body", "line"),
    [
        *((c, DISTRICT_DUTY, f"{c} {DISTRICT}") for c in ("select", "options", "explain")),
        (
            "select",
            HOPELESS,
            "select --inlet 1.2bar --outlet 1bar --flow 100Sm3/h --family aperval",
        ),
        (
            "select",
            DISTRICT_DUTY | {"cases": [{"name": "a"}, "b inlet=9bar"], "existing": ["monitor"]},
            f"select {DISTRICT} --case a --case 'b inlet=9bar' --existing monitor",
        ),
        ("capacity", {"inlet": "4bar", "outlet": "1bar"}, "capacity --inlet 4bar --outlet 1bar"),
        (
            "select?all=true&limit=3",
            DISTRICT_DUTY | {"density": 0.65, "pins": {"dn": 80}, "ped_monitor": False},
            f"select {DISTRICT} --density 0.65 --with dn=80 --no-ped-monitor --all --limit 3",
        ),
        (
            "station",
            DISTRICT_DUTY | {"lines": "2+1", "stages": 1, "pipe_velocity": "15m/s"},
            f"station {DISTRICT} --lines 2+1 --stages 1 --pipe-velocity 15m/s",
        ),
    ],
)
def test_an_answer_is_the_commands_json_and_is_as_described(team, cli, schema, url, body, line):
    answer = team.clients["viewer"].post(f"/api/{url}", json=body)
    assert answer.status_code == 200
    assert answer.json() == cli(f"{line} --format json").json
    schema[f"/api/{url.partition('?')[0]}"]["POST"].validate_response(answer)


def test_a_batch_is_the_commands_json(team, cli, schema):
    fields = {"columns": ["Remark=ignore"], "defaults": json.dumps({"temperature": "20C"})}
    files = {"file": ("stations.csv", TENDER.read_bytes())}
    answer = team.clients["viewer"].post("/api/batch", files=files, data=fields)
    line = "batch --column Remark=ignore --temperature 20C --format json"
    assert answer.json() == cli(line, TENDER).json
    answer.request.read()
    schema["/api/batch"]["POST"].validate_response(answer)


def test_saved_work_is_listed_in_pages_and_has_its_documents(team, cli):
    client, project = team.clients["engineer"], 'Süd & "<b>"/1'
    for tag, more in (("A", {"quantity": 3}), ("B", {}), ("C", {"station": {"lines": "1+1"}})):
        body = {"tag": tag, "project": project, "duty": DISTRICT_DUTY, **more}
        assert client.post("/api/saved", json=body).json()["saved_by"] == "engineer"
    first = client.get("/api/saved", params={"project": project, "limit": 2})
    rest = client.get(first.links["next"]["url"])
    assert first.headers["x-total-count"] == "3"
    assert rest.links == {}
    same = f"--db {team.database} --format json"
    listed = first.json()["saved"] + rest.json()["saved"]
    assert listed == cli(f"saved list {same} --project", project).json["saved"]
    assert [(each["quantity"], each["kind"]) for each in listed[::2]] == [
        (3, "configuration"),
        (1, "station"),
    ]
    quote = client.get("/api/quote", params={"project": project})
    assert quote.json() == cli(f"quote {same}", project).json
    sheet = client.get("/api/datasheet", params={"tag": "A", "project": project, "format": "pdf"})
    assert sheet.content[:5] == b"%PDF-"
    assert sheet.headers["content-type"] == "application/pdf"
    assert client.get("/api/datasheet?tag=never").status_code == 404


@pytest.mark.parametrize(
    ("path", "body", "option"),
    [
        ("select", DISTRICT_DUTY | {"inlet": "2..5"}, "inlet"),
        ("select", DISTRICT_DUTY | {"inlet": True}, "inlet"),
        ("select", DISTRICT_DUTY | {"flow": "\ud800\0"}, "flow"),
        ("select", DISTRICT_DUTY | {"upsoo": "auto"}, "upsoo"),
        ("select", DISTRICT_DUTY | {"lines": "2+1"}, "lines"),
        ("select", DISTRICT_DUTY | {"strict": "no"}, "strict"),
        ("select", DISTRICT_DUTY | {"pins": {"dn": [50]}}, "pins"),
        ("select", {}, "inlet"),
        ("select", [1], None),
        ("select", "{", None),
        ("select", "[" * 5000, None),
        ("select?limit=1001", DISTRICT_DUTY, "limit"),
        ("station", DISTRICT_DUTY | {"stages": 3}, "stages"),
        ("saved", {"duty": DISTRICT_DUTY}, "tag"),
        ("saved", {"tag": "A", "duty": DISTRICT_DUTY | {"gass": "x"}}, "gass"),
        ("saved", {"tag": "A", "duty": HOPELESS}, None),
        ("batch", {}, "file"),
    ],
    ids=lambda value: str(value)[-24:].encode("ascii", "replace").decode().replace("\0", ""),
)
def test_bad_input_is_400_and_names_its_option(team, path, body, option):
    text = body if isinstance(body, str) else json.dumps(body)
    headers = {"Content-Type": "application/json"}
    answer = team.clients["engineer"].post(f"/api/{path}", content=text, headers=headers)
    assert answer.status_code == 400
    assert answer.json()["option"] == option
    assert answer.json()["error"].endswith((".", "?"))


def test_the_description_has_every_option_and_no_422(schema):
    described = schema.raw_schema
    assert set(OPTIONS) < set(described["components"]["schemas"]["Duty"]["properties"])
    assert '"422"' not in json.dumps(described)


def test_the_documented_curl_example_works(team):
    page = (ROOT / "docs/web.md").read_text("utf-8").replace("\\\n", " ")
    words = shlex.split(re.search(r"^curl .*/api/select.*", page, re.MULTILINE)[0])
    answer = team.clients["viewer"].post(
        "/api/select", json=json.loads(words[words.index("-d") + 1])
    )
    assert answer.json()["configurations"][0]["choices"]["monitor"] == "built-in"


def test_schemathesis_finds_no_server_error(team, schema):
    client, tried = team.clients["engineer"], set()
    checks = [not_a_server_error, status_code_conformance, response_schema_conformance]
    for found in schema.get_all_operations():
        operation = found.ok()
        modes = schemathesis.GenerationMode if operation.path != "/health" else ["positive"]
        modes = map(schemathesis.GenerationMode, modes)

        @seed(18)
        @settings(max_examples=6, phases=[Phase.generate])
        @given(st.one_of([operation.as_strategy(generation_mode=mode) for mode in modes]))
        def send(case):
            headers = {"Authorization": client.headers["authorization"]}
            case.call_and_validate(base_url=team.address, headers=headers, checks=checks)
            tried.add(case.operation.label)

        send()
    assert len(tried) == sum(map(len, schema.raw_schema["paths"].values()))


def closed(part):
    """A part of the OpenAPI document, in which no object may have a key that is not described."""
    if isinstance(part, list):
        return [closed(member) for member in part]
    if not isinstance(part, dict):
        return part
    more = {"additionalProperties": False} if part.get("type") == "object" else {}
    return more | {key: closed(member) for key, member in part.items()}


def test_openapi_describes_every_key_of_every_answer(team):
    client = team.clients["engineer"]
    document = closed(client.get("/openapi.json").json())
    described = schemathesis.openapi.from_dict(document)
    whole = {"inlet": "30..40bar", "outlet": "20bar", "flow": "150Sm3/h", "relief": "full"}
    tender = {
        "files": {
            "file": ("t.csv", "Inlet,Outlet,Flow\n1.2bar,1bar,9Sm3/h\n4bar,3.99bar,9000Sm3/h")
        }
    }
    saved = {"tag": "A", "project": "Keys", "duty": DISTRICT_DUTY}
    requests = [
        *(
            ("POST", c, {"json": DISTRICT_DUTY})
            for c in ("select", "options", "explain", "capacity")
        ),
        ("POST", "select", {"json": HOPELESS}),
        *(("POST", "station", {"json": body}) for body in (whole, HOPELESS)),
        *(("POST", "saved", {"json": saved | more}) for more in ({}, {"tag": "B", "station": {}})),
        *(("GET", c, {"params": {"project": "Keys"}}) for c in ("saved", "quote")),
        ("POST", "batch", tender),
        ("POST", "batch", tender | {"data": {"stations": "true", "project": "Keys"}}),
    ]
    for method, name, arguments in requests:
        response = client.request(method, f"/api/{name}", **arguments)
        assert response.status_code == 200, response.text
        response.request.read()
        described[f"/api/{name}"][method].validate_response(response)
    keys = document["components"]["schemas"]["Configuration"]["properties"]
    assert [key for key, about in keys.items() if "description" not in about] == []
