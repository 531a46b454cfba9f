"""What a seed file may leave out, because it follows from the rest of its folder."""

import re
import unicodedata
from collections.abc import Collection, Iterator, Mapping
from typing import Any

from configurator.catalog.contents import Contents, Key, Row
from configurator.catalog.extras import NO_LIMIT, packed
from configurator.catalog.measures import flange_code
from configurator.catalog.open_tables import is_open
from configurator.catalog.schema import EXTRAS, OUTLET, TABLES
from configurator.duty.names import name_key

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
