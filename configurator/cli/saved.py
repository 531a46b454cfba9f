"""configurator saved"""

import sys
from collections.abc import Iterator
from typing import Annotated, Any

import typer

from configurator.cli import describing
from configurator.cli.arguments import Db, Form, Project, Revision, Tag, option
from configurator.cli.terminal import Format, records, show, table, tell, wrapped
from configurator.errors import quoted
from configurator.selection.recheck import recheck
from configurator.selection.request import duty_text
from configurator.selection.snapshot import Snapshot
from configurator.store import saved
from configurator.store.connection import Database
from configurator.store.opening import open_database
from configurator.store.stock import read_stock

group = typer.Typer(help="List, show, check and delete saved configurations.")

_IDENTITY = ("project", "tag", "revision", "saved_at", "catalog_version")
_RESULTS = ("code", "family", "load", "weight_kg", "weight_complete", "price", "currency")

Every = Annotated[bool, option("Every revision, not only the latest.", "--all")]


def _flat(snapshot: Snapshot) -> dict[str, Any]:
    results = {key: snapshot["configuration"][key] for key in _RESULTS}
    return {key: snapshot[key] for key in _IDENTITY} | results


def _identity(snapshot: Snapshot) -> tuple[str, str, int]:
    return snapshot["project"] or "-", snapshot["tag"], snapshot["revision"]


def _nothing(database: Database, project: str | None) -> str:
    under = "" if project is None else f" under the project {quoted(project)}"
    return f"Nothing is saved{under} in {database.name}."


@group.command("list")
def list_(
    project: Project = None, every: Every = False, form: Form = Format.table, db: Db = None
) -> None:
    """List what is saved.

    \b
    configurator saved list
    """
    database = open_database(db)
    found = saved.load_all(database, project, every)

    def row(snapshot: Snapshot) -> tuple[object, ...]:
        each = snapshot["configuration"]
        product = f"{each['name']} DN {each['choices']['dn']}"
        price = f"{each['price']} {each['currency']}" if each["price"] else ""
        return *_identity(snapshot), snapshot["saved_at"][:10], product, price

    header = ("Project", "Tag", "Rev", "Saved", "Product", "Price")
    show(
        form,
        lambda: (
            table(header, map(row, found), "  >  >") if found else [_nothing(database, project)]
        ),
        lambda: {"saved": [_flat(each) for each in found]},
        lambda: records([_flat(each) for each in found], (*_IDENTITY, *_RESULTS)),
    )


@group.command("show")
def show_(
    tag: Tag,
    project: Project = None,
    revision: Revision = None,
    form: Form = Format.table,
    db: Db = None,
) -> None:
    """Show one as it was saved.

    \b
    configurator saved show PRS-01
    """
    snapshot = saved.summary(saved.load(open_database(db), tag, project, revision))
    configuration = snapshot["configuration"]
    show(
        form,
        lambda: _lines(snapshot),
        lambda: snapshot,
        lambda: describing.csv_rows([configuration], list(configuration["choices"])),
    )


def _lines(snapshot: Snapshot) -> Iterator[str]:
    where = f" in {snapshot['project']}" if snapshot["project"] else ""
    yield f"{snapshot['tag']}{where}, revision {snapshot['revision']}"
    yield f"Saved {snapshot['saved_at']} with catalog {snapshot['catalog_version']}"
    yield wrapped(duty_text(snapshot["duty"]), "Duty  ")
    yield ""
    yield from describing.summary_lines(snapshot["configuration"])


@group.command()
def check(
    tag: Annotated[str | None, typer.Argument(help="Only this tag.", metavar="[TAG]")] = None,
    project: Project = None,
    every: Every = False,
    form: Form = Format.table,
    db: Db = None,
) -> None:
    """Say which are no longer valid, and why. Exits 1 if any.

    \b
    configurator saved check
    """
    database = open_database(db)
    book = read_stock(database).book
    if tag is not None:
        latest = saved.load(database, tag, project, None)
        tag, project = latest["tag"], latest["project"] or ""
    found = [s for s in saved.load_all(database, project, every) if tag in (None, s["tag"])]
    verdicts = [(snapshot, recheck(book, snapshot)) for snapshot in found]
    rows = [
        (*_identity(snapshot), "INVALID" if reasons else "valid", " ".join(said))
        for snapshot, (reasons, changes) in verdicts
        for said in [[*(reason.message for reason in reasons), *(f"{c}." for c in changes)]]
    ]
    header = ("Project", "Tag", "Rev", "Status", "Why")
    show(
        form,
        lambda: table(header, rows, "  >") if rows else [_nothing(database, project)],
        lambda: {
            "saved": [
                _flat(snapshot)
                | {
                    "valid": not reasons,
                    "reasons": [r.to_json() for r in reasons],
                    "changes": changes,
                }
                for snapshot, (reasons, changes) in verdicts
            ]
        },
        lambda: [("project", "tag", "revision", "status", "why"), *rows],
    )
    if any(verdict.reasons for _, verdict in verdicts):
        raise typer.Exit(1)


@group.command()
def delete(
    tag: Tag,
    project: Project = None,
    revision: Revision = None,
    yes: Annotated[bool, option("Do not ask first.", "--yes", "-y")] = False,
    db: Db = None,
) -> None:
    """Delete a tag with all its revisions, or one revision.

    At a terminal it asks first.

    \b
    configurator saved delete PRS-01 --revision 1
    """
    database = open_database(db)
    found = saved.load(database, tag, project, revision)
    what = quoted(tag) + (f" in {quoted(found['project'])}" if found["project"] else "")
    which = "every revision" if revision is None else f"revision {revision}"
    if yes or not sys.stdin.isatty() or typer.confirm(f"Delete {which} of {what}?", err=True):
        count = saved.delete(database, tag, found["project"] or "", revision)
        tell(f"Deleted {count} revision{'s' * (count != 1)} of {what}.")
