"""The price list in the database."""

from configurator.prices.price import Prices
from configurator.store.connection import Database
from configurator.store.loading import read_prices
from configurator.store.tables import prices as table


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
