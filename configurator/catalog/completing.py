"""Fills in what the rows of a folder leave out: defaults, part codes, and rows that follow."""

import re
import unicodedata
from collections.abc import Collection, Iterator, Mapping
from itertools import product
from typing import Any

from configurator.catalog.contents import Contents, Key, Row, Tables
from configurator.catalog.extras import (
    NO_LIMIT,
    OF_THE_SPRING,
    extra_columns,
    extras_of,
    is_open,
    packed,
)
from configurator.catalog.measures import flange_code
from configurator.catalog.schema import EXTRAS, OUTLET, TABLES
from configurator.duty.names import name_key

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


class RowCompleter:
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
