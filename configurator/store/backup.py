"""The copy of a SQLite file that is made before an upgrade."""

import os
import sqlite3
import stat
from collections.abc import Iterator
from contextlib import closing, contextmanager, suppress
from datetime import datetime
from pathlib import Path

from configurator.errors import DatabaseError


def back_up(file: Path, writer: sqlite3.Connection) -> Path:
    """A whole copy beside the file, as private as the file. `writer` has changed nothing yet."""
    copy = file.with_name(f"{file.name}.{datetime.now():%Y%m%d-%H%M%S-%f}.bak")
    # Only the holder of the lock gets here, so one name does, and the next try clears a killed one.
    draft = file.with_name(f".{file.name}.bak.part")
    try:
        draft.unlink(missing_ok=True)
        draft.touch(0o600, exist_ok=False)
        with _source(file, writer) as source, closing(sqlite3.connect(draft)) as target:
            target.execute("PRAGMA journal_mode = OFF")
            source.backup(target)
        _copy_access(file, draft)
        draft.replace(copy)
    except (sqlite3.Error, OSError) as error:
        cause = error.strerror if isinstance(error, OSError) else error
        raise DatabaseError(
            f"Cannot back the database up to {copy}: {cause}. Nothing changed. Check that you may "
            "write in that folder, and that it has room."
        ) from None
    finally:
        with suppress(OSError):
            draft.unlink()
    return copy


@contextmanager
def _source(file: Path, writer: sqlite3.Connection) -> Iterator[sqlite3.Connection]:
    """A connection to copy from while the lock is held. SQLite copies from none that is writing."""
    if writer.execute("PRAGMA journal_mode").fetchone() == ("wal",):
        with closing(sqlite3.connect(file)) as reader:
            yield reader
    else:
        writer.execute("PRAGMA locking_mode = EXCLUSIVE")  # keeps the lock past COMMIT
        writer.execute("COMMIT")
        yield writer
        writer.execute("BEGIN EXCLUSIVE")
        writer.execute("PRAGMA locking_mode = NORMAL")


def _copy_access(file: Path, copy: Path) -> None:
    found = file.stat()
    mode = stat.S_IMODE(found.st_mode)
    if hasattr(os, "chown"):
        try:
            os.chown(copy, found.st_uid if os.geteuid() == 0 else -1, found.st_gid)
        except OSError:
            mode &= ~stat.S_IRWXG  # the copy's group is another
    with suppress(OSError):  # some network shares have no modes
        copy.chmod(mode)
