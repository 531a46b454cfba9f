"""Opening a database for use."""

import os

from configurator.errors import DatabaseError
from configurator.store.connection import Database
from configurator.store.revisions import known_schema, revisions


def open_database(address: str | os.PathLike[str] | None) -> Database:
    """A database that is ready for use. A new SQLite file is made and filled."""
    database = Database(address)
    with database.reading() as connection:
        schema, is_empty = known_schema(database, connection)
    if is_empty and database.file:
        from configurator.store.upgrade import upgrade

        upgrade(database)
    elif schema != revisions()[-1]:
        state = f"has the older schema {schema}" if schema else "holds no catalog yet"
        raise DatabaseError(f"The database {database.name} {state}. Run `configurator db upgrade`.")
    return database
