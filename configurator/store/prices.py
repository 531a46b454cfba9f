"""Writes the price list, and keeps the company's article numbers."""

from collections.abc import Mapping

import sqlalchemy as sa

from configurator.prices.price import Prices
from configurator.store.connection import Database, needing_grant
from configurator.store.loading import read_prices
from configurator.store.tables import articles, prices


def write_prices(
    database: Database, new: Prices, replace: bool, new_articles: Mapping[str, str] | None = None
) -> None:
    """Store prices, and article numbers by part code. With `replace`, delete all other prices."""
    grant = "INSERT, DELETE ON prices, articles"
    with needing_grant("Changing prices", grant), database.writing() as connection:
        kept = {} if replace else read_prices(connection)
        rows = [{"part_code": code, **price._asdict()} for code, price in {**kept, **new}.items()]
        _replace_rows(connection, prices, rows)
        if new_articles:
            tied = _read_articles(connection) | dict(new_articles)
            rows = [{"part_code": code, "article": article} for code, article in tied.items()]
            _replace_rows(connection, articles, rows)


def load_articles(database: Database) -> dict[str, str]:
    """Return the company's own number for each part that has one, by part code."""
    with database.reading() as connection:
        return _read_articles(connection)


def _read_articles(connection: sa.Connection) -> dict[str, str]:
    return {row.part_code: row.article for row in connection.execute(articles.select())}


def _replace_rows(
    connection: sa.Connection, table: sa.Table, rows: list[dict[str, object]]
) -> None:
    connection.execute(table.delete())
    if rows:
        connection.execute(table.insert(), rows)
