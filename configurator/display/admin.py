"""The database, its users and an import of prices, as text and as CSV rows."""

from collections.abc import Iterable, Iterator

from configurator.api.prices import PriceImport
from configurator.api.users import UserList
from configurator.display.layout import Rows, counted, records, table, wrapped
from configurator.errors import quoted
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


def user_lines(listed: UserList) -> Iterable[str]:
    if not listed.users:
        return ["There are no users, so the server answers this machine alone."]
    rows = ((*user, tokens) for user, tokens in listed.users)
    return table(("Name", "Role", "Tokens"), rows, "  >")


def user_rows(listed: UserList) -> Rows:
    return records(listed.to_json()["users"], ("name", "role", "tokens"))


def import_notices(done: PriceImport) -> Iterator[str]:
    """How each column was read, and what came of the rows."""
    yield "The columns are read as:"
    yield from table(("", "", "", ""), (("", *column) for column in done.columns))
    yield from map(wrapped, done.notices)
    yield f"Imported {counted(done.imported, 'price')}."
    if done.empty:
        yield f"Rows without a price: {done.empty}."
    if done.unknown:
        yield f"Unknown codes, left out: {len(done.unknown)}, such as {quoted(done.unknown[0])}."


def import_rows(done: PriceImport) -> Rows:
    return [("imported", "empty", "unknown"), (done.imported, done.empty, len(done.unknown))]
