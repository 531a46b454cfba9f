"""Finding the files that we ship, and writing files without harm."""

import os
import re
import unicodedata
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import IO

from configurator.errors import InputError

_LONGEST_STEM = 80
_WINDOWS_DEVICES = re.compile(r"(con|prn|aux|nul|com\d|lpt\d)(\..*)?", re.IGNORECASE)


def shipped(folder: str) -> Path:
    """A data folder: inside the package when installed, beside it in a checkout."""
    package = Path(__file__).resolve().parent
    installed = package / "_data"
    return (installed if installed.is_dir() else package.parent) / folder


@contextmanager
def replacing(path: Path) -> Iterator[IO[bytes]]:
    """Write a file so that a failure leaves whatever was there untouched."""
    try:
        if path.exists() and not path.is_file():
            with path.open("wb") as device:  # a pipe or a device must not be replaced
                yield device
            return
        target = path.resolve()
        draft = target.with_name(f".{os.urandom(6).hex()}.part")
        try:
            with draft.open("wb") as file:
                yield file
            if target.exists():
                draft.chmod(target.stat().st_mode)
            draft.replace(target)
        finally:
            draft.unlink(missing_ok=True)
    except OSError as error:
        raise InputError(
            f"Cannot write {path}: {error.strerror}. Check that the folder exists, that you may "
            "write there, and that the file is not open in another program."
        ) from error


def write_whole(path: Path, content: bytes) -> None:
    with replacing(path) as file:
        file.write(content)


def make_folder(path: Path) -> None:
    try:
        path.mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise InputError(f"Cannot make the folder {path}: {error.strerror}.") from None


def safe_stem(text: str) -> str:
    """A user's text as a file name that stays in its folder on every system."""
    stem = re.sub(r"[^\w.-]+", "_", unicodedata.normalize("NFC", text)).strip("._-")
    stem = stem.encode()[:_LONGEST_STEM].decode(errors="ignore").rstrip(".") or "unnamed"
    return f"_{stem}" if _WINDOWS_DEVICES.fullmatch(stem) else stem
