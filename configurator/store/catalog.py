"""Changing the catalog and its rules in the database."""

from collections.abc import Sequence
from itertools import groupby
from pathlib import Path

import sqlalchemy as sa

from configurator.catalog.changes import Change, changes, overlaid
from configurator.catalog.contents import Contents
from configurator.catalog.folders import read_folder
from configurator.catalog.integrity import faults
from configurator.errors import refuse
from configurator.rulebook.book import Rulebook, load_rulebook
from configurator.selection.plan import plan_for
from configurator.store.connection import Database
from configurator.store.loading import read_contents
from configurator.store.tables import CATALOG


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
    columns = CATALOG[change.table].primary_key.columns
    return sa.and_(*(column == value for column, value in zip(columns, change.key, strict=True)))


def import_folder(database: Database, root: Path, dry_run: bool) -> tuple[list[Change], Rulebook]:
    """The changes, and the catalog as it is with them. Nothing is written unless all is sound."""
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
