"""Stations through the command: saved, checked, seen by sales tools, and on their sheet."""

import html
import io
import re
import shlex
from pathlib import Path

from pypdf import PdfReader

from configurator import Duty, open_catalog
from tests.support import DISTRICT, DISTRICT_DUTY, sql

GATE = "--inlet 40..70bar --outlet 300mbar --flow 3000Sm3/h"


def test_select_gives_the_command_of_a_station_that_serves(cli):
    result = cli(f"select {GATE} --with slam_shut=any --temperature '5 .. 20C'")
    assert result.code == 1
    (command,) = re.findall(r"configurator (station .*)", result.out)
    assert shlex.split(command).count("5 .. 20C") == 1
    assert len(cli(f"{command} --format json").json["stages"]) == 2
    assert cli(f"select {GATE} --family aperval --format json").json["station_command"] is None


def test_no_station_exits_1_and_saves_nothing(cli):
    assert cli(f"station {GATE} --stages 1 --save S").code == 1
    assert cli("saved list --format json").json["saved"] == []


def test_a_station_shares_revisions_with_configurations_and_has_views_of_its_own(cli, db):
    codes = [item["code"] for item in cli(f"station {DISTRICT} --format json").json["items"]]
    Path("prices.csv").write_text("code,price\n" + "".join(f"{code},100\n" for code in codes))
    cli("prices import prices.csv --currency EUR")
    cli(f"select {DISTRICT} --save S --project P")
    printed = cli(f"station {DISTRICT} --save S --project P --quantity 3 --format json").json
    assert printed["price"] == f"{200 * len(codes)}.00"
    assert printed == open_catalog().station(Duty(**DISTRICT_DUTY)).to_json()
    shown = cli("saved show S --format json").json
    assert shown["revision"] == 2
    assert shown["station"] == printed
    assert sql(db, "SELECT revision, is_latest, quantity FROM sales_configurations") == [(1, 0, 1)]
    columns = "revision, is_latest, quantity, working_lines, standby_lines, stages, outlet_dn"
    assert sql(db, f"SELECT {columns} FROM sales_stations") == [(2, 1, 3, 1, 1, 1, 150)]
    lines = sql(db, "SELECT part_code, quantity FROM sales_station_lines ORDER BY line")
    assert lines == [(code, 2) for code in codes]
    assert cli("quote P --format json").json["total"] == f"{600 * len(codes)}.00"


def test_saved_check_names_the_line_that_no_longer_holds(cli, db):
    cli(f"station {GATE} --save S")
    assert cli("saved check").code == 0
    sql(db, "UPDATE families SET inlet_max_barg = 3 WHERE code = 'aperval'")
    (checked,) = cli("saved check --format json").json["saved"]
    assert checked["kind"] == "station"
    assert checked["valid"] is False
    assert checked["reasons"][0]["message"].startswith("Stage 2, working: Inlet")


def test_the_sheet_has_its_drawings_and_each_lines_datasheet_and_keeps_text_as_text(cli):
    cli(f"station {GATE} --save '<b>S</b>' --datasheet first.html --lang it")
    cli("datasheet '<b>S</b>' -o again.html --lang it")
    page = Path("first.html").read_text("utf-8")
    assert page == Path("again.html").read_text("utf-8")
    assert "<b>S</b>" not in page
    words = html.unescape(page)
    assert words.index("Un riscaldatore da 42") < words.index("Schema unifilare")
    assert all(f"<b>S</b> / {line}" in words for line in ("1W/S", "2W/S"))


def test_the_pdf_begins_with_the_station(cli):
    catalog = open_catalog()
    sheet = catalog.datasheet(catalog.station(Duty(**DISTRICT_DUTY)), format="pdf")
    first, *others = (page.extract_text() for page in PdfReader(io.BytesIO(sheet.content)).pages)
    assert "One-line diagram" in first
    assert sum("Our configuration code" in page for page in others) == 1


def test_a_revision_of_another_kind_or_quantity_says_so(cli):
    cli(f"station {DISTRICT} --save S1 --quantity 3")
    assert "now 1 configuration, and was 3 stations" in cli(f"select {DISTRICT} --save S1").err
    assert cli(f"select {DISTRICT} --save S1").err.strip().endswith("revision 3.")
