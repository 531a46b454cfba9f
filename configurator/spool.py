"""A list that lives in a temporary file, so that its length costs no memory."""

import pickle
import tempfile
import threading
import weakref
from collections.abc import Iterator
from typing import Generic, TypeVar

T = TypeVar("T")


class Spool(Generic[T]):
    """Values that are appended once, and can then be read any number of times."""

    def __init__(self) -> None:
        self._file = tempfile.TemporaryFile()  # noqa: SIM115 (it is closed with the spool)
        self._lock = threading.Lock()
        self._length = 0
        weakref.finalize(self, self._file.close)

    def append(self, value: T) -> None:
        """Add a value at the end. All values must be added before any is read."""
        pickle.dump(value, self._file)
        self._length += 1

    def __len__(self) -> int:
        return self._length

    def __iter__(self) -> Iterator[T]:
        position = 0
        for _ in range(self._length):
            with self._lock:
                self._file.seek(position)
                value: T = pickle.load(self._file)
                position = self._file.tell()
            yield value
