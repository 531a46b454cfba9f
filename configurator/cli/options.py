"""configurator options"""

import typer

from configurator.api import Duty, open_catalog
from configurator.cli.arguments import Db, Form, takes_duty
from configurator.cli.terminal import Format, show
from configurator.display.answers import options_lines, options_rows


@takes_duty()
def command(*, duty: Duty, form: Form = Format.table, db: Db = None) -> None:
    """List the values that are still possible in each slot.

    With one family, it also says why each other value is not.

    \b
    configurator options --inlet 2..5bar --outlet 300mbar --flow 1500Sm3/h --family aperval
    """
    result = open_catalog(db).options(duty)
    show(form, lambda: options_lines(result), result.to_json, lambda: options_rows(result))
    if not result.families:
        raise typer.Exit(1)
