"""configurator db"""

import typer

from configurator.api import open_catalog, upgrade_database
from configurator.cli.arguments import Db, Form
from configurator.cli.terminal import Format, notify, show
from configurator.display.admin import database_rows, status_lines, upgrade_lines

group = typer.Typer(help="Look at the database, make it, or bring it up to this release.")


@group.command()
def status(form: Form = Format.table, db: Db = None) -> None:
    """Say where the database is and what it holds.

    \b
    configurator db status
    """
    found = open_catalog(db).status()
    show(form, lambda: status_lines(found), found.to_json, lambda: database_rows(found))
    if not found.up_to_date:
        notify("This release ships another catalog. `configurator db upgrade` takes it in.")


@group.command()
def upgrade(form: Form = Format.table, db: Db = None) -> None:
    """Make the database, or bring it up to this release.

    Your own rows, edits and prices stay.

    \b
    configurator db upgrade
    """
    done = upgrade_database(db)
    show(form, lambda: upgrade_lines(done), done.to_json, lambda: database_rows(done))
