"""The catalog and its rules, in and out of the database."""

from collections.abc import Sequence
from itertools import groupby
from pathlib import Path
from typing import NamedTuple

import sqlalchemy as sa

from configurator.catalog.changes import Change, changes, overlaid
from configurator.catalog.contents import Contents
from configurator.catalog.integrity import faults, table_faults, well_typed
from configurator.catalog.schema import TABLES
from configurator.errors import refuse
from configurator.rulebook.book import Rulebook, load_rulebook
from configurator.selection.plan import plan_for
from configurator.selection.prices import Prices
from configurator.store.connection import Database
from configurator.store.prices import read_prices
from configurator.store.tables import CATALOG


class Stock(NamedTuple):
    """What a selection needs, all from one moment."""

    book: Rulebook
    prices: Prices


def read_stock(database: Database, earlier: Stock | None = None) -> Stock:
    """Rows are read every time. Rules are checked again unless every row is as it was."""
    with database.reading() as connection:
        contents, prices = read_contents(connection), read_prices(connection)
    same = earlier and earlier.book.contents == contents
    return Stock(earlier.book if earlier and same else load_rulebook(contents), prices)


def read_contents(connection: sa.Connection) -> Contents:
    tables = {}
    for name, table in TABLES.items():
        rows = connection.execute(CATALOG[name].select()).all()
        tables[name] = [dict(zip(table.names, row, strict=True)) for row in rows]
        if not well_typed(table, rows):
            refuse(f"In the database, {fault}" for fault in table_faults(table, tables[name]))
    return Contents(tables)


def apply(connection: sa.Connection, found: Sequence[Change]) -> None:
    """Parents are added before their children and removed after them."""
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
    columns = CATALOG[change.table].primary_key.columns
    return sa.and_(*(column == value for column, value in zip(columns, change.key, strict=True)))


def import_folder(database: Database, root: Path, dry_run: bool) -> tuple[list[Change], Rulebook]:
    """The changes, and the catalog as it is with them. Nothing is written unless all is sound."""
    from configurator.catalog.folders import read_folder

    folder = read_folder(root)
    with database.reading() if dry_run else database.writing() as connection:
        old, given = read_contents(connection), Contents(folder.rows)
        new = given if folder.whole else overlaid(old, given)
        refuse(map(folder.locate, faults(new)))
        book = load_rulebook(new)
        found = list(changes(old, new))
        if not dry_run:
            for family in book.families.values():
                plan_for(family).layout()
            apply(connection, found)
    return found, book
