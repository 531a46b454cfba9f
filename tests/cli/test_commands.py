import csv
from pathlib import Path

import pytest

import configurator
from tests.support import DISTRICT, DISTRICT_DUTY, sql


def test_the_json_has_the_keys_that_sales_tools_rely_on(cli):
    answer = cli(f"select {DISTRICT} --format json").json
    assert answer.keys() >= {"duty", "count", "configurations", "rejected"}
    duty = (
        "inlet_min_barg inlet_max_barg outlet_barg flow_max_sm3h density monitor_set_barg "
        "accelerator_set_barg opso_barg upso_barg"
    )
    assert answer["duty"].keys() >= {*duty.split()}
    keys = (
        "code family choices capacity_sm3h load required_cg effective_cg critical velocity_ms "
        "wide_open_flow_sm3h pressure_loss_bar weight_kg weight_complete face_to_face_mm "
        "dimensions_mm items findings"
    )
    smallest = answer["configurations"][1]
    assert smallest.keys() >= {*keys.split()}
    assert smallest["dimensions_mm"]["A"] == 323
    assert smallest["findings"][0].keys() == {"rule", "level", "message", "source"}
    assert answer["rejected"][0].keys() >= {"family", "reasons", "fixes"}


def test_the_public_interface_is_this_and_gives_what_the_command_gives(cli):
    names = (
        "Catalog Configuration DatabaseError Duty Finding Fix InputError Item Presentation "
        "Rejection Selection open_catalog upgrade_database"
    )
    assert [getattr(configurator, name).__name__ for name in configurator.__all__] == names.split()
    selection = configurator.open_catalog().select(configurator.Duty(**DISTRICT_DUTY))
    assert [each.to_json() for each in selection.shortlist] == cli(
        f"select {DISTRICT} --format json"
    ).json["configurations"]


@pytest.mark.parametrize(
    "line",
    [
        f"select {DISTRICT} --with monitor=built-in",
        "select --inlet 40..70bar --outlet 8bar --flow 20000Sm3/h",
        "select --inlet 0.5bar --outlet 400mbar --flow 9000Sm3/h",
        "select --device slam-shut --inlet 3bar --outlet 1bar --flow 600Nm3/h",
        f"options {DISTRICT}",
        f"explain {DISTRICT} --with dn=50 --with slam_shut=none --with monitor=none",
        "capacity --family dival-600 --inlet 2bar --outlet 320mbar",
        "catalog list",
        "catalog check",
    ],
)
def test_tables_fit_eighty_columns_and_csv_is_square(cli, line):
    assert max(map(len, cli(line).out.splitlines())) <= 80
    assert len({len(row) for row in csv.reader(cli(f"{line} --format csv").out.splitlines())}) == 1


def test_the_first_answer_is_a_protected_line_and_the_smallest_size_follows(cli):
    first, second = cli(f"select {DISTRICT} --format json").json["configurations"]
    assert first["choices"]["slam_shut"] == "built-in"
    assert first["choices"]["dn"] == "65"
    assert second["choices"]["dn"] == "50"


def test_all_limit_and_pick(cli):
    answer = cli(f"select {DISTRICT} --with dn=50 --all --format json").json
    assert len({each["code"] for each in answer["configurations"]}) == answer["count"]
    limited = cli(
        f"select {DISTRICT} --with dn=50 --all --limit 3 --pick 3 --save A --format json"
    ).json
    assert limited["count"] == answer["count"]
    assert limited["configurations"] == answer["configurations"][:3]
    assert cli("saved show A --format json").json["configuration"] == answer["configurations"][2]


def test_typed_values_ignore_case_spaces_and_punctuation(cli):
    typed = (
        "--family APERVAL --with 'Monitor=Built In' --with pilot=301.tr --with 'dn=DN 50' "
        "--with Accelerator=v25mp --with slam-shut=NONE --with head=none"
    )
    choices = cli(f"select {DISTRICT} {typed} --format json").json["configurations"][0]["choices"]
    assert choices["pilot"] == "301/TR"
    assert choices["accelerator"] == "V/25 MP"


def test_an_extra_does_not_multiply_the_count(cli):
    counts = [
        cli(f"select {DISTRICT} {pin} --format json").json["count"]
        for pin in ("", "--with filter=CF14", "--with filter=any")
    ]
    assert counts == [counts[0], counts[0], 2 * counts[0]]


def test_nothing_valid_exits_1_with_the_nearest_fix(cli):
    result = cli(
        "select --family aperval --inlet 1.44..5bar --outlet 1bar --flow 100Sm3/h "
        "--datasheet a.html"
    )
    assert result.code == 1
    assert "--inlet 1.45..5bar" in result.out
    assert not Path("a.html").exists()


def test_explain_gives_each_margin(cli):
    (valid,) = cli(
        f"explain {DISTRICT} --with dn=50 --with slam_shut=none --with monitor=none --format json"
    ).json["valid"]
    margins = {
        check["rule"]: check["measures"][0]["margin"]
        for check in valid["checks"]
        if check["measures"]
    }
    assert margins["min-differential"] == 1.25
    assert margins["capacity"] == pytest.approx(3135 - 1500, abs=1)
    assert margins["velocity"] == pytest.approx(-9.6, abs=0.1)


def test_options_gives_the_reason_for_a_value_that_is_not_offered(cli):
    found = cli(
        "options --relief-set 5bar --flow 100Sm3/h --with silencer=SRII --format json"
    ).json["families"]["vs-fl"]
    assert "40" not in found["slots"]["dn"]
    assert "SRII" in found["refused"]["dn"]["40"]


def test_capacity(cli):
    line = "capacity --family aperflux-101 --inlet 4bar --outlet 3bar --with dn=50 --format json"
    assert round(cli(line).json["capacities"][0]["capacity_sm3h"]) == 3191
    relief = cli(
        "capacity --family vs-fl --relief-set 5bar --density 0.6 --with dn=40 --format json"
    ).json["capacities"][0]
    assert round(relief["capacity_sm3h"]) == 4420
    assert relief["valid_up_to_sm3h"] == 3363


def test_the_capacity_behind_a_slam_shut_is_the_flow_that_just_fits(cli):
    duty = (
        "--family aperflux-101 --inlet 40bar --outlet 30bar --with dn=50 "
        "--with slam_shut=upstream --with monitor=none"
    )
    (found,) = cli(f"capacity {duty} --format json").json["capacities"]
    most = int(found["capacity_sm3h"])
    assert [cli(f"select {duty} --flow {flow}Sm3/h").code for flow in (most, most + 1)] == [0, 1]


@pytest.mark.parametrize(
    ("more", "words"),
    [
        ("--inlet 5", "--inlet: '5' has no unit"),
        ("--outlet 2bar", "must be below the lowest inlet pressure"),
        ("--outlet 200..300mbar", "Give the set point"),
        ("--inlet 5..2bar", "Did you mean 2..5 bar?"),
        ("--flow -5Sm3/h", "is negative"),
        ("--flow 0Sm3/h", "above zero"),
        ("--flow infSm3/h", "finite"),
        ("--outlet 0.9bara", "above zero (gauge)"),
        ("--density nan", "not a number"),
        ("--temperature -300C", "from -200"),
        ("--max-load 120%", "at most 100 %"),
        ("--gas propan3", "Did you mean propane?"),
        ("--gas CH4=80,N2=5", "adds up to 85"),
        ("--gas CH4=50,C10H22=50", "whether it stays a gas"),
        ("--gas air --flow 100kW", "--heating-value"),
        ("--monitor-set 400mbar --opso 350mbar", "must be below the OPSO"),
        ("--upso 400mbar", "must be below the outlet"),
        ("--intermediate 3bar", "must be below the lowest inlet"),
        ("--with monitr=none", "Did you mean monitor?"),
        ("--with monitor=inlin", "Did you mean in-line?"),
        ("--with dn=5.0", "not a value of dn"),
        ("--with monitor", "SLOT=VALUE"),
        ("--with dn=50 --with DN=80", "pinned to both"),
        ("--family apervall", "Did you mean aperval?"),
        ("--family aperval --family vs-fl", "one kind of device"),
        ("--device relief", "--inlet: It is for a regulator or slam-shut"),
        ("--enforce velocty", "Did you mean velocity?"),
        ("--pick 9", "has only 2"),
        ("--limit -1", "--limit"),
        ("--sort price", "no prices"),
        ("--save ' '", "must be text"),
        ("--datasheet out.docx", ".html or .pdf"),
        ("--datasheet absent/out.html", "Cannot write"),
        ("--db absent/x.sqlite", "folder exists"),
    ],
)
def test_bad_input_exits_2_and_names_the_cause(cli, more, words):
    result = cli(f"select {DISTRICT} {more}")
    assert result.code == 2
    assert words in result.err


def test_what_is_missing_is_named(cli):
    assert "Also missing: --flow" in cli("select --inlet 2bar").err


def test_a_file_that_is_no_database_is_refused_and_left_alone(cli):
    Path("notes.txt").write_text("my notes " * 99)
    result = cli(f"select {DISTRICT} --db notes.txt")
    assert result.code == 2
    assert Path("notes.txt").read_text() == "my notes " * 99
    assert "not a SQLite database" in result.err


@pytest.mark.parametrize(
    ("statement", "words"),
    [
        (
            "UPDATE rule_files SET text = text || '[[' WHERE name = 'aperval.toml'",
            "rules/aperval.toml: it is not valid TOML",
        ),
        (
            "UPDATE builds SET weight_kg = '34,5' WHERE weight_kg = 34",
            "column weight_kg: '34,5' is not of type number",
        ),
        ("DROP TABLE heads", "no such table: heads"),
    ],
)
def test_a_broken_catalog_exits_2_and_names_the_cause(cli, statement, words):
    sql("test.sqlite", statement)
    result = cli(f"select {DISTRICT}")
    assert result.code == 2
    assert words in result.err


def test_a_broken_rule_in_the_database_can_be_mended_by_export_and_import(cli):
    sql("test.sqlite", "UPDATE rule_files SET text = text || '[[' WHERE name = 'aperval.toml'")
    assert cli("catalog export out").code == 0
    rules = Path("out/rules/aperval.toml")
    rules.write_text(rules.read_text("utf-8").removesuffix("[["), "utf-8")
    assert cli("catalog import out").code == 0
    assert cli(f"select {DISTRICT}").code == 0
