"""configurator prices"""

from pathlib import Path
from typing import Annotated

import typer

from configurator.api import open_catalog
from configurator.cli.arguments import Db, Decimals, Encoding, Form, SheetName, option
from configurator.cli.terminal import Format, notify, show
from configurator.display.admin import import_notices, import_rows, price_lines
from configurator.display.layout import counted

group = typer.Typer(help="Take in and list your own prices.")

Replace = Annotated[bool, option("Remove the prices that are not in the file.", "--replace")]
SkipUnknown = Annotated[bool, option("Leave out codes that no part has.", "--skip-unknown")]
Columns = Annotated[
    list[str] | None,
    option(
        "What a column holds: code, article, price, currency, per or ignore. Repeatable.",
        "--column",
        metavar="HEADING=ROLE",
    ),
]
Report = Annotated[Format, option("With json or csv, also print what was done.", "--format")]


@group.command("import")
def import_(
    file: Annotated[Path, typer.Argument(help="With code, price and currency.", metavar="FILE")],
    currency: Annotated[str | None, option("Where the file names none.", metavar="CODE")] = None,
    replace: Replace = False,
    skip_unknown: SkipUnknown = False,
    columns: Columns = None,
    sheet: SheetName = None,
    encoding: Encoding = None,
    decimal: Decimals = None,
    form: Report = Format.table,
    db: Db = None,
) -> None:
    """Import prices by part code or article, all or none.

    `prices list -o FILE` writes the codes to fill in.

    \b
    configurator prices import my-catalog/prices.csv --currency EUR
    """
    done = open_catalog(db).prices.import_file(
        file,
        currency=currency,
        replace=replace,
        skip_unknown=skip_unknown,
        sheet=sheet,
        encoding=encoding,
        decimal=decimal,
        columns=columns or (),
    )
    notify(*import_notices(done))
    show(form, list, done.to_json, lambda: import_rows(done))


@group.command("list")
def list_(
    project: Annotated[str | None, option("Only this project's parts.", metavar="NAME")] = None,
    missing: Annotated[bool, option("Only the parts without a price.", "--missing")] = False,
    output: Annotated[
        Path | None, option("Write .xlsx, .csv or .json.", "--output", "-o", metavar="FILE")
    ] = None,
    form: Form = Format.table,
    db: Db = None,
) -> None:
    """List the parts with their prices, to read or to fill in.

    \b
    configurator prices list --project North --missing -o prices.xlsx
    """
    listed = open_catalog(db).prices.list(output, project=project, missing=missing)
    if not output or form is not Format.table:
        show(form, lambda: price_lines(listed), listed.to_json, listed.table)
    if output:
        notify(f"Wrote {counted(len(listed.prices), 'part')} to {output}.")
