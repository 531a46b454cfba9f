"""The expected figures are worked by hand from the made-up brochures' formulas and tables."""

import re
from pathlib import Path

import openpyxl
import pytest

from configurator import InputError
from configurator.catalog.translations import translate
from configurator.check.lint import lint
from configurator.snapshot.line_facts import line_facts
from tests.catalog.folders import (
    EXAMPLES,
    book_with,
    copied,
    examples_book,
    guides_folder,
    problems,
)
from tests.support import ROOT, select, sql

SCFH = 0.028316846592 * 288.15 / 288.70556
NM3H = 1 / 0.94795
US_GAS = {"density": "0.6", "temperature": "60F"}


def answer(family, inlet, outlet, flow="1Sm3/h", book=None, **more):
    duty = {"inlet": inlet, "outlet": outlet, "flow": flow, "families": family}
    return select(book or examples_book(), **duty, **more)


def reason(selection):
    return selection.rejected[0].first_reason.message


def facts(selection):
    chosen = selection.pick(1)
    return line_facts(chosen.problem, chosen.parts)


def test_the_examples_pass_the_check_and_give_their_known_answers():
    remarks, proofs = lint(examples_book(), [*EXAMPLES, "nordwerk-s"])
    assert [(r.check, r.known) for r in remarks] == [("never-chosen", "not published")]
    given = {proof.family: proof.answers for proof in proofs}
    assert [given[name] for name in EXAMPLES] == [3, 3, 2, 2]


@pytest.mark.parametrize(("trim", "scfh"), [("100%", 225_170), ("60%", 140_070)])
def test_the_universal_formula_goes_by_the_trim(trim, scfh):
    best = answer("kestrel-p", "100psig", "60psig", pins={"dn": "2in", "trim": trim}, **US_GAS).best
    assert best.capacity_sm3h == pytest.approx(scfh * SCFH, rel=1e-4)
    assert best.critical is False
    assert best.face_to_face_mm == 285.75
    assert round(best.weight_kg, 2) == 29.48


@pytest.mark.parametrize(
    ("inlet", "outlet", "pins", "is_valid"),
    [
        ("150psig", "75psig", {"pilot": "K1"}, True),
        ("150psig", "75.01psig", {"pilot": "K1"}, False),
        ("150.01psig", "75psig", {"pilot": "K1"}, False),
        ("29psig", "5psig", {"dn": "50"}, True),
        ("28.99psig", "5psig", {"dn": "50"}, False),
        ("500psig", "400psig", {"main_spring": "light"}, True),
        ("500.01psig", "400psig", {"main_spring": "light"}, False),
        ("434..600psig", "400psig", {"dn": "50"}, False),
        ("435..600psig", "400psig", {"dn": "50"}, True),
        ("1000psig", "400psig", {"flange": "CL600"}, True),
        ("1000psig", "400psig", {"flange": "CL300"}, False),
        ("100psig", "60psig", {"dn": "100", "trim": "60%"}, False),
    ],
)
def test_printed_ends_are_valid_and_nothing_beyond_them(inlet, outlet, pins, is_valid):
    site = {"temperature": "100F", "ambient": "-20..150F"}
    assert bool(answer("kestrel-p", inlet, outlet, pins=pins, **site).count) is is_valid


def test_no_such_limit_is_told_from_not_published():
    kestrel, vela = answer("kestrel-p", "100psig", "60psig"), answer("vela", "10bar", "8bar")
    assert facts(kestrel)["no_limit"] == ["inlet_min_barg"]
    assert not [each for each in kestrel.best.findings if each.rule.startswith("unpublished")]
    assert facts(vela)["no_limit"] == []
    assert facts(vela)["limits"]["inlet_min_barg"] is None
    rules = {each.rule for each in vela.best.findings}
    assert {"unpublished-limit", "unpublished-differential"} <= rules


def test_a_column_of_the_lines_own_is_shown_for_the_chosen_part():
    (own,) = facts(answer("kestrel-p", "200psig", "100psig"))["own"]
    assert own["part"] == "Pilot K2"
    assert own["label"] == "Proportional band"
    assert own["unit"] == "bar"
    assert own["value"] == pytest.approx(4 * 0.0689476)


@pytest.mark.parametrize(
    ("inlet", "orifice", "gas", "scfh"),
    [
        ("10psig", "1 in", US_GAS, 7750),
        ("2..25psig", "1 in", US_GAS, 3400),
        ("125psig", "1/2 in", US_GAS, 12000),
        ("5psig", "1/2 in", {"density": "1.5"}, 2600 * 0.4**0.5),
        ("5psig", "1/2 in", {"density": "0.6", "temperature": "120F"}, 2600 * 0.94683),
    ],
)
def test_a_capacity_table_is_read_between_its_points(inlet, orifice, gas, scfh):
    best = answer("borealis-40", inlet, "7inH2O", pins={"orifice": orifice}, **gas).best
    assert best.capacity_sm3h == pytest.approx(scfh * SCFH, rel=1e-4)
    assert best.wide_open_flow_sm3h is None
    assert best.required_cg is None
    assert best.critical is None
    assert best.rating is None


@pytest.mark.parametrize(
    ("inlet", "outlet", "pins", "words"),
    [
        ("1.9..10psig", "7inH2O", {}, "published only for an inlet of"),
        ("10..26psig", "7inH2O", {"orifice": "1 in"}, "orifice 1 in"),
        ("10psig", "4inH2O", {"spring": "red"}, "No capacity is published"),
    ],
)
def test_a_capacity_table_is_never_extrapolated(inlet, outlet, pins, words):
    assert words in reason(answer("borealis-40", inlet, outlet, pins=pins))


def test_a_table_by_set_point_is_read_between_set_points_only(tmp_path):
    table = "outlet_inwc,inlet_psig,flow_scfh,density,source_ref\n" + "".join(
        f"{outlet},{inlet},{flow},0.6,x\n"
        for outlet, inlet, flow in [(7, 2, 900), (7, 10, 2000), (11, 2, 700), (11, 10, 1600)]
    )
    book = book_with(copied("borealis-40", tmp_path, capacities=table))
    best = answer("borealis-40", "6psig", "8inH2O", book=book, **US_GAS).best
    assert best.capacity_sm3h == pytest.approx((0.75 * 1450 + 0.25 * 1150) * SCFH)
    assert "only for a set point" in reason(answer("borealis-40", "6psig", "12inH2O", book=book))


@pytest.mark.parametrize(("inlet", "outlet", "nm3h"), [(4, 3, 3005), (10, 1, 8260)])
def test_a_line_by_kg_with_a_larger_outlet(inlet, outlet, nm3h):
    pins = {"outlet_dn": "100", "slam_shut": "none"}
    best = answer(
        "nordwerk-7", f"{inlet}bar", f"{outlet}bar", "2000Sm3/h", density="0.642", pins=pins
    ).best
    assert best.capacity_sm3h == pytest.approx(nm3h * NM3H, rel=1e-4)
    assert best.velocity_ms == pytest.approx(69.184 * (1 - 0.002 * outlet) / (1 + outlet))
    assert best.order_code == "N7-050/100-N1"
    assert best.weight_kg == 62
    assert best.face_to_face_mm == 450
    assert best.required_cg is None
    assert best.rating["name"] == "KG"
    assert best.rating["body"] == 1500


def test_classes_go_by_the_band_of_the_set_point():
    assert answer("nordwerk-7", "4bar", "100mbar", accuracy="AC10").count
    assert not answer("nordwerk-7", "4bar", "100mbar", accuracy="AC2.5").count
    assert facts(answer("nordwerk-7", "4bar", "101mbar"))["limits"]["lock_up_class"] == 5


def test_a_makers_own_slam_shut_goes_upstream_within_its_own_range():
    best = answer("nordwerk-7", "10bar", "4bar", opso="6bar", pins={"outlet_dn": "50"}).best
    assert [item.code for item in best.items][-1] == "NORDWERK-S-DN50-PN25"
    assert best.weight_kg == 75
    assert "Nordwerk S" in reason(answer("nordwerk-7", "10bar", "4bar", opso="6.1bar"))
    assert "not published" in reason(answer("nordwerk-7", "10bar", "4bar", upso="2bar"))


def test_a_line_may_offer_two_upstream_valves(tmp_path):
    second = (
        "accessories",
        "source_ref\n",
        "source_ref\nnordwerk-7,slam_shut,ca,CA,alphard-ca,x\n",
    )
    book = book_with(copied("nordwerk-7", tmp_path, second))
    assert problems(book) == []
    best = answer("nordwerk-7", "10bar", "4bar", book=book, opso="6.1bar").best
    assert "ALPHARD-CA-DN50-PN25" in [item.code for item in best.items]


@pytest.mark.parametrize(("outlet", "kv"), [("8bar", 34.05), ("2bar", 24.41)])
def test_a_line_by_kv(outlet, kv):
    best = answer("vela", "10bar", outlet, "5000Nm3/h").best
    assert best.rating["required"] == pytest.approx(kv, abs=0.005)
    assert best.required_cg is None
    assert best.weight_kg is None
    assert best.critical == (outlet == "2bar")


def test_heads_springs_and_a_monitor_on_a_direct_acting_line(tmp_path):
    root = copied(
        "acme",
        tmp_path,
        ("families", "pilot-operated", "direct-acting"),
        rules=None,
        pilots=None,
        heads="code,set_min_mbar,set_max_barg,source_ref\nBP,100,1,x\nAP,800,4,x\n",
        head_springs="head,code,set_min_mbar,set_max_mbar,source_ref\n"
        "BP,A,100,320,x\nBP,B,300,1000,x\nAP,A,800,4000,x\n",
    )
    book = book_with(root)
    assert problems(book) == []
    chosen = answer("acme-r1", "5bar", "290mbar", book=book, monitor_set="340mbar").best.choices
    assert [chosen[slot] for slot in ("head", "spring", "monitor_spring")] == ["BP", "A", "B"]


def test_a_table_of_the_lines_own_serves_rules_and_the_datasheet(tmp_path):
    root = copied(
        "kestrel-p",
        tmp_path,
        own_seats="nps,gas_up_to_f,own_drop_max_psi,source_ref\n2,100,300,a\n2,,200,b\n,,none,c\n",
        rules='[[rule]]\nid = "seat"\nsource = "{own_seats.citation}"\n'
        "when = \"duty.outlet_barg > quantity('10 psig')\"\n"
        'require = "duty.inlet_max_barg - duty.outlet_barg <= own_seats.own_drop_max_bar"\n'
        'message = "The seat takes {own_seats.own_drop_max_bar}."\n',
    )
    book = book_with(root)
    assert problems(book) == []
    duty = {"book": book, "pins": {"dn": "50"}}
    cool = answer("kestrel-p", "400psig", "100psig", **duty)
    assert facts(cool)["own"][-1]["value"] == pytest.approx(300 * 0.0689476)
    assert "13.8 bar" in reason(
        answer("kestrel-p", "400psig", "100psig", temperature="101F", **duty)
    )
    assert answer("kestrel-p", "900psig", "100psig", book=book).best.choices["dn"] == "100"


@pytest.mark.parametrize(
    ("example", "edit", "words"),
    [
        ("kestrel-p", ("builds", "weight_lb", "weight_psi"), "does not end in a unit"),
        ("kestrel-p", ("builds", "weight_lb", "weight"), "'65' has no unit"),
        ("kestrel-p", ("pilots", "own_prop", "prop"), "A column of your own begins with own_"),
        ("kestrel-p", ("bodies", "4,CL300", "4.2,CL300"), "'4.2' is not a size"),
        ("kestrel-p", ("bodies", "4,CL300", "4,CL900"), "there is no flanges (ANSI900)"),
        ("kestrel-p", ("families", "none,1000", "none,none"), "cannot be none"),
        ("kestrel-p", ("limits", "main_spring", "mainspring"), "Did you mean main_spring?"),
        ("kestrel-p", ("limits", "4,100 %,heavy", "4,100 %,hevy"), "Did you mean heavy?"),
        ("kestrel-p", ("limits", "4,100 %,heavy", "4,100 %,light"), "are both for"),
        ("kestrel-p", ("limits", "differential_psi", "differential_psia"), "not absolute"),
        ("kestrel-p", ("pilots", "K1,5,", "K1,5..9 psig,"), "is a range"),
        ("borealis-40", ("capacities", "12000,0.6", "12000,"), "density: it must be filled in"),
        ("borealis-40", ("families", ",table,", ",universal,"), "must be table"),
        ("nordwerk-7", ("accessories", "nordwerk-s", "nordwerk-x"), "Did you mean nordwerk-s?"),
        ("nordwerk-7", ("bodies", "50,100", "50,40"), "smaller than the inlet"),
        ("nordwerk-7", ("families", "{pilot}", "{pilots}"), "order_code: there is no name"),
    ],
)
def test_a_slip_is_refused_with_its_cause(tmp_path, example, edit, words):
    with pytest.raises(InputError, match=re.escape(words)):
        book_with(copied(example, tmp_path, edit))


@pytest.mark.parametrize(("number", "code"), list(enumerate(["orion-300", "tern-sr", "heron-v"])))
def test_the_guides_lines_pass_the_check(tmp_path, number, code):
    remarks, (proof,) = lint(book_with(guides_folder(number, tmp_path)), [code])
    assert remarks == []
    assert proof.answers == 1


def test_a_new_folder_is_filled_in_checked_and_imported(cli):
    assert cli("catalog new my-line").code == 0
    assert "row 3, column name: it must be filled in" in cli("catalog check my-line").err
    workbook = openpyxl.load_workbook(path := Path("my-line/seeds/tables.xlsx"))
    site = {
        f"{where}_{end}_c": t
        for where in ("gas", "ambient")
        for end, t in [("min", "0 F"), ("max", 50)]
    }
    kind = {"device": "regulator", "operation": "pilot-operated", "formula": "standard-kg"}
    for sheet, cells in {
        "sources": {"title": "Mine"},
        "families": {"name": "Mine", "ps_barg": "250 psig", **kind, **site},
        "bodies": {"dn": "NPS 1", "flange": "150#", "material": "Ductile iron"},
        "flow_coefficients": {"dn": 25, "kg": 400},
        "pilots": {"code": "P", "set_min_barg": "50 mbar", "set_max_barg": 2},
    }.items():
        for explanation, heading in zip(*workbook[sheet][1:2], strict=True):
            assert explanation.value
            if heading.value in (filled := cells | {"source_ref": "page 1"}):
                workbook[sheet].cell(3, heading.column, filled[heading.value])
    workbook.save(path)
    Path("my-line/rules/my-line.toml").rename("my-line/rules/an-earlier-code.toml")
    assert cli("catalog check my-line").code == 0
    assert cli("catalog import my-line").code == 0
    best = cli("select --inlet 5bar --outlet 1bar --flow 100Sm3/h --family my-line --format json")
    assert best.json["configurations"][0]["capacity_sm3h"] == pytest.approx(400 * 6.01325 / 2)
    assert "has a line my-line already" in cli("catalog new other/my-line").err


def test_a_lines_own_data_survives_the_database_and_an_export(cli, db):
    for name in ("kestrel-p", "nordwerk-7"):
        assert cli("catalog import", ROOT / "examples" / name).code == 0
    query = "SELECT outlet_dn, weight_kg FROM sales_products WHERE family = 'nordwerk-7' ORDER BY 1"
    assert sql(db, query) == [(50, 45), (100, 62)]
    assert "own_proportional_band_bar" in cli("catalog show kestrel-p").out
    assert len(cli("catalog list limits --format json").json["limits"]) == 7
    cli("catalog export out")
    Path("out/whole-catalog.txt").unlink()
    assert cli("catalog import out").err.endswith("Nothing to change.\n")


def test_pilot_springs_and_an_active_monitor_need_no_rule_file(tmp_path):
    root = copied(
        "vela",
        tmp_path,
        springs="code,source_ref\nA,x\nB,x\n",
        spring_ranges="pilot,spring,set_min_barg,set_max_barg,source_ref\n"
        "standard,A,1,9,x\nstandard,B,8,30,x\n",
        accessories="slot,code,cg_factor,source_ref\nmonitor,active,1,x\nsilencer,cage,0.9,x\n",
    )
    book = book_with(root)
    assert problems(book) == []
    best = answer("vela", "30bar", "4bar", book=book, intermediate="15bar").best
    assert best.choices["spring"] == "A"
    assert best.choices["stage_spring"] == "B"
    assert "Spring A" in [item.name for item in best.items]


def test_a_relief_valve_needs_no_rule_file(tmp_path):
    root = copied(
        "vela",
        tmp_path,
        ("families", "regulator", "relief"),
        bodies="dn,flange,set_min_barg,set_max_barg,source_ref\n50,PN40,1,30,x\n",
        known_answers="inlet_barg,outlet_barg,flow_nm3h,required_coefficient,source_ref\n"
        "10,2,5000,24.41,x\n",
    )
    book = book_with(root)
    assert problems(book) == []
    assert select(book, relief_set="10bar", flow="900Sm3/h", ambient="-20F").count == 1


def test_gas_leaves_faster_at_altitude():
    """At 3600 m the air has 0.6492 bar: 345.92 × 900 / 50² × 0.9987 / (1 + 1 − 0.3640) is 76.0."""
    best = answer("vela", "10bar", "1bar", "900Sm3/h", altitude="3600m").best
    assert best.velocity_ms == pytest.approx(76.0, abs=0.05)


def test_a_part_without_capacities_is_the_reason_where_only_it_would_do():
    assert "No capacity is published" in reason(answer("borealis-40", "10psig", "4inH2O"))


def test_a_line_without_safety_devices_is_not_told_to_add_its_own():
    (warning,) = answer("borealis-40", "10psig", "7inH2O", "3000SCFH").best.warnings
    assert "a separate one must be fitted" in warning.message


@pytest.mark.parametrize("language", ["it", "fr"])
def test_every_text_of_the_forms_is_translated(language):
    book = examples_book()
    for family in book.families.values():
        ours = [rule for rule in family.rules if rule.place.startswith("rules/forms/")]
        for text in (rule.message.text for rule in ours if rule.level != "error"):
            assert translate(book.contents, text, language) != text
