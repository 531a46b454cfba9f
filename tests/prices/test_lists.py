"""Reading and importing price lists."""

import io
import shutil
from pathlib import Path

import pytest

from configurator import InputError
from configurator.prices.lists import ListOptions, read_price_list
from tests.sheets.books import FORMATS, WORKBOOKS, C, Tab, saved
from tests.support import sql

HARD = Path(__file__).with_name("hard")
A, B, D = (f"APERVAL-DN{dn}-PN16" for dn in (25, 50, 65))


def read(file, currency="EUR"):
    return read_price_list(file, dict.fromkeys([A, B, D], ""), ListOptions(currency))


def prices(file, currency="EUR"):
    return [str(price) for price in read(file, currency).prices.values()]


@pytest.mark.parametrize(
    ("name", "expected"),
    [
        ("price_currency_format.xlsx", ["1000.00 EUR", "2000.00 USD", "3000.00 GBP"]),
        ("price_heading_cad.csv", ["1250.00 EUR"]),
        ("price_per_100.csv", ["1250.00 EUR", "2000.00 EUR"]),
        ("price_many_decimals.xlsx", ["1176.47 EUR", "2000.00 EUR"]),
        ("price_on_request.csv", ["1250.00 EUR"]),
    ],
)
def test_the_hard_samples(name, expected):
    assert prices(HARD / name) == expected


@pytest.mark.parametrize("ending", FORMATS)
@pytest.mark.parametrize(
    ("headings", "cells", "expected"),
    [
        (["Price"], [C(1176.4705, "[$CHF] #,##0.00", "CHF 1,176.47")], "1176.47 CHF"),
        (["Price"], [C(12.5, '0.00" zł"', "12.50 zł")], "12.50 PLN"),
        (["PREZZO CAD"], [12.5], "12.50 EUR"),
        (["Prezzo"], ["€ 12,50 cad."], "12.50 EUR"),
        (["Price CAD"], ["$12.50"], "12.50 CAD"),
        (["price_usd"], [12.5], "12.50 USD"),
        (["Price each"], [12.5], "12.50 EUR"),
        (["Preis in € je 100 Stück"], [1250], "12.50 EUR"),
        (["Prix HT/1000"], [125], "0.125 EUR"),
        (["Preis", "Einheit", "PE"], [1250, "Stk", 100], "12.50 EUR"),
        (["Price", "Unit"], [1250, "100 pcs"], "12.50 EUR"),
        (["Price"], [1176.470588235], "1176.4706 EUR"),
        (["Price"], ["su richiesta"], None),
        (["Price"], [C(0, '0.00;-0.00;"-"??', "-")], None),
    ],
)
def test_a_price_is_what_the_list_shows(ending, headings, cells, expected):
    file = saved(ending, [["Code", *headings], [A, *cells]])
    assert prices(file) == ([expected] if expected else [])


@pytest.mark.parametrize(
    ("text", "words"),
    [
        (f"code,price,currency\n{A},5,XYZ", "column currency: 'XYZ' is not an ISO 4217"),
        (f"code,price\n{A},5 kEUR", "not a number"),
        (f"code,price\n{A},$5", "shows \\$, but the currency is EUR"),
        (f"code,price,per\n{A},5,M", "number of pieces"),
        (f"code,price per 100,per\n{A},5,10", "both per 10 and per 100"),
        (f"code,price\n{A},#N/A", "the error"),
        (f"All prices in USD,\ncode,price\n{A},5", "says USD"),
        (f"Prices per 100,\ncode,price\n{A},5", "outside its table"),
    ],
)
def test_a_doubtful_price_stops_the_import(text, words):
    with pytest.raises(InputError, match=words):
        read(io.StringIO(text))


def test_the_option_is_an_iso_code_too():
    with pytest.raises(InputError, match="`currency`: 'EUE' is not an ISO 4217"):
        read(HARD / "price_per_100.csv", "EUE")


@pytest.mark.parametrize("ending", WORKBOOKS)
def test_struck_rows_and_hidden_sheets_are_left_out_with_a_notice(ending):
    old = Tab([["Code", "Price"], [A, 1], [D, 1]], "2019", hidden=True)
    rows = [
        ["Code", "Price"],
        [None, "USD"],
        [C(A, struck=True), C(7, struck=True)],
        [A, 5],
        [B, 6],
    ]
    found = read(saved(ending, old, Tab(rows, hidden_rows=(4,))))
    assert list(map(str, found.prices.values())) == ["5.00 USD", "6.00 USD"]
    assert found.notices == [
        "The hidden sheet '2019' is not read.",
        "Struck out, and not used: row 3.",
        "Hidden, and used: row 5.",
    ]


def test_an_import_says_how_it_read_each_column(cli):
    Path("p.csv").write_text(f"Code,Name,Price EUR per 100,Discount\n{A},Body,1250,5%\n")
    result = cli("prices import p.csv --format json")
    assert [each["read_as"] for each in result.json["columns"]] == [
        "code",
        "ignored",
        "price in EUR per 100",
        "ignored",
    ]
    assert result.json["imported"] == 1
    assert result.json["ignored_columns"] == ["Name", "Discount"]
    assert "D 'Discount' is not applied" in result.err
    assert cli("prices import p.csv --format csv").out == "imported,empty,unknown\n1,0,0\n"


def test_replace_removes_other_prices_but_never_all(cli):
    def stored():
        return [code for code, *_ in sql("test.sqlite", "SELECT * FROM prices ORDER BY 1")]

    shutil.copy(HARD / "price_currency_format.xlsx", "all.xlsx")
    shutil.copy(HARD / "price_on_request.csv", "one.csv")
    Path("none.csv").write_text(f"code,price\n{A},POA\n")
    cli("prices import all.xlsx")
    assert f"earlier price stays for {B}" in cli("prices import one.csv").err
    refused = cli("prices import none.csv --replace")
    assert refused.code == 2
    assert "would remove all" in refused.err
    assert stored() == [A, B, D]
    assert cli("prices import one.csv --replace").code == 0
    assert stored() == [A]


@pytest.mark.parametrize(
    ("name", "expected"),
    [
        ("price_in_thousands.csv", ["1250.00 EUR", "1600.00 EUR"]),
        ("price_erp.csv", ["1250.00 EUR", "1600.00 EUR"]),
        ("price_zero.csv", ["0.00 EUR", "1600.00 EUR"]),
    ],
)
def test_lists_as_erps_export_them(name, expected):
    assert prices(HARD / name, None) == expected


def test_a_price_of_zero_is_told_and_a_negative_one_refused():
    assert "zero" in " ".join(read(HARD / "price_zero.csv").notices)
    with pytest.raises(InputError, match="negative"):
        read(HARD / "price_trailing_minus.csv")


@pytest.mark.parametrize(
    "rows",
    [
        [["Code", "Price (kEUR)"], [A, 1.25]],
        [["Code", "Price in euro cents"], [A, 125000]],
        [["Prezzi in migliaia di EUR"], ["Codice", "Prezzo"], [A, 1.25]],
        [["Code", "Price EXW"], [A, 1250]],
        [["Material", "Amount", "Crcy", "Per"], [A, 12500, "EUR", 10]],
        [["Internal Reference", "Cost", "Sales Price"], [A, 700, 1250]],
        [["No.", "Unit Cost", "Unit Price"], [A, 700, 1250]],
        [["Code", "Price", "Currency"], [A, 1250, "EUR."]],
        [["Code", "Price", "Currency"], [A, 1250, "\uff25\uff35\uff32"]],
    ],
)
@pytest.mark.parametrize("ending", ["csv", "xlsx"])
def test_scales_and_other_headings(rows, ending):
    assert prices(saved(ending, rows)) == ["1250.00 EUR"]


@pytest.mark.parametrize(
    "rows",
    [
        [["Code", "Cost"], [A, 700]],
        [["Code", "Purchase price"], [A, 700]],
        [["Purchase price list"], ["Code", "Price"], [A, 700]],
    ],
)
def test_a_cost_is_never_the_selling_price(rows):
    with pytest.raises(InputError):
        prices(saved("csv", rows))


def test_the_rows_of_a_buying_list_are_left_out():
    header = ["Item Code", "Price List", "Price List Rate"]
    rows = [header, [A, "Standard Buying", 700], [A, "Standard Selling", 1250]]
    assert prices(saved("csv", rows)) == ["1250.00 EUR"]
    assert "A purchase price" in " ".join(read(saved("csv", rows)).notices)


def test_an_unknown_heading_is_listed_and_can_be_mapped():
    rows = [["Indeks", "Cena"], [A, 1250]]
    with pytest.raises(InputError, match="Indeks"):
        read(saved("csv", rows))
    options = ListOptions("EUR", None, None, None, False, ["Indeks=code", "B=price"])
    found = read_price_list(saved("csv", rows), {A: ""}, options)
    assert str(found.prices[A]) == "1250.00 EUR"
