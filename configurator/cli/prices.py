"""configurator prices"""

from pathlib import Path
from typing import Annotated

import typer

from configurator.cli.arguments import Db, Decimals, Encoding, SheetName, option
from configurator.cli.terminal import tell
from configurator.errors import InputError, quoted
from configurator.selection.part_codes import part_codes
from configurator.selection.price_lists import Reading, read_price_list
from configurator.store.opening import open_database
from configurator.store.prices import write_prices
from configurator.store.stock import read_stock

group = typer.Typer(help="Take in your own price list.")


@group.command("import")
def import_(
    file: Annotated[Path, typer.Argument(help="With code, price and currency.", metavar="FILE")],
    currency: Annotated[str | None, option("Where the file names none.", metavar="CODE")] = None,
    replace: Annotated[
        bool, option("Remove the prices that are not in the file.", "--replace")
    ] = False,
    skip_unknown: Annotated[
        bool, option("Leave out codes that no part has.", "--skip-unknown")
    ] = False,
    sheet: SheetName = None,
    encoding: Encoding = None,
    decimal: Decimals = None,
    db: Db = None,
) -> None:
    """Import prices by part code, all or none.

    `catalog export` writes the codes to fill in.

    \b
    configurator prices import my-catalog/prices.csv --currency EUR
    """
    database = open_database(db)
    how = Reading(currency, decimal.mark if decimal else None, sheet, encoding, skip_unknown)
    found = read_price_list(file, part_codes(read_stock(database).book), how)
    if replace and not found.prices:
        raise InputError(f"{file} has no prices, so --replace would remove all. Fill some in.")
    write_prices(database, found.prices, replace)
    tell(f"Imported {len(found.prices)} price{'s' * (len(found.prices) != 1)}.")
    if found.empty:
        tell(f"Rows with an empty price, left as they were: {found.empty}.")
    if found.unknown:
        tell(f"Unknown codes, left out: {len(found.unknown)}, such as {quoted(found.unknown[0])}.")
