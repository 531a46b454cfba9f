"""The entrance for programs."""

import os

from configurator.engineering.duty import Duty as Duty
from configurator.errors import InputError as InputError
from configurator.selection.configuration import Configuration as Configuration
from configurator.selection.configuration import Item as Item
from configurator.selection.difference import Fix as Fix
from configurator.selection.findings import Finding as Finding
from configurator.selection.rejection import Rejection as Rejection
from configurator.selection.request import make_request
from configurator.selection.selecting import Selection as Selection
from configurator.store.connection import Database
from configurator.store.opening import open_database
from configurator.store.stock import Stock, read_stock


class Catalog:
    """Made by `open_catalog`. It holds no connection between calls, so it needs no closing."""

    def __init__(self, database: Database) -> None:
        self._database = database
        self._stock: Stock | None = None

    def select(self, duty: Duty, *, by_price: bool = False) -> Selection:
        """Answer a duty from the database as it is now. Raises InputError for a bad duty."""
        self._stock = book, prices = read_stock(self._database, self._stock)
        return Selection(make_request(book, duty), prices, by_price)


def open_catalog(database: str | os.PathLike[str] | None = None) -> Catalog:
    """Open a SQLite file or a Postgres URL; by default CONFIGURATOR_DB, or the user's own file.

    A new SQLite file is made and filled with the catalog that we ship.
    """
    return Catalog(open_database(database))
