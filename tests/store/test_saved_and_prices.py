"""Saved configurations and prices in the database."""

import csv
import re
from decimal import Decimal
from pathlib import Path

import pytest
import sqlalchemy as sa

from configurator.store.connection import Database
from tests.support import DISTRICT, sql

BARE = (
    f"select {DISTRICT} --with dn=50 --with flange=PN16 --with material=steel "
    "--with monitor=none --with slam_shut=none --with silencer=none"
)


def best(cli, line=BARE):
    return cli(f"{line} --format json").json["configurations"][0]


def test_saving_a_tag_again_adds_a_revision(cli, db):
    cli(f"{BARE} --save PRS-01 --project North")
    cli(f"select {DISTRICT} --save PRS-01 --project North")
    latest, first = (
        cli(f"saved show PRS-01 --format json {more}").json for more in ("", "--revision 1")
    )
    assert latest["revision"] == 2
    assert latest["configuration"]["choices"]["dn"] == "65"
    assert first["typed"]["inlet"] == "2..5bar"
    assert first["duty"]["outlet_barg"] == 0.3
    assert first["configuration"] == best(cli)
    assert sql(
        db, "SELECT project, revision, is_latest, weight_kg FROM sales_configurations ORDER BY 2"
    ) == [
        ("North", 1, 0, 34),
        ("North", 2, 1, 46),
    ]
    cli("saved delete PRS-01 --revision 2")
    assert [each["revision"] for each in cli("saved list --all --format json").json["saved"]] == [1]
    cli("saved delete PRS-01")
    assert sql(db, "SELECT count(*) FROM saved_lines") == [(0,)]


def test_a_tag_in_two_projects_is_not_guessed_at(cli):
    for project in ("North", "South"):
        cli(f"{BARE} --save A --project {project}")
    assert "'North', 'South'" in cli("saved delete A").err
    assert cli("saved delete A --project South").code == 0
    assert cli("saved show A --format json").json["project"] == "North"
    cli(f"{BARE} --save 'A '")
    assert cli("saved delete A").code == 2
    assert cli("saved delete A --project ''").code == 0


def test_a_users_text_stays_text(cli, db):
    tag = "x'; DROP TABLE prices; -- %s :a \x1b[2J"
    cli(BARE, "--save", tag, "--project", "=1+1")
    assert sql(db, "SELECT tag FROM sales_configurations") == [(tag,)]
    assert "\x1b" not in cli("saved list").out + cli("saved show", tag).out
    assert cli("saved list --format csv").out.splitlines()[1].startswith("'=1+1,")


def test_a_saved_datasheet_stays_the_same_and_check_says_what_no_longer_holds(cli, db):
    cli(f"{BARE} --save A --datasheet first.html")
    assert cli("saved check").code == 0
    sql(db, "UPDATE flow_coefficients SET cg = 1900 WHERE cg = 1978")
    (checked,) = cli("saved check --format json").json["saved"]
    assert checked["valid"]
    assert checked["changes"] == ["capacity_sm3h was 3135 Sm³/h, is 3012 Sm³/h"]
    sql(db, "UPDATE pilots SET set_min_barg = 0.35 WHERE code = '301/TR'")
    result = cli("saved check --format json")
    assert result.code == 1
    assert result.json["saved"][0]["reasons"][0]["rule"] == "pilot-range"
    sql(db, "DELETE FROM pilots WHERE code = '301/TR'")
    assert "has no pilot 301/TR" in cli("saved check --format csv").out
    cli("datasheet A -o again.html")
    assert Path("again.html").read_bytes() == Path("first.html").read_bytes()


def test_a_total_is_exact_and_never_partial(cli, db):
    Path("p.csv").write_text("Codice;Prezzo (EUR)\naperval-dn50-pn16;1.234,10\n")
    assert cli("prices import p.csv").code == 0
    partial = best(cli)
    assert partial["price"] is None
    assert partial["unpriced"] == ["APERVAL-PILOT-301-TR"]
    assert "no price for APERVAL-PILOT-301-TR" in cli(BARE).out
    Path("p.csv").write_text("code,price\nAPERVAL-PILOT-301-TR,€ 0.20\n", "utf-8")
    cli("prices import p.csv")
    complete = best(cli)
    assert complete["price"] == "1234.30"
    assert complete["currency"] == "EUR"
    cli(f"{BARE} --save A")
    ((price, currency),) = sql(db, "SELECT price, currency FROM sales_configurations")
    assert Decimal(str(price)) == Decimal("1234.3")
    assert currency == "EUR"
    Path("p.csv").write_text("code,price,currency\nAPERVAL-PILOT-301-TR,0.20,USD\n")
    cli("prices import p.csv")
    assert best(cli)["price"] is None
    assert "cannot be compared" in cli(f"{BARE} --sort price").err


def test_the_exported_codes_price_everything_and_sort_by_price_ranks_by_it(cli):
    cli("catalog export out")
    codes = [
        row["code"]
        for row in csv.DictReader(Path("out/prices.csv").read_text("utf-8-sig").splitlines())
    ]
    priced = {
        code: 1000 - n * 37 % 900 for n, code in enumerate(codes) if code != "APERVAL-DN80-PN16"
    }
    Path("p.csv").write_text(
        "\n".join(["code,price", *(f"{code},{price}" for code, price in priced.items())])
    )
    assert cli("prices import p.csv --currency eur").code == 0
    answer = cli(f"select {DISTRICT} --with silencer=none --all --sort price --format json").json
    totals = [each["price"] and Decimal(each["price"]) for each in answer["configurations"]]
    complete = [each for each in answer["configurations"] if each["price"]]
    assert len(totals) == answer["count"] > len(complete)
    assert totals == sorted(sum(priced[i["code"]] for i in each["items"]) for each in complete) + [
        None
    ] * (len(totals) - len(complete))
    for duty in (
        "--inlet 60bar --outlet 8bar --intermediate 30bar --upso auto",
        "--relief-set 5bar",
        "--inlet 2bar --outlet 50mbar --with monitor=any",
    ):
        listed = cli(f"select {duty} --flow 200Sm3/h --format json").json["configurations"]
        assert all(each["price"] for each in listed)


@pytest.mark.parametrize(
    ("row", "words"),
    [
        (
            "APERVAL-PILOT-3O2,5,EUR",
            "row 3, column code: no part has the code 'APERVAL-PILOT-3O2'. Did you mean",
        ),
        ("APERVAL-PILOT-302,1.500,EUR", "could mean 1.5 or 1500"),
        ("APERVAL-PILOT-302,-5,EUR", "must be from 0"),
        ("APERVAL-PILOT-302,0.00001,EUR", "at most 4 decimals"),
        ("APERVAL-PILOT-302,cheap,EUR", "not a number"),
        ("APERVAL-PILOT-302,$5,", "--currency"),
        ("APERVAL-PILOT-302,5 USD,EUR", "both EUR and USD"),
        ("APERVAL-PILOT-301,6,EUR", "another price above"),
    ],
)
def test_a_bad_price_stops_the_whole_import(cli, row, words):
    Path("p.csv").write_text(f"code,price,currency\nAPERVAL-PILOT-301,5,EUR\n{row}\n")
    result = cli("prices import p.csv")
    assert result.code == 2
    assert words in result.err
    assert sql("test.sqlite", "SELECT count(*) FROM prices") == [(0,)]


@pytest.mark.parametrize("command", ["select", "station"])
def test_a_snapshot_of_a_newer_format_is_refused_and_kept(cli, db, command):
    cli(f"{command} {DISTRICT} --save PRS-01")
    ((stored,),) = sql(db, "SELECT snapshot FROM saved_configurations")
    newer = re.sub(r'"format": ?\d+', '"format": 999', stored)
    assert newer != stored
    with Database(db).writing() as connection:
        connection.execute(sa.text("UPDATE saved_configurations SET snapshot = :s"), {"s": newer})
    for line in ("saved show PRS-01", "datasheet PRS-01 -o sheet.html", "quote ''"):
        result = cli(line)
        assert result.code == 2, line
        assert "saved by a newer release" in result.err, line
    assert sql(db, "SELECT snapshot FROM saved_configurations") == [(newer,)]
