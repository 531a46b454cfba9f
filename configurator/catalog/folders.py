"""Reading a folder of seeds/<any name>/<table>.csv, or workbooks, and rules/**.toml."""

import re
import unicodedata
from collections.abc import Collection, Iterator, Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, NamedTuple

from configurator.catalog.contents import Contents, Key, Row, describe, key_of
from configurator.catalog.extras import NO_LIMIT, OPEN_TABLES, OWN, is_open, packed
from configurator.catalog.integrity import Fault, row_faults
from configurator.catalog.measures import flange_code
from configurator.catalog.schema import EXTRAS, OUTLET, TABLES
from configurator.catalog.seed_sheets import column_name, count_known, seed_columns, seed_rows
from configurator.catalog.translations import texts_of, translation_row
from configurator.duty.names import name_key
from configurator.errors import InputError, refuse, suggestion
from configurator.files import read_file, shipped
from configurator.sheets.cells import MOST_BYTES
from configurator.sheets.tables import open_sheet
from configurator.sheets.text_files import decode

#: The grade, and the material, of a body whose brochure names neither.
UNPUBLISHED = "unpublished"
#: Begins the code of the grade that a body gets when its brochure names only the material.
_ANY_GRADE = "any-"
#: After the families that we ship.
_LAST_POSITION = 100
_USUAL: dict[str, Any] = {
    "role": "main",
    "assumed": False,
    "derated": False,
    "has_springs": False,
    "build": "bare",
    "head": "none",
    "variant": "standard",
}

Tables = Mapping[str, Mapping[Key, Row]]


class Completer:
    """Fills in a folder's rows. It must be given them in the order of the tables."""

    def __init__(self, read: Tables, known: Contents) -> None:
        self._read = read
        self._known = known
        self._counts: dict[tuple[object, ...], int] = {}
        #: Each family's source, and the sources, even where their rows have a fault.
        self._families: dict[object, object] = {}
        self._sources: set[object] = set()
        #: The pilots and switches whose rows do not say whether their springs are listed.
        self._undecided: list[dict[str, Any]] = []

    def note(self, table: str, typed: Mapping[str, Any]) -> None:
        """Learn of a row that others may rely on, so that a fault in it is not theirs too."""
        if table == "sources":
            self._sources.add(typed.get("code"))
        elif table == "families":
            self._families[typed.get("code")] = typed.get("source")

    def row(self, table: str, typed: Mapping[str, Any]) -> dict[str, Any]:
        """The row as the database holds it."""
        stored = TABLES["line_rows" if is_open(table) else table]
        cells = {"table_name": table, **typed} if is_open(table) else dict(typed)
        if "flange" in cells:
            cells["flange"] = flange_code(cells["flange"], self._codes("flanges"))
        if table == "bodies" and "grade" not in cells:
            cells |= self._material(cells.get("material", UNPUBLISHED))
        if table == "accessories" and ("valve" in cells or cells.get("code") == "upstream"):
            cells.setdefault("cg_factor", 1.0)  # a valve upstream costs pressure, not Cg
        if OUTLET in stored.names and cells.get(OUTLET) in (None, cells.get("dn")):
            cells[OUTLET] = 0
        for column in stored.columns:
            if column.required and column.name not in cells:
                cells[column.name] = self._usual(table, column.name, cells)
        extras = {
            name: ("yes" if value else "no") if isinstance(value, bool) else value
            for name, value in cells.items()
            if name not in stored.names or (stored.types[name], value) == ("number", NO_LIMIT)
        }
        row = {name: None if name in extras else cells.get(name) for name in stored.names}
        if EXTRAS in row:
            row[EXTRAS] = packed(extras)
        if "has_springs" in row and "has_springs" not in typed:
            self._undecided.append(row)
        return row

    def finish(self) -> Iterator[tuple[str, Row]]:
        """Settle `has_springs`, and give the sizes and flange ratings that the bodies imply."""
        ranges = [*self._all("spring_ranges"), *self._all("switch_springs")]
        with_springs = {key[:2] for key in ranges}
        for row in self._undecided:
            row["has_springs"] = (row["family"], row["code"]) in with_springs
        sizes, grades = set(self._all("sizes")), self._codes("grades")
        ratings = dict(self._all("flange_ratings"))
        for body in self._read["bodies"].values():
            if (body["family"], body["dn"]) not in sizes:
                sizes.add((body["family"], body["dn"]))
                cited = {name: body[name] for name in ("family", "dn", "source", "source_ref")}
                yield "sizes", self.row("sizes", cited)
            # What holds for an unknown material, such as the nominal pressure, holds for any.
            nominal = ratings.get((UNPUBLISHED, body["flange"]))
            wanted = body["grade"], body["flange"]
            if nominal and body["grade"] in grades and wanted not in ratings:
                ratings[wanted] = {**nominal, "grade": body["grade"]}
                yield "flange_ratings", ratings[wanted]

    def _all(self, table: str) -> Mapping[Key, Row]:
        return {**self._known[table], **self._read[table]}

    def _codes(self, table: str) -> list[str]:
        return [code for (code,) in self._all(table)]

    def _material(self, typed: str) -> dict[str, str]:
        for grade in self._codes("grades"):
            material = grade.removeprefix(_ANY_GRADE)
            if (grade == UNPUBLISHED or material != grade) and name_key(typed) == name_key(
                material
            ):
                return {"material": material, "grade": grade}
        return {}

    def _usual(self, table: str, column: str, cells: Mapping[str, Any]) -> object:
        match column:
            case "family":
                return _only(self._families)
            case "source":
                return self._families.get(cells.get("family")) or _only(self._sources)
            case "position":
                counted = (table, cells.get("family"))
                first = _LAST_POSITION if table in ("families", "flanges") else 0
                self._counts[counted] = self._counts.get(counted, first) + 1
                return self._counts[counted]
            case "part_code":
                return _part_code(table, cells)
            case "name" if table in ("line_parts", "accessories"):
                return (
                    f"{str(cells.get('slot')).replace('_', ' ').capitalize()} {cells.get('code')}"
                )
        return _USUAL.get(column)


def _only(codes: Collection[object]) -> object:
    return next(iter(codes)) if len(codes) == 1 else None


def _part_code(table: str, cells: Mapping[str, Any]) -> str:
    """Our own code for a part, by which it is priced, where the brochure prints none."""
    if table == "bodies":
        material = (
            None if cells.get("material") in ("steel", UNPUBLISHED) else cells.get("material")
        )
        words = [f"DN{cells.get('dn')}", cells[OUTLET], cells.get("flange"), material]
    else:
        kind = cells.get("slot") or table.removesuffix("es" if table.endswith("ches") else "s")
        words = [kind, cells.get("code")]
    text = " ".join(str(word) for word in [cells.get("family"), *words] if word)
    return re.sub(r"[\W_]+", "-", unicodedata.normalize("NFKD", text)).strip("-").upper()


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
    #: For each row of translations, the languages that its files have a column for, and where.
    language_places: dict[Key, dict[str, str]] = field(default_factory=dict)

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
        row: Row
        if name == "translations":
            row = translation_row(cells.pop("english", None), cells)
        else:
            row = completer.row(name, cells)
        wrong = list(row_faults(table, row))
        yield from (f"{place}, column {column}: {problem}" for column, problem in wrong)
        if wrong:
            continue
        key = key_of(table, row)
        if name == "translations":
            duplicate = _add_texts(folder, key, cells, place)
        else:
            duplicate = folder.places.get((table.name, key))
            folder.tables[table.name][key] = row
        if duplicate:
            yield f"{place}: {describe(table.name, key)} is also in {duplicate}. Keep one."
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
