"""The difference between two catalogs, and the merge of a new release with a user's edits."""

from collections.abc import Iterator
from typing import NamedTuple

from configurator.catalog.contents import Contents, Key, Row, describe_row
from configurator.catalog.extras import unpacked
from configurator.catalog.integrity import Fault, faults
from configurator.catalog.schema import TABLES
from configurator.catalog.translations import texts_of, translation_row


class Change(NamedTuple):
    """One row that is added, changed or removed."""

    table: str
    key: Key
    old: Row | None
    new: Row | None

    @property
    def action(self) -> str:
        """The kind of change: add, remove or change."""
        return "add" if self.old is None else "remove" if self.new is None else "change"

    def __str__(self) -> str:
        text = f"{self.action} {describe_row(self.table, self.key)}"
        if self.old is None or self.new is None or self.table == "rule_files":
            return text
        old, new = unpacked(self.old), unpacked(self.new)
        cells = (
            f"{column} {_cell_text(old.get(column))} → {_cell_text(new.get(column))}"
            for column in new | old
            if new.get(column) != old.get(column)
        )
        return f"{text}: {', '.join(cells)}"


def _cell_text(value: object) -> str:
    return "empty" if value is None else f"{value:g}" if isinstance(value, float) else str(value)


def changes(old: Contents, new: Contents) -> Iterator[Change]:
    """Yield a change for each row that differs between two catalogs."""
    for table in TABLES:
        for key in {**old[table], **new[table]}:
            before, after = old[table].get(key), new[table].get(key)
            if before != after:
                yield Change(table, key, before, after)


def overlaid(below: Contents, above: Contents) -> Contents:
    """Return the rows of two catalogs together. Where both have a row, that of `above` wins.

    An open table in `above` replaces that family's whole table.
    """
    tables = {table: {**below[table], **above[table]} for table in TABLES}
    replaced = {key[:2] for key in above["line_rows"]}
    kept = {key: row for key, row in below["line_rows"].items() if key[:2] not in replaced}
    tables["line_rows"] = kept | dict(above["line_rows"])
    return Contents.from_tables(tables)


def merge(shipped: Contents, release: Contents, own: Contents) -> tuple[Contents, list[str]]:
    """Apply the changes from `shipped` to `release` to the user's catalog, `own`.

    Return the result and the conflicts. In each conflict, the user's row or cell stays.
    """
    tables = own.to_tables()
    conflicts = []
    applied: dict[tuple[str, Key], Change] = {}
    for change in changes(shipped, release):
        table, key = change.table, change.key
        row, conflict = _merge_row(change, own[table].get(key))
        if conflict:
            conflicts.append(f"{describe_row(table, key)}: {conflict}")
        if row != own[table].get(key):
            applied[table, key] = change
            _put(tables[table], key, row)
    # Each side is valid by itself, but together they may not be: a new spring for a pilot that the
    # user removed, or a new lower limit above the user's upper one. The user's side then wins.
    while True:
        merged = Contents.from_tables(tables)
        faulty = {place for fault in faults(merged) for place in _rows_involved(merged, fault)}
        to_undo = [place for place in applied if place in faulty]
        if not to_undo:
            return merged, conflicts
        for table, key in to_undo:
            _put(tables[table], key, own[table].get(key))
            change = applied.pop((table, key))
            conflicts.append(f"not applied, as it clashes with your rows: {change}")


def _put(rows: dict[Key, Row], key: Key, row: Row | None) -> None:
    """Store a row under its key, or remove the key if the row is None."""
    if row is None:
        rows.pop(key, None)
    else:
        rows[key] = row


def _rows_involved(contents: Contents, fault: Fault) -> Iterator[tuple[str, Key]]:
    """Yield the table and key of a faulty row, and of each missing row that it refers to."""
    row = contents[fault.table][fault.key]
    for columns, other in TABLES[fault.table].references:
        if (wanted := tuple(row[column] for column in columns)) not in contents[other]:
            yield other, wanted
    yield fault.table, fault.key


def _merge_row(change: Change, own: Row | None) -> tuple[Row | None, str | None]:
    """Return the user's row after one change of the release, and the conflict if there is one."""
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
            conflicts.append(
                f"{name} stays your {_cell_text(users)}, the release has {_cell_text(ours)}"
            )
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
