"""Merges a new release's catalog and rules with the user's edits of the old one."""

import json
import tomllib
from collections.abc import Iterator
from difflib import SequenceMatcher
from typing import Any, NamedTuple

import sqlalchemy as sa

from configurator.catalog.changes import Change, changes, merge
from configurator.catalog.contents import Contents, Row, key_of
from configurator.catalog.schema import TABLES
from configurator.errors import InputError
from configurator.rulebook.book import load_rulebook
from configurator.store.tables import shipped_catalog
from configurator.version import VERSION


def missing(before: str, ours: str, own: str) -> list[str]:
    """The rules, values and the like that we changed, and that the user's file has otherwise.

    >>> missing("[values]\\na = 1\\nb = 1", "[values]\\na = 2\\nb = 1", "[values]\\na = 1\\nb = 3")
    ['value a']
    """
    old, new, held = map(_entries, (before, ours, own))
    return [name for name in new | old if new.get(name) not in (old.get(name), held.get(name))]


def _entries(text: str) -> dict[str, object]:
    """What a file declares, by name. Comments and layout do not count."""
    try:
        document = tomllib.loads(text)
    except (tomllib.TOMLDecodeError, RecursionError):
        return {}
    entries: dict[str, Any] = {}
    for section, content in document.items():
        kind = section.removesuffix("s")
        if isinstance(content, dict):
            entries |= {f"{kind} {name}": value for name, value in content.items()}
        elif isinstance(content, list):
            for member in content:  # several rules may share an id
                entries.setdefault(f"{kind} {_name(member)}", []).append(member)
        else:
            entries[section] = content
    return entries


def _name(member: object) -> object:
    """A list member's id, or else its first value."""
    if isinstance(member, dict):
        return member.get("id", next(iter(member.values()), ""))
    return member


class _Edit(NamedTuple):
    """The lines that stand in place of those from `start` up to `end`."""

    start: int
    end: int
    lines: list[str]

    def clashes_with(self, other: "_Edit") -> bool:
        return self == other or (self.start < other.end and other.start < self.end)


def joined(before: str, ours: str, own: str) -> str:
    """The user's text with our changes, but for those to lines that the user changed too.

    >>> joined("a\\nb\\nc", "A\\nb\\nC", "a\\nb\\nmine\\nmore").split()
    ['A', 'b', 'mine', 'more']
    """
    lines = before.splitlines()
    users = _edits(lines, own)
    taken = [edit for edit in _edits(lines, ours) if not any(map(edit.clashes_with, users))]
    in_order = sorted([*taken, *users], key=lambda edit: (edit.start, edit.end))
    for edit in reversed(in_order):
        lines[edit.start : edit.end] = edit.lines
    return "\n".join(lines) + "\n"


def _edits(lines: list[str], text: str) -> list[_Edit]:
    new = text.splitlines()
    steps = SequenceMatcher(None, lines, new, autojunk=False).get_opcodes()
    return [_Edit(start, end, new[i:j]) for step, start, end, i, j in steps if step != "equal"]


class Baseline(NamedTuple):
    """The release that a database last took in, and its catalog."""

    release: str | None
    shipped: Contents
    #: The same, but with the earlier values wherever the user's edits kept a change out. Merging
    #: from here finds those conflicts again, until they are mended.
    taken: Contents


def read_baseline(connection: sa.Connection, own: Contents) -> Baseline:
    row = connection.execute(shipped_catalog.select()).first()
    release, contents, passed_over = row or (None, "{}", None)
    stored = json.loads(contents)
    shipped = Contents(
        {name: [_completed(name, row, own) for row in stored.get(name, ())] for name in TABLES}
    )
    taken = {name: dict(rows) for name, rows in shipped.items()}
    for name, key, earlier in json.loads(passed_over or "[]"):
        if earlier is None:
            taken[name].pop(tuple(key), None)
        else:
            taken[name][tuple(key)] = _completed(name, earlier, own)
    return Baseline(release, shipped, Contents({name: taken[name].values() for name in taken}))


def _completed(name: str, stored: dict[str, Any], own: Contents) -> Row:
    """A row in today's columns. What a migration put into a new column is no edit of the user's."""
    table = TABLES[name]
    row = {column: stored.get(column) for column in table.names}
    if stored.keys() >= row.keys():
        return row
    migrated = own[name].get(key_of(table, row), row)
    return {column: stored.get(column, migrated[column]) for column in table.names}


def write_baseline(
    connection: sa.Connection, before: Contents, release: Contents, merged: Contents
) -> None:
    """Note this release's catalog, and the earlier rows where `merged` lacks a change."""
    passed_over = []
    for change in changes(before, release):
        taken = _taken(change, merged[change.table].get(change.key))
        if taken != change.new:
            passed_over.append([change.table, change.key, taken])
    row = {
        "release": VERSION,
        "contents": json.dumps({name: list(rows.values()) for name, rows in release.items()}),
        "passed_over": json.dumps(passed_over),
    }
    connection.execute(shipped_catalog.delete())
    connection.execute(shipped_catalog.insert(), row)


def _taken(change: Change, own: Row | None) -> Row | None:
    """The shipped row with as much of the change as the user's row has."""
    old, new = change.old, change.new
    if change.table == "rule_files" and new and own:
        return old if missing(old["text"] if old else "", new["text"], own["text"]) else new
    if old is None or new is None or own is None:
        return new if own == new else old
    return {column: new[column] if own[column] == new[column] else old[column] for column in new}


#: Rule files: name to text.
_Texts = dict[str, str]


class Intake(NamedTuple):
    """The catalog after an upgrade, and the conflicts, in each of which the user's side stays."""

    contents: Contents
    conflicts: list[str]
    is_applied: bool = True


def take_in(before: Contents, release: Contents, own: Contents) -> Intake:
    """The user's catalog with what changed from `before` to `release`, as far as it then loads.

    A rule file that both sides changed gets our changes to the lines that the user left alone.
    Where the catalog would not load so, that file stays as the user has it.
    """
    old, ours, users = _texts(before), _texts(release), _texts(own)
    both = [
        name
        for name in ours
        if name in users and len({old.get(name), ours[name], users[name]}) == 3
    ]
    # To the merge, those files look as if we had not changed them.
    merged, conflicts = merge(_with(before, {name: ours[name] for name in both}), release, own)
    texts = {name: _with_ours(old.get(name, ""), ours[name], users[name]) for name in both}
    mended = _with(merged, texts) if texts else merged
    fault = None if mended == own else _fault(mended)
    if fault and own == before:
        raise fault
    if not fault:
        merged = mended
    elif both and not _fault(merged):
        fault = None
    if fault:
        return Intake(own, [*conflicts, *_all_kept_out(before, release, own, fault)], False)
    return Intake(merged, [*_kept_out(both, old, ours, _texts(merged)), *conflicts])


def edited_rules(shipped: Contents, own: Contents) -> list[str]:
    """Each rule file in which the user changed or removed something of ours, and what that is."""
    users = _texts(own)
    found = (
        (name, missing("", text, users.get(name, "")))
        for name, text in _texts(shipped).items()
        if text != users.get(name)
    )
    return [f"rules/{name}: {', '.join(entries)}" for name, entries in found if entries]


def _with_ours(before: str, ours: str, own: str) -> str:
    """The user's text with our changes, unless it has all that can be added to it."""
    text = joined(before, ours, own)
    return text if {*missing(before, ours, text)} < {*missing(before, ours, own)} else own


def _kept_out(names: list[str], old: _Texts, ours: _Texts, users: _Texts) -> Iterator[str]:
    for name in names:
        if entries := missing(old.get(name, ""), ours[name], users.get(name, "")):
            yield (
                f"rules/{name}: you and the release both changed this file, and your lines stay. "
                f"That keeps out our corrections to: {', '.join(entries)}."
            )


def _all_kept_out(
    before: Contents, release: Contents, own: Contents, fault: InputError
) -> Iterator[str]:
    edited = [
        f"rules/{change.key[0]}" for change in changes(before, own) if change.table == "rule_files"
    ]
    count = len(list(changes(before, release)))
    yield (
        f"The new catalog is not applied, as with your edits it would not load: {fault} "
        f"That keeps out all {count} changes, our corrected rules among them. "
        + (f"Your own or edited rule files are {', '.join(edited)}. " if edited else "")
        + "Mend that, then run `configurator db upgrade`."
    )


def _fault(contents: Contents) -> InputError | None:
    try:
        load_rulebook(contents)
    except InputError as error:
        return error
    return None


def _texts(contents: Contents) -> _Texts:
    return {row["name"]: row["text"] for row in contents["rule_files"].values()}


def _with(contents: Contents, texts: _Texts) -> Contents:
    files = [{"name": name, "text": text} for name, text in (_texts(contents) | texts).items()]
    tables = {name: list(rows.values()) for name, rows in contents.items()}
    return Contents({**tables, "rule_files": files})
