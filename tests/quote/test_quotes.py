import decimal
import io
import json
import os
import re
import zipfile
from dataclasses import replace
from decimal import Decimal
from fractions import Fraction
from functools import cache
from pathlib import Path

import openpyxl
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from PIL import Image
from pypdf import PdfReader

from configurator import InputError, Presentation, open_catalog
from configurator.prices.price import Price
from configurator.quote.items import ProjectItem
from configurator.quote.model import Quote, price_line
from configurator.snapshot.recheck import Additions, Verdict
from configurator.store.items import ItemRecord
from configurator.store.opening import open_database
from configurator.store.saved import save
from tests.datasheet.sheets import released_snapshots, snapshot_of, words
from tests.support import shipped_book, sql

#: The first four are a Dival with its slam-shut. Without it, the last and the head remain.
PRICES = {
    "DIVAL-600-DN50-PN16-4WAY": "1000.10",
    "DIVAL-600-HEAD-280": "200.2025",
    "DIVAL-600-LA": "300",
    "DIVAL-600-SWITCH-LA-BP": "33.33",
    "DIVAL-600-DN50-PN16": "900.0025",
}


def keep(snapshot, tag, quantity=1, project="North"):
    save(open_database(None), replace(snapshot, tag=tag, project=project, quantity=quantity))


def set_prices(prices):
    """Replace the prices in SQL, as `prices import` first lists every part code, which is slow."""
    rows = [(code, *f"{price},EUR".split(",")[:2]) for code, price in prices.items()]
    address = os.environ["CONFIGURATOR_DB"]
    sql(address, "DELETE FROM prices")
    sql(address, f"INSERT INTO prices VALUES {', '.join(map(repr, rows))}")


def import_prices(cli, prices):
    rows = (f"{code},{price},EUR" for code, price in prices.items())
    Path("p.csv").write_text("\n".join(["code,price,currency", *rows]))
    assert cli("prices import p.csv --replace --decimal point").code == 0


@cache
def dival(slam_shut):
    pins = {"dn": "50", "flange": "PN16", "material": "steel", "monitor": "none"}
    return snapshot_of(shipped_book(), "dival-600", pins=pins | {"slam_shut": slam_shut})


@pytest.fixture
def north(cli):
    """Two tags, of which one has two revisions, saved before there were any prices."""
    keep(dival("none"), "PRS-10", 9)
    keep(dival("built-in"), "PRS-10", 2)
    keep(dival("none"), "PRS-9", 3)
    keep(dival("none"), "ELSEWHERE", project="South")
    set_prices(PRICES)
    return open_catalog()


def cells(content, number=0):
    sheet = openpyxl.load_workbook(io.BytesIO(content)).worksheets[number]
    return [[cell for cell in row if cell.value is not None] for row in sheet.iter_rows()]


def values(content, number=0):
    return [[cell.value for cell in row] for row in cells(content, number)]


def test_totals_agree_with_a_hand_calculation(cli, north):
    """3 × 1100.205 is 3300.615, and 2 × 1533.6325 is 3067.265: both halves go up.

    12.5 % of 6367.89 is 795.98625.
    """
    import_prices(cli, PRICES)
    result = cli("quote North --discount 12.5% --format json")
    quote = result.json
    keys = ("tag", "revision", "quantity", "unit_price", "total")
    assert [tuple(line[key] for key in keys) for line in quote["lines"]] == [
        ("PRS-9", 1, 3, "1100.205", "3300.62"),
        ("PRS-10", 2, 2, "1533.6325", "3067.27"),
    ]
    assert quote["project"] == "North"
    assert quote["subtotal"] == "6367.89"
    assert quote["discount"] == "795.99"
    assert quote["total"] == "5571.90"
    assert quote["currency"] == "EUR"
    assert quote["unpriced"] == []
    assert result.code == 0
    assert result.err == ""
    assert re.search(r"Total +5571.90 EUR", cli("quote North --discount 12,5").out)
    assert "PRS-9,1,Dival 600 DN 50 PN16,3,1100.205" in cli("quote North --format csv").out
    with decimal.localcontext(prec=3, rounding=decimal.ROUND_DOWN):
        assert north.quote("North", discount="12.5 %").to_json() == quote


@settings(max_examples=40)
@given(
    st.lists(st.integers(0, 10**13), min_size=4, max_size=4),
    st.lists(st.integers(1, 10**6), min_size=1, max_size=5),
    st.integers(0, 10_000),
)
def test_totals_agree_with_fractions(ten_thousandths, quantities, basis_points):
    def cents(amount):
        return Fraction(int(amount * 100 + Fraction(1, 2)), 100)

    one = released_snapshots()["dival"]
    codes = [item.code for item in one.configuration.items]
    prices = {
        c: Price(Decimal(n).scaleb(-4), "EUR") for c, n in zip(codes, ten_thousandths, strict=True)
    }
    items = [ProjectItem(ItemRecord("T"), replace(one, quantity=n)) for n in quantities]
    lines = tuple(price_line(item, Verdict(()), Additions(), prices) for item in items)
    percent = Decimal(basis_points).scaleb(-2)
    quote = Quote(
        project="P", date=None, discount_percent=percent, offered=lines, prices=prices, articles={}
    )
    subtotal = sum(cents(Fraction(sum(ten_thousandths), 10_000) * n) for n in quantities)
    discount = cents(subtotal * Fraction(basis_points, 10_000))
    assert [price.amount for price in quote.totals] == [subtotal, discount, subtotal - discount]
    assert {part.quantity for part in quote.parts} == {sum(quantities)}


def test_what_has_no_price_is_named_and_there_is_no_total(cli, north):
    set_prices({code: price for code, price in PRICES.items() if code != "DIVAL-600-LA"})
    result = cli("quote North -o a.html --discount 5% --format json")
    quote = result.json
    assert quote["unpriced"] == ["DIVAL-600-LA"]
    assert [quote[key] for key in ("subtotal", "discount", "total")] == [None] * 3
    assert [line["total"] for line in quote["lines"]] == ["3300.62", None]
    assert "DIVAL-600-LA" in result.err
    text = words(Path("a.html").read_text("utf-8"))
    assert "No total: some parts have no price. Parts without a price DIVAL-600-LA" in text
    assert ["DIVAL-600-LA"] in values(north.quote("North", format="xlsx").content)


def test_mixed_currencies_give_no_total(cli, north):
    set_prices(PRICES | {"DIVAL-600-LA": "300,USD"})
    result = cli("quote North -o a.html --format json")
    assert result.json["total"] is None
    assert result.json["currency"] is None
    assert result.json["unpriced"] == []
    assert "EUR and USD" in result.err
    assert "No total: the currencies differ." in Path("a.html").read_text("utf-8")


def test_what_is_no_longer_valid_is_named_in_every_form(cli, north):
    keep(released_snapshots()["sonic"], "OLD-1")
    result = cli("quote North -o a.html --format json")
    assert [line["valid"] for line in result.json["lines"]] == [False, True, True]
    assert "'OLD-1' is no longer valid" in result.err
    assert re.search(
        "No longer valid.* OLD-1 : .*speed of sound", words(Path("a.html").read_text("utf-8"))
    )
    assert "speed of sound" in str(values(north.quote("North", format="xlsx").content))


def test_a_condition_that_todays_rules_add_is_on_the_quote(cli, north):
    keep(released_snapshots()["alphard"], "OLD-2")
    offer = north.quote("North", datasheets=False)
    assert "Condition. A heater of 240 kW" in words(offer.content.decode())
    assert offer.to_json()["lines"][0]["conditions"][0].startswith("A heater of 240 kW")


def test_the_page_is_the_quote_and_then_each_datasheet(cli, north):
    line = "quote North -o a.html --customer Acme --reference Q-7 --discount 12.5% --lang it"
    assert cli(line).code == 0
    page = Path("a.html").read_text("utf-8")
    assert [page.count(tag) for tag in ("<html", "<head>", "</head>", "<body")] == [1] * 4
    offer, *sheets = map(words, page.split("<article")[1:])
    assert "Sconto 12,5 % −795,99 EUR Totale, imposte escluse 5571,90 EUR" in offer
    assert "Testata 280" in offer
    assert all("Cliente Acme Numero di richiesta Q-7" in each for each in (offer, *sheets))
    assert [re.search(r"Sigla (\S+) Quantità (\d)", each).groups() for each in sheets] == [
        ("PRS-9", "3"),
        ("PRS-10", "2"),
    ]
    cli("quote North -o b.html --no-datasheets")
    assert "Datasheet" not in Path("b.html").read_text("utf-8")


def test_each_document_of_a_pdf_counts_its_own_pages(north):
    stream = io.BytesIO()
    north.quote("North", stream, format="pdf")
    feet = [
        re.search(
            r"· (North|PRS-\d+)\b.*?(\d) / (\d)\s*$", page.extract_text()[-90:], re.S
        ).groups()
        for page in PdfReader(stream).pages
    ]
    assert feet == [("North", "1", "1")] + [(t, n, "2") for t in ("PRS-9", "PRS-10") for n in "12"]


def test_the_workbook_has_the_totals_the_summed_parts_and_the_logo(north):
    logo = io.BytesIO()
    Image.new("RGB", (400, 100)).save(logo, "png")
    presentation = Presentation(logo=io.BytesIO(logo.getvalue()), company="Example Gas")
    given = {"customer": "Acme", "discount": "12.5%", "presentation": presentation}
    content = north.quote("North", format="xlsx", **given).content
    assert ["Customer", "Acme"] in values(content)
    assert ["Total, without taxes", 5571.9, "EUR"] in values(content)
    assert ["DIVAL-600-HEAD-280", "Head 280", 5, 200.2025, 1001.0125, "EUR"] in values(content, 1)
    assert zipfile.ZipFile(io.BytesIO(content)).read("xl/media/image1.png") == logo.getvalue()
    page = north.quote("North", **given).content.decode()
    assert page.count("<img") == 3
    assert page.count("data:image/png") == 2


@pytest.mark.parametrize(
    "text",
    [
        "=1+1",
        "{=A1}",
        "<r>R&D</r>",
        "</body><style>b</style> {{ 7*7 }} {dn}",
        "007",
        "Monitor",
        "_x0041_",
    ],
)
def test_users_text_stays_text(cli, text):
    keep(dival("none"), text, project=text)
    presentation = Presentation(company=text, prepared_by=text, lang="fr")
    given = {"customer": text, "reference": text, "presentation": presentation}
    offer = open_catalog().quote(text, **given).content.decode().split("<article")[1]
    assert words(offer).count(text) >= 6
    content = open_catalog().quote(text, format="xlsx", **given).content
    found = [cell for row in cells(content) for cell in row if cell.value == text]
    assert [cell.data_type for cell in found] == ["s"] * 6


def test_a_json_file_is_what_the_command_prints(cli, north):
    assert cli("quote North -o a.json --format json").json == json.loads(Path("a.json").read_text())


@pytest.mark.parametrize(
    ("line", "expected"),
    [
        ("quote Nort", "Did you mean North?"),
        ("quote North -o a.docx", "ends in .pdf, .html, .xlsx or .json"),
        ("quote North -o missing/a.pdf", "its folder does not exist"),
        ("quote North --discount 120%", "from 0 to 100 %"),
        ("quote North --discount -5%", "from 0 to 100 %"),
        ("quote North --discount 0.12", "a fraction or a percentage"),
        ("quote North --discount NaN", "--discount"),
    ],
)
def test_bad_input_says_what_to_do(cli, north, line, expected):
    result = cli(line)
    assert result.code == 2
    assert expected in result.err


def test_an_unknown_format_is_refused(north):
    with pytest.raises(InputError, match="html, pdf, xlsx, json"):
        north.quote("North", io.BytesIO(), format="docx")


def test_a_station_is_priced_by_all_its_parts_and_names_what_is_not_included(cli):
    duty = "--inlet 40..70bar --outlet 8bar --flow 20000Sm3/h"
    items = cli(f"station {duty} --save GATE --project P --quantity 2 --format json").json["items"]
    import_prices(cli, {item["code"]: "10.50" for item in items})
    (line,) = cli("quote P -o a.html --format json").json["lines"]
    assert Decimal(line["total"]) == 21 * sum(item["quantity"] for item in items)
    assert line["valid"]
    assert re.search("Not included\\. .*[Hh]eater", words(Path("a.html").read_text("utf-8")))


@pytest.mark.parametrize(
    ("price", "total", "shown"),
    [
        ("50005,JPY", "138764.00", "138764 JPY"),  # 150015 − 11251.125
        ("500.055,KWD", "1387.653", "1387.653 KWD"),  # 1500.165 − 112.512375
        ("500.055,EUR", "1387.66", "1387.66 EUR"),  # 1500.17 − 112.51275
    ],
)
def test_amounts_are_rounded_to_the_currencys_minor_unit(cli, price, total, shown):
    keep(dival("none"), "PRS-1", 3)
    set_prices({"DIVAL-600-DN50-PN16": price, "DIVAL-600-HEAD-280": f"0,{price[-3:]}"})
    assert cli("quote North --discount 7.5% --format json").json["total"] == total
    cli("quote North --discount 7.5% -o q.html")
    text = words(Path("q.html").read_text("utf-8"))
    assert shown in re.sub(r"(?<=\d)[,\s](?=\d{3})", "", text)
