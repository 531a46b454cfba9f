"""Writes the catalog, its rules and the price list to the database."""

from collections.abc import Sequence
from itertools import groupby
from pathlib import Path
from typing import NamedTuple

import sqlalchemy as sa

from configurator.catalog.changes import Change, changes
from configurator.catalog.contents import Contents
from configurator.catalog.folders import read_folder
from configurator.catalog.importing import combined
from configurator.catalog.integrity import faults
from configurator.errors import refuse
from configurator.prices.price import Prices
from configurator.rulebook.book import Rulebook, load_rulebook
from configurator.selection.problem import plan_for
from configurator.store.connection import Database
from configurator.store.loading import read_contents, read_prices
from configurator.store.tables import CATALOG
from configurator.store.tables import prices as table


def apply(connection: sa.Connection, found: Sequence[Change]) -> None:
    """Write the changes. Parents are added before their children and removed after them."""
    for name, group in groupby(found, lambda change: change.table):
        table, each = CATALOG[name], list(group)
        if added := [change.new for change in each if change.new and not change.old]:
            connection.execute(table.insert(), added)
        for change in each:
            if change.new and change.old:
                connection.execute(table.update().where(_row(change)).values(dict(change.new)))
    for change in reversed(found):
        if change.new is None:
            connection.execute(CATALOG[change.table].delete().where(_row(change)))


def _row(change: Change) -> sa.ColumnElement[bool]:
    row = change.old or {}
    return sa.and_(*(c == row[c.name] for c in CATALOG[change.table].primary_key.columns))


class Imported(NamedTuple):
    """A folder's changes, and the catalog as it is with them."""

    changes: list[Change]
    book: Rulebook
    notices: list[str]
    #: The families that its changes can affect, and those that it has a row for.
    affected: set[str]
    named: set[str]


def import_folder(database: Database, root: Path, dry_run: bool, replace: bool) -> Imported:
    """Take in a folder. Nothing is written unless all is sound."""
    while True:
        # The slow part holds no lock, so it starts again if someone changes the catalog meanwhile.
        with database.reading() as connection:
            old = read_contents(connection)
        imported = _tried(old, root, replace)
        if dry_run:
            return imported
        for family in imported.book.families.values():
            plan_for(family).layout()
        with database.writing() as connection:
            if read_contents(connection) == old:
                apply(connection, imported.changes)
                return imported


def _tried(old: Contents, root: Path, replace: bool) -> Imported:
    folder = read_folder(root, old)
    new, notices = combined(old, folder, replace)
    refuse(map(folder.locate, faults(new)))
    found, book = list(changes(old, new)), load_rulebook(new)
    named = {code for (code,) in folder.tables["families"]}
    return Imported(found, book, notices, _affected(book, found), named)


def _affected(book: Rulebook, found: Sequence[Change]) -> set[str]:
    codes: set[str] = set()
    for change in found:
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


def write_prices(database: Database, prices: Prices, replace: bool) -> None:
    with database.writing() as connection:
        kept = {} if replace else read_prices(connection)
        rows = [
            {"part_code": code, "amount": price.amount, "currency": price.currency}
            for code, price in {**kept, **prices}.items()
        ]
        connection.execute(table.delete())
        if rows:
            connection.execute(table.insert(), rows)
