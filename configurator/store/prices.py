"""The price list in the database."""

import sqlalchemy as sa

from configurator.errors import InputError
from configurator.selection.prices import Price, Prices
from configurator.store.connection import Database
from configurator.store.tables import prices as table


def read_prices(connection: sa.Connection) -> Prices:
    try:
        rows = connection.execute(table.select()).all()
    except (ValueError, ArithmeticError):
        raise InputError(
            "An amount in the prices table is not a number. Mend it with SQL."
        ) from None
    return {code: Price(amount, currency) for code, amount, currency in rows}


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
