"""configurator quote"""

from pathlib import Path
from typing import Annotated

import typer

from configurator.api import Presentation, open_catalog
from configurator.cli.arguments import Db, Form, option, takes_letterhead
from configurator.cli.terminal import Format, notify, show
from configurator.display.quotes import quote_lines, quote_notices, quote_rows


@takes_letterhead
def command(
    *,
    project: Annotated[str, typer.Argument(help="The project's name.", metavar="PROJECT")],
    output: Annotated[
        Path | None,
        option("The file: .pdf, .html, .xlsx or .json.", "--output", "-o", metavar="FILE"),
    ] = None,
    discount: Annotated[str | None, option("As in 12%.", metavar="PERCENT")] = None,
    datasheets: Annotated[
        bool, option("The datasheets follow the quote. By default they do.")
    ] = True,
    presentation: Presentation,
    form: Form = Format.table,
    db: Db = None,
) -> None:
    """Price all that a project holds, and write the offer with its datasheets.

    \b
    configurator quote North -o offer.html --customer "North Gas" --discount 12%
    """
    made = open_catalog(db).quote(
        project, output, discount=discount, datasheets=datasheets, presentation=presentation
    )
    quote = made.quote
    show(form, lambda: quote_lines(quote), made.to_json, lambda: quote_rows(quote))
    notify(*quote_notices(quote), *([f"Wrote {output}."] if output else []))
