"""A tender that is run again is compared with its project, and the engineer's work is kept."""

import io
import json
from pathlib import Path

import pytest
from hypothesis import given
from hypothesis import strategies as st

from configurator import Duty, open_catalog
from configurator.tender import comparison
from configurator.tender.matching import merged_order
from tests.store.killing import kill_at
from tests.support import sql

HARD = Path(__file__).parent / "hard"
HEADER = "Tag,Inlet [bar],Outlet [mbar],Flow [Sm3/h],Qty"
PRS_1 = {"inlet": "2..4bar", "outlet": "30mbar", "flow": "950Sm3/h"}


@pytest.fixture
def catalog(cli):
    return open_catalog()


def run(catalog, *rows, header=HEADER, **options):
    """Run these rows into the project North, and return the JSON of each by its item's tag."""
    batch = catalog.batch(io.StringIO("\n".join([header, *rows])), project="North", **options)
    return {row.get("saved_as"): row for row in batch.to_json()["rows"]}


def items(catalog):
    return {item["tag"]: item for item in catalog.projects.show("North").to_json()["items"]}


def choose(catalog, tag="A", quantity=1, **duty):
    return catalog.save(
        catalog.select(Duty(**PRS_1 | duty)), tag, project="North", quantity=quantity
    )


def test_the_revised_tender_keeps_the_choice_and_drops_what_has_no_match(cli, db):
    cli("batch --project North", HARD / "tender_rev_a.csv")
    cli(
        "select --inlet 2..4bar --outlet 30mbar --flow 950Sm3/h --pick 2",
        *("--save=PRS-1", "--project=North"),
    )
    chosen = cli("saved show PRS-1 --format json").json["configuration"]["code"]
    before = sql(db, "SELECT * FROM sales_configurations")
    preview = cli("batch --project north --dry-run --format json", HARD / "tender_rev_b.csv").json
    assert sql(db, "SELECT * FROM sales_configurations") == before
    result = cli("batch --project North --format json", HARD / "tender_rev_b.csv")
    assert result.json == preview
    assert {row["tag"]: row["change"] for row in preview["rows"]} == {
        **{"PRS-1": "unchanged", "PRS-2": "changed", "PRS-3": "open"},
        **{"PRS-5": "changed", "PRS-6": "new"},
    }
    assert preview["rows"][0]["best"]["code"] == chosen
    assert preview["not_in_file"] == ["PRS-4"]
    assert "--replace withdraws them: PRS-4" in " ".join(result.err.split())
    quote = cli("quote North --format json").json
    assert [line["tag"] for line in quote["lines"]] == ["PRS-1", "PRS-2", "PRS-4", "PRS-5", "PRS-6"]
    assert [row["tag"] for row in quote["open"]] == ["PRS-3"]
    cli("batch --project North --replace", HARD / "tender_rev_b.csv")
    offered = "SELECT tag, revision FROM sales_configurations WHERE offered = 1 ORDER BY tag"
    assert sql(db, offered) == [("PRS-1", 2), ("PRS-2", 2), ("PRS-5", 2), ("PRS-6", 1)]


def test_a_second_lot_replaces_no_row_of_the_first(cli, catalog):
    for name in ("lot_1.csv", "lot_2.csv", "lot_1.csv"):
        result = cli("batch --project North --format json", HARD / name).json
    assert sorted(items(catalog)) == ["row-2", "row-3", "row-4"]
    assert [row["change"] for row in result["rows"]] == ["unchanged"] * 2
    assert result["not_in_file"] == ["row-4"]


def test_rows_without_a_tag_are_matched_by_item_number_and_then_by_duty(catalog):
    header = "Pos.,Inlet [bar],Outlet [mbar],Flow [Sm3/h],Site,Remarks"
    run(catalog, "10,4,22,250,Estate A,Green paint", "20,4,22,400,,", header=header)
    rows = run(catalog, "5,4,22,80,,", "30,4,22,400,,", "10,4,22,300,Estate A,", header=header)
    changes = {tag: row["change"] for tag, row in rows.items()}
    assert changes == {"row-4": "new", "row-3": "unchanged", "row-2": "changed"}
    found = items(catalog)
    assert [each["item_number"] for each in found.values()] == ["5", "30", "10"]
    assert found["row-2"]["site"] == "Estate A"


def test_a_row_in_other_units_is_unchanged_and_another_option_of_the_run_is_not(catalog):
    run(catalog, "A,4,22,250,1")
    assert run(catalog, "A,400 kPa,0.022 bar,250,1")["A"]["change"] == "unchanged"
    assert (
        run(catalog, "A,4,22,250,1", defaults=Duty(families="aperval"))["A"]["change"] == "changed"
    )
    assert items(catalog)["A"]["description"].startswith("Aperval")


def test_a_choice_stays_while_it_is_valid_with_what_the_engineer_added(catalog):
    run(catalog, "A,2..4,30,950,1")
    chosen = choose(catalog, quantity=3, opso="60mbar", families="dival-600", pins={"dn": "40"})
    catalog.projects.item("North", "A", price="900 EUR", text="Ours")
    row = run(catalog, "A,2..4,30,900,1")["A"]
    assert row["best"]["code"] == chosen.configuration.code
    assert row["duty"]["flow_max_sm3h"] == 900
    assert row["duty"]["opso_barg"] == 0.06
    assert row["quantity"] == 3
    row = run(catalog, "A,2..4,30,2500,2")["A"]
    assert row["best"]["family"] == "aperval"
    assert row["quantity"] == 2
    assert "Your choice, Dival 600 DN 40 PN16, is not valid" in row["notices"][0]
    assert items(catalog)["A"]["price"] == "900.00"
    assert "another product when its price" in " ".join(catalog.quote("North").doubts)


def test_a_choice_gives_way_to_what_the_row_now_asks_for(catalog):
    header = f"{HEADER},Flange"
    run(catalog, "A,2..4,30,950,1,", header=header)
    choose(catalog, pins={"flange": "PN16"})
    assert (
        run(catalog, "A,2..4,30,950,1,ANSI150", header=header)["A"]["best"]["choices"]["flange"]
        == "ANSI150"
    )


def test_a_product_of_a_run_is_chosen_afresh_even_after_its_quantity_was_set(catalog):
    first = run(catalog, "A,2..4,30,950,1")["A"]["best"]["choices"]["dn"]
    catalog.projects.item("North", "A", quantity=4)
    assert int(run(catalog, "A,2..4,30,100,1")["A"]["best"]["choices"]["dn"]) < int(first)


def test_work_without_a_recorded_run_is_the_engineers_and_is_never_missed(catalog):
    chosen = choose(catalog, "row-2", pins={"dn": "65"})
    choose(catalog, "By hand")
    batch = catalog.batch(io.StringIO(f"{HEADER}\n,2..4,30,950,1"), project="North").to_json()
    assert batch["rows"][0]["change"] == "unchanged"
    assert batch["rows"][0]["best"]["code"] == chosen.configuration.code
    assert batch["not_in_file"] == []


def test_a_station_that_answers_an_open_row_stays_and_follows_the_row(catalog):
    assert run(catalog, "A,10..12,300,17000,1")["A"]["change"] == "open"
    assert catalog.saved.list().total == 0
    duty = Duty(inlet="10..12bar", outlet="300mbar", flow="17000Sm3/h", families="aperval")
    catalog.save(catalog.station(duty, lines="4+1"), "A", project="North")
    row = run(catalog, "A,10..12,300,17000,1")["A"]
    assert row["change"] == "unchanged"
    assert row["status"] == "ok"
    row = run(catalog, "A,10..12,300,16500,1")["A"]
    assert row["station"]["working_lines"] == 4
    assert row["station"]["duty"]["flow_max_sm3h"] == 16500
    assert "still valid, and stays" in row["notices"][0]


def test_a_product_that_is_no_longer_valid_is_replaced(catalog, tmp_path):
    assert run(catalog, "A,4,22,250,1")["A"]["best"]["family"] == "dival-600"
    sql(
        str(tmp_path / "test.sqlite"),
        "UPDATE families SET inlet_max_barg = 3 WHERE code = 'dival-600'",
    )
    row = run(catalog, "A,4,22,250,1")["A"]
    assert row["change"] == "changed"
    assert row["best"]["family"] == "aperval"


def test_only_what_a_tender_withdrew_comes_back_with_a_tender(catalog):
    rows = ["A,4,22,250,1", "B,4,22,100,1", "C,4,22,80,1"]
    run(catalog, *rows)
    catalog.projects.item("North", "B", withdraw=True)
    run(catalog, rows[2], replace=True)
    run(catalog, *rows)
    assert [each["withdrawn"] for each in items(catalog).values()] == [False, True, False]


def test_a_row_never_takes_the_place_of_a_free_line(catalog):
    run(catalog, "A,4,22,250,1")
    catalog.projects.item("North", "B", text="Freight", price="90 EUR")
    assert "is a free line" in run(catalog, "B,4,22,250,1")[None]["message"]
    assert items(catalog)["B"]["kind"] == "free"


def test_a_preview_is_compared_again_if_the_project_has_changed(catalog):
    run(catalog, "A,4,22,250,1")
    text = f"{HEADER}\nA,4,22,250,2"
    stamp = catalog.batch(io.StringIO(text), project="North", dry_run=True).stamp
    choose(catalog, "B")
    again = catalog.batch(io.StringIO(text), project="North", previewed=stamp)
    assert items(catalog)["A"]["quantity"] == 1
    catalog.batch(io.StringIO(text), project="North", previewed=again.stamp)
    assert items(catalog)["A"]["quantity"] == 2


def test_a_run_that_is_killed_saves_nothing(cli, db):
    kill_at("INSERT INTO project_items", "batch", HARD / "tender_rev_a.csv", "--project", "North")
    assert json.loads(cli("projects list --format json").out) == {"projects": []}


def test_a_very_long_tender_is_saved_in_parts_and_says_so(catalog, monkeypatch):
    monkeypatch.setattr(comparison, "MOST_AT_ONCE", 1)
    monkeypatch.setattr("configurator.api.tenders.MOST_AT_ONCE", 1)
    batch = catalog.batch(HARD / "lot_1.csv", project="North")
    assert "saved in parts" in batch.notices[-1]
    assert len(items(catalog)) == 2


@given(*[st.lists(st.sampled_from("ABCDEFG"), unique=True)] * 2)
def test_the_order_has_each_item_once_and_follows_the_file(old, in_file):
    order = merged_order(old, in_file)
    assert sorted(order) == sorted({*old, *in_file})
    assert [tag for tag in order if tag in in_file] == in_file
