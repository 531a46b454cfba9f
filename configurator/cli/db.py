"""configurator db"""

from collections.abc import Iterator

import typer

from configurator.cli.arguments import Db, Form
from configurator.cli.terminal import Format, records, show, table, tell, wrapped
from configurator.store import upgrade as upgrading
from configurator.store.connection import Database
from configurator.store.opening import open_database
from configurator.store.status import status as read_status

group = typer.Typer(help="Look at the database, make it, or bring it up to this release.")


@group.command()
def status(form: Form = Format.table, db: Db = None) -> None:
    """Say where the database is and what it holds.

    \b
    configurator db status
    """
    facts = read_status(open_database(db))
    words = {True: "yes", False: "no"}
    rows = [(k.replace("_", " "), words[v] if isinstance(v, bool) else v) for k, v in facts.items()]
    show(form, lambda: table(("", ""), rows), lambda: facts, lambda: records([facts], list(facts)))
    if not facts["up_to_date"]:
        tell("This release ships another catalog. `configurator db upgrade` takes it in.")


@group.command()
def upgrade(form: Form = Format.table, db: Db = None) -> None:
    """Make the database, or bring it up to this release.

    Your own rows, edits and prices stay.

    \b
    configurator db upgrade
    """
    database = Database(db)
    done = upgrading.upgrade(database)
    facts = {
        "database": database.name,
        "schema_before": done.schema_before,
        "schema": done.schema,
        "changes": len(done.changes),
        "backup": done.backup and str(done.backup),
    }
    show(
        form,
        lambda: _lines(database, done),
        lambda: facts | {"conflicts": done.conflicts},
        lambda: records([facts | {"conflicts": "\n".join(done.conflicts)}], [*facts, "conflicts"]),
    )


def _lines(database: Database, done: upgrading.Upgrade) -> Iterator[str]:
    if done.backup:
        yield f"Backed up to {done.backup}."
    if done.schema_before is None:
        yield f"Made {database.name}: schema {done.schema}, {len(done.changes)} catalog rows."
        return
    yield from (wrapped(str(change), "", "    ") for change in done.changes)
    yield from (wrapped(conflict, "Conflict: ") for conflict in done.conflicts)
    counts = f"{len(done.changes)} catalog changes, {len(done.conflicts)} conflicts"
    yield f"{database.name} is at schema {done.schema}: {counts}."
