"""configurator capacity"""

import typer

from configurator.api import Duty, open_catalog
from configurator.cli.arguments import Db, Form, takes_duty
from configurator.cli.terminal import Format, show
from configurator.display.answers import capacity_lines, capacity_rows


@takes_duty(without=("flow", "heating_value", "max_load", "enforce", "strict"))
def command(*, duty: Duty, form: Form = Format.table, db: Db = None) -> None:
    """List what each size and build can pass between two pressures.

    \b
    configurator capacity --family aperflux-101 --inlet 4bar --outlet 3bar
    """
    result = open_catalog(db).capacity(duty)
    show(form, lambda: capacity_lines(result), result.to_json, lambda: capacity_rows(result))
    if not result.capacities:
        raise typer.Exit(1)
