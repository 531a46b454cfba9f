"""Folders of seeds, taken into the shipped catalog without a database."""

import shutil
from functools import cache

from configurator.catalog.folders import read_folder
from configurator.catalog.importing import combined
from configurator.catalog.integrity import faults
from configurator.check.lint import lint
from configurator.errors import refuse
from configurator.rulebook.book import load_rulebook
from tests.support import ROOT, shipped_book

EXAMPLES = ("kestrel-p", "borealis-40", "nordwerk-7", "vela")


def contents_with(*roots, replace=False):
    contents = shipped_book().contents
    for root in roots:
        folder = read_folder(root, contents)
        contents = combined(contents, folder, replace).contents
        refuse(map(folder.locate, faults(contents)))
    return contents


def book_with(*roots):
    """The folders' lines and the usual slam-shut, without our other lines."""
    contents = contents_with(*roots)
    others = shipped_book().families.keys() - {"alphard-ca"}
    kept = {
        name: [row for row in rows.values() if row.get("family") not in others]
        for name, rows in contents.items()
    }
    kept["families"] = [row for row in kept["families"] if row["code"] not in others]
    return load_rulebook(type(contents)(kept))


@cache
def examples_book():
    return book_with(*(ROOT / "examples" / name for name in EXAMPLES))


def copied(example, to, *edits, **files):
    """An example with texts replaced, as (table, old, new), and with files written or removed."""
    root = shutil.copytree(ROOT / "examples" / example, to / example)
    seeds = next(root.rglob("families.csv")).parent
    for table, old, new in edits:
        text = (seeds / f"{table}.csv").read_text("utf-8")
        assert old in text
        (seeds / f"{table}.csv").write_text(text.replace(old, new), "utf-8")
    for name, text in files.items():
        path = root / "rules" / "acme-r1.toml" if name == "rules" else seeds / f"{name}.csv"
        if name == "rules" and example != "acme":
            path = path.with_stem(example)
            path.parent.mkdir()
        path.unlink() if text is None else path.write_text(text, "utf-8")
    return root


def problems(book):
    """What the check finds in the lines that we do not ship."""
    own = book.families.keys() - shipped_book().families.keys()
    return [(r.check, r.message) for r in lint(book, own).remarks if not r.known]
