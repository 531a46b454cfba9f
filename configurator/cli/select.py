"""configurator select"""

from typing import Annotated

import typer

from configurator.api import Duty, Presentation, open_catalog
from configurator.cli.arguments import (
    DatasheetFile,
    Db,
    Form,
    Project,
    Quantity,
    SaveAs,
    Sort,
    SortBy,
    check_names,
    option,
    takes_duty,
    takes_presentation,
)
from configurator.cli.help import OUTPUT
from configurator.cli.output import delivered
from configurator.cli.terminal import Format, notify, show
from configurator.display.selection import selection_lines, selection_rows

_LARGEST = 10**9


@takes_duty()
@takes_presentation
def command(
    *,
    duty: Duty,
    every: Annotated[
        bool, option("List every configuration, not the shortlist.", "--all", group=OUTPUT)
    ] = False,
    limit: Annotated[
        int | None, option("List at most so many.", min=0, max=_LARGEST, metavar="N", group=OUTPUT)
    ] = None,
    pick: Annotated[
        int,
        option(
            "The listed one to save or write. Default 1.",
            min=1,
            max=_LARGEST,
            metavar="N",
            group=OUTPUT,
        ),
    ] = 1,
    sort: SortBy = Sort.rank,
    tag: SaveAs = None,
    project: Project = None,
    quantity: Quantity = 1,
    datasheet: DatasheetFile = None,
    presentation: Presentation,
    form: Form = Format.table,
    db: Db = None,
) -> None:
    """List the valid configurations for a duty, best first.

    \b
    configurator select --inlet 2..5bar --outlet 300mbar --flow 1500Sm3/h
    configurator select --device relief --relief-set 5bar --flow 1500Sm3/h
    """
    check_names(tag, project, datasheet)
    catalog = open_catalog(db)
    selection = catalog.select(duty, by_price=sort is Sort.price)
    chosen = selection.pick(pick, every=every) if selection.count else None
    with delivered(catalog, chosen, tag, project, quantity, datasheet, presentation):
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
