"""configurator select"""

from typing import Annotated

import typer

from configurator.api import Duty, Presentation, open_catalog
from configurator.cli import arguments as args
from configurator.cli.arguments import output_option
from configurator.cli.output import delivered
from configurator.cli.terminal import Format, notify, show
from configurator.display.selection import selection_lines, selection_rows

_MAX = 10**9


@args.takes_duty()
@args.takes_presentation
@args.takes_destination
def command(
    *,
    duty: Duty,
    every: Annotated[
        bool, output_option("List every configuration, not the shortlist.", "--all")
    ] = False,
    limit: Annotated[
        int | None, output_option("List at most so many.", min=0, max=_MAX, metavar="N")
    ] = None,
    pick: Annotated[
        int,
        output_option("The listed one to save or write. Default 1.", min=1, max=_MAX, metavar="N"),
    ] = 1,
    sort: args.SortBy = args.Sort.rank,
    destination: args.Destination,
    presentation: Presentation,
    form: args.Form = Format.table,
    db: args.Db = None,
) -> None:
    """List the valid configurations for a duty, best first.

    \b
    configurator select --inlet 2..5bar --outlet 300mbar --flow 1500Sm3/h
    configurator select --device relief --relief-set 5bar --flow 1500Sm3/h
    """
    catalog = open_catalog(db)
    selection = catalog.select(duty, by_price=sort is args.Sort.price)
    chosen = selection.pick(pick, every=every) if selection.count else None
    with delivered(catalog, chosen, destination, presentation):
        show(
            form,
            lambda: selection_lines(selection, every, limit),
            lambda: selection.lazy_json(every=every, limit=limit),
            lambda: selection_rows(selection, every, limit),
        )
    if chosen is None:
        if form is Format.csv:
            notify("No valid configuration. `explain` says why.")
        raise typer.Exit(1)
