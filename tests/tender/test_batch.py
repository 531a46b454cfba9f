import csv
import io
import os
import signal
import sys
import time
from pathlib import Path

import openpyxl
import pytest

from configurator.tender.headings import read_heading
from tests.sheets.books import WORKBOOKS, saved
from tests.support import sql, start

HEADER = ["Tag", "Inlet min [bar]", "Inlet max [bar]", "Outlet [bar]", "Flow [Sm3/h]", "Note"]
ROWS = [["A", 2, 5, 0.3, 1500, "café; one, two"], ["B", 1.5, 4, 0.022, 250, ""]]
EXPECTED = [("A", 2, 5, 0.3, 1500, "65"), ("B", 1.5, 4, 0.022, 250, "25")]
SHORT = "Tag,Inlet [bar],Outlet [mbar],Flow [Sm3/h]"


def answers(cli, file="t.csv", more=""):
    result = cli(f"batch {file} --format json {more}")
    assert result.code != 2, result.err
    return result.json["rows"]


def read_as(cli, file="t.csv", more=""):
    return summary(answers(cli, file, more))


def summary(rows):
    keys = ("inlet_min_barg", "inlet_max_barg", "outlet_barg", "flow_max_sm3h")
    return [
        (row["tag"], *(row["duty"][key] for key in keys), row["best"]["choices"]["dn"])
        if row["best"]
        else row["message"]
        for row in rows
    ]


def write(text, encoding="utf-8"):
    Path("t.csv").write_bytes(text.encode(encoding))


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-be", "cp1252"])
@pytest.mark.parametrize(
    ("separator", "mark", "end"),
    [(",", ".", "\n"), (";", ",", "\r\n"), ("\t", ",", "\r"), (",", ",", "\n")],
)
def test_the_same_sheet_saved_in_other_ways_reads_the_same(cli, encoding, separator, mark, end):
    text = io.StringIO()
    rows = [[str(cell).replace(".", mark) for cell in row] for row in ROWS]
    title = [["Tender 12, lot 3; draft"], [], [h.upper() for h in HEADER]]
    csv.writer(text, delimiter=separator, lineterminator=end).writerows(
        [*title, rows[0], [""] * 6, rows[1]]
    )
    write(text.getvalue(), encoding)
    assert read_as(cli) == EXPECTED


@pytest.mark.parametrize(
    "text",
    [
        (
            "Elenco;;\n\n"
            "Sigla;Pressione di monte min (bar);Pressione di monte max (bar);"
            "Pressione di valle (bar);Portata (Smc/h)\n"
            "A;2;5;0,3;1.500\nB;1,5;4;0,022;250"
        ),
        "Repère;Pe mini;Pe maxi;Pa;Débit\n;bar;bar;mbar;Sm3/h\nA;2;5;300;1 500\nB;1,5;4;22;250",
        (
            "Anlage;Eingangsdruck;;Ausgangsdruck (Pa);Durchfluss\n"
            ";min;max;;\n"
            ";[barü];[barü];;[Sm³/h]\nA;2;5;30000;1500\nB;1,5;4;2200;250"
        ),
        (
            "Etiqueta,Presión de entrada,Presión de salida,Caudal\n"
            "A,2..5 bar,300 mbar,1500 Sm3/h\nB,1.5-4 bar,22mbar,250 Sm3/h"
        ),
        (
            "sep=|\ntag|inlet_min_barg|inlet_max_barg|outlet_barg|flow_max_sm3h\nA|2|5|0.3|1500\n"
            "B|1500 mbar|4|0.022|250"
        ),
    ],
    ids=["Italian", "French", "German", "Spanish", "our keys"],
)
def test_headers_and_units_in_each_language(cli, text):
    write(text)
    assert read_as(cli) == EXPECTED


@pytest.mark.parametrize(
    ("heading", "meaning"),
    [
        ("Pumax [bar(g)]", ("inlet", "max", "bar")),
        ("P1 (bar) min", ("inlet", "min", "bar")),
        ("Min. inlet pressure, psig", ("inlet", "min", "psi")),
        ("Inlet pressure Pu (bar abs)", ("inlet", "", "bar(a)")),
        ("Pression amont en bar", ("inlet", "", "bar")),
        ("Pa", ("outlet", "", None)),
        ("Pa (mbar)", ("outlet", "", "mbar")),
        ("Ausgangsdruck Pa", ("outlet", "", None)),
        ("Pression aval (Pa)", ("outlet", "", "Pa")),
        ("Qmax m3(n)/h", ("flow", "max", "Nm3/h")),
        ("Flow (SCF/min)", ("flow", "", "SCFM")),
        ("Max load %", ("max_load", "", "%")),
        ("Inlet temperature max °C", ("temperature", "max", "°C")),
        ("Monitor (mbar)", ("monitor_set", "", "mbar")),
        ("Inlet pressure abs. (bar)", ("inlet", "", "bar(a)")),
        ("MOP (bar)", None),
        ("Outlet temperature", None),
        ("Inlet DN", None),
    ],
)
def test_headings(heading, meaning):
    found = read_heading(heading, {})
    assert (found and (found.target, found.end, found.unit and found.unit.symbol)) == meaning


@pytest.mark.parametrize("ending", WORKBOOKS)
def test_workbooks_of_each_kind(cli, ending):
    Path(f"t.{ending}").write_bytes(saved(ending, [["A title"], [None], HEADER, *ROWS]).getvalue())
    rows = answers(cli, f"t.{ending}")
    assert summary(rows) == EXPECTED
    assert [row["row"] for row in rows] == [4, 5]


def test_own_headings_are_mapped_and_the_reading_is_reported(cli):
    write("Site,Low,High,Setting (mbar),Demand,Material\nA,2,5,300,1500,to be agreed")
    assert "--column" in cli("batch t.csv").err
    mapping = (
        "--column Site=tag --column Low=inlet-min:bar --column C=inlet-max:bar "
        "--column 'Setting (mbar)=outlet' --column flow:Sm3/h=Demand --column Material=ignore"
    )
    assert read_as(cli, more=mapping) == EXPECTED[:1]
    report = " ".join(cli(f"batch t.csv {mapping}").err.split())
    assert "D Setting (mbar) outlet in mbar" in report
    assert "F Material ignored" in report


def test_any_option_or_slot_is_a_column_and_the_command_line_gives_defaults(cli):
    write(
        f"{SHORT},Monitor,Gas,Family,Relief set [bar]\nA,2,300,100,built in,,,\n"
        "B,2,300,100,-,aria,dival-600,\nC,,,100,,,,5"
    )
    a, b, c = answers(cli, more="--gas azote --with silencer=none --temperature 5C")
    assert a["duty"]["density"] == 0.97
    assert a["duty"]["gas_min_c"] == 5
    assert a["best"]["choices"]["monitor"] == "built-in"
    assert b["duty"]["density"] == 1
    assert b["best"]["family"] == "dival-600"
    assert c["best"]["family"] == "vs-fl-bp"


def test_a_bad_row_is_located_and_does_not_stop_the_others(cli):
    write(
        f"{SHORT}\nA,2,300,1.500\nB,2,3000,100\nC,2,0,3,100\nD,2,300,\nE,500 mbar,400,9000\n"
        "F,2,300,100\nTotal,9,1000,9000"
    )
    result = cli("batch t.csv --format json")
    assert result.code == 1
    rows = result.json["rows"]
    assert [row["status"] for row in rows] == ["error"] * 4 + ["no-match", "ok", "error"]
    assert rows[0]["message"].startswith(
        "Row 2, column D 'Flow [Sm3/h]': '1.500' could mean 1.5 or 1500"
    )
    assert rows[1]["message"].startswith("Row 3, column C 'Outlet [mbar]': The outlet set point")
    assert "5 cells" in rows[2]["message"]
    fixed = {"inlet": "500mbar", "outlet": "400mbar", "flow": "9000Sm3/h"} | rows[4]["fix"]["set"]
    assert cli("select", *(f"--{name}={text}" for name, text in fixed.items())).code == 0
    assert answers(cli, more="--decimal comma")[0]["duty"]["flow_max_sm3h"] == 1500


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("Inlet [bar],Outlet [bar],Flow [m3/h]\n2,1,100", "at which conditions"),
        ("Inlet,Outlet [bar],Flow [Sm3/h]\n2,1,100", "Column A 'Inlet': It has no unit"),
        (
            "Inlet [bar],Outlet [bar],Flow [Sm3/h]\nbar,mbar,Sm3/h\n2,1,100",
            "the row beneath says 'mbar'",
        ),
        ("Inlet [bar],P1 [bar],Outlet [bar],Flow [Sm3/h]\n2,3,1,100", "both give inlet"),
        ("Inlet max [bar],Outlet [bar],Flow [Sm3/h]\n2,1,100", "needs the lowest"),
        (
            "Inlet [bar],Outlet min [bar],Outlet max [bar],Flow [Sm3/h]\n3,1,2,100",
            "Give the set point",
        ),
        ("Inlet [bar],Outlet [bar],Flow [Sm3/h]\n(abs),,\n2,1,100", "the row beneath says '(abs)'"),
        (f"{SHORT},Density (kg/Sm3)\nA,2,300,100,0.75", "relative to air"),
        (f"{SHORT},Density\n,bar,mbar,Sm3/h,kg/m3\nA,2,300,100,0.75", "relative to air"),
        (f"{SHORT},Density kg/m3\nA,2,300,100,0.75", "may give the density"),
        (f"{SHORT},Max. inlet pressure (MOP) bar\nA,2,300,100,24", "may give the inlet"),
        (f"{SHORT}\nA,40,20,100\n\nTag,Inlet [bar],Outlet [bar],Q\nB,40,20,9", "Row 4 begins"),
        (f"{SHORT}\nA,40,20,100\n,bar,bar,Sm3/h\nB,40,20,9", "Row 3 begins"),
        (f",Absolute pressures\n{SHORT}\nA,6,1300,100", "above it stands 'Absolute pressures'"),
        (f"{SHORT},Relief set [bar]\nA,2,300,100,0.4", "column E 'Relief set [bar]'"),
        (SHORT, "no rows"),
    ],
)
def test_what_is_ambiguous_is_named_and_never_guessed(cli, text, words):
    write(text)
    result = cli("batch t.csv --format json")
    assert result.code in (1, 2)
    assert words in result.err


def test_results_keep_the_users_columns_as_text(cli):
    write(f"{SHORT},Note\n=1+1,2,300,100,@SUM(A1)\n+B,0.5,400,9000,-x")
    cli("batch t.csv -o r.xlsx")
    header, first, second = openpyxl.load_workbook("r.xlsx").active.rows
    assert [(cell.value, cell.data_type) for cell in (first[0], first[4])] == [
        ("=1+1", "s"),
        ("@SUM(A1)", "s"),
    ]
    by_name = {
        title.value: (a.value, b.value) for title, a, b in zip(header, first, second, strict=True)
    }
    assert by_name["Status"] == ("ok", "no-match")
    assert by_name["Nearest fix"][1] == answers(cli)[1]["fix"]["message"]
    cli("batch t.csv -o r.csv")
    rows = list(csv.reader(Path("r.csv").read_text("utf-8-sig").splitlines()))
    assert [(row[0], row[4]) for row in rows[1:]] == [("'=1+1", "'@SUM(A1)"), ("'+B", "'-x")]


@pytest.mark.parametrize("results", ["r.csv", "r.xlsx"])
def test_results_can_be_corrected_and_run_again(cli, results):
    write("Tag;Pe min;Pe max (bar);Pa;Q\n;bar;bar;bar;Sm3/h\nA;2;5;0,3;1.500\nB;1,5;4;0,022;250")
    cli(f"batch t.csv -o {results}")
    assert read_as(cli, results) == EXPECTED
    assert cli(f"batch {results} --format csv").out == cli("batch t.csv --format csv").out


def test_the_input_is_never_overwritten(cli):
    write(f"{SHORT}\nA,2,300,100")
    Path("link.csv").symlink_to("t.csv")
    assert [cli(f"batch t.csv -o {name}").code for name in ("./t.csv", "link.csv")] == [2, 2]
    assert Path("t.csv").read_text() == f"{SHORT}\nA,2,300,100"


def test_every_row_is_saved_and_gets_a_datasheet_of_its_own(cli, db):
    tags = ["../x", "A/B", "A_B", "a_b", "A/B", "", "CON", "/etc/x"]
    write("\n".join([SHORT, *(f"{tag},2,300,100" for tag in tags)]))
    assert cli("batch t.csv --project P --datasheets sheets").code == 0
    names = [path.name.casefold() for path in Path("sheets").iterdir()]
    assert len(set(names)) == len(list(Path().rglob("*.html"))) == len(tags)
    assert sql(
        db, "SELECT count(*), max(revision) FROM sales_configurations WHERE project = 'P'"
    ) == [(7, 1)]


def test_a_long_file_comes_back_whole_and_in_order_from_several_processes(cli):
    write("\n".join([SHORT, *(f"S{n},2,300,{n * 10}" for n in range(160))]))
    output, _ = start("batch", "t.csv", "--format=csv", "--family=aperval").communicate()
    rows = list(csv.DictReader(output.splitlines()))
    assert [row["Tag"] for row in rows] == [f"S{n}" for n in range(160)]
    assert [row["Status"] for row in rows] == ["error"] + ["ok"] * 159
    assert rows[150]["Best DN"] == "65"


def test_conditions_come_first_and_are_said_once_where_all_rows_share_them(cli):
    cold = "40..85,2000,3000,0..15"
    write(f"{SHORT},Temperature [C]\nA,{cold}\nB,{cold}")
    (condition,) = answers(cli)[0]["best"]["conditions"]
    table = " ".join(cli("batch t.csv").out.split())
    printed = condition.replace("`preheat=none`", "--preheat none")
    assert table.startswith(f"Condition for every answer: {printed} Row")
    assert table.count(printed) == 1
    write(f"{SHORT},Temperature [C]\nA,{cold}\nB,2,300,100,15")
    assert f"Condition: {printed}" in " ".join(cli("batch t.csv").out.split())
    rows = list(csv.reader(cli("batch t.csv --format csv").out.splitlines()))
    assert [row[5] for row in rows] == ["Conditions", condition, ""]


def is_running(pid):
    try:
        return Path(f"/proc/{pid}/stat").read_text().split()[2] != "Z"
    except OSError:
        return False


def eventually(found):
    for _ in range(1200):
        if value := found():
            return value
        time.sleep(0.05)
    pytest.fail("It did not happen within a minute.")


@pytest.mark.skipif(
    sys.platform != "linux" or len(os.sched_getaffinity(0)) < 2, reason="Needs Linux and two cores"
)
@pytest.mark.parametrize("name", ["SIGTERM", "SIGKILL"])
def test_no_worker_and_no_draft_outlives_the_command(cli, name):
    write("\n".join([SHORT, *(f"S{n},2,300,{n + 10}" for n in range(3000))]))
    with start("batch", "t.csv", "-o", "r.xlsx", "--family=aperval") as command:

        def started():
            lists = Path(f"/proc/{command.pid}/task").glob("*/children")
            found = [pid for each in lists for pid in each.read_text().split()]
            return found if len(found) > 1 else None

        workers = eventually(started)
        command.send_signal(getattr(signal, name))
        assert command.wait() != 0
        eventually(lambda: not any(map(is_running, workers)))
    assert not [*Path().glob("*.part"), *Path().glob("r.xlsx")]


def test_results_that_are_run_again_revise_the_same_items(cli):
    write(
        "RFQ 4471\n\nInlet [bar],Outlet [mbar],Flow [Sm3/h]\n4,22,250\n5,300,1500\n200,40000,9000"
    )
    assert "lists them as not quoted: row 6." in cli("batch t.csv --project P -o a.xlsx").err
    cli("batch a.xlsx --project P -o b.csv")
    Path("b.csv").write_text(Path("b.csv").read_text("utf-8").replace("\n4,22,250", "\n4,22,260"))
    cli("batch b.csv --project P")
    items = cli("saved list --format json").json["saved"]
    assert [(each["tag"], each["revision"]) for each in items] == [("row-4", 2), ("row-5", 1)]


@pytest.mark.parametrize(("item", "tag"), [("PCV-101", "PCV-101"), ("1", None), ("Valve", None)])
def test_an_item_is_the_tag_where_it_looks_like_one(cli, item, tag):
    write(f"Item,Inlet [bar],Outlet [mbar],Flow [Sm3/h]\n{item},4,22,250")
    assert answers(cli)[0]["tag"] == tag


def test_one_tag_for_two_stations_saves_neither(cli):
    Path("t.csv").write_bytes((Path(__file__).parent / "hard/same_tag_twice.csv").read_bytes())
    rows = cli("batch t.csv --project P --column Site=ignore --format json").json["rows"]
    assert [row["status"] for row in rows] == ["error", "error"]
    assert all("in row 2 and in row 3" in row["message"] for row in rows)


def test_an_identical_repeat_is_one_item(cli):
    Path("t.csv").write_text("Tag,Inlet [bar],Outlet [mbar],Flow [Sm3/h]\n" + "A,4,22,250\n" * 2)
    first, second = cli("batch t.csv --project P --format json").json["rows"]
    assert (first["revision"], second["status"], second["revision"]) == (1, "ok", 1)
    assert "repeats row 2" in second["notices"][0]
