"""Opening a database for use, and telling whether its schema is this release's."""

import os

import sqlalchemy as sa

from configurator.errors import InputError
from configurator.files import shipped
from configurator.store.connection import Database

_VERSION_TABLE = "alembic_version"


def revisions() -> list[str]:
    """Read from the file names, because Alembic takes longer to import than a selection to run."""
    return sorted(path.name[:4] for path in (shipped("migrations") / "versions").glob("[0-9]*.py"))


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
        raise InputError(f"The database {database.name} {state}. Run `configurator db upgrade`.")
    return database


def known_schema(database: Database, connection: sa.Connection) -> tuple[str | None, bool]:
    """The revision, and whether there are no tables at all. Refuses a revision that is not ours."""
    tables = sa.inspect(connection).get_table_names()
    if _VERSION_TABLE not in tables:
        return None, not tables
    schema = connection.exec_driver_sql(f"SELECT version_num FROM {_VERSION_TABLE}").scalar()
    if schema is not None and schema not in revisions():
        raise InputError(
            f"The database {database.name} has schema {schema}, which is newer than this release "
            f"knows ({revisions()[-1]}) or is another program's. Install a newer configurator."
        )
    return schema, False
