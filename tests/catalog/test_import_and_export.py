import csv
import re
import shutil
from pathlib import Path

import pytest

from configurator.catalog.export import write_folder
from configurator.store.loading import read_contents
from configurator.store.opening import open_database
from tests.catalog.folders import shipped_with_only
from tests.support import DISTRICT, ROOT, sql

PILOTS = Path("out/seeds/aperval/pilots.csv")


def contents(address):
    with open_database(address).reading() as connection:
        return read_contents(connection)


def edit(path, old, new):
    text = path.read_text("utf-8-sig")
    assert old in text
    path.write_text(text.replace(old, new, 1), "utf-8")


def test_an_export_imported_into_another_database_gives_the_same_answers(cli, db):
    sql(db, "UPDATE pilots SET set_max_barg = 1.125 WHERE code = '301/TR'")
    sql(db, "DELETE FROM accelerators WHERE code = 'M/A'")
    assert cli("catalog export out").code == 0
    assert cli("catalog import out --db other.sqlite").code == 0
    assert contents("other.sqlite") == contents(db)
    line = f"select {DISTRICT} --format json"
    assert cli(line).out == cli(f"{line} --db other.sqlite").out


def as_saved(column, cell):
    if column in ("assumed", "derated", "has_springs"):
        return {"yes": "VERO", "no": "FALSO"}[cell]
    return re.sub(r"^(-?\d+)\.(\d+)$", r"\1,\2", cell)


def test_files_saved_by_an_italian_excel_import_unchanged(cli, book):
    cli("catalog export out")
    for path in Path("out/seeds").rglob("*.csv"):
        header, *rows = csv.reader(path.read_text("utf-8-sig").splitlines())
        rows = [[as_saved(*pair) for pair in zip(header, row, strict=True)] for row in rows]
        with path.open("w", encoding="cp1252", newline="") as file:
            csv.writer(file, delimiter=";").writerows(
                [*[[*r, ""] for r in (header, *rows)], [""] * 3]
            )
    for path in Path("out/rules").rglob("*.toml"):
        path.write_bytes(path.read_text("utf-8").replace("\n", "\r\n").encode("utf-8-sig"))
    assert cli("catalog import out").err.endswith("Nothing to change.\n")
    assert contents("test.sqlite") == book.contents


def test_a_dry_run_shows_the_change_and_makes_none(cli, book):
    cli("catalog export out")
    edit(PILOTS, "0.1,2,", "0.1,2.5,")
    assert (
        cli("catalog import out --dry-run").out
        == "change pilots (aperval, 301/TR): set_max_barg 2 → 2.5\n"
    )
    assert contents("test.sqlite") == book.contents
    cli("catalog import out")
    assert contents("test.sqlite")["pilots"]["aperval", "301/TR"]["set_max_barg"] == 2.5


@pytest.mark.parametrize(
    ("path", "old", "new", "words"),
    [
        (
            PILOTS,
            "0.1,2,",
            "0.1,two,",
            "pilots.csv, row 4, column set_max_barg: 'two' is not a number",
        ),
        (PILOTS, "0.1,2,", "3,2,", "row 4, column set_min_barg: the range is reversed"),
        (PILOTS, "0.1,2,", "0,2,", "row 4, column set_min_barg: 0 must be above 0"),
        (PILOTS, "0.1,2,", ",2,", "row 4, column set_min_barg: it must be filled in"),
        (PILOTS, "0.1,2,", "0,1,2,", "row 4: It has 15 cells"),
        (PILOTS, "aperval,301/TR", "apervall,301/TR", "row 4, column family: there is no families"),
        (PILOTS, "aperval,301/TR", "aperval,301", "is also in"),
        (PILOTS, "set_max_barg", "set_mx_barg", "Did you mean set_max_barg?"),
        (Path("out/rules/aperval.toml"), '"accelerator"', '"acelerator"', "rule ped-accelerator"),
    ],
)
def test_a_fault_is_located_and_nothing_is_applied(cli, book, path, old, new, words):
    write_folder(Path("out"), shipped_with_only("aperval", "dival-600"), {})
    edit(Path("out/seeds/dival-600/heads.csv"), "4.2", "4.1")
    edit(path, old, new)
    result = cli("catalog import out")
    assert result.code == 2
    assert words in result.err
    assert contents("test.sqlite") == book.contents


def test_an_export_overwrites_nothing(cli):
    Path("out").mkdir()
    Path("out/mine.txt").write_text("mine")
    assert cli("catalog export out").code == 2


def test_a_product_line_is_added_with_no_python(cli, db):
    """0.526 × 2000 × 3.01325 is 3170."""
    assert cli("catalog check", ROOT / "examples/acme").code == 0
    assert cli("catalog import", ROOT / "examples/acme").code == 0
    answer = cli(
        f"select {DISTRICT} --with monitor=none --family acme-r1 --format json --datasheet a.html"
    ).json
    (only,) = answer["configurations"]
    assert only["choices"]["dn"] == "50"
    assert only["choices"]["pilot"] == "LP"
    assert round(only["capacity_sm3h"]) == 3170
    assert "Acme R1 DN" in Path("a.html").read_text("utf-8")
    assert cli(f"select {DISTRICT} --family aperval").code == 0


def test_a_makers_springs_are_added_as_data(cli):
    folder = Path("springs/seeds/tt")
    folder.mkdir(parents=True)
    (folder / "springs.csv").write_text(
        "family,code,part_code,source,source_ref\naperval,T1,T-1,aperval,TT 1037"
    )
    (folder / "spring_ranges.csv").write_text(
        "family,pilot,spring,set_min_barg,set_max_barg,source,source_ref\n"
        "aperval,301/TR,T1,0.1,2,aperval,TT 1037"
    )
    shutil.copy(ROOT / "seeds/aperval/pilots.csv", folder)
    edit(folder / "pilots.csv", "0.1,2,TT 1037,no", "0.1,2,TT 1037,yes")
    assert cli("catalog import springs").code == 0
    assert cli(f"options {DISTRICT} --format json").json["families"]["aperval"]["slots"][
        "spring"
    ] == ["T1"]


def test_the_linter_fails_on_what_is_not_a_known_erratum(cli):
    assert cli("catalog check").code == 0
    sql("test.sqlite", "UPDATE pilots SET set_max_barg = 0.05 WHERE code = '301'")
    result = cli("catalog check --format json")
    assert result.code == 1
    assert [problem["check"] for problem in result.json["problems"]] == ["gap"]
