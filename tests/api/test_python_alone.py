"""Everything that a user can do is one Python call, which gives what the command prints."""

import io
import json
import sys
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace
from decimal import Decimal

import openpyxl
import pytest
from pypdf import PdfReader

from configurator import DatabaseError, Duty, InputError, Presentation, open_catalog
from configurator.rulebook.book import load_rulebook
from tests.support import DISTRICT, DISTRICT_DUTY, ROOT, sql

DUTY = Duty(**DISTRICT_DUTY)
TENDER = "Tag,Inlet [bar],Outlet [mbar],Flow [Sm3/h]\nA,2..5,300,1500\nB,4,22,abc\n"


def test_a_days_work(db):
    catalog = open_catalog(db)
    codes = [item.code for item in catalog.select(DUTY).best.items]
    listed = "code,price\n" + "".join(f"{code},100.25\n" for code in codes)
    done = catalog.prices.import_file(io.StringIO(listed), currency="EUR")
    assert done.to_json()["imported"] == len(set(codes))

    selection = catalog.select(DUTY)
    assert selection.best.price == Decimal("100.25") * len(codes)
    assert catalog.save(selection, "PRS-01", project="North").revision == 1
    assert catalog.save(selection.pick(2), "PRS-01", project="North").revision == 2
    assert catalog.saved.show("PRS-01", revision=1).configuration == selection.best

    batch = catalog.batch(io.BytesIO(TENDER.encode()), project="North")
    assert [each.tag for each in catalog.saved.list().saved] == ["A", "PRS-01"]
    assert [row.status for row in batch.rows] == ["ok", "error"]
    workbook = io.BytesIO()
    batch.write(workbook)
    assert openpyxl.load_workbook(workbook).active["A2"].value == "A"

    sheet = io.BytesIO()
    catalog.datasheet("A", sheet, presentation=Presentation(lang="it"))
    assert b"Scheda tecnica" in sheet.getvalue()
    assert catalog.saved.check().all_valid
    assert catalog.saved.delete("PRS-01") == 2


def test_a_guided_session_can_be_left_and_resumed(cli):
    session = open_catalog().sessions.start(Duty(**DISTRICT_DUTY, families="aperval"))
    session.choose("dn", "80")
    catalog = open_catalog()
    resumed = catalog.sessions.resume(session.name)
    assert catalog.save(resumed.result(), "G").configuration.choices["dn"] == "80"
    resumed.finish()
    assert catalog.sessions.list().sessions == ()


@pytest.mark.parametrize(
    ("command", "call"),
    [
        (f"select {DISTRICT}", lambda c: c.select(DUTY)),
        (f"options {DISTRICT}", lambda c: c.options(DUTY)),
        (f"explain {DISTRICT}", lambda c: c.explain(DUTY)),
        ("capacity --inlet 2..5bar --outlet 300mbar", lambda c: c.capacity(DUTY)),
        ("saved list", lambda c: c.saved.list()),
        ("saved show A", lambda c: c.saved.show("A")),
        ("saved check", lambda c: c.saved.check()),
        ("configure --list", lambda c: c.sessions.list()),
        ("catalog list pilots", lambda c: c.parts.list("pilots")),
        ("catalog show aperval", lambda c: c.parts.show("aperval")),
        ("db status", lambda c: c.status()),
        (
            f"batch {ROOT}/examples/stations.csv",
            lambda c: c.batch(ROOT / "examples/stations.csv"),
        ),
        (
            f"catalog import {ROOT}/examples/acme --dry-run",
            lambda c: c.parts.import_folder(ROOT / "examples/acme", dry_run=True),
        ),
    ],
    ids=lambda value: value.split(" /")[0][:16] if isinstance(value, str) else "",
)
def test_a_calls_json_is_what_its_command_prints(cli, command, call):
    catalog = open_catalog()
    catalog.save(catalog.select(DUTY), "A")
    catalog.sessions.start(DUTY)
    assert call(catalog).to_json() == cli(f"{command} --format json").json


def test_eight_threads_on_a_cold_catalog_give_what_one_gives(cli, monkeypatch):
    monkeypatch.setattr("configurator.store.loading.load_rulebook", load_rulebook)
    pressures = [
        ("2..5bar", "300mbar"),
        ("40..70bar", "8bar"),
        ("3bar", "22mbar"),
        ("9bar", "2bar"),
    ]
    duties = [Duty(inlet=a, outlet=b, flow="900Sm3/h") for a, b in pressures] * 2

    def work(catalog, number):
        selection = catalog.select(duties[number])
        # A PDF takes about a second, so three of the four duties get HTML instead.
        if number % 4:
            sheet = catalog.datasheet(selection)
            text = sheet.content
        else:
            sheet = catalog.datasheet(selection, format="pdf")
            text = [page.extract_text() for page in PdfReader(io.BytesIO(sheet.content)).pages]
        return json.dumps(selection.to_json()), replace(sheet.snapshot, saved_at=""), text

    stdout, stderr, interval = sys.stdout, sys.stderr, sys.getswitchinterval()
    shared, alone = open_catalog(), open_catalog()
    sys.setswitchinterval(1e-4)
    try:
        with ThreadPoolExecutor(8) as pool:
            together = list(pool.map(lambda number: work(shared, number), range(8)))
    finally:
        sys.setswitchinterval(interval)
    assert together == [work(alone, number) for number in range(4)] * 2
    assert sys.stdout is stdout
    assert sys.stderr is stderr


def test_an_open_catalog_sees_an_edit_made_with_sql(db):
    catalog, duty = open_catalog(db), Duty(**DISTRICT_DUTY, families="aperval")
    assert catalog.select(duty).count
    sql(db, "UPDATE families SET inlet_max_barg = 4 WHERE code = 'aperval'")
    assert not catalog.select(duty).count


@pytest.mark.parametrize(
    "given",
    [
        {"ped_monitor": "no"},
        {"ped_monitor": None},
        {"strict": "false"},
        {"strict": "0"},
        {"pins": ["dn=50"]},
        {"pins": "dn=50"},
        {"families": [1]},
        {"enforce": b"velocity"},
    ],
    ids=str,
)
def test_a_duty_refuses_what_it_would_misread(given):
    with pytest.raises(InputError) as raised:
        Duty(**given)
    assert [raised.value.option] == list(given)


def test_a_duty_takes_what_it_reads_rightly():
    duty = Duty(density=0.6, strict="yes", ped_monitor=0, families="aperval", pins={"dn": 50})
    assert duty == Duty(
        density="0.6", strict=True, ped_monitor=False, families=["aperval"], pins={"dn": "50"}
    )
    assert Duty(pins=None, families=None, strict=None) == Duty()


def test_errors_tell_a_bad_duty_from_an_unusable_database(cli, tmp_path):
    with pytest.raises(InputError) as bad:
        open_catalog().select(Duty(**DISTRICT_DUTY, gas="unobtainium"))
    assert not isinstance(bad.value, DatabaseError)
    assert bad.value.option == "gas"
    assert "--" not in str(bad.value)
    assert "Or give --density." in cli(f"select {DISTRICT} --gas unobtainium").err
    (tmp_path / "text.db").write_text("This is no database, but it is long enough to be read.")
    with pytest.raises(DatabaseError):
        open_catalog(tmp_path / "text.db")
