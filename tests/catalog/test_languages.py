"""The translations table takes a new language from one seed file."""

import re

import pytest

from configurator import InputError
from configurator.catalog.changes import applied_part, changes, merge
from configurator.catalog.contents import Contents
from configurator.catalog.export import write_folder
from configurator.catalog.folders import read_folder
from configurator.catalog.translations import languages_in, texts_of, translate, translation_row
from configurator.check.rows import bad_rows
from tests.catalog.folders import contents_with
from tests.store.released import restore
from tests.support import edited, sql

KEY = ("installation",)
SHIPPED = {"it": "installazione", "fr": "installation"}


def folder(root, **files):
    """Write a translations.csv with each text, in a seed folder of that name."""
    for name, text in files.items():
        (root / "seeds" / name).mkdir(parents=True)
        (root / "seeds" / name / "translations.csv").write_text(text, "utf-8")
    return root


def read(root):
    return read_folder(root, Contents({})).contents


def catalog(**texts):
    return Contents({"translations": [translation_row("spring", texts)] if texts else []})


def test_files_add_their_languages_to_the_same_row(tmp_path):
    files = {
        "a": "english,de\nspring,Feder\ntable #,Tabelle #",
        "b": "english,it,fr,de\nspring,molla,ressort,",
        "c": "English;pt-br;it\nspring;mola;molla",
    }
    contents = read(folder(tmp_path, **files))
    assert languages_in(contents) == ("it", "fr", "de", "pt_BR")
    assert translate(contents, "spring", "it") == "molla"
    assert translate(contents, "spring", "pt_BR") == "mola"
    assert translate(contents, "spring, table 2", "de") == "Feder, Tabelle 2"
    assert translate(contents, "spring", "es") == "spring"
    assert languages_in(catalog()) == ("it", "fr")


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("english,de\nspring,Quelle", r"\(spring\) is also in .*b.translations.csv, row 2"),
        ("english,it\nspring,fonte", r"\(spring\) is also in .*a.translations.csv, row 2"),
        ("english,German\nspring,Feder", "no column 'German'"),
        ("english,own_de\nspring,Feder", "no column 'own_de'"),
        ("english,es,ES\nspring,a,b", "column es is there twice"),
        ("english,es\n,muelle", "column english: it must be filled in"),
    ],
)
def test_a_second_text_or_a_bad_heading_is_refused(tmp_path, text, words):
    folder(tmp_path, a="english,it,de\nspring,molla,", b="english,de\nspring,Feder", c=text)
    with pytest.raises(InputError, match=words):
        read(tmp_path)


def test_an_import_changes_only_the_languages_that_it_has_a_column_for(tmp_path):
    german = folder(tmp_path / "a", de="english,de\ninstallation,Einbau")
    others = folder(tmp_path / "b", mine="english,it,fr\ninstallation,posa,")
    assert texts_of(contents_with(german)["translations"][KEY]).items() >= SHIPPED.items()
    texts = texts_of(contents_with(german, others)["translations"][KEY])
    assert texts["de"] == "Einbau"
    assert texts["it"] == "posa"
    assert "fr" not in texts


def test_an_export_reads_back_the_same(tmp_path):
    rows = [translation_row("a", {"it": "b"}), translation_row("c", {"de": "1", "pt_BR": "é"})]
    contents = Contents({"translations": rows})
    write_folder(tmp_path, contents, {})
    assert read(tmp_path) == contents


@pytest.mark.parametrize(
    ("shipped", "release", "own", "expected"),
    [
        ("it=a", "it=a es=b", "it=a de=c", "it=a es=b de=c"),
        ("it=a es=b", "it=x es=y", "it=a es=b de=c", "it=x es=y de=c"),
        ("it=a es=b", "it=a", "it=a es=b de=c", "it=a de=c"),
        ("", "it=a es=b", "de=c", "it=a es=b de=c"),
    ],
)
def test_languages_merge_one_by_one(shipped, release, own, expected):
    shipped, release, own, expected = (
        catalog(**dict(re.findall(r"(\w+)=(\w+)", texts)))
        for texts in (shipped, release, own, expected)
    )
    merged, conflicts = merge(shipped, release, own)
    assert merged == expected
    assert conflicts == []
    (change,) = changes(shipped, release)
    assert applied_part(change, merged["translations"]["spring",]) == change.new


def test_a_conflict_names_the_language():
    merged, conflicts = merge(catalog(it="a"), catalog(it="a", de="b"), catalog(it="a", de="c"))
    assert merged == catalog(it="a", de="c")
    assert conflicts == ["translations (spring): de stays your c, the release has b"]


def test_the_check_looks_at_every_language():
    (remark,) = bad_rows(catalog(it="molla", de="Feder {code}"))
    assert remark.message == "The de text for 'spring' has other {names}."
    wrong = edited(catalog(it="molla"), "translations", ["spring"], {"extras": '{"German": "F"}'})
    (remark,) = bad_rows(wrong)
    assert "'German' must be a code" in remark.message


def test_a_users_language_stays_when_a_release_adds_another(cli, empty_db, monkeypatch, book):
    restore(empty_db, "1.1.0")
    assert cli("db upgrade --format json").json["conflicts"] == []
    mine = """UPDATE translations SET extras = '{"de": "Einbau"}' WHERE english = 'installation'"""
    sql(empty_db, mine)
    row = translation_row("installation", SHIPPED | {"fur": "instalazion"})
    later = edited(book.contents, "translations", KEY, row)
    monkeypatch.setattr("configurator.store.upgrade.shipped_contents", lambda: later)
    assert cli("db upgrade --format json").json["conflicts"] == []
    rows = cli("catalog list translations --format json").json["translations"]
    (row,) = (row for row in rows if row["english"] == "installation")
    assert row.items() >= (SHIPPED | {"de": "Einbau", "fur": "instalazion"}).items()
