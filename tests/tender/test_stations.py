import csv
from pathlib import Path

import pytest

from tests.support import DISTRICT, sql

TENDER = """\
Tag,Inlet [bar],Outlet [mbar],Flow [Sm3/h],Relief set [bar],Lines,Pipe velocity [m/s],Qty
A,2..5,300,1500,,2+1,10,3
B,,,100,5,,,
C,150,300,1500,,,,
D,2..5,300,1500,,many,,
"""


@pytest.fixture(autouse=True)
def _tender(cli):
    Path("t.csv").write_text(TENDER)


def test_a_regulators_row_gets_the_station_that_the_command_designs(cli):
    more = "--stations --lines 1+1 --quantity 2 --project P --datasheets sheets --format json"
    a, b, c, d = cli(f"batch t.csv {more}").json["rows"]
    alone = cli(f"station {DISTRICT} --lines 2+1 --pipe-velocity 10m/s --format json").json
    assert a["status"] == "ok"
    assert a["best"] is None
    assert a["station"]["working_lines"] == 2
    assert a["station"]["items"] == alone["items"]
    assert a["station"]["outlet_dn"] == alone["outlet_dn"]
    assert b["station"] is None
    assert b["best"]["family"][:5] == "vs-fl"
    assert c["status"] == "no-match"
    assert c["station"]["stages"] == []
    assert c["message"].startswith(c["station"]["reasons"][0]["message"])
    assert d["message"].startswith("Row 5, column F 'Lines': 'many' will not do")
    assert sql("test.sqlite", "SELECT tag, quantity FROM sales_stations") == [("A", 3)]
    assert ("B", 2) in sql("test.sqlite", "SELECT tag, quantity FROM sales_configurations")
    assert sorted(path.name for path in Path("sheets").iterdir()) == ["A.html", "B.html"]


def test_results_show_the_station_and_run_again(cli):
    Path("t.csv").write_text("\n".join(TENDER.splitlines()[:2]))
    cli("batch t.csv --stations -o r.csv")
    (row,) = csv.DictReader(Path("r.csv").read_text("utf-8-sig").splitlines())
    assert row["Lines as designed"] == "2+1"
    assert row["Stages as designed"] == "1"
    table = " ".join(cli("batch r.csv --stations").out.split())
    assert "2 working + 1 standby lines, 1 stage" in table
    assert f"outlet pipe DN {row['Outlet pipe DN']}" in table


def test_a_stations_column_is_not_dropped_in_silence_from_a_plain_run(cli):
    first = cli("batch t.csv --format json").json["rows"][0]
    assert "column F 'Lines' is not used" in first["notices"][0]


@pytest.mark.parametrize(
    ("more", "words"),
    [
        ("--lines 2+1", "Add --stations"),
        ("--stations --lines x", "--lines: 'x' will not do"),
        ("--stations --sort price", "not ranked by price"),
    ],
)
def test_options_that_do_not_fit_stop_the_run(cli, more, words):
    result = cli(f"batch t.csv {more}")
    assert result.code == 2
    assert words in result.err
