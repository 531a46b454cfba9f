"""configurator station"""

from typing import Any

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
    takes_duty,
    takes_presentation,
    takes_station_options,
)
from configurator.cli.output import delivered
from configurator.cli.terminal import Format, notify, show
from configurator.display.station import station_lines, station_rows


@takes_duty(without=("device", "relief_set", "back_pressure"))
@takes_station_options
@takes_presentation
def command(
    *,
    duty: Duty,
    station_options: dict[str, Any],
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
    station = catalog.station(duty, **station_options)
    answer = station if station.stages else None
    with delivered(catalog, answer, tag, project, quantity, datasheet, presentation):
        show(form, lambda: station_lines(station), station.to_json, lambda: station_rows(station))
    if answer is None:
        if form is Format.csv:
            notify(*(reason.message for reason in station.reasons))
        raise typer.Exit(1)
