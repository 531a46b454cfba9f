"""Reads the catalog and the prices, in plain SQL so that `select` starts without SQLAlchemy."""

import threading
from decimal import Decimal
from typing import Any, NamedTuple

from configurator.catalog.contents import Contents
from configurator.catalog.integrity import is_well_typed, table_faults
from configurator.catalog.schema import TABLES, Table
from configurator.errors import InputError, raise_problems
from configurator.prices.price import Price, Prices
from configurator.rulebook.book import Rulebook, load_rulebook
from configurator.store.connection import Database, Reader
from configurator.store.marker import FileStamp, Marks, read_marks, stamp_file


class LoadedCatalog(NamedTuple):
    """The rules and the prices, as the database held them at one moment."""

    book: Rulebook
    prices: Prices


class _CacheEntry(NamedTuple):
    """A loaded catalog, with the marks and file stamp that tell whether it is still current."""

    loaded: LoadedCatalog
    marks: Marks | None
    stamp: FileStamp | None


class CachedCatalog:
    """A database with its catalog, which is read again only when it has changed."""

    def __init__(self, database: Database) -> None:
        self.database = database
        self._compile_lock = threading.Lock()
        self._book: Rulebook | None = None
        self._stamp: FileStamp | None = None
        # Threads need no lock for this: it is replaced as a whole, and checked at every use.
        self._cached: _CacheEntry | None = None

    def current(self) -> LoadedCatalog:
        """Return the rules and prices that the database holds now."""
        file, cached = self.database.file, self._cached
        stamp = self._stamp = stamp_file(file, self._stamp) if file else None
        if cached and stamp and cached.stamp == stamp:
            return cached.loaded
        trusted_stamp = stamp if stamp and stamp.is_reliable else None
        loaded, marks = self._load(cached)
        self._cached = _CacheEntry(loaded, marks, trusted_stamp)
        return loaded

    def _load(self, cached: _CacheEntry | None) -> tuple[LoadedCatalog, Marks | None]:
        """Read the catalog and the prices, but reuse the cached ones whose mark is unchanged."""
        book = prices = None
        with self.database.plain_reading() as connection:
            marks = read_marks(self.database, connection)
            if cached and cached.marks and marks:
                book = cached.loaded.book if cached.marks.catalog == marks.catalog else None
                prices = cached.loaded.prices if cached.marks.prices == marks.prices else None
            contents = book.contents if book else read_contents(connection)
            if prices is None:
                prices = read_prices(connection)
        return LoadedCatalog(book or self._compile(contents), prices), marks

    def _compile(self, contents: Contents) -> Rulebook:
        """Compile the rulebook. Threads that see the same change compile it only once."""
        with self._compile_lock:
            if self._book is None or self._book.contents != contents:
                self._book = load_rulebook(contents)
            return self._book


def read_contents(connection: Reader) -> Contents:
    """Read every table of the catalog. Raise an error if a value has the wrong type."""
    return Contents({name: _read_table(connection, table) for name, table in TABLES.items()})


def _read_table(connection: Reader, table: Table) -> list[dict[str, Any]]:
    # Without the table's name, SQLite would read the name of a missing column as text.
    columns = ", ".join(f'{table.name}."{name}"' for name in table.names)
    found = connection.exec_driver_sql(f"SELECT {columns} FROM {table.name}")
    rows = [dict(zip(table.names, row, strict=True)) for row in found]
    for flag in (name for name, kind in table.types.items() if kind == "flag"):
        for row in rows:
            row[flag] = None if row[flag] is None else bool(row[flag])  # SQLite has 0 and 1
    if not is_well_typed(table, rows):
        raise_problems(f"In the database, {fault}" for fault in table_faults(table, rows))
    return rows


def read_prices(connection: Reader) -> Prices:
    """Read all prices, by part code."""
    prices = {}
    for code, amount, currency in connection.exec_driver_sql(
        "SELECT part_code, amount, currency FROM prices"
    ):
        if not isinstance(amount, int | float | Decimal) or not Decimal(amount).is_finite():
            raise InputError(f"In the database, the price of {code} is not a number. Mend it.")
        # SQLite gives a float. Its shortest text is the stored decimal, for up to 15 digits.
        prices[code] = Price(Decimal(str(amount)), currency)
    return prices
