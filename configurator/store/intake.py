"""What a new release's catalog makes of a user's own, and what the user's edits keep out."""

from collections.abc import Iterator
from typing import NamedTuple

from configurator.catalog.changes import changes, merge
from configurator.catalog.contents import Contents
from configurator.errors import InputError
from configurator.rulebook.book import load_rulebook
from configurator.store.rule_texts import joined, missing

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
