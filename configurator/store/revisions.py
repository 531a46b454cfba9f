"""Compares a database's schema revision and release with those of this program."""

from functools import cache
from typing import NamedTuple

from configurator.errors import DatabaseError
from configurator.files import shipped
from configurator.store.connection import Database, Reader
from configurator.version import VERSION

_SQLITE_TABLES = "SELECT name FROM sqlite_master WHERE type = 'table'"
_POSTGRES_TABLES = """
    SELECT relname FROM pg_class WHERE relkind = 'r' AND pg_table_is_visible(oid)
        AND relnamespace <> 'pg_catalog'::regnamespace
"""


class DatabaseVersion(NamedTuple):
    """A database's schema revision, and the release that its catalog comes from."""

    schema: str | None
    release: str | None
    is_empty: bool = False

    @property
    def is_current(self) -> bool:
        """Whether the database can be used without an upgrade."""
        is_older = _release_numbers(self.release) < _release_numbers(VERSION)
        return self.schema == revisions()[-1] and not is_older


@cache
def revisions() -> list[str]:
    """List the schema revisions, oldest first. Read the file names, as Alembic imports slowly."""
    return sorted(path.name[:4] for path in (shipped("migrations") / "versions").glob("[0-9]*.py"))


def is_newer(release: str | None) -> bool:
    """Return whether a release came after this one."""
    return _release_numbers(release) > _release_numbers(VERSION)


def _release_numbers(release: str | None) -> list[int]:
    return [int(number) for number in (release or "").split(".") if number.isdecimal()]


def read_version(database: Database, connection: Reader) -> DatabaseVersion:
    """Read the database's version. Raise an error if this release does not know its schema."""
    query = _SQLITE_TABLES if database.file else _POSTGRES_TABLES
    tables = [row[0] for row in connection.exec_driver_sql(query)]
    if "alembic_version" not in tables:
        return DatabaseVersion(None, None, is_empty=not tables)
    schema = _highest(connection, "SELECT version_num FROM alembic_version")
    if schema is None:
        return DatabaseVersion(None, None)
    if schema not in revisions():
        raise DatabaseError(
            f"The database {database.name} has schema {schema}, which is newer than this release "
            f"knows ({revisions()[-1]}) or is another program's. Install a newer configurator."
        )
    return DatabaseVersion(schema, _highest(connection, 'SELECT "release" FROM shipped_catalog'))


def _highest(connection: Reader, query: str) -> str | None:
    return max((row[0] for row in connection.exec_driver_sql(query)), default=None)
