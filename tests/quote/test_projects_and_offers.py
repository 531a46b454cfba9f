"""What an engineer decides of a project, and the offers that are issued of it."""

import io
import re
from datetime import date, timedelta
from pathlib import Path

import pytest
from pypdf import PdfReader

from configurator import Duty, InputError, Presentation, open_catalog
from tests.datasheet.sheets import released_snapshots, words
from tests.quote.test_quotes import PRICES, dival, keep, set_prices, values
from tests.store.killing import exit_code, fork, kill_at
from tests.support import sql

NUMBER = f"Q{date.today().year}-0001"
#: As release 1.1.0 shipped it, in short.
OLD_TEMPLATE = (
    "<body>{% for row in rows %}{{ row.tag }} {{ row.total }}{% endfor %}{{ total }}</body>"
)


def fill():
    """Fill the project North with two priced tags: at 1100.205 and at 1533.6325."""
    keep(dival("none"), "A", 3)
    keep(dival("built-in"), "B", 2)
    set_prices(PRICES)
    return open_catalog()


@pytest.fixture
def north(cli):
    return fill()


def by_tag(quote, key="lines"):
    return {line["tag"]: line for line in quote[key]}


@pytest.mark.parametrize(
    ("price", "line", "total"),
    [
        ("500.05 EUR", "1387.64", "1221.12"),  # 1500.15 − 112.51, and then − 166.52
        ("50005 JPY", "138764.00", "122112.00"),  # 150015 − 11251, and then − 16652
        ("500.055 KWD", "1387.653", "1221.135"),  # 1500.165 − 112.512, and then − 166.518
    ],
)
def test_a_lines_discount_comes_before_the_projects(cli, price, line, total):
    keep(dival("none"), "A", 3)
    cli("projects item North A --discount 7.5% --price", price)
    cli("projects set North --discount 12%")
    quote = cli("quote North --format json").json
    assert quote["lines"][0]["total"] == line
    assert quote["total"] == total
    assert quote["unpriced"] == []
    assert cli("quote North --discount 0% --format json").json["total"] == line


def test_free_optional_and_withdrawn_items(cli, north):
    cli("projects item North Start --text Commissioning --quantity 2")
    assert cli("quote North --format json").json["unpriced"] == ["Start"]
    cli("projects item North Start --price 450")
    cli("projects item North B --optional")
    quote = cli("quote North --format json").json
    assert quote["total"] == "4200.62"  # 3300.62 + 2 × 450
    assert by_tag(quote)["Start"]["revision"] is None
    assert by_tag(quote, "optional")["B"]["total"] == "3067.27"
    assert {part["quantity"] for part in quote["parts"]} == {3}
    assert [row["tag"] for row in cli("saved list --format json").json["saved"]] == ["A", "B"]
    cli("projects item North A --withdraw --quantity 5")
    assert cli("quote North --format json").json["total"] == "900.00"
    assert north.saved.show("A").revision == 2
    assert north.saved.show("A").quantity == 5


def test_a_stations_heater_becomes_a_line_in_one_step_and_follows_the_station(cli):
    catalog = open_catalog()
    station = catalog.station(Duty(inlet="40..70bar", outlet="8bar", flow="20000Sm3/h"))
    catalog.save(station, "G", project="P", quantity=2)
    assert "G/heater" in cli("projects show P").out
    cli("projects item P G/heater --price '5000 EUR'")
    gate, heater = catalog.quote("P").to_json()["lines"]
    assert heater["description"].startswith("heater DN")
    assert heater["total"] == "20000.00"  # two stations of two lines
    assert not [text for text in gate["not_included"] if "× heater" in text]
    assert [text for text in gate["not_included"] if "× filter" in text]
    cli("projects item P G --withdraw")
    assert catalog.quote("P").to_json()["lines"] == []


@pytest.mark.parametrize(
    ("line", "expected"),
    [
        ("projects item North C --price 5", "To add a free line under that tag, give its --text"),
        ("projects item North a --text x", "'a' is much like 'A'"),
        ("projects item North A --price -5", "must be from 0"),
        ("projects item North A --price '1.200 EUR'", "could mean 1.2 or 1200"),
        ("projects item North A --price '5 XYZ'", "is not a number"),
        ("projects item North A --quantity 0", "a whole number from 1"),
        ("projects set North --valid soon", "Write one such as 30d"),
        ("projects set Nort --customer x", "Did you mean North?"),
        ("projects copy North ' n orth'", "There is a project 'North' already"),
        ("offers show Q1", "None has been issued yet"),
        ("batch x.csv --dry-run", "x.csv"),
    ],
)
def test_bad_input_says_what_to_do_and_changes_nothing(cli, north, line, expected):
    before = north.projects.show("North").to_json()
    result = cli(line)
    assert result.code == 2
    assert expected in " ".join(result.err.split())
    assert north.projects.show("North").to_json() == before


def test_an_exact_name_wins_and_one_that_may_mean_two_is_refused(cli, north, tmp_path):
    keep(dival("none"), "C", project="South")
    sql(
        str(tmp_path / "test.sqlite"),
        "UPDATE saved_configurations SET project = 'NORTH' WHERE tag = 'C'",
    )
    assert list(by_tag(north.quote("NORTH").to_json())) == ["C"]
    assert "may mean 'NORTH' and 'North'" in cli("quote north").err


def test_a_rename_keeps_ids_and_number_and_a_copy_gets_its_own(cli, db):
    catalog = fill()
    catalog.projects.set("North", customer="Acme")
    catalog.quote("North", issue=True, datasheets=False)
    ids = sql(db, "SELECT configuration_id, tag FROM sales_configurations ORDER BY 1")
    cli("projects rename north West")
    assert sql(db, "SELECT configuration_id, tag FROM sales_configurations ORDER BY 1") == ids
    assert catalog.saved.show("A").project == "West"
    cli("projects copy West East")
    assert len(sql(db, "SELECT * FROM sales_configuration_lines WHERE project = 'East'")) == 6
    issued = [catalog.quote(name, issue=True, datasheets=False) for name in ("West", "East")]
    assert [(each.number, each.revision) for each in issued] == [
        (NUMBER, 2),
        (f"{NUMBER[:-1]}2", 1),
    ]
    assert [each.revision for each in catalog.offers.list(project="west").offers] == [2, 1]
    assert {each.name for each in catalog.projects.list("acme").projects} == {"West", "East"}
    assert [each.name for each in catalog.projects.list("0002").projects] == ["East"]


def test_an_offer_reads_the_same_whatever_becomes_of_prices_and_project(cli, db):
    catalog = fill()
    cli("projects set North --terms 'Net 30' --valid 2w")
    first = cli("quote North --issue -o first.html --lang it --format json").json
    workbook = catalog.offers.show(NUMBER, format="xlsx").content
    assert first["valid_until"] == str(date.today() + timedelta(14))
    assert "Draft" in words(catalog.quote("North", datasheets=False).content.decode())
    set_prices(PRICES | {"DIVAL-600-LA": "400"})
    cli("projects item North A --withdraw")
    assert cli("quote North --issue --format json").json["changes"] == [
        "B: the unit price is 1633.6325 EUR, and was 1533.6325 EUR.",
        "A is withdrawn.",
        "The total is 3267.27 EUR, and was 6367.89 EUR.",
    ]
    cli("projects delete North --yes")
    assert cli(f"offers show {NUMBER} --revision 1 -o again.html --format json").json == first
    assert Path("again.html").read_bytes() == Path("first.html").read_bytes()
    assert catalog.offers.show(NUMBER, revision=1, format="xlsx").content == workbook
    offers = sql(db, "SELECT revision, is_latest, total FROM sales_offers ORDER BY 1")
    assert [tuple(map(float, row)) for row in offers] == [(1, 0, 6367.89), (2, 1, 3267.27)]
    assert sql(db, "SELECT tag FROM sales_offer_lines WHERE revision = 2") == [("B",)]
    assert fill().quote("North", issue=True, datasheets=False).number != NUMBER


@pytest.mark.parametrize("optional", [False, True])
def test_an_invalid_or_unpriced_item_stops_the_issue_and_a_withdrawn_one_does_not(north, optional):
    keep(released_snapshots()["sonic"], "OLD")
    north.projects.item("North", "OLD", price="1 EUR", optional=optional)
    north.projects.item("North", "Free", text="Freight", optional=optional)
    with pytest.raises(InputError, match=r"(?s)'OLD' is no longer valid.*no price: 'Free'"):
        north.quote("North", issue=True)
    for tag in ("OLD", "Free"):
        north.projects.item("North", tag, withdraw=True)
    assert north.quote("North", issue=True, datasheets=False).number == NUMBER


def test_a_template_that_leaves_things_out_renders_a_quote_but_no_offer(cli, north):
    Path("own").mkdir()
    Path("own/quote.html").write_text(OLD_TEMPLATE)
    assert cli("quote North -o a.html --templates own --no-datasheets").err == "Wrote a.html.\n"
    cli("projects item North B --optional")
    assert "leaves out the optional items" in cli("quote North -o a.html --templates own").err
    refused = cli("quote North --issue --templates own")
    assert "leaves out the number, the validity, the optional items" in refused.err
    assert north.offers.list().offers == []


def test_users_text_stays_text_in_the_page_the_pdf_and_the_workbook(cli, north):
    text = "=1+1 <b>{tag}</b> {{ 7*7 }} DN 50"
    cell = f'"{text}"'
    tender = f"Item no,Tag,Inlet [bar],Outlet [mbar],Flow [Sm3/h],Site\n{cell},X,4,22,lots,{cell}"
    north.batch(io.StringIO(tender), project="North")
    north.projects.set("North", terms=text, customer=text)
    us = Presentation(units="us")
    north.quote("North", issue=True, datasheets=False)
    north.projects.item("North", text, text=text, price="5 EUR")
    page = north.quote("North", issue=True, datasheets=False, presentation=us).content.decode()
    assert words(page).count(text) == 7  # customer, tag, description, item, site, change, terms
    pdf = PdfReader(io.BytesIO(north.offers.show(NUMBER, format="pdf").content))
    assert f"{text} is new." in pdf.pages[0].extract_text()
    cells = [
        cell for row in values(north.offers.show(NUMBER, format="xlsx").content) for cell in row
    ]
    assert cells.count(text) == 6


@pytest.mark.parametrize("words", ["INSERT INTO offer_lines", "INSERT INTO projects"])
def test_an_issue_that_is_killed_leaves_no_offer_and_its_number_unused(cli, db, words):
    catalog = fill()
    kill_at(words, "quote", "North", "--issue", "--no-datasheets")
    assert sql(db, "SELECT * FROM sales_offers") == []
    assert catalog.projects.show("North").offer_number is None
    assert catalog.quote("North", issue=True, datasheets=False).number == f"{NUMBER[:-1]}2"


def test_issues_of_one_project_at_once_are_revisions_of_one_offer(cli, north):
    running = [fork(cli, "quote North --issue --no-datasheets") for _ in range(3)]
    assert [exit_code(process) for process in running] == [0] * 3
    offers = north.offers.list().offers
    assert len({each.number for each in offers}) == 1
    assert sorted(each.revision for each in offers) == [1, 2, 3]


def test_articles_price_the_parts_and_show_on_the_offer(cli):
    hard = Path(__file__).parents[1] / "prices/hard"
    cli("prices import", hard / "article_numbers.csv")
    done = cli("prices import --skip-unknown --format json", hard / "price_own_numbers.csv").json
    assert done["imported"] == 2
    assert done["unknown"] == ["100-9000"]
    cli(
        "select --inlet 2..4bar --outlet 30mbar --flow 950Sm3/h --family aperval",
        *("--save=A", "--project=P"),
    )
    listed = cli("prices list --project P --format json").json["prices"]
    assert [listed[0][key] for key in ("article", "price")] == ["100-4471", "1250.00"]
    cli("prices list --project P --missing -o p.csv")
    Path("p.csv").write_text(Path("p.csv").read_text("utf-8-sig").replace(",,\n", ",10,EUR\n"))
    cli("prices import p.csv")
    assert cli("quote P -o q.html --format json").json["total"] == "1280.00"
    assert "[100-4471]" in Path("q.html").read_text("utf-8")


def test_an_offer_asks_for_what_a_row_lacks_and_agrees_with_its_stations_sheet(cli):
    rows = "Tag,Inlet [bar],Outlet [mbar],Flow [Sm3/h]\nS,4,22,250\nX,4,22,\n"
    Path("t.csv").write_text(rows, "utf-8")
    cli("batch t.csv --stations --project P")
    catalog = open_catalog()
    catalog.projects.item("P", "S/pipework", price="900 EUR")
    quote = catalog.quote("P")
    assert not [each for each in quote.doubts if "another product" in each]
    assert "Please state the flow." in quote.content.decode()
    assert "Pipes, not included" not in quote.content.decode()
    cli("station --inlet 4bar --outlet 22mbar --flow 900Sm3/h --save S --project P")
    assert "'S/pipework' had another product" in " ".join(catalog.quote("P").doubts)


def test_a_pdf_that_is_made_on_several_cores_has_its_pages_in_order(cli):
    catalog, seen = open_catalog(), []
    for tag in "ABC":
        catalog.save(
            catalog.select(Duty(inlet="4bar", outlet="22mbar", flow="99Sm3/h")), tag, project="P"
        )
    made = catalog.quote("P", format="pdf", parallel=True, progress=lambda *step: seen.append(step))
    pages = [page.extract_text() for page in PdfReader(io.BytesIO(made.content)).pages]
    tags = [re.search(r"PN16 · (\w) · Revision 1", page)[1] for page in pages[1:]]
    assert tags == list("AABBCC")
    assert (seen[0], seen[-1]) == ((0, 4), (4, 4))
