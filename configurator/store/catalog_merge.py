"""Merges a new release's catalog and rules with the user's edits of the old one."""

import json
import tomllib
from collections.abc import Iterator
from difflib import SequenceMatcher
from typing import Any, NamedTuple

import sqlalchemy as sa

from configurator.catalog.changes import Change, applied_part, changes, merge
from configurator.catalog.contents import Contents, Row, key_of
from configurator.catalog.schema import TABLES
from configurator.errors import InputError
from configurator.rulebook.book import load_rulebook
from configurator.store.tables import shipped_catalog
from configurator.version import VERSION

#: The text of each rule file, by its name.
_Texts = dict[str, str]


def missing_changes(before: str, ours: str, own: str) -> list[str]:
    """Return the names of the entries that we changed and the user's rule file does not match.

    >>> missing_changes("[values]\\na=1\\nb=1", "[values]\\na=2\\nb=1", "[values]\\na=1\\nb=3")
    ['value a']
    """
    old, new, users = map(_parse_entries, (before, ours, own))
    return [name for name in new | old if new.get(name) not in (old.get(name), users.get(name))]


def _parse_entries(text: str) -> dict[str, object]:
    """Return the rules, values and other entries of a rule file by name; none if it is not TOML."""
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
                entries.setdefault(f"{kind} {_entry_name(member)}", []).append(member)
        else:
            entries[section] = content
    return entries


def _entry_name(member: object) -> object:
    """Return the id of a member of a TOML list, or its first value if it has no id."""
    if isinstance(member, dict):
        return member.get("id", next(iter(member.values()), ""))
    return member


class _Edit(NamedTuple):
    """New lines that replace the old lines from `start` up to `end`."""

    start: int
    end: int
    lines: list[str]

    def overlaps(self, other: "_Edit") -> bool:
        """Return whether the two edits are equal or replace a common line."""
        return self == other or (self.start < other.end and other.start < self.end)


def merge_lines(before: str, ours: str, own: str) -> str:
    """Merge our edits and the user's edits of a text. Where they overlap, keep the user's.

    >>> merge_lines("a\\nb\\nc", "A\\nb\\nC", "a\\nb\\nmine\\nmore").split()
    ['A', 'b', 'mine', 'more']
    """
    lines = before.splitlines()
    users = _diff_lines(lines, own)
    applied = [edit for edit in _diff_lines(lines, ours) if not any(map(edit.overlaps, users))]
    in_order = sorted([*applied, *users], key=lambda edit: (edit.start, edit.end))
    for edit in reversed(in_order):
        lines[edit.start : edit.end] = edit.lines
    return "\n".join(lines) + "\n"


def _diff_lines(lines: list[str], text: str) -> list[_Edit]:
    """Return the edits that turn `lines` into `text`."""
    new = text.splitlines()
    steps = SequenceMatcher(None, lines, new, autojunk=False).get_opcodes()
    return [_Edit(start, end, new[i:j]) for step, start, end, i, j in steps if step != "equal"]


class Baseline(NamedTuple):
    """The release that a database was last upgraded to, and that release's catalog."""

    release: str | None
    shipped: Contents
    #: The shipped catalog, but with the older values where the user's edits blocked a change.
    #: A merge from here finds those conflicts again, until the user resolves them.
    applied: Contents


def read_baseline(connection: sa.Connection, own: Contents) -> Baseline:
    """Read the baseline from the database. `own` is the catalog that the database holds now."""
    row = connection.execute(shipped_catalog.select()).first()
    release, contents, passed_over = row or (None, "{}", None)
    stored = json.loads(contents)
    shipped = Contents(
        {
            name: [_fill_new_columns(name, row, own) for row in stored.get(name, ())]
            for name in TABLES
        }
    )
    applied = {name: dict(rows) for name, rows in shipped.items()}
    for name, key, earlier in json.loads(passed_over or "[]"):
        if earlier is None:
            applied[name].pop(tuple(key), None)
        else:
            applied[name][tuple(key)] = _fill_new_columns(name, earlier, own)
    return Baseline(release, shipped, Contents({name: applied[name].values() for name in applied}))


def _fill_new_columns(name: str, stored: dict[str, Any], own: Contents) -> Row:
    """Complete a stored row from `own`, so that a migration's values do not count as user edits."""
    table = TABLES[name]
    row = {column: stored.get(column) for column in table.names}
    if stored.keys() >= row.keys():
        return row
    migrated = own[name].get(key_of(table, row), row)
    return {column: stored.get(column, migrated[column]) for column in table.names}


def write_baseline(
    connection: sa.Connection, before: Contents, release: Contents, merged: Contents
) -> None:
    """Store this release's catalog, and the older rows for the changes that `merged` lacks."""
    passed_over = []
    for change in changes(before, release):
        applied = _applied_row(change, merged[change.table].get(change.key))
        if applied != change.new:
            passed_over.append([change.table, change.key, applied])
    row = {
        "release": VERSION,
        "contents": json.dumps({name: list(rows.values()) for name, rows in release.items()}),
        "passed_over": json.dumps(passed_over),
    }
    connection.execute(shipped_catalog.delete())
    connection.execute(shipped_catalog.insert(), row)


def _applied_row(change: Change, own: Row | None) -> Row | None:
    """Return the shipped row with only those parts of the change that the user's row has."""
    old, new = change.old, change.new
    if change.table == "rule_files" and new and own:
        return old if missing_changes(old["text"] if old else "", new["text"], own["text"]) else new
    return applied_part(change, own)


class MergeResult(NamedTuple):
    """The catalog after an upgrade, and its conflicts. In a conflict the user's value is kept."""

    contents: Contents
    conflicts: list[str]
    is_applied: bool = True


def merge_release(before: Contents, release: Contents, own: Contents) -> MergeResult:
    """Apply the changes between `before` and `release` to the user's catalog.

    A rule file that both sides changed gets our changes to the lines that the user left alone.
    If the catalog then fails to load, such files stay as the user has them. If it still fails,
    no change is applied.
    """
    old, ours, users = _rule_texts(before), _rule_texts(release), _rule_texts(own)
    both_changed = [
        name
        for name in ours
        if name in users and len({old.get(name), ours[name], users[name]}) == 3
    ]
    # To the merge of rows, those files look as if we had not changed them.
    base = _with_rule_texts(before, {name: ours[name] for name in both_changed})
    merged, conflicts = merge(base, release, own)
    texts = {
        name: _merge_rule_file(old.get(name, ""), ours[name], users[name]) for name in both_changed
    }
    with_texts = _with_rule_texts(merged, texts) if texts else merged
    error = None if with_texts == own else _load_error(with_texts)
    if not error:
        merged = with_texts
    elif own == before:  # the user has no edits, so the fault is in the release
        raise error
    elif not both_changed or _load_error(merged):
        return MergeResult(
            own, [*conflicts, _not_applied_message(before, release, own, error)], False
        )
    return MergeResult(
        merged, [*_rule_conflicts(both_changed, old, ours, _rule_texts(merged)), *conflicts]
    )


def edited_rules(shipped: Contents, own: Contents) -> list[str]:
    """List the entries of shipped rule files that the user changed or removed, file by file."""
    users = _rule_texts(own)
    return [
        f"rules/{name}: {', '.join(entries)}"
        for name, text in _rule_texts(shipped).items()
        if text != users.get(name) and (entries := missing_changes("", text, users.get(name, "")))
    ]


def _merge_rule_file(before: str, ours: str, own: str) -> str:
    """Merge our changes into the user's rule file, but only if fewer of them are then missing."""
    text = merge_lines(before, ours, own)
    return (
        text
        if {*missing_changes(before, ours, text)} < {*missing_changes(before, ours, own)}
        else own
    )


def _rule_conflicts(names: list[str], old: _Texts, ours: _Texts, users: _Texts) -> Iterator[str]:
    """Yield a message for each of these rule files that still lacks some of our changes."""
    for name in names:
        if entries := missing_changes(old.get(name, ""), ours[name], users.get(name, "")):
            yield (
                f"rules/{name}: you and the release both changed this file, and your lines stay. "
                f"That keeps out our corrections to: {', '.join(entries)}."
            )


def _not_applied_message(
    before: Contents, release: Contents, own: Contents, error: InputError
) -> str:
    edited = [
        f"rules/{change.key[0]}" for change in changes(before, own) if change.table == "rule_files"
    ]
    count = len(list(changes(before, release)))
    return (
        f"The new catalog is not applied, as with your edits it would not load: {error} "
        f"That keeps out all {count} changes, our corrected rules among them. "
        + (f"Your own or edited rule files are {', '.join(edited)}. " if edited else "")
        + "Mend that, then run `configurator db upgrade`."
    )


def _load_error(contents: Contents) -> InputError | None:
    try:
        load_rulebook(contents)
    except InputError as error:
        return error
    return None


def _rule_texts(contents: Contents) -> _Texts:
    return {row["name"]: row["text"] for row in contents["rule_files"].values()}


def _with_rule_texts(contents: Contents, texts: _Texts) -> Contents:
    files = [{"name": name, "text": text} for name, text in (_rule_texts(contents) | texts).items()]
    tables = {name: list(rows.values()) for name, rows in contents.items()}
    return Contents({**tables, "rule_files": files})
