"""configurator catalog"""

from pathlib import Path
from typing import Annotated

import typer

from configurator.api import open_catalog
from configurator.cli.arguments import Db, Form, option
from configurator.cli.terminal import Format, notify, show
from configurator.display import catalog as views

group = typer.Typer(help="Look at, add to, check, export and import the catalog and its rules.")

Folder = Annotated[Path, typer.Argument(help="Holds seeds and rules.", metavar="DIR")]
Replace = Annotated[bool, option("Let the folder replace shared rule files.", "--replace")]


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
    found = open_catalog(db).parts.list(name)
    show(form, lambda: views.table_lines(found), found.to_json, lambda: views.table_rows(found))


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
    found = open_catalog(db).parts.show(family)
    show(form, lambda: views.family_lines(found), found.to_json, lambda: views.family_rows(found))


@group.command()
def new(
    folder: Annotated[Path, typer.Argument(help="The line's code, as acme-r1.", metavar="NAME")],
    device: Annotated[
        str | None, option("Only the sheets for a regulator, slam-shut or relief.", "--device")
    ] = None,
    db: Db = None,
) -> None:
    """Write a folder to fill in, for a new product line.

    \b
    configurator catalog new acme-r1
    configurator catalog new acme-v2 --device relief
    """
    notify(*views.new_notices(open_catalog(db).parts.new(folder, device=device)))


@group.command()
def check(
    folder: Annotated[
        Path | None, typer.Argument(help="Check as if this were imported.", metavar="[DIR]")
    ] = None,
    replace: Replace = False,
    form: Form = Format.table,
    db: Db = None,
) -> None:
    """Find a duty for every line and part, run the known answers, and look for slips.

    Exits 1 unless all that it finds is known.

    \b
    configurator catalog check
    """
    found = open_catalog(db).parts.check(folder, replace=replace)
    show(form, lambda: views.check_lines(found), found.to_json, lambda: views.check_rows(found))
    if found.problems:
        raise typer.Exit(1)


@group.command()
def export(folder: Folder, db: Db = None) -> None:
    """Write seeds, rules and prices.csv into a new folder.

    \b
    configurator catalog export my-catalog
    """
    done = open_catalog(db).parts.export(folder)
    notify(*done.notices, f"Wrote {done.files} files into {folder}.")


@group.command("import")
def import_(
    folder: Folder,
    dry_run: Annotated[bool, option("Only show what would change.", "--dry-run")] = False,
    prune: Annotated[
        bool, option("Remove the rows that its lines no longer have.", "--prune")
    ] = False,
    replace: Replace = False,
    form: Form = Format.table,
    db: Db = None,
) -> None:
    """Take in a folder of seeds and rules, all or nothing.

    It checks the folder first, and shows what changes.

    \b
    configurator catalog import my-catalog --dry-run
    """
    done = open_catalog(db).parts.import_folder(
        folder, dry_run=dry_run, replace=replace, prune=prune
    )
    show(form, lambda: views.import_lines(done), done.to_json, lambda: views.import_rows(done))
    if (folder / "prices.csv").exists():
        notify("prices.csv is not part of the catalog; `configurator prices import` reads it.")
    notify(*views.import_notices(done))
