"""Finds the files that we ship, and reads and writes users' files safely."""

import io
import json
import os
import re
import unicodedata
from collections.abc import Iterable, Iterator, Mapping
from contextlib import contextmanager
from pathlib import Path
from typing import IO, Any, NamedTuple

from configurator.errors import InputError

_LONGEST_STEM = 80
_WINDOWS_DEVICES = re.compile(r"(con|prn|aux|nul|com\d|lpt\d)(\..*)?", re.IGNORECASE)

#: A file to read: its path, or an open stream.
Source = str | os.PathLike[str] | IO[bytes] | IO[str]
#: A file to write: its path, or an open binary stream.
Target = str | os.PathLike[str] | IO[bytes]


class NamedBytes(NamedTuple):
    """A file's content, and its name for messages."""

    name: str
    content: bytes


def name_of(file: Source | Target) -> str:
    """Return a file's path or a stream's name, or "the file" if it has none."""
    name = file if isinstance(file, str | os.PathLike) else getattr(file, "name", None)
    return os.fspath(name) if isinstance(name, str | os.PathLike) else "the file"


def read_file(file: Source, most_bytes: int, if_too_large: str = "Split it.") -> NamedBytes:
    """Read a whole file. If it is too large, raise an error without reading it to the end."""
    name = name_of(file)
    try:
        if isinstance(file, str | os.PathLike):
            with Path(file).open("rb") as stream:
                content: bytes | str = stream.read(most_bytes + 1)
        else:
            content = file.read(most_bytes + 1)
    except OSError as error:
        raise InputError(f"Cannot read {name}: {error.strerror}. Check the name.") from None
    except ValueError as error:
        raise InputError(f"Cannot read {name}: {error}. Open it afresh, in binary mode.") from None
    if len(content) > most_bytes:
        raise InputError(f"Cannot read {name}: it is over {most_bytes // 10**6} MB. {if_too_large}")
    data = content.encode(errors="replace") if isinstance(content, str) else content
    return NamedBytes(name, data)


def shipped(folder: str) -> Path:
    """Return a data folder: inside the package when installed, beside it in a checkout."""
    package = Path(__file__).resolve().parent
    installed = package / "_data"
    return (installed if installed.is_dir() else package.parent) / folder


@contextmanager
def replacing(destination: Target) -> Iterator[IO[bytes]]:
    """Open a binary stream that replaces the file at the end. A failure leaves the old file."""
    if not isinstance(destination, str | os.PathLike):
        yield destination
        return
    path = Path(destination)
    try:
        if path.exists() and not path.is_file():
            with path.open("wb") as device:  # a pipe or a device must not be replaced
                yield device
            return
        target = path.resolve()
        draft = target.with_name(f".{os.urandom(6).hex()}.part")
        try:
            with draft.open("wb") as file:
                if target.exists():  # first, so that a private file's draft is private too
                    draft.chmod(target.stat().st_mode)
                yield file
            draft.replace(target)
        finally:
            draft.unlink(missing_ok=True)
    except OSError as error:
        raise InputError(
            f"Cannot write {path}: {error.strerror}. Check that the folder exists, that you may "
            "write there, and that the file is not open in another program."
        ) from error


@contextmanager
def replacing_text(destination: Target, encoding: str = "utf-8") -> Iterator[IO[str]]:
    """Open a text stream that replaces the file at the end. A failure leaves the old file."""
    with replacing(destination) as stream:
        text = io.TextIOWrapper(stream, encoding, errors="replace", newline="")
        try:
            yield text
        finally:
            text.detach()  # flushes, and leaves the caller's stream open


def check_destination(destination: Target, inputs: Iterable[Path]) -> None:
    """Raise an error if the output file has no folder, or is one of the input files."""
    if not isinstance(destination, str | os.PathLike):
        return
    path = Path(destination)
    if not path.parent.is_dir():
        raise InputError(f"Cannot write {path}: its folder does not exist. Make that first.")
    if path.exists() and any(each.exists() and path.samefile(each) for each in inputs):
        raise InputError(f"{path} is an input, and is never overwritten. Name another file.")


def write_json(stream: IO[str], data: Mapping[str, Any]) -> None:
    """Write a JSON object. An iterator in it is streamed as a list, and never held in memory."""
    for number, (key, value) in enumerate(data.items()):
        stream.write(f"{',' if number else '{'}\n  {json.dumps(key)}: ")
        if isinstance(value, Iterator):
            stream.write("[")
            for count, member in enumerate(value):
                stream.write(f"{',' if count else ''}\n    {json.dumps(member)}")
            stream.write("\n  ]")
        else:
            stream.write(json.dumps(value, indent=2).replace("\n", "\n  "))
    stream.write("\n}\n")


def write_file(destination: Target, content: bytes) -> None:
    """Write these bytes as the file. A failure leaves the old file."""
    with replacing(destination) as file:
        file.write(content)


def make_folder(path: Path) -> None:
    """Create a folder and its parents, or raise an input error."""
    try:
        path.mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise InputError(f"Cannot make the folder {path}: {error.strerror}.") from None


def safe_stem(text: str) -> str:
    """Return a user's text as a file name that stays in its folder on every system."""
    stem = re.sub(r"[^\w.-]+", "_", unicodedata.normalize("NFC", text)).strip("._-")
    stem = stem.encode()[:_LONGEST_STEM].decode(errors="ignore").rstrip(".") or "unnamed"
    return f"_{stem}" if _WINDOWS_DEVICES.fullmatch(stem) else stem
