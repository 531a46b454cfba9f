"""configurator station"""

from typing import Any

import typer

from configurator.api import Duty, Presentation, open_catalog
from configurator.cli import arguments as args
from configurator.cli.output import delivered
from configurator.cli.terminal import Format, notify, show
from configurator.display.station import station_lines, station_rows


@args.takes_duty(without=("device", "relief_set", "back_pressure"))
@args.takes_station_options
@args.takes_presentation
@args.takes_destination
def command(
    *,
    duty: Duty,
    station_options: dict[str, Any],
    destination: args.Destination,
    presentation: Presentation,
    form: args.Form = Format.table,
    db: args.Db = None,
) -> None:
    """Design a whole station: lines, stages, set points, heater and pipes.

    \b
    configurator station --inlet 40..70bar --outlet 300mbar --flow 3000Sm3/h
    """
    catalog = open_catalog(db)
    station = catalog.station(duty, **station_options)
    answer = station if station.stages else None
    with delivered(catalog, answer, destination, presentation):
        show(form, lambda: station_lines(station), station.to_json, lambda: station_rows(station))
    if answer is None:
        if form is Format.csv:
            notify(*(reason.message for reason in station.reasons))
        raise typer.Exit(1)
