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
#: Table name, then key, then row. Unlike `Contents`, it may be changed.
Tables = dict[str, dict[Key, Row]]


def key_of(table: Table, row: Row) -> Key:
    """Return a row's key. It includes the outlet's size only if that differs from the inlet's."""
    key = tuple(map(row.__getitem__, table.short_key))
    return (*key, row[OUTLET]) if row.get(OUTLET) else key


def _sorted_rows(table: Table, rows: Iterable[Row]) -> list[Row]:
    if OUTLET in table.key:
        rows = sorted(rows, key=lambda row: row[OUTLET] or 0)
    return sorted(rows, key=itemgetter(*table.order))


def describe_row(table: str, key: Key) -> str:
    """Return the name of a row for messages, such as "pilots (aperval, 301)"."""
    if table == "line_rows":
        return f"{key[1]} ({key[0]}, entry {key[2]})"
    return f"{table} ({', '.join(f'{k:g}' if isinstance(k, float) else str(k) for k in key)})"


class Contents(Mapping[str, Mapping[Key, Row]]):
    """A read-only catalog: table name, then key, then row. Each table's rows are sorted."""

    def __init__(self, tables: Mapping[str, Iterable[Row]]) -> None:
        self._tables = {
            name: {key_of(table, row): row for row in _sorted_rows(table, tables.get(name, ()))}
            for name, table in TABLES.items()
        }
        self._indexes: dict[tuple[str, tuple[str, ...]], dict[Key, list[Row]]] = {}

    @classmethod
    def from_tables(cls, tables: Tables) -> "Contents":
        """Make a catalog from rows that are stored by their keys."""
        return cls({name: rows.values() for name, rows in tables.items()})

    def to_tables(self) -> Tables:
        """Return a copy of the tables, in which rows may be added, replaced and removed."""
        return {name: dict(rows) for name, rows in self.items()}

    def __getitem__(self, table: str) -> Mapping[Key, Row]:
        return self._tables[table]

    def __iter__(self) -> Iterator[str]:
        return iter(self._tables)

    def __len__(self) -> int:
        return len(self._tables)

    def where(self, table: str, **values: object) -> list[Row]:
        """Return a table's rows that have these values. An index is built at first use."""
        columns = tuple(values)
        index = self._indexes.get((table, columns))
        if index is None:
            index = {}
            for row in self[table].values():
                index.setdefault(tuple(map(row.__getitem__, columns)), []).append(row)
            # Store the index only when it is complete, or another thread could see half of it.
            self._indexes[table, columns] = index
        return index.get(tuple(values.values()), [])

    def title(self, row: Row) -> str:
        """Return the title and revision of the document that a row comes from."""
        source = self["sources"].get((row["source"],), {"title": row["source"], "revision": None})
        return " rev ".join(filter(None, [source["title"], source["revision"]]))

    def citation(self, row: Row) -> str:
        """Return the document that a row comes from, and the place in it."""
        return f"{self.title(row)}, {row['source_ref']}"

    @cached_property
    def version(self) -> str:
        """A short fingerprint that changes with any row or rule."""
        values = [
            [[row[name] for name in table.names] for row in self[table.name].values()]
            for table in TABLES.values()
        ]
        return hashlib.sha256(json.dumps(values).encode()).hexdigest()[:12]
