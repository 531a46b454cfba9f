"""Comparing and joining versions of one rule file: the one shipped before, ours now, the user's."""

import tomllib
from difflib import SequenceMatcher
from typing import Any, NamedTuple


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
