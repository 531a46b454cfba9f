"""configurator station"""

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
    check_names,
    option,
    takes_duty,
    takes_presentation,
)
from configurator.cli.output import delivered
from configurator.cli.terminal import Format, notify, show
from configurator.display.station import station_lines, station_rows


@takes_duty(without=("device", "relief_set", "back_pressure"))
@takes_presentation
def command(
    *,
    duty: Duty,
    lines: Annotated[
        str | None, option("Working + standby lines. Default the fewest, + 1.", metavar="2+1")
    ] = None,
    stages: Annotated[int | None, option("Default one, where that serves.", metavar="1|2")] = None,
    relief: Annotated[
        str | None, option("For creep (default), or for the full flow.", metavar="creep|full")
    ] = None,
    pipe_velocity: Annotated[
        str | None, option("In the inlet and outlet pipes, as 15m/s.", metavar="TEXT")
    ] = None,
    tag: SaveAs = None,
    project: Project = None,
    quantity: Quantity = 1,
    datasheet: DatasheetFile = None,
    presentation: Presentation,
    form: Form = Format.table,
    db: Db = None,
) -> None:
    """Design a whole station: lines, stages, set points, heater and pipes.

    \b
    configurator station --inlet 40..70bar --outlet 300mbar --flow 3000Sm3/h
    """
    check_names(tag, project, datasheet)
    catalog = open_catalog(db)
    station = catalog.station(
        duty, lines=lines, stages=stages, relief=relief, pipe_velocity=pipe_velocity
    )
    answer = station if station.stages else None
    with delivered(catalog, answer, tag, project, quantity, datasheet, presentation):
        show(form, lambda: station_lines(station), station.to_json, lambda: station_rows(station))
    if answer is None:
        if form is Format.csv:
            notify(*(reason.message for reason in station.reasons))
        raise typer.Exit(1)
