"""Writes the catalog and its rules to the database."""

from collections.abc import Sequence
from itertools import groupby
from pathlib import Path
from typing import NamedTuple

import sqlalchemy as sa

from configurator.catalog.changes import Change, changes
from configurator.catalog.contents import Contents
from configurator.catalog.folders import read_folder
from configurator.catalog.importing import combine
from configurator.catalog.integrity import faults
from configurator.errors import raise_problems
from configurator.rulebook.book import Rulebook, load_rulebook
from configurator.selection.problem import plan_for
from configurator.store import tables
from configurator.store.connection import Database
from configurator.store.loading import read_contents


def write_changes(connection: sa.Connection, change_list: Sequence[Change]) -> None:
    """Write changes to the catalog's tables. Add parent rows first, and remove them last."""
    for name, group in groupby(change_list, lambda change: change.table):
        table, in_table = tables.CATALOG[name], list(group)
        if added := [change.new for change in in_table if change.new and not change.old]:
            connection.execute(table.insert(), added)
        for change in in_table:
            if change.new and change.old:
                connection.execute(table.update().where(_has_key(change)).values(dict(change.new)))
    for change in reversed(change_list):
        if change.new is None:
            connection.execute(tables.CATALOG[change.table].delete().where(_has_key(change)))


def _has_key(change: Change) -> sa.ColumnElement[bool]:
    """Return the SQL condition that finds the changed row by its primary key."""
    row = change.old or {}
    return sa.and_(*(c == row[c.name] for c in tables.CATALOG[change.table].primary_key.columns))


class ImportResult(NamedTuple):
    """The changes that importing a folder makes, and the rulebook after them."""

    changes: list[Change]
    book: Rulebook
    notices: list[str]
    #: The families that the changes can affect, and the families that the folder has a row for.
    affected: set[str]
    named: set[str]


def import_folder(
    database: Database, root: Path, dry_run: bool, replace: bool, prune: bool = False
) -> ImportResult:
    """Import a folder of seeds and rules. If anything in it is wrong, write nothing."""
    while True:
        # The slow part holds no lock, so start again if someone changes the catalog meanwhile.
        with database.reading() as connection:
            old = read_contents(connection)
        imported = _preview_import(old, root, replace, prune)
        if dry_run:
            return imported
        for family in imported.book.families.values():
            plan_for(family).layout()
        with database.writing() as connection:
            if read_contents(connection) == old:
                write_changes(connection, imported.changes)
                return imported


def _preview_import(old: Contents, root: Path, replace: bool, prune: bool) -> ImportResult:
    """Check a folder and return what importing it would change."""
    folder = read_folder(root, old)
    new, notices = combine(old, folder, replace, prune)
    raise_problems(map(folder.locate, faults(new)))
    change_list, book = list(changes(old, new)), load_rulebook(new)
    named = {code for (code,) in folder.tables["families"]}
    return ImportResult(change_list, book, notices, _affected_families(book, change_list), named)


def _affected_families(book: Rulebook, change_list: Sequence[Change]) -> set[str]:
    codes: set[str] = set()
    for change in change_list:
        row = change.new or change.old or {}
        if change.table == "rule_files":
            code = row["name"].removesuffix(".toml")
            if code not in book.families and row["name"] in book.files_used:
                return set(book.families)
            codes.add(code)
        elif "family" in row or change.table == "families":
            codes.add(row.get("family", row.get("code")))
        elif change.old:  # any family may use it
            return set(book.families)
    return codes
