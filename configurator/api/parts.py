"""The parts and their rules: to look at, check, export and import."""

import os
from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from configurator.catalog.changes import Change
from configurator.catalog.contents import Contents, Row
from configurator.catalog.folders import write_folder
from configurator.catalog.schema import TABLES
from configurator.check.lint import Remark, lint
from configurator.duty.names import resolve
from configurator.errors import InputError
from configurator.prices.lists import price_list_csv
from configurator.rulebook.book import load_rulebook
from configurator.rulebook.model import Family
from configurator.selection.part_codes import part_codes
from configurator.store.catalog import import_folder
from configurator.store.loading import CachedCatalog, read_contents, read_prices

#: For a table, the table of the parts with which its rows are lent to another family.
_LENT_WITH = {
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
        return list(self.contents[self.name].values())

    def to_json(self) -> dict[str, Any]:
        return {self.name: [dict(row) for row in self.rows]}


@dataclass(frozen=True)
class FamilyFacts:
    """One family's limits, slots and rules, with its rows of each table."""

    family: Family
    tables: Mapping[str, list[Row]]

    def to_json(self) -> dict[str, Any]:
        family = self.family
        return {
            "family": dict(family.part.row),
            "slots": {n: [part.choice for part in s.options] for n, s in family.slots.items()},
            "rules": [{"id": r.id, "level": r.level, "place": r.place} for r in family.rules],
            **{name: [dict(row) for row in rows] for name, rows in self.tables.items()},
        }


@dataclass(frozen=True)
class CatalogCheck:
    """What is odd in a catalog."""

    remarks: tuple[Remark, ...]

    @property
    def problems(self) -> tuple[Remark, ...]:
        """The remarks that no erratum covers."""
        return tuple(remark for remark in self.remarks if not remark.known)

    def to_json(self) -> dict[str, Any]:
        rows = [{"check": r.check, "message": r.message, "erratum": r.known} for r in self.remarks]
        return {
            "problems": [row for row in rows if not row["erratum"]],
            "known": [row for row in rows if row["erratum"]],
        }


@dataclass(frozen=True)
class CatalogImport:
    """What an import changed, or in a dry run would change."""

    applied: bool
    changes: tuple[Change, ...]
    #: What the check finds in the catalog with these changes.
    problems: tuple[Remark, ...]

    def to_json(self) -> dict[str, Any]:
        changes = [c._asdict() | {"key": list(c.key), "action": c.action} for c in self.changes]
        return {"applied": self.applied, "changes": changes}


@dataclass(frozen=True)
class CatalogExport:
    """What an export wrote."""

    files: int
    notices: tuple[str, ...]

    def to_json(self) -> dict[str, Any]:
        return {"files": self.files, "notices": list(self.notices)}


class Parts:
    """The calls of `Catalog.parts`."""

    def __init__(self, cache: CachedCatalog) -> None:
        self._cache = cache

    def list(self, table: str = "families") -> TableRows:
        """The rows of a table."""
        return TableRows(resolve(table, TABLES, "a table"), self._cache.current().book.contents)

    def show(self, family: str) -> FamilyFacts:
        """One family, with the parts of other families that its slots offer."""
        book = self._cache.current().book
        found = book.families[resolve(family, book.families, "a family")]
        return FamilyFacts(found, _family_tables(book.contents, found))

    def check(self, folder: str | os.PathLike[str] | None = None) -> CatalogCheck:
        """What is odd in the catalog, or would be with a folder imported."""
        if folder is None:
            return CatalogCheck(tuple(lint(self._cache.current().book)))
        _, book = import_folder(self._cache.database, Path(folder), dry_run=True)
        return CatalogCheck(tuple(lint(book)))

    def export(self, folder: str | os.PathLike[str]) -> CatalogExport:
        """Write seeds, rules and prices.csv into a new folder."""
        with self._cache.database.reading() as connection:
            contents, prices = read_contents(connection), read_prices(connection)
        extra, notices = {}, []
        try:
            extra["prices.csv"] = price_list_csv(part_codes(load_rulebook(contents)), prices)
        except InputError as error:  # an export is the way to get at a broken rule and mend it
            notices.append(f"There is no prices.csv, because the rules do not load: {error}")
        return CatalogExport(write_folder(Path(folder), contents, extra), tuple(notices))

    def import_folder(
        self, folder: str | os.PathLike[str], *, dry_run: bool = False
    ) -> CatalogImport:
        """Take in a folder of seeds and rules, all or nothing."""
        found, book = import_folder(self._cache.database, Path(folder), dry_run)
        return CatalogImport(not dry_run, tuple(found), CatalogCheck(tuple(lint(book))).problems)


def _family_tables(contents: Contents, family: Family) -> dict[str, list[Row]]:
    """A family's own rows, and those of other families' parts that its slots offer."""
    offered = [part for slot in family.slots.values() for part in slot.options if part.table]
    tables = {}
    for name, declared in TABLES.items():
        if "family" in declared.names:
            lenders = (part.row["family"] for part in offered if part.table == _LENT_WITH.get(name))
            owners = dict.fromkeys([family.code, *lenders])
            tables[name] = [row for owner in owners for row in contents.where(name, family=owner)]
    return tables
