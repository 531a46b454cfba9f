"""Finding the files that we ship, and writing files without harm."""

import os
import re
import unicodedata
from pathlib import Path

from configurator.errors import InputError

_LONGEST_STEM = 80
_WINDOWS_DEVICES = re.compile(r"(con|prn|aux|nul|com\d|lpt\d)(\..*)?", re.IGNORECASE)


def shipped(folder: str) -> Path:
    """A data folder: inside the package when installed, beside it in a checkout."""
    package = Path(__file__).resolve().parent
    installed = package / "_data"
    return (installed if installed.is_dir() else package.parent) / folder


def write_whole(path: Path, content: bytes) -> None:
    """Write a file so that a failure leaves whatever was there untouched."""
    try:
        if path.exists() and not path.is_file():
            path.write_bytes(content)  # a pipe or a device must not be replaced
            return
        target = path.resolve()
        draft = target.with_name(f".{os.urandom(6).hex()}.part")
        try:
            draft.write_bytes(content)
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


def safe_stem(text: str) -> str:
    """A user's text as a file name that stays in its folder on every system."""
    stem = re.sub(r"[^\w.-]+", "_", unicodedata.normalize("NFC", text)).strip("._-")
    stem = stem.encode()[:_LONGEST_STEM].decode(errors="ignore").rstrip(".") or "unnamed"
    return f"_{stem}" if _WINDOWS_DEVICES.fullmatch(stem) else stem
