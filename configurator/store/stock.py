"""Reading what a selection needs.

This is plain SQL, because declaring the tables and compiling their queries would add a tenth to
every start.
"""

from decimal import Decimal
from typing import Any, NamedTuple

import sqlalchemy as sa

from configurator.catalog.contents import Contents
from configurator.catalog.integrity import table_faults, well_typed
from configurator.catalog.schema import TABLES, Table
from configurator.errors import InputError, refuse
from configurator.rulebook.book import Rulebook, load_rulebook
from configurator.selection.prices import Price, Prices
from configurator.store.connection import Database


class Stock(NamedTuple):
    """All from one moment."""

    book: Rulebook
    prices: Prices


def read_stock(database: Database, earlier: Stock | None = None) -> Stock:
    """Rows are read every time. Rules are checked again unless every row is as it was."""
    with database.reading() as connection:
        contents, prices = read_contents(connection), read_prices(connection)
    same = earlier and earlier.book.contents == contents
    return Stock(earlier.book if earlier and same else load_rulebook(contents), prices)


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
    """SQLite gives a float, whose shortest text is the decimal again up to 15 digits."""
    prices = {}
    for code, amount, currency in connection.exec_driver_sql(
        "SELECT part_code, amount, currency FROM prices"
    ):
        if not isinstance(amount, int | float | Decimal) or not Decimal(amount).is_finite():
            raise InputError(f"In the database, the price of {code} is not a number. Mend it.")
        prices[code] = Price(Decimal(str(amount)), currency)
    return prices
