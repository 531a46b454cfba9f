"""configurator explain"""

from typing import Annotated

import typer

from configurator.api import Duty, open_catalog
from configurator.cli.arguments import Db, Form, option, takes_duty
from configurator.cli.terminal import Format, show
from configurator.display.answers import explanation_lines, explanation_rows


@takes_duty()
def command(
    *,
    duty: Duty,
    pick: Annotated[
        int, option("Whose checks to show, from the shortlist. Default 1.", min=1, metavar="N")
    ] = 1,
    form: Form = Format.table,
    db: Db = None,
) -> None:
    """Say why a family or pin fails, and what would fix it.

    For a valid configuration it gives each check with its margin.

    \b
    configurator explain --inlet 1.44bar --outlet 1bar --flow 100Sm3/h --family aperval
    """
    result = open_catalog(db).explain(duty, pick=pick)
    show(form, lambda: explanation_lines(result), result.to_json, lambda: explanation_rows(result))
    if not result.count:
        raise typer.Exit(1)
