"""Reading what a selection needs.

This is plain SQL, because declaring the tables and compiling their queries would add a tenth to
every start.
"""

import threading
from decimal import Decimal
from typing import Any, NamedTuple

import sqlalchemy as sa

from configurator.catalog.contents import Contents
from configurator.catalog.integrity import table_faults, well_typed
from configurator.catalog.schema import TABLES, Table
from configurator.errors import InputError, refuse
from configurator.prices.price import Price, Prices
from configurator.rulebook.book import Rulebook, load_rulebook
from configurator.store.connection import Database


class LoadedCatalog(NamedTuple):
    """The rules and the prices, as the database held them at one moment."""

    book: Rulebook
    prices: Prices


class CachedCatalog:
    """A database with its catalog, which is checked again only where a row has changed."""

    def __init__(self, database: Database) -> None:
        self.database = database
        self._lock = threading.Lock()
        self._book: Rulebook | None = None

    def current(self) -> LoadedCatalog:
        """The catalog as the database holds it now."""
        with self.database.reading() as connection:
            contents, prices = read_contents(connection), read_prices(connection)
        with self._lock:
            if self._book is None or self._book.contents != contents:
                self._book = load_rulebook(contents)
            return LoadedCatalog(self._book, prices)


def read_contents(connection: sa.Connection) -> Contents:
    return Contents({name: _rows(connection, table) for name, table in TABLES.items()})


def _rows(connection: sa.Connection, table: Table) -> list[dict[str, Any]]:
    columns = ", ".join(f'"{name}"' for name in table.names)
    found = connection.exec_driver_sql(f"SELECT {columns} FROM {table.name}")
    rows = [dict(zip(table.names, row, strict=True)) for row in found.all()]
    for flag in (name for name, kind in table.types.items() if kind == "flag"):
        for row in rows:
            row[flag] = bool(row[flag])  # SQLite has 0 and 1
    if not well_typed(table, rows):
        refuse(f"In the database, {fault}" for fault in table_faults(table, rows))
    return rows


def read_prices(connection: sa.Connection) -> Prices:
    """The prices. SQLite gives floats, whose shortest text is the decimal up to 15 digits."""
    prices = {}
    for code, amount, currency in connection.exec_driver_sql(
        "SELECT part_code, amount, currency FROM prices"
    ):
        if not isinstance(amount, int | float | Decimal) or not Decimal(amount).is_finite():
            raise InputError(f"In the database, the price of {code} is not a number. Mend it.")
        prices[code] = Price(Decimal(str(amount)), currency)
    return prices
