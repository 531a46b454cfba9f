"""Helpers that import folders of seeds into the shipped catalog, without a database."""

import re
import shutil
from functools import cache

from configurator.catalog.contents import Contents
from configurator.catalog.folders import read_folder
from configurator.catalog.importing import combine
from configurator.catalog.integrity import faults
from configurator.check.lint import lint
from configurator.errors import raise_problems
from configurator.rulebook.book import load_rulebook
from tests.support import ROOT, shipped_book

EXAMPLES = ("kestrel-p", "borealis-40", "nordwerk-7", "vela")


def contents_with(*roots, replace=False, base=None):
    """Return the shipped catalog, or `base`, with the folders imported."""
    contents = base or shipped_book().contents
    for root in roots:
        folder = read_folder(root, contents)
        contents = combine(contents, folder, replace).contents
        raise_problems(map(folder.locate, faults(contents)))
    return contents


@cache
def shipped_with_only(*families):
    """Return the shipped catalog with only these families and the usual slam-shut, for speed."""
    contents, kept = shipped_book().contents, {*families, "alphard-ca", None}
    tables = {
        name: [row for row in rows.values() if row.get("family") in kept]
        for name, rows in contents.items()
    }
    tables["families"] = [row for row in tables["families"] if row["code"] in kept]
    return Contents(tables)


def book_with(*roots):
    """Return the rulebook of the folders' lines and the usual slam-shut."""
    return load_rulebook(contents_with(*roots, base=shipped_with_only()))


@cache
def examples_book():
    return book_with(*(ROOT / "examples" / name for name in EXAMPLES))


def copied(example, to, *edits, **files):
    """Copy an example, replace texts given as (table, old, new), and write or remove files."""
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


def guides_folder(number, root):
    """Write the files of one example in the guide to adding a line."""
    guide = (ROOT / "docs/add-a-product-line.md").read_text("utf-8")
    (root / "seeds").mkdir(parents=True)
    block = re.findall(r"```csv\n([^`]+)", guide)[number]
    for name, text in re.findall(r"# (\w+\.csv)\n([^#]+)", block):
        (root / "seeds" / name).write_text(text, "utf-8")
    return root


def problems(book):
    """Return the problems that the check finds in the lines that we do not ship."""
    own = book.families.keys() - shipped_book().families.keys()
    return [(r.check, r.message) for r in lint(book, own).remarks if not r.known]
