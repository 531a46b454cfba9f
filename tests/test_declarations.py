"""Each figure, option and text is declared once, and reaches every door from there."""

import csv
import io
import re

import pytest

from configurator.duty.options import DUTY_OPTIONS, STATION_OPTIONS, hyphenated
from configurator.duty.phrases import Phrase, Style
from configurator.figures import FIGURES
from configurator.languages import ENGLISH, languages
from configurator.rulebook.book import load_rulebook
from configurator.tender.headings import read_heading
from scripts.translations import fixed_texts, missing_catalog_texts, missing_fixed_texts
from tests.support import DISTRICT, DISTRICT_DUTY, edited, select, with_rules

SHIPPED = [lang for lang in languages() if lang != ENGLISH]
#: Programs read these by position, so they may only be added to, at the end.
CSV_COLUMNS = """capacity_sm3h load required_cg effective_cg critical velocity_ms
wide_open_flow_sm3h pressure_loss_bar weight_kg weight_complete face_to_face_mm price currency
warnings conditions name order_code preheat_kw outlet_temperature_c total_face_to_face_mm outlet_dn
""".split()  # noqa: SIM905


@pytest.fixture(scope="module")
def wanted():
    return fixed_texts()


@pytest.mark.parametrize("lang", SHIPPED)
def test_a_language_has_every_fixed_text(wanted, lang):
    assert missing_fixed_texts(lang, wanted) == []


@pytest.mark.parametrize("lang", SHIPPED)
def test_a_language_has_every_text_of_the_catalog_and_the_rules(book, lang):
    assert missing_catalog_texts(lang, book) == []


def test_a_reworded_warning_is_named(book):
    text = book.contents["rule_files"]["aperval.toml",]["text"].replace(
        "may not open", "may not go"
    )
    reworded = load_rulebook(edited(book.contents, "rule_files", ["aperval.toml"], {"text": text}))
    (missing,) = missing_catalog_texts("it", reworded)
    assert "may not go far enough" in missing


def test_a_users_po_file_adds_a_language(cli, tmp_path):
    folder = tmp_path / "own" / "translations"
    folder.mkdir(parents=True)
    (folder / "pt_BR.po").write_text('msgid "Datasheet"\nmsgstr "Folha técnica"\n', "utf-8")
    assert cli(f"select {DISTRICT} --datasheet a.html --lang pt_br --templates own").code == 0
    page = (tmp_path / "a.html").read_text("utf-8")
    assert "Folha técnica" in page
    assert ">0,61<" in page
    assert "Service conditions" in page


def test_a_damaged_po_file_is_named(cli, tmp_path):
    folder = tmp_path / "own" / "translations"
    folder.mkdir(parents=True)
    (folder / "it.po").write_text("Datasheet = Scheda\n")
    result = cli(f"select {DISTRICT} --datasheet a.html --lang it --templates own")
    assert result.code == 2
    assert "it.po" in result.err


def test_csv_has_every_figure_and_keeps_its_columns_in_place(cli):
    header = next(csv.reader(io.StringIO(cli(f"select {DISTRICT} --format csv").out)))
    assert FIGURES.keys() <= set(header)
    assert header[header.index("capacity_sm3h") :][: len(CSV_COLUMNS)] == CSV_COLUMNS


def test_a_tenders_results_have_the_other_figures_after_the_released_columns(cli, tmp_path):
    (tmp_path / "t.csv").write_text("Inlet,Outlet,Flow\n2..5bar,300mbar,1500Sm3/h\n")
    (row,) = csv.DictReader(io.StringIO(cli("batch t.csv --with dn=50 --format csv").out))
    assert list(row).index("Notices") == 3 + 19
    # The brochures' formula: 345.92 × 1500 / 50² × (1 − 0.002 × 0.3) / 1.3
    assert float(row["Best velocity [m/s]"]) == pytest.approx(159.6, abs=0.1)


@pytest.mark.parametrize("name", [*DUTY_OPTIONS, *STATION_OPTIONS])
def test_each_heading_of_an_option_leads_to_it(name):
    for heading in (DUTY_OPTIONS | STATION_OPTIONS)[name].headings.split(","):
        assert read_heading(heading.strip(), {}).target == name, heading


def test_help_lists_each_option_under_its_group(cli):
    sections = dict(re.findall(r"^(\w[\w ]*):\n((?:  .*\n)+)", cli("select --help").out, re.M))
    assert list(sections)[:6] == [
        *("Duty", "Gas and site", "Protection", "Requirements", "Choices", "Output")
    ]
    for name, option in DUTY_OPTIONS.items():
        assert f"  --{hyphenated(name)} " in sections[option.group]


@pytest.mark.parametrize("group", ["", "saved", "catalog", "db", "prices", "users"])
def test_no_commands_summary_is_cut_off(cli, group):
    listed = cli(f"{group} --help").out.partition("Commands:")[2]
    assert listed.strip().endswith(".")
    assert "..." not in listed


def test_a_phrase_inside_a_phrase_is_translated_and_converted():
    stored = [
        "{place}: {what}",
        {"place": "Stage", "what": ["Needs {least_barg}.", {"least_barg": 1}]},
    ]
    words = {"Stage": "Salto", "Needs {least_barg}.": "Serve {least_barg}."}
    style = Style(us=True, translate=lambda text: words.get(text, text))
    assert style.phrase(Phrase.from_stored(stored)) == "Salto: Serve 14.5 psig."


@pytest.mark.parametrize(("dn", "text"), [("50", "small"), ("65", "medium"), ("80", "it's big")])
def test_the_first_case_that_holds_gives_a_text(dn, text):
    rules = """
    [[values.size_text]]
    when = "dn < 60"
    text = "small"
    [[values.size_text]]
    when = "dn < 70"
    text = "medium"
    [[values.size_text]]
    text = "it's big"
    [[rule]]
    id = "size"
    level = "note"
    when = "True"
    message = "{size_text}"
    source = "Ours"
    """
    book = load_rulebook(with_rules(rules))
    best = select(book, **DISTRICT_DUTY, families="aperval", pins={"dn": dn}).best
    assert [each.message for each in best.findings if each.rule == "size"] == [text]
