"""The difference between two catalogs, and the merge of a new release with a user's edits."""

from collections.abc import Iterator
from typing import NamedTuple

from configurator.catalog.contents import Contents, Key, Row, describe
from configurator.catalog.extras import unpacked
from configurator.catalog.integrity import faults
from configurator.catalog.schema import TABLES
from configurator.catalog.translations import texts_of, translation_row


class Change(NamedTuple):
    table: str
    key: Key
    old: Row | None
    new: Row | None

    @property
    def action(self) -> str:
        return "add" if self.old is None else "remove" if self.new is None else "change"

    def __str__(self) -> str:
        text = f"{self.action} {describe(self.table, self.key)}"
        if self.old is None or self.new is None or self.table == "rule_files":
            return text
        old, new = unpacked(self.old), unpacked(self.new)
        cells = (
            f"{column} {_shown(old.get(column))} → {_shown(new.get(column))}"
            for column in new | old
            if new.get(column) != old.get(column)
        )
        return f"{text}: {', '.join(cells)}"


def _shown(value: object) -> str:
    return "empty" if value is None else f"{value:g}" if isinstance(value, float) else str(value)


def changes(old: Contents, new: Contents) -> Iterator[Change]:
    for table in TABLES:
        for key in {**old[table], **new[table]}:
            before, after = old[table].get(key), new[table].get(key)
            if before != after:
                yield Change(table, key, before, after)


def overlaid(below: Contents, above: Contents) -> Contents:
    """The rows of both. An open table in `above` takes the place of that family's whole table."""
    tables = {table: {**below[table], **above[table]} for table in TABLES}
    given = {key[:2] for key in above["line_rows"]}
    kept = {key: row for key, row in below["line_rows"].items() if key[:2] not in given}
    tables["line_rows"] = kept | dict(above["line_rows"])
    return Contents({table: rows.values() for table, rows in tables.items()})


def merge(shipped: Contents, release: Contents, own: Contents) -> tuple[Contents, list[str]]:
    """Take over what changed from `shipped` to `release`, but nothing that the user changed too.

    Returns the result and the conflicts, in each of which the user's row or cell stays.
    """
    tables = {table: dict(own[table]) for table in TABLES}
    conflicts = []
    taken: dict[tuple[str, Key], Change] = {}
    for change in changes(shipped, release):
        table, key = change.table, change.key
        row, clash = _merge_row(change, own[table].get(key))
        if clash:
            conflicts.append(f"{describe(table, key)}: {clash}")
        if row != own[table].get(key):
            taken[table, key] = change
            _put(tables[table], key, row)
    # Each half is sound by itself, but together they may not be: a new spring for a pilot that the
    # user removed, or a new lower limit above the user's upper one. The user's side then wins.
    while True:
        merged = Contents({table: rows.values() for table, rows in tables.items()})
        blamed = {place for fault in faults(merged) for place in _involved(merged, *fault[:2])}
        undone = [place for place in taken if place in blamed]
        if not undone:
            return merged, conflicts
        for table, key in undone:
            _put(tables[table], key, own[table].get(key))
            conflicts.append(
                f"not applied, as it clashes with your rows: {taken.pop((table, key))}"
            )


def _put(rows: dict[Key, Row], key: Key, row: Row | None) -> None:
    if row is None:
        rows.pop(key, None)
    else:
        rows[key] = row


def _involved(contents: Contents, table: str, key: Key) -> Iterator[tuple[str, Key]]:
    """A faulty row, or else the rows that it misses."""
    row = contents[table][key]
    for columns, other in TABLES[table].references:
        if (wanted := tuple(row[column] for column in columns)) not in contents[other]:
            yield other, wanted
    yield table, key


def _merge_row(change: Change, own: Row | None) -> tuple[Row | None, str | None]:
    old, new = change.old, change.new
    if own in (old, new):
        return new, None
    if own is None:
        return None, "you removed it and the release changes it; it stays removed"
    if new is None:
        return own, "the release removes it, but you changed it; yours stays"
    if change.table == "translations":
        texts, conflict = _merge_cells(texts_of(old) if old else {}, texts_of(new), texts_of(own))
        return translation_row(own["english"], texts), conflict
    if old is None:
        return own, "the release adds a row that differs from your own; yours stays"
    row, conflict = _merge_cells(old, new, own)
    if conflict and change.table == "rule_files":
        return row, "you and the release both changed this file; yours stays"
    return row, conflict


def _merge_cells(old: Row, new: Row, own: Row) -> tuple[Row, str | None]:
    """Return the user's cells with the release's changes, and the conflict, if there is one."""
    merged, conflicts = {}, []
    for name in {**own, **new}:
        before, ours, users = old.get(name), new.get(name), own.get(name)
        merged[name] = ours if users == before else users
        if ours not in (before, merged[name]):
            conflicts.append(f"{name} stays your {_shown(users)}, the release has {_shown(ours)}")
    return merged, "; ".join(conflicts) or None


def applied_part(change: Change, own: Row | None) -> Row | None:
    """Return the earlier shipped row, with as much of the change as the user's row has."""
    old, new = change.old, change.new
    if change.table == "translations" and new and own:
        texts = _applied_cells(texts_of(old) if old else {}, texts_of(new), texts_of(own))
        return translation_row(new["english"], texts)
    if old is None or new is None or own is None:
        return new if own == new else old
    return _applied_cells(old, new, own)


def _applied_cells(old: Row, new: Row, own: Row) -> Row:
    return {n: new.get(n) if own.get(n) == new.get(n) else old.get(n) for n in {**old, **new}}
