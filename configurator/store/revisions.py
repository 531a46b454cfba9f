"""The schema's revisions and the releases: this program's, and those that a database is at."""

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


class Age(NamedTuple):
    """A database's schema revision, and the release whose catalog it last took in."""

    schema: str | None
    release: str | None
    is_empty: bool = False

    @property
    def is_current(self) -> bool:
        if self.schema != revisions()[-1] or self.release is None:
            return False
        return release_numbers(self.release) >= release_numbers(VERSION)


@cache
def revisions() -> list[str]:
    """This release's revisions, from the file names, because Alembic is slow to import."""
    return sorted(path.name[:4] for path in (shipped("migrations") / "versions").glob("[0-9]*.py"))


def release_numbers(release: str) -> list[int]:
    return [int(number) for number in release.split(".") if number.isdecimal()]


def read_age(database: Database, connection: Reader) -> Age:
    """The database's age. A revision that this release does not have is refused."""
    tables = _column(connection, _SQLITE_TABLES if database.file else _POSTGRES_TABLES)
    if "alembic_version" not in tables:
        return Age(None, None, is_empty=not tables)
    schema = max(_column(connection, "SELECT version_num FROM alembic_version"), default=None)
    if schema is None:
        return Age(None, None)
    if schema not in revisions():
        raise DatabaseError(
            f"The database {database.name} has schema {schema}, which is newer than this release "
            f"knows ({revisions()[-1]}) or is another program's. Install a newer configurator."
        )
    releases = _column(connection, 'SELECT "release" FROM shipped_catalog')
    return Age(schema, max(releases, default=None))


def _column(connection: Reader, query: str) -> list[str]:
    return [row[0] for row in connection.exec_driver_sql(query)]
