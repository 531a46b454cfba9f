"""The schema's revisions: those that this release has, and the one that a database is at."""

import sqlalchemy as sa

from configurator.errors import DatabaseError
from configurator.files import shipped
from configurator.store.connection import Database

_VERSION_TABLE = "alembic_version"


def revisions() -> list[str]:
    """This release's revisions, from the file names, because Alembic is slow to import."""
    return sorted(path.name[:4] for path in (shipped("migrations") / "versions").glob("[0-9]*.py"))


def known_schema(database: Database, connection: sa.Connection) -> tuple[str | None, bool]:
    """The revision, and whether there are no tables at all. Refuses a revision that is not ours."""
    tables = sa.inspect(connection).get_table_names()
    if _VERSION_TABLE not in tables:
        return None, not tables
    schema = connection.exec_driver_sql(f"SELECT version_num FROM {_VERSION_TABLE}").scalar()
    if schema is not None and schema not in revisions():
        raise DatabaseError(
            f"The database {database.name} has schema {schema}, which is newer than this release "
            f"knows ({revisions()[-1]}) or is another program's. Install a newer configurator."
        )
    return schema, False
