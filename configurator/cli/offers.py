"""configurator offers"""

from typing import Annotated

import typer

from configurator.api import open_catalog
from configurator.cli.arguments import Db, Form, QuoteFile, option
from configurator.cli.quote import show_pdf_progress, show_quotation
from configurator.cli.terminal import Format, show
from configurator.display.quotes import offer_list_lines, offer_list_rows

group = typer.Typer(help="List and show the offers that `quote --issue` made.")


@group.command("list")
def list_(
    project: Annotated[str | None, option("Only this project's.", metavar="NAME")] = None,
    form: Form = Format.table,
    db: Db = None,
) -> None:
    """List every revision of the offers, the newest first.

    \b
    configurator offers list
    """
    found = open_catalog(db).offers.list(project=project)
    show(form, lambda: offer_list_lines(found), found.to_json, lambda: offer_list_rows(found))


@group.command("show")
def show_(
    number: Annotated[str, typer.Argument(help="The offer's number.", metavar="NUMBER")],
    revision: Annotated[int | None, option("Default the latest.", metavar="N")] = None,
    output: QuoteFile = None,
    form: Form = Format.table,
    db: Db = None,
) -> None:
    """Show an offer as it was issued.

    \b
    configurator offers show Q2026-0001 -o offer.html
    """
    made = open_catalog(db).offers.show(
        number, output, revision=revision, parallel=True, progress=show_pdf_progress
    )
    show_quotation(made, output, form)
