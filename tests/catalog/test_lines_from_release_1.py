"""Lines that override our values and slots. answers.json is what release 1.0.0 gave for them."""

import csv
import gzip
import json
import sqlite3
from contextlib import closing
from pathlib import Path

import pytest

from configurator import Duty, open_catalog
from configurator.catalog.changes import overlaid
from configurator.catalog.contents import Contents
from configurator.catalog.export import write_folder
from configurator.catalog.folders import WHOLE, read_folder
from configurator.catalog.release_1_0_0 import first_release
from configurator.rulebook.book import load_rulebook
from tests.catalog.folders import shipped_with_only
from tests.store.released import RELEASES, restore, run
from tests.support import DISTRICT_DUTY, ROOT, select

LINES = Path(__file__).parent / "lines-1.0.0"
#: Release 1.0.0 took these from the dummy Cg of a line with a capacity of its own.
MENDED = dict.fromkeys(["required_cg", "effective_cg", "critical", "wide_open_flow_sm3h"])


def imported():
    catalog = open_catalog()
    catalog.parts.import_folder(LINES)
    return catalog


def upgraded():
    dump = ROOT / "tests/store/releases/1.0.0-sqlite.sql.gz"
    with closing(sqlite3.connect("old.sqlite")) as database, database:
        database.executescript(gzip.decompress(dump.read_bytes()).decode())
        for path in LINES.rglob("*.csv"):
            header, *rows = csv.reader(path.read_text().splitlines())
            cells = [[{"": None, "no": 0}.get(cell, cell) for cell in row] for row in rows]
            marks = ", ".join("?" * len(header))
            insert = f"INSERT INTO {path.stem} ({', '.join(header)}) VALUES ({marks})"
            database.executemany(insert, cells)
        for path in LINES.rglob("*.toml"):
            name = path.relative_to(LINES / "rules").as_posix()
            database.execute("INSERT INTO rule_files VALUES (?, ?)", (name, path.read_text()))
    return open_catalog("old.sqlite")


def exported(is_whole=True):
    first = first_release()
    write_folder(Path("out"), overlaid(first, read_folder(LINES, first).contents), {})
    Path("out", WHOLE).write_text("This folder is a whole catalog.")
    if not is_whole:
        Path("out", WHOLE).unlink()
    catalog = open_catalog()
    catalog.parts.import_folder("out")
    return catalog


@pytest.mark.parametrize("way", [imported, upgraded, exported, lambda: exported(is_whole=False)])
def test_they_give_the_same_answers(cli, book, way):
    catalog = way()
    for case in json.loads((LINES / "answers.json").read_text()):
        found = {each.code: each for each in catalog.select(Duty(**case["duty"])).all()}
        assert len(found) == case["count"], case["duty"]
        for code, before in case["some"].items():
            now = vars(found[code])
            assert [item.code for item in now["items"]] == before.pop("items")
            assert " ".join(now["choices"]) == before.pop("slots")
            before |= MENDED if now["family"] == "old-table" else {}
            assert {key: now[key] for key in before} == pytest.approx(before, abs=1e-6), code
    files = catalog.parts.list("rule_files").rows
    assert all(row in files for row in book.contents["rule_files"].values())


@pytest.mark.parametrize("release", RELEASES)
def test_the_catalog_loads_whichever_shared_file_a_user_kept_from_a_release(
    book, release, tmp_path
):
    few = shipped_with_only("aperval", "dival-600", "alphard-ftc", "vs-fl")
    whole = overlaid(few, read_folder(LINES, few).contents)
    for name, text in run(
        restore(tmp_path / "old.sqlite", release), "SELECT name, text FROM rule_files"
    ):
        ours = book.contents["rule_files"].get((name,), {"text": text})
        if "/" in name and text != ours["text"]:
            kept = overlaid(whole, Contents({"rule_files": [{"name": name, "text": text}]}))
            assert select(load_rulebook(kept), **DISTRICT_DUTY, families="aperval").count, name
