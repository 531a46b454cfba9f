"""Writing a whole catalog as a folder."""

from collections.abc import Iterator, Mapping
from pathlib import Path

from configurator.catalog.contents import Contents, Row
from configurator.catalog.extras import unpacked
from configurator.catalog.folders import WHOLE
from configurator.catalog.open_tables import as_typed
from configurator.catalog.schema import TABLES
from configurator.errors import InputError, quoted
from configurator.files import make_folder, safe_stem, write_whole
from configurator.sheets.writing import csv_bytes
from configurator.version import VERSION

_WHOLE_TEXT = f"""\
This folder is a whole catalog: importing it also removes the rows and rules that are not in it.
Delete this file to have the import only add and change.
Written by release {VERSION}.
"""


def write_folder(root: Path, contents: Contents, extra: dict[str, bytes]) -> int:
    """Write a whole catalog into a new or empty folder. Returns the number of files."""
    files = dict(extra)
    for (name,), row in contents["rule_files"].items():
        if not (root / "rules" / name).resolve().is_relative_to((root / "rules").resolve()):
            raise InputError(
                f"The rule file name {quoted(name)} leads out of the folder. Rename it."
            )
        files[f"rules/{name}"] = row["text"].encode()
    files |= _seed_files(contents)
    # Last, so that an export which stops halfway cannot pass for a whole catalog.
    files[WHOLE] = _WHOLE_TEXT.encode()
    write_new_folder(root, files)
    return len(files)


def write_new_folder(root: Path, files: Mapping[str, bytes]) -> None:
    if root.exists() and (not root.is_dir() or any(root.iterdir())):
        raise InputError(f"{root} is not an empty folder. Name a new one, so that nothing is lost.")
    for name, content in files.items():
        make_folder((root / name).parent)
        write_whole(root / name, content)


def _seed_files(contents: Contents) -> Iterator[tuple[str, bytes]]:
    """A file for each table and source. Each open table gets its own, with its own columns."""
    by_file: dict[str, list[Row]] = {}
    for table in TABLES.keys() - {"rule_files"}:
        for row in contents[table].values():
            source = safe_stem(row.get("source", "common")).lower()
            name = safe_stem(row.get("table_name", table))
            cells = as_typed(row) if table == "line_rows" else unpacked(row)
            by_file.setdefault(f"seeds/{source}/{name}.csv", []).append(cells)
    for file, rows in sorted(by_file.items()):
        columns = list(dict.fromkeys(column for row in rows for column in row))
        yield file, csv_bytes([columns, *([row.get(c) for c in columns] for row in rows)])
