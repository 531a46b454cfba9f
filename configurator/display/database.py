"""A database's state and its upgrade in words."""

from collections.abc import Iterator

from configurator.display.layout import Rows, records, table, wrapped
from configurator.store.status import Status
from configurator.store.upgrade import Upgrade

_WAY_OUT = (
    "To see our rows and rules, run `configurator catalog export DIR` on a new SQLite file. Copy "
    "them into your catalog, or undo your edit and run `configurator db upgrade`."
)


def status_lines(status: Status) -> Iterator[str]:
    words = {True: "yes", False: "no"}
    rows = [
        (name.replace("_", " "), words[value] if isinstance(value, bool) else value)
        for name, value in status.to_json().items()
        if not isinstance(value, list)
    ]
    yield from table(("", ""), rows)
    if status.conflicts:
        yield ""
        yield "Your own edits keep these changes of ours out. They may be safety corrections."
        yield from (wrapped(conflict, "Conflict: ") for conflict in status.conflicts)
    if status.edited_rules:
        yield ""
        yield "These rules of ours are changed or removed in this database."
        yield from (wrapped(edited, "Edited: ") for edited in status.edited_rules)
    if status.conflicts or status.edited_rules:
        yield from ("", wrapped(_WAY_OUT, ""))


def status_rows(status: Status) -> Rows:
    lists = {"conflicts": status.conflicts, "edited_rules": status.edited_rules}
    facts = status.to_json() | {name: "\n".join(lines) for name, lines in lists.items()}
    return records([facts], list(facts))


def upgrade_rows(done: Upgrade) -> Rows:
    facts = done.to_json() | {"conflicts": "\n".join(done.conflicts)}
    return records([facts], list(facts))


def upgrade_lines(done: Upgrade) -> Iterator[str]:
    if done.backup:
        yield f"Backed up to {done.backup}."
    if done.schema_before is None:
        yield f"Made {done.database}: schema {done.schema}, {len(done.changes)} catalog rows."
        return
    yield from (wrapped(str(change), "", "    ") for change in done.changes)
    yield from (wrapped(conflict, "Conflict: ") for conflict in done.conflicts)
    counts = f"{len(done.changes)} catalog changes, {len(done.conflicts)} conflicts"
    yield f"{done.database} is at schema {done.schema}: {counts}."
