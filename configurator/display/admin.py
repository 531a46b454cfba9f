"""The database, its users and an import of prices, as text and as CSV rows."""

from collections.abc import Iterable, Iterator

from configurator.api.prices import ListedPrices, PriceImport
from configurator.api.users import UserList
from configurator.display.figures import money
from configurator.display.layout import Rows, counted, indented_table, records, table, wrapped
from configurator.errors import quoted
from configurator.store.status import Status
from configurator.store.upgrade import Upgrade

_ADVICE = (
    "To see our rows and rules, run `configurator catalog export DIR` on a new SQLite file. Copy "
    "them into your catalog, or undo your edit and run `configurator db upgrade`."
)


def status_lines(status: Status) -> Iterator[str]:
    """Yield the text of `db status`."""
    rows = [
        (name.replace("_", " "), ("yes" if value else "no") if isinstance(value, bool) else value)
        for name, value in status.to_json().items()
        if not isinstance(value, list)
    ]
    yield from table(("", ""), rows)
    if status.conflicts:
        yield "\nYour own edits keep these changes of ours out. They may be safety corrections."
        yield from (wrapped(conflict, "Conflict: ") for conflict in status.conflicts)
    if status.edited_rules:
        yield "\nThese rules of ours are changed or removed in this database."
        yield from (wrapped(edited, "Edited: ") for edited in status.edited_rules)
    if status.conflicts or status.edited_rules:
        yield from ("", wrapped(_ADVICE, ""))


def database_rows(result: Status | Upgrade) -> Rows:
    """Return the CSV rows of `db status` or `db upgrade`. A list of texts takes one cell."""
    facts = result.to_json()
    for name in facts.keys() & {"conflicts", "edited_rules"}:
        facts[name] = "\n".join(getattr(result, name))
    return records([facts], list(facts))


def upgrade_lines(done: Upgrade) -> Iterator[str]:
    """Yield the text of `db upgrade`."""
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
    """Return the text of `users list`."""
    if not listed.users:
        return ["There are no users, so the server answers this machine alone."]
    rows = ((*user, tokens) for user, tokens in listed.users)
    return table(("Name", "Role", "Tokens"), rows, "  >")


def user_rows(listed: UserList) -> Rows:
    """Return the CSV rows of `users list`."""
    return records(listed.to_json()["users"], ("name", "role", "tokens"))


def import_notices(done: PriceImport) -> Iterator[str]:
    """Yield how a price list's columns were read, and how many rows were imported."""
    yield "The columns are read as:"
    yield from indented_table(done.columns, 3)
    yield from map(wrapped, done.notices)
    yield f"Imported {counted(done.imported, 'price')}."
    if done.articles:
        yield f"Tied {counted(done.articles, 'article')} to their part codes."
    if done.empty:
        yield f"Rows without a price: {done.empty}."
    if done.unknown:
        yield f"Unknown codes, left out: {len(done.unknown)}, such as {quoted(done.unknown[0])}."


def import_rows(done: PriceImport) -> Rows:
    """Return the CSV rows of `prices import`."""
    return [("imported", "empty", "unknown"), (done.imported, done.empty, len(done.unknown))]


def price_lines(listed: ListedPrices) -> Iterable[str]:
    """Return the text of `prices list`."""
    rows = [
        (p.code, p.article or "", money(p.price, p.currency), p.description) for p in listed.prices
    ]
    header = ("Code", "Article", "Price", "Description")
    return table(header, rows, "  >") if rows else ["There is no such part."]
