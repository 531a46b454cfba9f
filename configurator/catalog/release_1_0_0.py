"""All that the catalog does only for folders that were exported by release 1.0.0.

Such a folder mixes a user's edits with rows of ours that we have corrected since. To tell them
apart, release-1.0.0.json.gz holds the catalog that release 1.0.0 shipped.
"""

import gzip
import json
from functools import cache
from pathlib import Path

from configurator.catalog.changes import merge
from configurator.catalog.contents import Contents, Row, Tables
from configurator.catalog.folders import Folder, cached_shipped_contents
from configurator.catalog.schema import HOUSE_FILE, OUTLET, TABLES

_NOTICE = "The folder is from release 1.0.0. What we have changed since then is kept."


def upgrade_folder(folder: Folder, catalog: Contents) -> tuple[Tables, list[str]]:
    """Return the rows of any folder as this release should import them, and notices for the user.

    `catalog` is what the folder is imported into. The result is a copy, which may be changed.
    """
    if not folder.is_whole:
        return _without_outdated_rows(folder), []
    if folder.release:  # only release 1.0.0 did not name itself in an export
        return folder.contents.to_tables(), []
    merged, conflicts = merge(first_release(), cached_shipped_contents(), folder.contents)
    tables = merged.to_tables()
    # The export cannot have meant to remove a file that its release did not know.
    house = catalog["rule_files"].get((HOUSE_FILE,))
    if house and (HOUSE_FILE,) not in folder.tables["rule_files"]:
        tables["rule_files"][HOUSE_FILE,] = house
    return tables, [_NOTICE, *conflicts]


def earlier_rule_file(name: str) -> Row | None:
    """Return a rule file as release 1.0.0 shipped it, or None if that release did not have it."""
    return first_release()["rule_files"].get((name,))


@cache
def first_release() -> Contents:
    """Return the catalog that release 1.0.0 shipped, in today's columns."""
    file = Path(__file__).with_name("release-1.0.0.json.gz")
    stored = json.loads(gzip.decompress(file.read_bytes()))
    blank = {
        name: {column: 0 if column == OUTLET else None for column in table.names}
        for name, table in TABLES.items()
    }
    return Contents({name: [blank[name] | row for row in rows] for name, rows in stored.items()})


def _without_outdated_rows(folder: Folder) -> Tables:
    """Return a folder's rows, without unedited rows of 1.0.0 that a later release has changed."""
    first = first_release()
    return {
        table: {
            key: row
            for key, row in rows.items()
            if row != first[table].get(key) or row == cached_shipped_contents()[table].get(key)
        }
        for table, rows in folder.tables.items()
    }
