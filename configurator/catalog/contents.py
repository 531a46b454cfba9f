"""A whole catalog in memory: the rows of every table, the rule files among them."""

import hashlib
import json
from collections.abc import Iterable, Iterator, Mapping
from operator import itemgetter
from typing import Any

from configurator.caching import cached_property
from configurator.catalog.schema import OUTLET, TABLES, Table

#: Column name to value. The table's declaration gives the types.
Row = Mapping[str, Any]
Key = tuple[Any, ...]


def key_of(table: Table, row: Row) -> Key:
    """A row's key. The outlet's size is part of it only where that is not the inlet's."""
    key = tuple(map(row.__getitem__, table.short_key))
    return (*key, row[OUTLET]) if row.get(OUTLET) else key


def _in_order(table: Table, rows: Iterable[Row]) -> list[Row]:
    if OUTLET in table.key:
        rows = sorted(rows, key=lambda row: row[OUTLET] or 0)
    return sorted(rows, key=itemgetter(*table.order))


def describe(table: str, key: Key) -> str:
    if table == "line_rows":
        return f"{key[1]} ({key[0]}, entry {key[2]})"
    return f"{table} ({', '.join(f'{k:g}' if isinstance(k, float) else str(k) for k in key)})"


class Contents(Mapping[str, Mapping[Key, Row]]):
    """Table name, then key, then row. Rows are in the table's own order, whatever their origin."""

    def __init__(self, tables: Mapping[str, Iterable[Row]]) -> None:
        self._tables = {
            name: {key_of(table, row): row for row in _in_order(table, tables.get(name, ()))}
            for name, table in TABLES.items()
        }
        self._groups: dict[tuple[str, tuple[str, ...]], dict[Key, list[Row]]] = {}

    def __getitem__(self, table: str) -> Mapping[Key, Row]:
        return self._tables[table]

    def __iter__(self) -> Iterator[str]:
        return iter(self._tables)

    def __len__(self) -> int:
        return len(self._tables)

    def where(self, table: str, **values: object) -> list[Row]:
        """The rows with these values. The first call for some columns indexes the table by them."""
        columns = tuple(values)
        groups = self._groups.get((table, columns))
        if groups is None:
            groups = {}
            for row in self[table].values():
                groups.setdefault(tuple(map(row.__getitem__, columns)), []).append(row)
            # Stored only when it is whole, or another thread could see half of it.
            self._groups[table, columns] = groups
        return groups.get(tuple(values.values()), [])

    def title(self, row: Row) -> str:
        """The document in which a row was read."""
        source = self["sources"].get((row["source"],), {"title": row["source"], "revision": None})
        return " rev ".join(filter(None, [source["title"], source["revision"]]))

    def citation(self, row: Row) -> str:
        return f"{self.title(row)}, {row['source_ref']}"

    @cached_property
    def version(self) -> str:
        """A short fingerprint that changes with any row or rule."""
        values = [
            [[row[name] for name in table.names] for row in self[table.name].values()]
            for table in TABLES.values()
        ]
        return hashlib.sha256(json.dumps(values).encode()).hexdigest()[:12]
