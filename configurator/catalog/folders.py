"""Reads a folder of seeds (seeds/<any name>/<table>.csv, or workbooks) and rules (*.toml)."""

import re
import unicodedata
from collections.abc import Collection, Iterator, Mapping
from dataclasses import dataclass, field
from functools import cache
from itertools import product
from pathlib import Path
from typing import Any, NamedTuple

from configurator.catalog.contents import Contents, Key, Row, Tables, describe_row, key_of
from configurator.catalog.extras import (
    NO_LIMIT,
    OF_THE_SPRING,
    OPEN_TABLES,
    OWN,
    extra_columns,
    extras_of,
    is_open,
    packed,
)
from configurator.catalog.integrity import Fault, row_problems
from configurator.catalog.measures import flange_code
from configurator.catalog.schema import EXTRAS, OUTLET, TABLES
from configurator.catalog.seed_sheets import (
    column_name,
    count_known_headings,
    seed_columns,
    seed_rows,
)
from configurator.catalog.translations import texts_of, translation_row
from configurator.duty.names import name_key
from configurator.errors import InputError, raise_problems, suggestion
from configurator.files import read_file, shipped
from configurator.sheets.cells import MOST_BYTES
from configurator.sheets.encodings import decode
from configurator.sheets.tables import open_sheet

#: The grade, and the material, of a body whose brochure names neither.
UNPUBLISHED = "unpublished"
#: The prefix of the grade that a body gets when its brochure names only the material.
_ANY_GRADE = "any-"
#: A user's families and flanges are numbered from here, so that they come after ours.
_LAST_POSITION = 100
_DEFAULTS: dict[str, Any] = {
    "role": "main",
    "assumed": False,
    "derated": False,
    "has_springs": False,
    "build": "bare",
    "head": "none",
    "variant": "standard",
}
_TRIPS = {"opso": "opso", "overpressure": "opso", "upso": "upso", "underpressure": "upso"}


class _RowCompleter:
    """Fills in what a folder's rows leave out. Give it the rows in the order of the tables."""

    def __init__(self, read: Tables, known: Contents) -> None:
        self._read = read
        self._known = known
        self._counts: dict[tuple[object, ...], int] = {}
        #: Each family's source, and all sources. Rows with a fault count too.
        self._families: dict[object, object] = {}
        self._sources: set[object] = set()
        #: The pilots and switches whose rows do not say whether their springs are listed.
        self._springs_not_stated: list[dict[str, Any]] = []
        #: For each line whose springs name no pressure switch, the code that it gets.
        self._switches_not_named: dict[str, str] = {}

    def remember(self, table: str, typed: Mapping[str, Any]) -> None:
        """Remember a source or family, so that a fault in it does not spread to other rows."""
        if table == "sources":
            self._sources.add(typed.get("code"))
        elif table == "families":
            self._families[typed.get("code")] = typed.get("source")

    def complete(self, table: str, typed: Mapping[str, Any]) -> dict[str, Any]:
        """Return a typed row as the database stores it, with defaults and extras filled in."""
        stored = TABLES["line_rows" if is_open(table) else table]
        cells = {"table_name": table, **typed} if is_open(table) else dict(typed)
        if "flange" in cells:
            cells["flange"] = flange_code(cells["flange"], self.codes("flanges"))
        if table == "bodies" and "grade" not in cells:
            cells |= self._material_and_grade(cells.get("material", UNPUBLISHED))
        if table == "builds" and "build" in cells:
            cells["build"] = self._material_as_in_bodies(cells["build"])
        if table == "switch_springs" and "trip" in cells:
            cells["trip"] = _TRIPS.get(name_key(cells["trip"]), cells["trip"])
        for flag in (column.name for column in extra_columns(table)):
            if cells.get(flag) is False:
                del cells[flag]
        if table == "accessories" and ("valve" in cells or cells.get("code") == "upstream"):
            cells.setdefault("cg_factor", 1.0)  # a valve upstream costs pressure, not Cg
        if OUTLET in stored.names and cells.get(OUTLET) in (None, cells.get("dn")):
            cells[OUTLET] = 0
        for column in stored.columns:
            if column.required and column.name not in cells:
                cells[column.name] = self._default(table, column.name, cells)
        extras = {
            name: ("yes" if value else "no") if isinstance(value, bool) else value
            for name, value in cells.items()
            if name not in stored.names or (stored.types[name], value) == ("number", NO_LIMIT)
        }
        row = {name: None if name in extras else cells.get(name) for name in stored.names}
        if EXTRAS in row:
            row[EXTRAS] = packed(extras)
        if "has_springs" in row and "has_springs" not in typed:
            self._springs_not_stated.append(row)
        return row

    def finish(self) -> Iterator[tuple[str, Row]]:
        """Set `has_springs`, and yield the rows that follow from the bodies and the springs."""
        yield from self._unlisted_springs()
        yield from self._unnamed_switches()
        ranges = [*self._all_rows("spring_ranges"), *self._all_rows("switch_springs")]
        with_springs = {key[:2] for key in ranges}
        for row in self._springs_not_stated:
            row["has_springs"] = (row["family"], row["code"]) in with_springs
        sizes, grades = set(self._read["sizes"]), self.codes("grades")
        ratings = dict(self._all_rows("flange_ratings"))
        for body in self._read["bodies"].values():
            if (body["family"], body["dn"]) not in sizes:
                sizes.add((body["family"], body["dn"]))
                cited = {name: body[name] for name in ("family", "dn", "source", "source_ref")}
                earlier = self._known["sizes"].get((body["family"], body["dn"]))
                yield "sizes", earlier or self.complete("sizes", cited)
            # The rating of an unknown material, such as the nominal pressure, is safe for any.
            nominal = ratings.get((UNPUBLISHED, body["flange"]))
            wanted = body["grade"], body["flange"]
            if nominal and body["grade"] in grades and wanted not in ratings:
                ratings[wanted] = {**nominal, "grade": body["grade"]}
                yield "flange_ratings", ratings[wanted]

    def _unlisted_springs(self) -> Iterator[tuple[str, Row]]:
        """Yield the springs of each line in the folder that lists them only by their ranges."""
        listing = {family for family, _ in self._read["springs"]}
        for row in self._read["switch_springs"].values():
            if row["family"] in self._families and row["family"] not in listing:
                cited = {name: row[name] for name in ("family", "source", "source_ref")}
                own = {name: cell for name, cell in extras_of(row).items() if name in OF_THE_SPRING}
                yield "springs", self.complete("springs", {"code": row["spring"], **cited, **own})

    def _unnamed_switches(self) -> Iterator[tuple[str, Row]]:
        """Yield the one pressure switch of each line whose springs name none, with their range."""
        for family, code in self._switches_not_named.items():
            rows = self._read["switch_springs"].values()
            springs = [r for r in rows if (r["family"], r["pressure_switch"]) == (family, code)]
            cells = {"family": family, "code": code, "in_body": True, "has_springs": True}
            for trip, (end, extreme) in product(("opso", "upso"), (("min", min), ("max", max))):
                ends = (row[f"set_{end}_barg"] for row in springs if row["trip"] == trip)
                cells[f"{trip}_{end}_barg"] = extreme(ends, default=None)
            if springs:
                cited = {name: springs[0][name] for name in ("source", "source_ref")}
                yield "pressure_switches", self.complete("pressure_switches", cells | cited)

    def _all_rows(self, table: str) -> Mapping[Key, Row]:
        return {**self._known[table], **self._read[table]}

    def codes(self, table: str) -> list[str]:
        """Return the codes that a table has so far, in the catalog or the folder."""
        return [code for (code,) in self._all_rows(table)]

    def _material_as_in_bodies(self, typed: str) -> str:
        """Return a build that names a material as the folder's bodies spell it."""
        materials = (body["material"] for body in self._read["bodies"].values())
        return next((each for each in materials if name_key(each) == name_key(typed)), typed)

    def _material_and_grade(self, typed: str) -> dict[str, str]:
        """Return the material and general grade for a body that names no grade, if known."""
        for grade in self.codes("grades"):
            material = grade.removeprefix(_ANY_GRADE)
            is_general = grade == UNPUBLISHED or grade.startswith(_ANY_GRADE)
            if is_general and name_key(typed) == name_key(material):
                return {"material": material, "grade": grade}
        return {}

    def _default(self, table: str, column: str, cells: Mapping[str, Any]) -> object:
        """Return the value for a required cell that is empty, or None if it has no default."""
        match column:
            case "family":
                return _only_one(self._families)
            case "source":
                return self._families.get(cells.get("family")) or _only_one(self._sources)
            case "pressure_switch":
                family = self._read["families"].get((cells.get("family"),))
                if family and all(
                    key[0] != family["code"] for key in self._read["pressure_switches"]
                ):
                    return self._switches_not_named.setdefault(family["code"], family["name"])
            case "position":
                counted = (table, cells.get("family"))
                first = _LAST_POSITION if table in ("families", "flanges") else 0
                self._counts[counted] = self._counts.get(counted, first) + 1
                return self._counts[counted]
            case "part_code":
                return _part_code(table, cells)
            case "name" if table in ("line_parts", "accessories"):
                slot = str(cells.get("slot")).replace("_", " ")
                return f"{slot.capitalize()} {cells.get('code')}"
        return _DEFAULTS.get(column)


def _only_one(codes: Collection[object]) -> object:
    return next(iter(codes)) if len(codes) == 1 else None


def _part_code(table: str, cells: Mapping[str, Any]) -> str:
    """Make up a part code for a part whose brochure prints none. Prices refer to it."""
    if table == "bodies":
        words = [f"DN{cells.get('dn')}", cells[OUTLET], cells.get("flange")]
        if cells.get("material") not in ("steel", UNPUBLISHED):
            words.append(cells.get("material"))
    else:
        kind = cells.get("slot") or table.removesuffix("es" if table.endswith("ches") else "s")
        words = [kind, cells.get("code")]
    text = " ".join(str(word) for word in [cells.get("family"), *words] if word)
    return re.sub(r"[\W_]+", "-", unicodedata.normalize("NFKD", text)).strip("-").upper()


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
    completer = _RowCompleter(folder.tables, Contents({}) if is_whole else known)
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


def _read_seeds(seeds: _SeedFile, folder: Folder, completer: _RowCompleter) -> Iterator[str]:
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
