"""Reads a folder of seeds (seeds/<any name>/<table>.csv, or workbooks) and rules (*.toml)."""

import re
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from functools import cache
from pathlib import Path
from typing import NamedTuple

from configurator.catalog.completing import RowCompleter
from configurator.catalog.contents import Contents, Key, Row, Tables, describe_row, key_of
from configurator.catalog.extras import (
    OPEN_TABLES,
    OWN,
    is_open,
)
from configurator.catalog.integrity import Fault, row_problems
from configurator.catalog.schema import TABLES
from configurator.catalog.seed_sheets import (
    column_name,
    count_known_headings,
    seed_columns,
    seed_rows,
)
from configurator.catalog.translations import texts_of, translation_row
from configurator.errors import InputError, raise_problems, suggestion
from configurator.files import read_file, shipped
from configurator.sheets.cells import MOST_BYTES
from configurator.sheets.encodings import decode
from configurator.sheets.tables import open_sheet

#: A folder with this file is a whole catalog. One without it only adds and changes rows.
WHOLE = "whole-catalog.txt"
#: The one sheet of a workbook that is not a table.
READ_ME = "Read me"
#: In the order in which they are read: a table comes after those to which it refers.
SEED_TABLES = (*(name for name in TABLES if name not in ("line_rows", "rule_files")), *OPEN_TABLES)

_WORKBOOK_ENDINGS = {".xlsx", ".xls", ".ods"}
_SEED_ENDINGS = {".csv", ".tsv", *_WORKBOOK_ENDINGS}
_OWN_TABLE = re.compile(rf"{OWN}[a-z0-9_]{{1,56}}", re.ASCII)
_RELEASE = re.compile(r"Written by release (\d+(?:\.\d+)*)")


@dataclass
class Folder:
    """The rows that were read from a folder, and where each one was found."""

    is_whole: bool
    #: The release that exported a whole catalog, if the folder names it.
    release: str | None
    tables: Tables = field(default_factory=lambda: {name: {} for name in TABLES})
    #: The file and row in which each row was read, by its table and key.
    places: dict[tuple[str, Key], str] = field(default_factory=dict)
    #: For each row of translations, the languages that its files have a column for, and where.
    language_places: dict[Key, dict[str, str]] = field(default_factory=dict)

    @property
    def contents(self) -> Contents:
        """The folder's rows as a catalog."""
        return Contents.from_tables(self.tables)

    def locate(self, fault: Fault) -> str:
        """Return a fault's message, with the file and row if it is in this folder."""
        place = self.places.get((fault.table, fault.key))
        return f"{place}, column {fault.column}: {fault.problem}" if place else str(fault)


class _SeedFile(NamedTuple):
    """A file, or one sheet of a workbook, that holds rows of one table."""

    table: str
    path: Path
    sheet: str | None = None

    def __str__(self) -> str:
        return f"{self.path}, sheet {self.sheet}" if self.sheet else str(self.path)


def shipped_contents() -> Contents:
    """Read the catalog that this release ships."""
    return read_folder(shipped("seeds").parent, Contents({})).contents


#: The same, read only once.
cached_shipped_contents = cache(shipped_contents)


def read_folder(root: Path, known: Contents) -> Folder:
    """Read the seeds and rules in a folder, or raise one error that lists all their problems.

    `known` is the catalog that the folder is meant for. It says which flanges and grades exist.
    """
    if not (root / "seeds").is_dir() and not (root / "rules").is_dir():
        raise InputError(
            f"{root} has no seeds or rules folder. `configurator catalog new` shows the layout."
        )
    is_whole = (root / WHOLE).is_file()
    release = _RELEASE.search(_read_text(root / WHOLE)) if is_whole else None
    folder = Folder(is_whole, release[1] if release else None)
    completer = RowCompleter(folder.tables, Contents({}) if is_whole else known)
    found, problems = _find_seeds(root)
    for seeds in found:
        try:
            problems += _read_seeds(seeds, folder, completer)
        except InputError as error:
            problems.append(str(error))
    for table, row in list(completer.finish()):
        folder.tables[table][key_of(TABLES[table], row)] = row
    for path in _find_files(root / "rules", {".toml"}):
        try:
            name = path.relative_to(root / "rules").with_suffix(".toml").as_posix()
            folder.tables["rule_files"][name,] = {"name": name, "text": _read_text(path)}
            folder.places["rule_files", (name,)] = str(path)
        except InputError as error:
            problems.append(str(error))
    raise_problems(dict.fromkeys(problems))
    return folder


def _read_text(path: Path) -> str:
    content = read_file(path, MOST_BYTES).content
    try:
        return decode(content)[0].replace("\r\n", "\n")
    except InputError:
        raise InputError(f"Cannot read {path}: it is not text. Save it as UTF-8.") from None


def _find_files(folder: Path, endings: set[str]) -> list[Path]:
    """Return the files with these endings, except editors' lock files and hidden files."""
    found = (path for path in folder.rglob("*") if path.suffix.lower() in endings)
    return sorted(path for path in found if not path.name.startswith(("~$", ".")))


def _find_seeds(root: Path) -> tuple[list[_SeedFile], list[str]]:
    """Return the seed files in reading order, and a problem for each that names no table."""
    found, problems = [], []
    for path in _find_files(root / "seeds", _SEED_ENDINGS):
        named = [_SeedFile(column_name(path.stem), path)]
        if not _is_table(named[0].table) and path.suffix.lower() in _WORKBOOK_ENDINGS:
            named = [_SeedFile(column_name(sheet), path, sheet) for sheet in _sheet_names(path)]
        for seeds in named:
            if _is_table(seeds.table):
                found.append(seeds)
            elif seeds.sheet != READ_ME:
                problems.append(
                    f"{seeds} is not named after a table. {suggestion(seeds.table, SEED_TABLES)} "
                    f"A table of your own begins with {OWN}, as in {OWN}noise."
                )
    order = {table: number for number, table in enumerate(SEED_TABLES)}
    return sorted(found, key=lambda seeds: order.get(seeds.table, len(order))), problems


def _is_table(name: str) -> bool:
    return name in SEED_TABLES or bool(_OWN_TABLE.fullmatch(name))


def _sheet_names(path: Path) -> list[str]:
    from configurator.sheets.workbooks import read_workbook

    content = read_file(path, MOST_BYTES).content
    try:
        grids, _ = read_workbook(content, None)
        return [grid.sheet for grid in grids if grid.sheet and grid.height]
    except InputError as error:
        raise InputError(f"Cannot read {path}: {error}") from None


def _read_seeds(seeds: _SeedFile, folder: Folder, completer: RowCompleter) -> Iterator[str]:
    """Add the rows of one seed file to the folder, and yield their problems."""
    name = seeds.table
    table = TABLES["line_rows" if is_open(name) else name]
    sheet = open_sheet(
        seeds.path,
        lambda header: count_known_headings(name, header),
        f"It should name the columns {', '.join(column.name for column in seed_columns(name))}.",
        seeds.sheet,
    )
    for place, cells, problems in seed_rows(sheet, name, str(seeds), completer.codes("flanges")):
        completer.remember(name, cells)
        yield from problems
        if problems:
            continue
        row: Row
        if name == "translations":
            row = translation_row(cells.pop("english", None), cells)
        else:
            row = completer.complete(name, cells)
        if wrong := list(row_problems(table, row)):
            yield from (f"{place}, column {each.column}: {each.text}" for each in wrong)
            continue
        key = key_of(table, row)
        if name == "translations":
            duplicate = _add_texts(folder, key, cells, place)
        else:
            duplicate = folder.places.get((table.name, key))
            folder.tables[table.name][key] = row
        if duplicate:
            yield f"{place}: {describe_row(table.name, key)} is also in {duplicate}. Keep one."
        folder.places.setdefault((table.name, key), place)


def _add_texts(folder: Folder, key: Key, texts: Mapping[str, str | None], place: str) -> str | None:
    """Add texts, by language, to the folder's row for one English text.

    If the row has a different text for one of these languages, return where that was read.
    """
    rows, places = folder.tables["translations"], folder.language_places.setdefault(key, {})
    joined = texts_of(rows[key]) if key in rows else {}
    for language, text in texts.items():
        if language not in joined:
            places[language] = place
        if text and joined.setdefault(language, text) != text:
            return places[language]
    rows[key] = translation_row(key[0], joined)
    return None
