"""The calls that list, check, export and import the catalog's parts and rules."""

import os
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from configurator.catalog.changes import Change
from configurator.catalog.contents import Contents, Row
from configurator.catalog.export import line_code, write_blank_line, write_folder
from configurator.catalog.extras import OPEN_TABLES, as_seed_row, unpacked
from configurator.catalog.schema import DEVICES, TABLES
from configurator.check.lint import lint
from configurator.check.remarks import Proof, Remark
from configurator.duty.names import resolve
from configurator.errors import InputError
from configurator.json_data import Json, json_of
from configurator.prices.lists import price_list_csv
from configurator.rulebook.book import load_rulebook
from configurator.rulebook.model import Family
from configurator.selection.part_codes import part_codes
from configurator.store.catalog import import_folder
from configurator.store.loading import CachedCatalog, read_contents, read_prices

#: A family that offers another family's part also shows these rows: table -> the part's table.
_PART_TABLES = {
    "pilots": "pilots",
    "springs": "pilots",
    "spring_ranges": "pilots",
    "pressure_switches": "pressure_switches",
    "switch_springs": "pressure_switches",
}


@dataclass(frozen=True)
class TableRows:
    """The rows of one table of the catalog."""

    name: str
    contents: Contents

    @property
    def rows(self) -> list[Row]:
        """The table's rows, including the columns that a product line added."""
        if self.name in TABLES:
            return [unpacked(row) for row in self.contents[self.name].values()]
        return _open_tables(self.contents["line_rows"].values()).get(self.name, [])

    def to_json(self) -> dict[str, Any]:
        """Return the rows under the table's name."""
        return {self.name: [dict(row) for row in self.rows]}


@dataclass(frozen=True)
class FamilyFacts:
    """One family's limits, slots and rules, with its rows of each table."""

    family: Family
    tables: Mapping[str, list[Row]]

    def to_json(self) -> dict[str, Any]:
        """Return the family as plain data."""
        family = self.family
        return {
            "family": unpacked(family.part.row),
            "slots": {n: [part.choice for part in s.options] for n, s in family.slots.items()},
            "rules": [{"id": r.id, "level": r.level, "place": r.place} for r in family.rules],
            **{name: [dict(row) for row in rows] for name, rows in self.tables.items()},
        }


@dataclass(frozen=True)
class CatalogCheck:
    """The remarks of a catalog check, and the proof that each family can be chosen."""

    remarks: tuple[Remark, ...]
    proofs: tuple[Proof, ...]

    @property
    def problems(self) -> tuple[Remark, ...]:
        """The remarks that no erratum covers."""
        return tuple(remark for remark in self.remarks if not remark.known)

    def to_json(self) -> dict[str, Any]:
        """Return the problems, the known errata and the proofs as plain data."""
        rows = [{"check": r.check, "message": r.message, "erratum": r.known} for r in self.remarks]
        return {
            "problems": [row for row in rows if not row["erratum"]],
            "known": [row for row in rows if row["erratum"]],
            "proofs": [proof._asdict() for proof in self.proofs],
        }


@dataclass(frozen=True)
class CatalogImport:
    """What an import changed, or in a dry run would change."""

    applied: bool
    changes: tuple[Change, ...]
    #: What the check finds in the catalog with these changes.
    problems: tuple[Remark, ...]
    notices: tuple[str, ...]

    def to_json(self) -> dict[str, Any]:
        """Return the import's result as plain data."""
        changes = [
            {
                "table": change.table,
                "key": list(change.key),
                "old": change.old and unpacked(change.old),
                "new": change.new and unpacked(change.new),
                "action": change.action,
            }
            for change in self.changes
        ]
        problems = [{"check": each.check, "message": each.message} for each in self.problems]
        return json_of(self, changes=changes, problems=problems)


@dataclass(frozen=True)
class NewLine(Json):
    """The blank folder that was written for a new product line."""

    folder: Path
    #: The line's code, which is made of the folder's name.
    code: str


@dataclass(frozen=True)
class CatalogExport(Json):
    """What an export wrote."""

    files: int
    notices: tuple[str, ...]


class Parts:
    """The calls of `Catalog.parts`."""

    def __init__(self, cache: CachedCatalog) -> None:
        self._cache = cache

    def list(self, table: str = "families") -> TableRows:
        """Return the rows of a catalog table."""
        contents = self._cache.current().book.contents
        names = [*TABLES, *OPEN_TABLES, *(name for _, name, _ in contents["line_rows"])]
        return TableRows(resolve(table, dict.fromkeys(names), "a table"), contents)

    def show(self, family: str) -> FamilyFacts:
        """Return one family, with the parts of other families that its slots offer."""
        book = self._cache.current().book
        found = book.families[resolve(family, book.families, "a family")]
        return FamilyFacts(found, _family_tables(book.contents, found))

    def new(self, folder: str | os.PathLike[str], *, device: str | None = None) -> NewLine:
        """Write a folder to fill in for a new line, whose code is the folder's name.

        With a `device`, its workbook has only the sheets and columns for that device.
        """
        device = device and resolve(device, DEVICES, "a device")
        code = line_code(Path(folder))
        if code in self._cache.current().book.families:
            raise InputError(
                f"The catalog has a line {code} already. Choose another name, or change that line "
                "in a folder from `configurator catalog export`."
            )
        write_blank_line(Path(folder), code, device)
        return NewLine(Path(folder), code)

    def check(
        self, folder: str | os.PathLike[str] | None = None, *, replace: bool = False
    ) -> CatalogCheck:
        """Check the catalog as it is, or as it would be with a folder imported."""
        if folder is None:
            remarks, proofs = lint(self._cache.current().book)
        else:
            tried = import_folder(self._cache.database, Path(folder), True, replace)
            remarks, proofs = lint(tried.book, tried.affected | tried.named)
        return CatalogCheck(tuple(remarks), tuple(proofs))

    def export(self, folder: str | os.PathLike[str]) -> CatalogExport:
        """Write seeds, rules and prices.csv into a new folder."""
        with self._cache.database.reading() as connection:
            contents, prices = read_contents(connection), read_prices(connection)
        extra, notices = {}, []
        try:
            extra["prices.csv"] = price_list_csv(part_codes(load_rulebook(contents)), prices)
        except InputError as error:  # an export is the only way to reach a broken rule and fix it
            notices.append(f"There is no prices.csv, because the rules do not load: {error}")
        return CatalogExport(write_folder(Path(folder), contents, extra), tuple(notices))

    def import_folder(
        self,
        folder: str | os.PathLike[str],
        *,
        dry_run: bool = False,
        replace: bool = False,
        prune: bool = False,
    ) -> CatalogImport:
        """Import a folder of seeds and rules, all or nothing.

        `replace` lets its rule files replace ones that other lines share. `prune` removes the rows
        of the folder's own lines that it no longer has; without it, a notice names them.
        """
        done = import_folder(self._cache.database, Path(folder), dry_run, replace, prune)
        problems = (each for each in lint(done.book, done.affected).remarks if not each.known)
        return CatalogImport(not dry_run, tuple(done.changes), tuple(problems), tuple(done.notices))


def _open_tables(rows: Iterable[Row]) -> dict[str, list[Row]]:
    """Group rows of `line_rows` into the tables that they were read from."""
    tables: dict[str, list[Row]] = {}
    for row in rows:
        tables.setdefault(row["table_name"], []).append(as_seed_row(row))
    return tables


def _family_tables(contents: Contents, family: Family) -> dict[str, list[Row]]:
    """Return a family's own rows, and those of other families' parts that its slots offer."""
    offered = [part for slot in family.slots.values() for part in slot.options if part.table]
    tables: dict[str, list[Row]] = {}
    for name, declared in TABLES.items():
        if "family" in declared.names and name != "line_rows":
            others = (
                part.row["family"] for part in offered if part.table == _PART_TABLES.get(name)
            )
            owners = dict.fromkeys([family.code, *others])
            rows = (row for owner in owners for row in contents.where(name, family=owner))
            tables[name] = [unpacked(row) for row in rows]
    return tables | _open_tables(contents.where("line_rows", family=family.code))
