"""A catalog as files: seeds/<source>/<table>.csv and rules/**.toml."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from pathlib import Path

from configurator.catalog.contents import Contents, Key, Row, describe, key_of
from configurator.catalog.integrity import Fault, row_faults
from configurator.catalog.schema import TABLES, Column, Table
from configurator.duty.numbers import read_number
from configurator.errors import InputError, quoted, refuse, suggestion
from configurator.files import make_folder, read_file, safe_stem, shipped, write_whole
from configurator.sheets.grid import MOST_BYTES, Cell, read_flag, text_of
from configurator.sheets.tables import Sheet, open_sheet, plain_words
from configurator.sheets.text_files import decode
from configurator.sheets.writing import csv_bytes

#: A folder with this file is a whole catalog. One without it only adds and changes rows.
WHOLE = "whole-catalog.txt"
_WHOLE_TEXT = """\
This folder is a whole catalog: importing it also removes the rows and rules that are not in it.
Delete this file to have the import only add and change.
"""
_SEED_ENDINGS = {".csv", ".tsv", ".xlsx", ".xls", ".ods"}
_LARGEST_INTEGER = 2**31 - 1


@dataclass
class Folder:
    """What was read, and where each row stood."""

    whole: bool
    rows: dict[str, list[Row]] = field(default_factory=dict)
    places: dict[tuple[str, Key], str] = field(default_factory=dict)

    def locate(self, fault: Fault) -> str:
        place = self.places.get((fault.table, fault.key))
        return f"{place}, column {fault.column}: {fault.problem}" if place else str(fault)


def shipped_contents() -> Contents:
    return Contents(read_folder(shipped("seeds").parent).rows)


def read_folder(root: Path) -> Folder:
    """The seeds and rules in a folder, or an error that lists what is wrong with them."""
    if not (root / "seeds").is_dir() and not (root / "rules").is_dir():
        raise InputError(
            f"{root} has no seeds or rules folder. `configurator catalog export` shows the layout."
        )
    folder = Folder(whole=(root / WHOLE).exists())
    problems: list[str] = []
    for path in _files(root / "seeds", _SEED_ENDINGS):
        try:
            problems += _read_seeds(path, folder)
        except InputError as error:
            problems.append(str(error))
    for path in _files(root / "rules", {".toml"}):
        content = read_file(path, MOST_BYTES).content
        try:
            text = decode(content)[0].replace("\r\n", "\n")
        except InputError:
            problems.append(f"Cannot read {path}: it is not text. Save it as UTF-8.")
            continue
        name = path.relative_to(root / "rules").with_suffix(".toml").as_posix()
        folder.rows.setdefault("rule_files", []).append({"name": name, "text": text})
        folder.places["rule_files", (name,)] = str(path)
    refuse(problems)
    return folder


def _files(folder: Path, endings: set[str]) -> list[Path]:
    """The files with these endings, but for the lock files and hidden files of editors."""
    found = (path for path in folder.rglob("*") if path.suffix.lower() in endings)
    return sorted(path for path in found if not path.name.startswith(("~$", ".")))


def _column_name(heading: str) -> str:
    return plain_words(heading).replace(" ", "_")


def _read_seeds(path: Path, folder: Folder) -> Iterator[str]:
    table = TABLES.get(_column_name(path.stem))
    if table is None or table.name == "rule_files":
        raise InputError(f"{path} is not named after a table. {suggestion(path.stem, TABLES)}")
    columns = set(table.names)
    sheet = open_sheet(
        path,
        lambda header: len(columns.intersection(map(_column_name, header))),
        f"It should name the columns {', '.join(table.names)}.",
    )
    positions = _positions(sheet, table)
    mark = sheet.decimal_mark(i for name, i in positions.items() if table.types[name] == "number")
    unnamed = [i for i in range(len(sheet.header)) if i not in positions.values()]
    for line in sheet.lines():
        place = f"{path}, row {line.number}"
        if line.fault or any(line.cells[i] != "" for i in unnamed):
            yield f"{place}: {line.fault or 'a value stands in a column that has no heading.'}"
            continue
        row, wrong = _row(table, {name: line.cells[i] for name, i in positions.items()}, mark)
        yield from (f"{place}, column {column}: {problem}" for column, problem in wrong)
        if not wrong:
            key = key_of(table, row)
            if (first := folder.places.setdefault((table.name, key), place)) != place:
                yield f"{place}: {describe(table.name, key)} is also in {first}. Keep one."
            folder.rows.setdefault(table.name, []).append(row)


def _positions(sheet: Sheet, table: Table) -> dict[str, int]:
    place = f"{sheet.name}, row {sheet.header_row}"
    positions: dict[str, int] = {}
    for index, heading in enumerate(sheet.header):
        if not (name := _column_name(heading)):
            continue
        if name not in table.names:
            hint = suggestion(name, table.names)
            raise InputError(f"{place}: {table.name} has no column {quoted(heading)}. {hint}")
        if positions.setdefault(name, index) != index:
            raise InputError(f"{place}: column {name} is there twice. Keep one.")
    if lacking := [c.name for c in table.columns if c.required and c.name not in positions]:
        raise InputError(f"{place}: add the column {', '.join(lacking)}.")
    return positions


def _row(
    table: Table, cells: dict[str, Cell], mark: str | None
) -> tuple[Row, Sequence[tuple[str, str]]]:
    row = {}
    wrong = []
    for column in table.columns:
        try:
            row[column.name] = _value(column, cells.get(column.name, ""), mark)
        except InputError as error:
            wrong.append((column.name, str(error)))
    return row, wrong or list(row_faults(table, row))


def _value(column: Column, cell: Cell, mark: str | None) -> object:
    if cell == "":
        return None
    if column.type == "text":
        return text_of(cell)
    if column.type == "flag":
        return read_flag(text_of(cell))
    number = float(read_number(cell, mark)) if isinstance(cell, str) else cell
    if column.type == "number":
        return number
    if not number.is_integer() or abs(number) > _LARGEST_INTEGER:
        raise InputError(f"{quoted(text_of(cell))} should be a whole number of a sensible size.")
    return int(number)


def write_folder(root: Path, contents: Contents, extra: dict[str, bytes]) -> int:
    """Write a whole catalog into a new or empty folder. Returns the number of files."""
    if root.exists() and (not root.is_dir() or any(root.iterdir())):
        raise InputError(f"{root} is not an empty folder. Name a new one, so that nothing is lost.")
    files = {root / name: content for name, content in extra.items()}
    for (name,), row in contents["rule_files"].items():
        path = root / "rules" / name
        if not path.resolve().is_relative_to((root / "rules").resolve()):
            raise InputError(
                f"The rule file name {quoted(name)} leads out of the folder. Rename it."
            )
        files[path] = row["text"].encode()
    for table in TABLES.values():
        by_source: dict[str, list[Row]] = {}
        for row in () if table.name == "rule_files" else contents[table.name].values():
            by_source.setdefault(safe_stem(row.get("source", "common")).lower(), []).append(row)
        for source, rows in by_source.items():
            cells = ([row[name] for name in table.names] for row in rows)
            files[root / "seeds" / source / f"{table.name}.csv"] = csv_bytes([table.names, *cells])
    # Last, so that an export which stops halfway cannot pass for a whole catalog.
    files[root / WHOLE] = _WHOLE_TEXT.encode()
    for path, content in files.items():
        make_folder(path.parent)
        write_whole(path, content)
    return len(files)
