"""configurator prices"""

from pathlib import Path
from typing import Annotated

import typer

from configurator.api import open_catalog
from configurator.cli.arguments import Db, Decimals, Encoding, SheetName, option
from configurator.cli.terminal import Format, notify, show
from configurator.display.admin import import_notices, import_rows

group = typer.Typer(help="Take in your own price list.")

Replace = Annotated[bool, option("Remove the prices that are not in the file.", "--replace")]
SkipUnknown = Annotated[bool, option("Leave out codes that no part has.", "--skip-unknown")]
Columns = Annotated[
    list[str] | None,
    option(
        "What a column holds: code, price, currency, per or ignore. Repeatable.",
        "--column",
        metavar="HEADING=ROLE",
    ),
]
Form = Annotated[Format, option("With json or csv, also print what was done.", "--format")]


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
    form: Form = Format.table,
    db: Db = None,
) -> None:
    """Import prices by part code, all or none.

    `catalog export` writes the codes to fill in.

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
