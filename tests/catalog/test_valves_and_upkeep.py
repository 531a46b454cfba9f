"""Relief valves and slam-shuts of other makers, and a catalog that changes over the years."""

from math import sqrt
from pathlib import Path

import openpyxl
import pytest
from hypothesis import given
from hypothesis import strategies as st

from configurator import open_catalog
from configurator.errors import InputError
from configurator.physics.sizing import kv_loss_bar
from tests.catalog.folders import book_with, copied, guides_folder, problems
from tests.support import ROOT

SM3_PER_NM3 = 288.15 / 273.15
RELIEF = "select --device relief --family tern-sr --flow 5Sm3/h --relief-set"
SLAM_SHUT = "select --device slam-shut --family heron-v --flow 500Nm3/h --inlet 3bar --outlet"
UPSTREAM = "family,slot,code,valve,source_ref\naperval,slam_shut,heron,heron-v,bodies\n"


def add(cli, example, *edits, **files):
    """Import an edited example, and return its folder."""
    Path("copies").mkdir(exist_ok=True)
    place = Path("copies") / str(len(list(Path("copies").iterdir())))
    root = copied(example, place, *edits, **files)
    done = cli("catalog import", root)
    assert done.code == 0, done.err
    return root


def said(cli, *line):
    """Return all that a command prints, on one line."""
    done = cli(*line)
    return " ".join(f"{done.out} {done.err}".split())


def best(cli, line):
    return cli(f"{line} --format json").json["configurations"][0]


def test_a_spring_loaded_relief_valve_is_sized_by_its_table_and_its_own_rules(cli):
    add(cli, "tern-sr")
    found = best(cli, f"{RELIEF} 100mbar")
    assert found["capacity_sm3h"] == pytest.approx(27 / sqrt(0.61) * SM3_PER_NM3, rel=1e-4)
    assert (found["choices"]["dn"], found["choices"]["flange"]) == ("25", "RP")
    propane = best(cli, f"{RELIEF} 60mbar --gas propane")
    assert [each for each in propane["findings"] if each["level"] == "warning"] == []
    assert "only for venting to the atmosphere" in said(
        cli, f"{RELIEF} 60mbar --back-pressure 5mbar"
    )
    assert cli(f"{RELIEF} 1.2bar").code == 1
    assert "Spring green is discontinued" in said(cli, f"{RELIEF} 30mbar --with spring=green")


def test_a_relief_valve_has_a_coefficient_limits_and_classes(cli):
    add(
        cli,
        "tern-sr",
        ("families", "table", "standard-kg"),
        capacities=None,
        known_answers=None,
        flow_coefficients="dn,kg,source_ref\n25,100,p\n",
        limits="spring,inlet_max_mbar,outlet_max_mbar,source_ref\nblack,800,50,p\n",
        classes="inlet_up_to_mbar,accuracy_group,source_ref\n100,AG 10,p\n,2.5,p\n",
    )
    assert best(cli, f"{RELIEF} 500mbar")["capacity_sm3h"] == pytest.approx(
        100 * sqrt(1.01325 * 0.5)
    )
    assert "at most 800 mbar" in said(cli, f"{RELIEF} 900mbar")
    assert "back pressure of at most 50 mbar" in said(
        cli, f"{RELIEF} 700mbar --back-pressure 0.1bar"
    )
    cli(f"{RELIEF} 500mbar --datasheet sheet.html")
    assert "AG</th><td>2.5" in Path("sheet.html").read_text("utf-8").replace(' class="number"', "")


def test_a_station_takes_its_creep_valve_from_the_catalog_where_one_fits(cli):
    station = "station --inlet 1.5..4bar --outlet 22mbar --flow 800Sm3/h --format json"
    add(cli, "tern-sr", ("families", "AG 5", "AG 10"))
    assert "creep valve" in [each["kind"] for each in cli(station).json["requirements"]]
    add(cli, "tern-sr")
    found = cli(f"{station} --save S-1").json
    assert found["stages"][0]["relief"]["configuration"]["choices"]["spring"] == "blue"
    assert "creep valve" not in [each["kind"] for each in found["requirements"]]
    assert {i["code"]: i["quantity"] for i in found["items"]}["TERN-SR-DN25-RP-ALUMINIUM"] == 2
    add(cli, "tern-sr", ("head_springs", "blue,20,100,", "blue,20,100,yes"))
    assert "Spring blue is discontinued" in said(cli, "saved check")


def test_a_slam_shut_has_a_kv_and_springs_without_a_switch(cli):
    add(cli, "heron-v")
    found = best(cli, f"{SLAM_SHUT} 50mbar")
    assert found["pressure_loss_bar"] == pytest.approx(0.015, abs=1e-4)
    assert (found["choices"]["opso_spring"], found["weight_kg"]) == ("yellow", 14)
    assert [item["name"] for item in found["items"]][1:] == ["OPSO spring yellow"]
    cli(f"{SLAM_SHUT} 200mbar --datasheet sheet.html")
    page = Path("sheet.html").read_text("utf-8")
    assert "514 · Kv" in page
    assert "Cg" not in page
    add(cli, "heron-v", ("flow_coefficients", "kv", "cv"), known_answers=None)
    by_cv = best(cli, f"{SLAM_SHUT} 50mbar")["pressure_loss_bar"]
    assert by_cv == pytest.approx(0.015 / 0.865**2, abs=1e-4)


def test_a_slam_shut_is_rated_by_a_table(cli):
    table = "dn,flow_nm3h at 2 bar,flow_nm3h at 4 bar,density,loss_mbar,source_ref\n"
    table += "50,800,1200,0.61,100,p\n80,2000,3000,0.61,,p\n100,3000,4000,0.61,,p\n"
    edits = ("families", "ps_barg", "formula,ps_barg"), ("families", "shut,16", "shut,table,16")
    root = add(cli, "heron-v", *edits, capacities=table, flow_coefficients=None, known_answers=None)
    assert cli("catalog check", root).code == 0
    assert best(cli, f"{SLAM_SHUT} 50mbar")["pressure_loss_bar"] == pytest.approx(0.025)
    larger = best(cli, f"{SLAM_SHUT} 50mbar".replace("500Nm3", "1100Nm3"))
    assert (larger["choices"]["dn"], larger["pressure_loss_bar"]) == ("80", None)


def test_an_upstream_slam_shut_comes_in_every_body_that_is_valid(cli):
    add(cli, "heron-v", accessories=UPSTREAM)
    line = "select --inlet 3..4.8bar --outlet 0.3bar --flow 900Sm3/h --with slam_shut=heron"
    for dn, material in (("50", "ductile-iron"), ("80", "steel"), ("100", "steel")):
        found = best(cli, f"{line} --family aperval --with dn={dn}")
        assert found["choices"]["slam_shut_material"] == material
    usual = best(cli, f"{line} --family aperval".replace("=heron", "=upstream"))
    assert usual["choices"]["slam_shut_material"] == "none"
    gone = ("families", "source_ref", "source_ref,discontinued"), ("families", "data", "data,yes")
    add(cli, "heron-v", *gone)
    assert "Heron V is discontinued" in said(cli, f"{line} --family aperval")


@given(st.floats(10, 500), st.floats(1.1, 50), st.floats(0.001, 0.45))
def test_the_loss_by_kv_gives_the_flow_of_the_printed_formula(kv, inlet_bara, share):
    loss = share * inlet_bara
    flow_nm3h = 514 * kv * sqrt(loss * (inlet_bara - loss) / (0.61 * 1.2928 * 288.15))
    found = kv_loss_bar(kv, flow_nm3h * SM3_PER_NM3, inlet_bara, 0.61, 15)
    assert found == pytest.approx(loss, rel=2e-3)


@pytest.mark.parametrize(
    ("edit", "words"),
    [
        (("bodies", "dn,material,source_ref\nRp 1", "dn,flange,source_ref\n50,Rp 1"), "Correct"),
        (("families", "AG 5", "AC 5"), "accuracy_group"),
        (("head_springs", "yes", "perhaps"), "discontinued"),
    ],
)
def test_a_slip_in_a_valve_is_refused(tmp_path, edit, words):
    root = copied("tern-sr", tmp_path, edit)
    bodies = root / "seeds/bodies.csv"
    bodies.write_text(bodies.read_text().replace("Rp 1,aluminium", "Rp 1", words == "Correct"))
    with pytest.raises(InputError, match=words):
        book_with(root)


def test_a_discontinued_line_still_opens_in_saved_work_and_the_quote_names_it(cli):
    add(cli, "tern-sr")
    assert cli(f"{RELIEF} 60mbar --save RV-1 --project P").code == 0
    gone = ("families", "source_ref", "source_ref,discontinued"), ("families", "data", "data,yes")
    root = add(cli, "tern-sr", *gone)
    assert problems(book_with(root)) == []
    assert cli(f"{RELIEF} 60mbar").code == 1
    assert "Tern SR" in said(cli, "saved show RV-1 --project P")
    assert "Tern SR is discontinued" in said(cli, "saved check")
    quote = cli("quote P")
    assert "Tern SR is discontinued" in " ".join((quote.out + quote.err).split())


def test_rows_that_left_a_lines_folder_are_named_and_pruned(cli):
    root = add(cli, "tern-sr")
    springs = root / "seeds/head_springs.csv"
    springs.write_text(springs.read_text().replace("red,70,350,,springs\n", ""))
    told = " ".join(cli("catalog import", root).err.split())
    assert "head_springs (tern-sr, none, red)" in told
    assert best(cli, f"{RELIEF} 200mbar")["choices"]["spring"] == "red"
    (root / "seeds/bodies.csv").rename("bodies.csv")
    assert "Nothing is pruned" in cli("catalog import --prune", root).err
    Path("bodies.csv").rename(root / "seeds/bodies.csv")
    assert "remove head_springs" in said(cli, "catalog import --prune", root)
    assert cli(f"{RELIEF} 200mbar").code == 1


def test_a_line_says_that_it_has_a_version_for_hydrogen(cli):
    column = ("families", "source_ref", "source_ref,hydrogen_version_percent")
    add(cli, "tern-sr", column, ("families", "data", "data,30"))
    for percent, words in ((20, "Order the hydrogen version"), (40, "The maker must confirm")):
        assert words in said(cli, f"{RELIEF} 60mbar --hydrogen {percent}%")


def test_the_guides_springs_go_into_a_shipped_pilot(cli):
    root = guides_folder(3, Path("springs"))
    assert cli("catalog check", root).code == 0
    assert cli("catalog import", root).code == 0
    found = best(cli, "select --inlet 2bar --outlet 20mbar --flow 500Sm3/h --family aperval")
    assert found["choices"]["spring"] == "S1"


def test_a_changed_coefficient_of_a_shipped_line_is_found(cli):
    Path("edit/seeds").mkdir(parents=True)
    rows = (ROOT / "seeds/aperval/flow_coefficients.csv").read_text("utf-8")
    Path("edit/seeds/flow_coefficients.csv").write_text(rows.replace("1978", "2374"), "utf-8")
    assert "20 % more" in " ".join(cli("catalog check edit").out.split())


@pytest.mark.parametrize(
    ("device", "has", "lacks"),
    [("relief", "head_springs", "pressure_switches"), ("slam-shut", "switch_springs", "pilots")],
)
def test_a_new_folder_has_only_its_devices_sheets(cli, device, has, lacks):
    assert cli(f"catalog new mine --device {device}").code == 0
    sheets = openpyxl.load_workbook("mine/seeds/tables.xlsx").sheetnames
    assert (has in sheets, lacks in sheets) == (True, False)
    said = cli("catalog check mine").err
    assert "column name: it must be filled in" in said
    assert "has no column" not in said


def test_a_slam_shut_may_have_no_reset_differential_and_a_temperature_by_material(cli):
    no_reset = [
        ("switch_springs", f"{end},{gap},", f"{end},,") for end, gap in ((140, 15), (100, 10))
    ]
    add(cli, "heron-v", *no_reset, limits="material,gas_min_c,source_ref\nductile iron,0,p\n")
    assert "unpublished-reset" in [f["rule"] for f in best(cli, f"{SLAM_SHUT} 50mbar")["findings"]]
    assert "may trip at 46.8 mbar" in said(cli, f"{SLAM_SHUT} 50mbar --opso 52mbar")
    assert "may trip at 52.8 mbar" in said(cli, f"{SLAM_SHUT} 50mbar --upso 48mbar")
    assert best(cli, f"{SLAM_SHUT} 50mbar --temperature=-5C")["choices"]["material"] == "steel"


def test_rules_and_pins_find_a_value_however_a_line_spells_it(cli):
    bodies = "dn,flange,material,grade,source_ref\n50,PN16,ductile iron,GS400,p\n"
    bodies += "80,PN16,steel,,p\n100,PN16,steel,,p\n"
    rule = """[[rule]]\nid = "cold-iron"\nwhen = "material == 'ductile-iron'"
require = "duty.gas_min_c >= 0"\nmessage = "Too cold."\nsource = "p"\n"""
    add(cli, "heron-v", bodies=bodies, builds=None, limits=None, rules=rule)
    iron = f"{SLAM_SHUT} 50mbar --with material=ductile-iron"
    assert best(cli, iron)["choices"]["dn"] == "50"
    assert "Too cold" in said(cli, f"{iron} --temperature=-5C")


def test_a_relief_valve_weighs_by_its_head_and_its_sheet_has_the_bodys_rating(cli):
    heads = "code,set_min_mbar,set_max_mbar,source_ref\nLP,20,100,p\nHP,100,1000,p\n"
    builds = "dn,head,weight_kg,source_ref\nRp 1,LP,1.9,p\nRp 1,HP,2.2,p\n"
    add(cli, "tern-sr", heads=heads, builds=builds)
    assert [best(cli, f"{RELIEF} {n}mbar")["weight_kg"] for n in (50, 500)] == [1.9, 2.2]
    cli(f"{RELIEF} 50mbar --save RV")
    limits = open_catalog().saved.show("RV").sheet["limits"]
    assert limits["inlet_max_barg"]["value"] == pytest.approx(1.5)


def test_a_refusal_names_the_discontinued_spring_that_would_have_fitted(cli):
    add(cli, "tern-sr", ("head_springs", "red,70,350,", "red,70,350,yes"))
    assert "tern-sr: Spring red is discontinued" in said(cli, f"{RELIEF} 200mbar")


def test_a_row_without_a_capacity_rules_out_its_parts_and_a_velocity_is_a_limit(cli):
    table = "spring,flow_nm3h at 20 mbar,flow_nm3h at 1 bar,density,source_ref\n"
    table += ",12,95,1,p\nblack,,,,p\n"
    add(cli, "tern-sr", capacities=table, limits="velocity_max_ms,source_ref\n2.5,p\n")
    assert "No capacity is published" in said(cli, f"{RELIEF} 500mbar")
    # 345.92 × 5 / 25² is 2.77 m/s, divided by the absolute pressure.
    assert "velocity of at most 2.5 m/s" in said(cli, f"{RELIEF} 50mbar")
    assert cli(f"{RELIEF} 200mbar").code == 0


def test_an_unknown_grade_says_how_to_add_it(tmp_path):
    bodies = "dn,material,grade,source_ref\nRp 1,aluminium,AlSi9,p\n"
    with pytest.raises(InputError, match="add yours to a table grades"):
        book_with(copied("tern-sr", tmp_path, bodies=bodies))


def test_two_lines_use_one_column_for_the_letters_of_their_order_codes(cli):
    for example, letter in (("tern-sr", "1"), ("heron-v", "S")):
        code = [("families", "source_ref", "source_ref,order_code")]
        code += [("families", "data", "data,X-{body.own_letter}")]
        head, *rows = (ROOT / "examples" / example / "seeds/bodies.csv").read_text().splitlines()
        bodies = "\n".join([f"{head},own_letter", *(f"{row},{letter}" for row in rows)])
        add(cli, example, *code, bodies=bodies)
    assert best(cli, f"{RELIEF} 50mbar")["order_code"] == "X-1"
    assert best(cli, f"{SLAM_SHUT} 50mbar --datasheet s.html")["order_code"] == "X-S"
    assert ">Letter<" not in Path("s.html").read_text("utf-8")
