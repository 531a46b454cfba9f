"""configurator catalog"""

from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import Annotated

import typer

from configurator.catalog.changes import Change
from configurator.catalog.folders import write_folder
from configurator.catalog.schema import TABLES
from configurator.cli.arguments import Db, Form, option
from configurator.cli.catalog_views import family_lines, family_rows, family_tables, row_lines
from configurator.cli.terminal import Format, records, show, tell, wrapped
from configurator.engineering.names import resolve
from configurator.errors import InputError
from configurator.rulebook.book import load_rulebook
from configurator.selection.lint import Remark, lint
from configurator.selection.part_codes import part_codes
from configurator.selection.price_lists import price_list_csv
from configurator.store.catalog import import_folder
from configurator.store.opening import open_database
from configurator.store.stock import read_contents, read_prices, read_stock

group = typer.Typer(help="Look at, check, export and import the catalog and its rules.")

Folder = Annotated[Path, typer.Argument(help="Holds seeds and rules.", metavar="DIR")]


@group.command("list")
def list_(
    name: Annotated[str, typer.Argument(help="Such as errata.", metavar="[TABLE]")] = "families",
    form: Form = Format.table,
    db: Db = None,
) -> None:
    """List the families, or the rows of another table.

    \b
    configurator catalog list
    configurator catalog list errata
    """
    contents = read_stock(open_database(db)).book.contents
    name = resolve(name, TABLES, "a table")
    rows = list(contents[name].values())
    show(
        form,
        lambda: family_rows(contents) if name == "families" else row_lines(name, rows),
        lambda: {name: rows},
        lambda: records(rows, TABLES[name].names),
    )


@group.command("show")
def show_(
    family: Annotated[str, typer.Argument(help="As `catalog list` gives it.", metavar="FAMILY")],
    form: Form = Format.table,
    db: Db = None,
) -> None:
    """Show one family: its limits, slots, parts, rules and errata.

    \b
    configurator catalog show aperval
    """
    book = read_stock(open_database(db)).book
    found = book.families[resolve(family, book.families, "a family")]
    tables = family_tables(book.contents, found)
    slots = {name: [part.choice for part in slot.options] for name, slot in found.slots.items()}
    rules = [{"id": r.id, "level": r.level, "place": r.place} for r in found.rules]
    show(
        form,
        lambda: family_lines(found, tables),
        lambda: {"family": dict(found.part.row), "slots": slots, "rules": rules, **tables},
        lambda: [
            ("table", "row", "column", "value"),
            *(
                (name, number, column, value)
                for name, rows in {"families": [found.part.row], **tables}.items()
                for number, row in enumerate(rows, 1)
                for column, value in row.items()
                if value is not None
            ),
        ],
    )


@group.command()
def check(
    folder: Annotated[
        Path | None, typer.Argument(help="Check as if this were imported.", metavar="[DIR]")
    ] = None,
    form: Form = Format.table,
    db: Db = None,
) -> None:
    """Look for gaps, dead parts and wide rules.

    Exits 1 unless all are known.

    \b
    configurator catalog check
    """
    database = open_database(db)
    book = import_folder(database, folder, dry_run=True)[1] if folder else read_stock(database).book
    remarks = lint(book)
    rows = [{"check": r.check, "message": r.message, "erratum": r.known} for r in remarks]
    show(
        form,
        lambda: _remark_lines(remarks),
        lambda: {
            "problems": [row for row in rows if not row["erratum"]],
            "known": [row for row in rows if row["erratum"]],
        },
        lambda: records(rows, ("check", "message", "erratum")),
    )
    if not all(remark.known for remark in remarks):
        raise typer.Exit(1)


def _remark_lines(remarks: Sequence[Remark]) -> Iterator[str]:
    known: dict[str, list[Remark]] = {}
    for remark in remarks:
        known.setdefault(remark.known or "", []).append(remark)
    problems = known.pop("", [])
    for erratum, covered in known.items():
        more = f" And {len(covered) - 1} more." if covered[1:] else ""
        yield wrapped(f"{covered[0].message}{more} [{erratum}]", "known    ")
    yield from (wrapped(f"{remark.message} [{remark.check}]", "PROBLEM  ") for remark in problems)
    yield f"{len(problems)} problem{'s' * (len(problems) != 1)}; {len(known)} known errata."


@group.command()
def export(folder: Folder, db: Db = None) -> None:
    """Write seeds, rules and prices.csv into a new folder.

    \b
    configurator catalog export my-catalog
    """
    with open_database(db).reading() as connection:
        contents, prices = read_contents(connection), read_prices(connection)
    extra = {}
    try:
        extra["prices.csv"] = price_list_csv(part_codes(load_rulebook(contents)), prices)
    except InputError as error:  # an export is the way to get at a broken rule and mend it
        tell(f"There is no prices.csv, because the rules do not load: {error}")
    count = write_folder(folder, contents, extra)
    tell(f"Wrote {count} files into {folder}.")


@group.command("import")
def import_(
    folder: Folder,
    dry_run: Annotated[bool, option("Only show what would change.", "--dry-run")] = False,
    form: Form = Format.table,
    db: Db = None,
) -> None:
    """Take in a folder of seeds and rules, all or nothing.

    It checks the folder first, and shows what changes.

    \b
    configurator catalog import my-catalog --dry-run
    """
    found, book = import_folder(open_database(db), folder, dry_run)
    show(
        form,
        lambda: (wrapped(str(change), "", "    ") for change in found),
        lambda: {
            "applied": not dry_run,
            "changes": [change._asdict() | {"action": change.action} for change in found],
        },
        lambda: [("action", "table", "change"), *((c.action, c.table, str(c)) for c in found)],
    )
    for remark in lint(book):
        if not remark.known:
            tell(wrapped(f"{remark.message} [{remark.check}]", "Warning: "))
    if (folder / "prices.csv").exists():
        tell("prices.csv is not part of the catalog; `configurator prices import` reads it.")
    tell(_outcome(found, dry_run))


def _outcome(found: Sequence[Change], dry_run: bool) -> str:
    if not found:
        return "Nothing to change."
    count = f"{len(found)} change{'s' * (len(found) != 1)}"
    return f"{count} found; none applied, as this is a dry run." if dry_run else f"{count} applied."
