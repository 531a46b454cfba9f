"""What a document cannot show is told to the user, and it holds none of our working notes."""

import os
import re
import time
from dataclasses import replace
from pathlib import Path

import pytest
from pypdf import PdfReader

from configurator.datasheet.wording import Wording
from tests.datasheet.sheets import page, snapshot_of, words
from tests.store.released import restore
from tests.support import DISTRICT, sql

US = "--inlet 300..600psi --outlet 55psi --flow 400000SCFH --code us --downstream-mop 60psi"


def test_sources_and_unnamed_dimensions_stay_off_the_customers_sheet(book):
    snapshot = snapshot_of(book, "alphard-dfto")
    text = words(page(snapshot))
    assert "brochure from" not in text
    assert "Alphard Cg table" not in text
    assert "For the other dimensions, see" in text
    assert 'class="letters"' not in page(snapshot)
    assert "Alphard Cg table" in words(page(snapshot, notes=True))


def test_the_capacity_stands_once(book):
    snapshot = snapshot_of(book, "dival-600")
    limits = snapshot.sheet["limits"] | {"flow_max_sm3h": {"value": 861.7, "rule": "capacity"}}
    configuration = replace(snapshot.configuration, capacity_sm3h=861.7)
    sheet = page(
        replace(snapshot, configuration=configuration, sheet=snapshot.sheet | {"limits": limits})
    )
    assert re.findall(r">(86\d)\u00a0Sm³/h<", sheet) == ["862"]


@pytest.mark.skipif(not hasattr(time, "tzset"), reason="The time zone cannot be set here.")
def test_the_date_is_the_users(monkeypatch):
    before = os.environ.get("TZ")
    try:
        monkeypatch.setenv("TZ", "NZST-12")
        time.tzset()
        assert Wording({}, "en", False, {}).date("2026-06-30T20:00:00+00:00") == "2026-07-01"
    finally:
        monkeypatch.delenv("TZ") if before is None else monkeypatch.setenv("TZ", before)
        time.tzset()


def test_a_tag_that_is_no_longer_valid_is_named(cli, db):
    cli(f"select {DISTRICT} --family aperval --save PRS-1")
    assert "no longer valid" not in cli("datasheet PRS-1 -o a.html").err
    sql(db, "UPDATE families SET inlet_max_barg = 4 WHERE code = 'aperval'")
    result = cli("datasheet PRS-1 -o b.html")
    assert result.code == 0
    assert "'PRS-1' is no longer valid. Inlet 5 bar is above" in " ".join(result.err.split())


def test_a_character_without_a_font_is_named(cli):
    """No font has a glyph for an unassigned character."""
    result = cli(f"select {DISTRICT} --company Acme\u0378 --datasheet a.pdf")
    assert "No installed font has" in result.err
    assert "No installed font" not in cli(f"select {DISTRICT} --datasheet a.pdf").err


def test_a_logo_that_links_to_a_file_is_refused(cli):
    Path("logo.svg").write_text(
        '<svg xmlns="http://www.w3.org/2000/svg"><image href="logo.png"/></svg>'
    )
    result = cli(f"select {DISTRICT} --logo logo.svg --datasheet a.html")
    assert result.code == 2
    assert "Embed the picture" in " ".join(result.err.split())


def test_a_us_station_has_us_units_and_one_count_of_pages(cli):
    cli(f"station {US} --units us --datasheet s.pdf")
    pages = [each.extract_text() for each in PdfReader("s.pdf").pages]
    assert all(f"{number} / {len(pages)}" in text for number, text in enumerate(pages, 1))
    cli(f"station {US} --units us --datasheet s.html")
    sheet = words(Path("s.html").read_text("utf-8").split("<article ")[1])
    assert not re.findall(r"\bDN \d|m³/h", sheet)


def test_a_station_of_the_last_release_shows_as_saved_with_a_notice(cli, empty_db):
    restore(empty_db, "1.1.0")
    cli("db upgrade")
    listed = cli("saved list --format json").json["saved"]
    saved = next(each for each in listed if each["kind"] == "station")
    where = f"'{saved['tag']}' --project '{saved['project'] or ''}'"
    assert "failure table may be wrong" in " ".join(cli("saved check").out.split())
    assert cli(f"datasheet {where} -o s.html").code == 0
    text = words(Path("s.html").read_text("utf-8"))
    assert "failure table may be wrong" in text
    assert "The working regulator fails shut The standby line takes over" in text
    assert "Specified, and not included" in text
