"""Reading what a selection needs, in plain SQL so that `select` starts without SQLAlchemy."""

import threading
from decimal import Decimal
from typing import Any, NamedTuple

from configurator.catalog.contents import Contents
from configurator.catalog.integrity import table_faults, well_typed
from configurator.catalog.schema import TABLES, Table
from configurator.errors import InputError, refuse
from configurator.prices.price import Price, Prices
from configurator.rulebook.book import Rulebook, load_rulebook
from configurator.store.connection import Database, Reader
from configurator.store.marker import FileStamp, Marks, read_marks, stamp_file


class LoadedCatalog(NamedTuple):
    """The rules and the prices, as the database held them at one moment."""

    book: Rulebook
    prices: Prices


class _Kept(NamedTuple):
    """A loaded catalog, with the marks and the settled stamp that show it to be current."""

    loaded: LoadedCatalog
    marks: Marks | None
    stamp: FileStamp | None


class CachedCatalog:
    """A database with its catalog, which is read again only when it has changed."""

    def __init__(self, database: Database) -> None:
        self.database = database
        self._compiling = threading.Lock()
        self._book: Rulebook | None = None
        self._stamp: FileStamp | None = None
        # Replaced whole and checked at every use, so threads need no lock for it.
        self._kept: _Kept | None = None

    def current(self) -> LoadedCatalog:
        """The catalog as the database holds it now."""
        file, kept = self.database.file, self._kept
        stamp = self._stamp = stamp_file(file, self._stamp) if file else None
        if kept and stamp and kept.stamp == stamp:
            return kept.loaded
        settled = stamp if stamp and stamp.is_settled else None
        loaded, marks = self._load(kept)
        self._kept = _Kept(loaded, marks, settled)
        return loaded

    def _load(self, kept: _Kept | None) -> tuple[LoadedCatalog, Marks | None]:
        contents = prices = None
        with self.database.plain_reading() as connection:
            marks = read_marks(self.database, connection)
            if kept and kept.marks and marks:
                contents = (
                    kept.loaded.book.contents if kept.marks.catalog == marks.catalog else None
                )
                prices = kept.loaded.prices if kept.marks.prices == marks.prices else None
            if contents is None:
                contents = read_contents(connection)
            if prices is None:
                prices = read_prices(connection)
        if kept and contents is kept.loaded.book.contents:
            return LoadedCatalog(kept.loaded.book, prices), marks
        return LoadedCatalog(self._compiled(contents), prices), marks

    def _compiled(self, contents: Contents) -> Rulebook:
        """The rulebook, which threads that all see one change compile only once."""
        with self._compiling:
            if self._book is None or self._book.contents != contents:
                self._book = load_rulebook(contents)
            return self._book


def read_contents(connection: Reader) -> Contents:
    return Contents({name: _rows(connection, table) for name, table in TABLES.items()})


def _rows(connection: Reader, table: Table) -> list[dict[str, Any]]:
    # Without the table's name, SQLite would read the name of a missing column as text.
    columns = ", ".join(f'{table.name}."{name}"' for name in table.names)
    found = connection.exec_driver_sql(f"SELECT {columns} FROM {table.name}")
    rows = [dict(zip(table.names, row, strict=True)) for row in found]
    for flag in (name for name, kind in table.types.items() if kind == "flag"):
        for row in rows:
            row[flag] = bool(row[flag])  # SQLite has 0 and 1
    if not well_typed(table, rows):
        refuse(f"In the database, {fault}" for fault in table_faults(table, rows))
    return rows


def read_prices(connection: Reader) -> Prices:
    """The prices. SQLite gives floats, whose shortest text is the decimal up to 15 digits."""
    prices = {}
    for code, amount, currency in connection.exec_driver_sql(
        "SELECT part_code, amount, currency FROM prices"
    ):
        if not isinstance(amount, int | float | Decimal) or not Decimal(amount).is_finite():
            raise InputError(f"In the database, the price of {code} is not a number. Mend it.")
        prices[code] = Price(Decimal(str(amount)), currency)
    return prices
