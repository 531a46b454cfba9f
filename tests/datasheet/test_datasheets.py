import io
import re
import sys
from functools import reduce
from pathlib import Path

import pytest
from pypdf import PdfReader

from configurator.datasheet.presentation import Presentation
from configurator.duty.phrases import Style
from tests.datasheet.sheets import DUTIES, LOGO, page, render, snapshot_of, words
from tests.support import DISTRICT


@pytest.mark.parametrize("family", DUTIES)
def test_each_number_equals_the_jsons(book, family):
    snapshot = snapshot_of(book, family)
    sheet = page(snapshot, notes=True)
    marked = re.findall(r'data-json="([\w.]+)">([-\d.\u202f]+)\s?([^<]*)<', sheet)
    assert len(marked) > 10
    for path, number, unit in marked:
        value = reduce(lambda data, key: data[key], path.split("."), snapshot.stored())
        scale = 1000 if unit == "mbar" else 100 if path.endswith("load") else 1
        assert float(number.replace("\u202f", "")) == pytest.approx(value * scale, rel=0.005), path
    configuration, text = snapshot.configuration.to_json(), words(sheet)
    assert all(item["code"] in text for item in configuration["items"])
    text = re.sub(r"(?<=\d) (?=\d{3} )", "", text)
    assert all(Style(hints=False).phrase(f.phrase) in text for f in snapshot.configuration.findings)


def test_the_figures_of_the_demo(book):
    text = words(page(snapshot_of(book, "aperval")))
    for expected in (
        "2979 Sm³/h",
        "× 0.95",
        "254 mm 10 in 69 kg 152 lb",
        "Monitor 345 mbar † Pilot 201",
        "Outlet 300 mbar Pilot 301/TR",
    ):
        assert expected in text


def test_us_units_and_decimal_commas(book):
    """2979 Sm³/h over 0.0282625 is 105 400 SCFH, and 300 mbar is 4.35 psi."""
    sheet = page(snapshot_of(book, "aperval"), lang="it", units="us")
    assert "size: Letter" in sheet
    assert re.search(r"Capacità 105 [34]\d\d SCFH", words(sheet))
    assert "4,35 psig" in words(sheet)
    assert "523 ft/s" in words(sheet).partition("Il gas lascia")[2]


def test_another_size_leaves_no_figure_of_the_first(book):
    text = words(page(snapshot_of(book, "aperval", pins={"monitor": "built-in", "dn": "80"})))
    assert not [
        old
        for old in ("1978", "2979", "254 mm", "69 kg", "313 323", "DN50", "DN 50")
        if old in text
    ]


def test_what_is_not_published_or_suspect_is_marked(book):
    assert "Total, without pipework to be confirmed† to be confirmed†" in words(
        page(snapshot_of(book, "sirio-ftc"))
    )
    bare = snapshot_of(book, "aperval", pins={"dn": "100", "monitor": "none", "slam_shut": "none"})
    assert "609" not in words(page(bare))
    assert "about 609 mm" in words(page(bare, notes=True))


@pytest.mark.parametrize("language", ["it", "fr"])
def test_no_english_is_left_on_a_translated_sheet(book, language):
    for family in DUTIES:
        text = words(page(snapshot_of(book, family), lang=language, notes=True))
        assert not re.findall(
            r"\b(?:the|with|and|is|of|not|steel|table|spring|built-in)\b", text
        ), family


@pytest.mark.parametrize(
    ("family", "presentation"),
    [("vs-fl", {}), ("alphard-dfto", {"lang": "fr", "units": "us", "prices": True})],
)
def test_a_pdf_has_two_or_three_pages(book, family, presentation):
    pdf = PdfReader(
        io.BytesIO(render(snapshot_of(book, family), Presentation(**presentation), pdf=True))
    )
    assert len(pdf.pages) == (3 if presentation else 2)
    assert round(pdf.pages[0].mediabox.width) == (612 if presentation else 595)
    assert "T-1" in pdf.pages[0].extract_text()


def test_a_pdf_is_set_tighter_where_that_saves_a_nearly_blank_page(book):
    pdf = render(snapshot_of(book, "sirio-ftc"), Presentation(lang="fr"), pdf=True)
    assert len(PdfReader(io.BytesIO(pdf)).pages) == 2


def test_markup_and_template_syntax_appear_as_typed(book):
    tag = """</style><script>alert("x")</script> {{ 7*7 }} {% if %} '&amp; {flange}"""
    sheet = page(
        snapshot_of(book, "aperval", tag=tag),
        company=tag,
        customer=tag,
        reference=tag,
        prepared_by=tag,
    )
    assert "<script" not in sheet
    assert words(sheet).count(tag) >= 6


def test_prices_appear_only_on_request(cli):
    Path("p.csv").write_text("code,price,currency\nAPERVAL-DN65-PN16,98765.43,EUR\n")
    cli("prices import p.csv")
    cli(f"select {DISTRICT} --save A --datasheet plain.html")
    cli("datasheet A -o priced.html --prices --lang fr")
    assert "765" not in words(Path("plain.html").read_text("utf-8"))
    assert "98 765,43 EUR" in words(Path("priced.html").read_text("utf-8"))
    assert "Pas de total" in Path("priced.html").read_text("utf-8")


def test_a_company_sets_its_name_logo_and_templates(cli, monkeypatch):
    Path("logo.svg").write_bytes(LOGO)
    Path("own/sections").mkdir(parents=True)
    Path("own/company.css").write_text(":root { --ink: #a00; }")
    Path("own/sections/materials.html").write_text("<p>Ask us for {{ configuration.code }}</p>")
    monkeypatch.setenv("CONFIGURATOR_COMPANY", "Example Gas")
    assert cli(f"select {DISTRICT} --datasheet a.html --logo logo.svg --templates own").code == 0
    sheet = Path("a.html").read_text("utf-8")
    assert all(
        text in sheet
        for text in ("Example Gas", "data:image/svg+xml;base64,", "#a00", "Ask us for APERVAL")
    )


def test_rendering_loads_no_other_file(cli, tmp_path):
    """The same picture is drawn from inside the page, and is not fetched from a file."""
    Path("secret.svg").write_bytes(LOGO.replace(b"<rect", b'<text y="20">SECRET</text><rect'))
    Path("own").mkdir()
    inline = "data:image/svg+xml," + Path("secret.svg").read_text().replace('"', "'").replace(
        "SECRET", "INLINE"
    )
    Path("own/datasheet.html").write_text(
        f'<img src="{(tmp_path / "secret.svg").as_uri()}"><img src="{inline}">'
    )
    assert cli(f"select {DISTRICT} --datasheet a.pdf --templates own").code == 0
    assert PdfReader("a.pdf").pages[0].extract_text().strip() == "INLINE"
    cli(f"select {DISTRICT} --datasheet a.html")
    assert not re.search(r"(src|href)=|url\(|@import", Path("a.html").read_text("utf-8"))


@pytest.mark.parametrize(
    "template",
    [
        "{% if %}",
        "{{ nothing }}",
        "{{ say.__class__ }}",
        '{% include "../a.html" %}',
        "{{ 1 / 0 }}",
    ],
)
def test_a_failed_render_leaves_the_file_untouched(cli, template):
    Path("own").mkdir()
    Path("own/datasheet.html").write_text(template)
    Path("a.html").write_text("before")
    assert cli(f"select {DISTRICT} --datasheet a.html --templates own").code == 2
    assert Path("a.html").read_text() == "before"
    assert not list(Path().glob(".*"))


def test_without_the_pdf_extra_or_pango_it_says_what_to_do(cli, monkeypatch, tmp_path):
    monkeypatch.setitem(sys.modules, "weasyprint", None)
    assert re.search(r"\.\[pdf\].*any browser", cli(f"select {DISTRICT} --datasheet a.pdf").err)
    monkeypatch.delitem(sys.modules, "weasyprint")
    (tmp_path / "weasyprint.py").write_text("raise OSError('cannot load library')")
    monkeypatch.syspath_prepend(tmp_path)
    assert re.search(r"Pango.*any browser", cli(f"select {DISTRICT} --datasheet a.pdf").err)
