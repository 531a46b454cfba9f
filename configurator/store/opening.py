"""Opening a database for use, which upgrades a SQLite file from an older release."""

from __future__ import annotations

import os
from collections.abc import Callable, Iterator
from contextlib import AbstractContextManager, contextmanager
from typing import TYPE_CHECKING, TypeVar

from configurator.errors import DatabaseError
from configurator.store.connection import Database, Reader
from configurator.store.notices import notice
from configurator.store.revisions import Age, read_age, revisions
from configurator.version import VERSION

if TYPE_CHECKING:
    import sqlalchemy as sa

_Connection = TypeVar("_Connection", bound=Reader)


def open_database(address: str | os.PathLike[str] | None) -> Database:
    """A database that is ready for use. A new SQLite file is made, and an older one upgraded."""
    return _OpenDatabase(address)


class _OpenDatabase(Database):
    """A database whose every transaction finds this release's schema, whatever happens to it."""

    def __init__(self, address: str | os.PathLike[str] | None) -> None:
        super().__init__(address)
        with super().plain_reading() as connection:
            age = read_age(self, connection)
        if age.is_empty and self.file:
            self._upgrade()
        elif not age.is_current:
            self._catch_up(age)

    def plain_reading(self) -> AbstractContextManager[Reader]:
        return self._checked(super().plain_reading)

    def reading(self) -> AbstractContextManager[sa.Connection]:
        return self._checked(super().reading)

    def writing(self) -> AbstractContextManager[sa.Connection]:
        return self._checked(super().writing)

    @contextmanager
    def _checked(
        self, begin: Callable[[], AbstractContextManager[_Connection]]
    ) -> Iterator[_Connection]:
        if self.file and not self.file.exists():  # connecting would leave an empty file there
            raise DatabaseError(f"The database {self.name} is no longer there. Put it back.")
        with begin() as connection:
            age = read_age(self, connection)
            if age.is_current:
                yield connection
                return
        self._catch_up(age)
        with begin() as connection:
            yield connection

    def _catch_up(self, age: Age) -> None:
        """Upgrade a SQLite file of ours. Anything else waits until its owner asks."""
        if age.schema is None:
            state = "holds no catalog yet"
        elif age.schema != revisions()[-1]:
            state = f"has the older schema {age.schema}"
        else:
            state = f"has the catalog of a release before {VERSION}"
        if age.schema is None or not self.file:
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

        done = upgrade(self, only_if_older=True)
        if done.backup:  # there is none for a new file, or where another process was first
            notice(
                f"Upgraded the database {self.name} to release {VERSION}, with "
                f"{len(done.changes)} catalog changes. The old file is kept as {done.backup}."
            )
            for conflict in done.conflicts:
                notice(f"Conflict: {conflict}")
            if done.conflicts:
                notice("`configurator db status` lists the conflicts until they are mended.")
