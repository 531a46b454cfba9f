"""Reading a folder of seeds/<any name>/<table>.csv, or workbooks, and rules/**.toml."""

import re
from collections.abc import Iterator
from dataclasses import dataclass, field
from pathlib import Path
from typing import NamedTuple

from configurator.catalog.completion import Completer
from configurator.catalog.contents import Contents, Key, Row, describe, key_of
from configurator.catalog.extras import OWN
from configurator.catalog.integrity import Fault, row_faults
from configurator.catalog.open_tables import OPEN_TABLES, is_open
from configurator.catalog.schema import TABLES
from configurator.catalog.seed_sheets import column_name, count_known, seed_columns, seed_rows
from configurator.errors import InputError, refuse, suggestion
from configurator.files import read_file, shipped
from configurator.sheets.grid import MOST_BYTES
from configurator.sheets.tables import open_sheet
from configurator.sheets.text_files import decode

#: A folder with this file is a whole catalog. One without it only adds and changes rows.
WHOLE = "whole-catalog.txt"
#: In a workbook of tables, the one sheet that is none.
READ_ME = "Read me"
#: In the order in which they are read: a table comes after those to which it refers.
SEED_TABLES = (*(name for name in TABLES if name not in ("line_rows", "rule_files")), *OPEN_TABLES)

_WORKBOOK_ENDINGS = {".xlsx", ".xls", ".ods"}
_SEED_ENDINGS = {".csv", ".tsv", *_WORKBOOK_ENDINGS}
_OWN_TABLE = re.compile(rf"{OWN}[a-z0-9_]{{1,56}}", re.ASCII)
_RELEASE = re.compile(r"Written by release (\d+(?:\.\d+)*)")


@dataclass
class Folder:
    """What was read, and where each row stood."""

    whole: bool
    #: The release that exported a whole catalog. Release 1.0.0 did not say.
    release: str | None
    tables: dict[str, dict[Key, Row]] = field(default_factory=lambda: {t: {} for t in TABLES})
    places: dict[tuple[str, Key], str] = field(default_factory=dict)

    @property
    def contents(self) -> Contents:
        return Contents({name: rows.values() for name, rows in self.tables.items()})

    def locate(self, fault: Fault) -> str:
        place = self.places.get((fault.table, fault.key))
        return f"{place}, column {fault.column}: {fault.problem}" if place else str(fault)


class _Seeds(NamedTuple):
    """Where one table stands: a file, or one sheet of a workbook."""

    table: str
    path: Path
    sheet: str | None = None

    def __str__(self) -> str:
        return f"{self.path}, sheet {self.sheet}" if self.sheet else str(self.path)


def shipped_contents() -> Contents:
    return read_folder(shipped("seeds").parent, Contents({})).contents


def read_folder(root: Path, known: Contents) -> Folder:
    """The seeds and rules in a folder, or an error that lists what is wrong with them.

    `known` is the catalog that the folder is meant for; it says which flanges and grades there are.
    """
    if not (root / "seeds").is_dir() and not (root / "rules").is_dir():
        raise InputError(
            f"{root} has no seeds or rules folder. `configurator catalog new` shows the layout."
        )
    whole = (root / WHOLE).is_file()
    release = _RELEASE.search(_text(root / WHOLE)) if whole else None
    folder = Folder(whole, release[1] if release else None)
    completer = Completer(folder.tables, Contents({}) if whole else known)
    found, problems = _find_seeds(root)
    for seeds in found:
        try:
            problems += _read_seeds(seeds, folder, completer)
        except InputError as error:
            problems.append(str(error))
    for table, row in list(completer.finish()):
        folder.tables[table][key_of(TABLES[table], row)] = row
    for path in _files(root / "rules", {".toml"}):
        try:
            name = path.relative_to(root / "rules").with_suffix(".toml").as_posix()
            folder.tables["rule_files"][name,] = {"name": name, "text": _text(path)}
            folder.places["rule_files", (name,)] = str(path)
        except InputError as error:
            problems.append(str(error))
    refuse(dict.fromkeys(problems))
    return folder


def _text(path: Path) -> str:
    content = read_file(path, MOST_BYTES).content
    try:
        return decode(content)[0].replace("\r\n", "\n")
    except InputError:
        raise InputError(f"Cannot read {path}: it is not text. Save it as UTF-8.") from None


def _files(folder: Path, endings: set[str]) -> list[Path]:
    """The files with these endings, but for the lock files and hidden files of editors."""
    found = (path for path in folder.rglob("*") if path.suffix.lower() in endings)
    return sorted(path for path in found if not path.name.startswith(("~$", ".")))


def _find_seeds(root: Path) -> tuple[list[_Seeds], list[str]]:
    """The tables in the order of reading, and the problems of what is named after none."""
    found, problems = [], []
    for path in _files(root / "seeds", _SEED_ENDINGS):
        named = [_Seeds(column_name(path.stem), path)]
        if not _is_table(named[0].table) and path.suffix.lower() in _WORKBOOK_ENDINGS:
            named = [_Seeds(column_name(sheet), path, sheet) for sheet in _sheet_names(path)]
        for seeds in named:
            if _is_table(seeds.table):
                found.append(seeds)
            elif seeds.sheet != READ_ME:
                problems.append(
                    f"{seeds} is not named after a table. {suggestion(seeds.table, SEED_TABLES)} "
                    f"A table of your own begins with {OWN}, as in {OWN}noise."
                )
    turn = {table: number for number, table in enumerate(SEED_TABLES)}
    return sorted(found, key=lambda seeds: turn.get(seeds.table, len(turn))), problems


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


def _read_seeds(seeds: _Seeds, folder: Folder, completer: Completer) -> Iterator[str]:
    name = seeds.table
    table = TABLES["line_rows" if is_open(name) else name]
    sheet = open_sheet(
        seeds.path,
        lambda header: count_known(name, header),
        f"It should name the columns {', '.join(column.name for column in seed_columns(name))}.",
        seeds.sheet,
    )
    for place, cells, problems in seed_rows(sheet, name, str(seeds)):
        completer.note(name, cells)
        yield from problems
        if problems:
            continue
        row = completer.row(name, cells)
        wrong = list(row_faults(table, row))
        yield from (f"{place}, column {column}: {problem}" for column, problem in wrong)
        if not wrong:
            key = key_of(table, row)
            if key in folder.tables[table.name]:
                first = folder.places[table.name, key]
                yield f"{place}: {describe(table.name, key)} is also in {first}. Keep one."
            folder.tables[table.name][key] = row
            folder.places.setdefault((table.name, key), place)
