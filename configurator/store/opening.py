"""Opens a database for use, and upgrades a SQLite file from an older release."""

from __future__ import annotations

import os
from collections.abc import Callable, Iterator
from contextlib import AbstractContextManager, contextmanager
from typing import TYPE_CHECKING, TypeVar

from configurator.errors import DatabaseError
from configurator.store.connection import Database, Reader
from configurator.store.notices import notice
from configurator.store.revisions import DatabaseVersion, read_version, revisions
from configurator.version import VERSION

if TYPE_CHECKING:
    import sqlalchemy as sa

_Connection = TypeVar("_Connection", bound=Reader)


def open_database(address: str | os.PathLike[str] | None) -> Database:
    """Open a database. Create a SQLite file that is missing, and upgrade an older one."""
    return _CheckedDatabase(address)


class _CheckedDatabase(Database):
    """A database that checks its version at the start of every transaction."""

    def __init__(self, address: str | os.PathLike[str] | None) -> None:
        super().__init__(address)
        with super().plain_reading() as connection:
            version = read_version(self, connection)
        if version.is_empty and self.file:
            self._upgrade()
        elif not version.is_current:
            self._upgrade_or_refuse(version)

    def plain_reading(self) -> AbstractContextManager[Reader]:
        return self._begin_checked(super().plain_reading)

    def reading(self) -> AbstractContextManager[sa.Connection]:
        return self._begin_checked(super().reading)

    def writing(self) -> AbstractContextManager[sa.Connection]:
        return self._begin_checked(super().writing)

    @contextmanager
    def _begin_checked(
        self, begin: Callable[[], AbstractContextManager[_Connection]]
    ) -> Iterator[_Connection]:
        """Begin a transaction. If the database is out of date, upgrade it and begin again."""
        if self.file and not self.file.exists():  # connecting would leave an empty file there
            raise DatabaseError(f"The database {self.name} is no longer there. Put it back.")
        with begin() as connection:
            version = read_version(self, connection)
            if version.is_current:
                yield connection
                return
        self._upgrade_or_refuse(version)
        with begin() as connection:
            yield connection

    def _upgrade_or_refuse(self, version: DatabaseVersion) -> None:
        """Upgrade a writable SQLite file of ours. For any other database, raise an error."""
        if version.schema is None:
            state = "holds no catalog yet"
        elif version.schema != revisions()[-1]:
            state = f"has the older schema {version.schema}"
        else:
            state = f"has the catalog of a release before {VERSION}"
        if version.schema is None or not self.file:
            raise DatabaseError(f"The database {self.name} {state}. Run `configurator db upgrade`.")
        if not all(os.access(path, os.W_OK) for path in (self.file, self.file.resolve().parent)):
            raise DatabaseError(
                f"The database {self.name} {state}, and cannot be upgraded, because the file or "
                "its folder is read-only. Ask its owner to run `configurator db upgrade`, or copy "
                "it to a folder of your own and name the copy with `database`."
            )
        self._upgrade()

    def _upgrade(self) -> None:
        from configurator.store.upgrade import upgrade

        result = upgrade(self, only_if_older=True)
        if result.backup:  # there is none for a new file, or where another process was first
            notice(
                f"Upgraded the database {self.name} to release {VERSION}, with "
                f"{len(result.changes)} catalog changes. The old file is kept as {result.backup}."
            )
            for conflict in result.conflicts:
                notice(f"Conflict: {conflict}")
            if result.conflicts:
                notice("`configurator db status` lists the conflicts until they are mended.")
