"""configurator quote"""

import sys
from pathlib import Path
from typing import Annotated

from configurator.api import Presentation, open_catalog
from configurator.api.quotes import Quotation
from configurator.cli import arguments as args
from configurator.cli.arguments import option
from configurator.cli.terminal import Format, notify, show
from configurator.display.layout import wrapped
from configurator.display.quotes import quote_lines, quote_rows

_FEWEST_FOR_PROGRESS = 3


@args.takes_letterhead
def command(
    *,
    project: args.ProjectName,
    output: args.QuoteFile = None,
    issue: Annotated[bool, option("Give it a number, and keep it for good.", "--issue")] = False,
    discount: args.Discount = None,
    valid: args.Valid = None,
    terms: args.Terms = None,
    datasheets: Annotated[
        bool, option("The datasheets follow the quote. By default they do.")
    ] = True,
    presentation: Presentation,
    form: args.Form = Format.table,
    db: args.Db = None,
) -> None:
    """Price all that a project holds, and write the quote with its datasheets.

    Its options override the project's settings.

    \b
    configurator quote North -o offer.html --customer "North Gas" --discount 12%
    """
    made = open_catalog(db).quote(
        project,
        output,
        discount=discount,
        valid=valid,
        terms=terms,
        issue=issue,
        datasheets=datasheets,
        presentation=presentation,
        parallel=True,
        progress=show_pdf_progress,
    )
    show_quotation(made, output, form)
    if issue:
        notify(f"Issued {made.number}, revision {made.revision}.")


def show_pdf_progress(done: int, count: int) -> None:
    """Show on a terminal how far a long PDF has come."""
    if count >= _FEWEST_FOR_PROGRESS and sys.stderr.isatty():
        end = "\n" if done == count else ""
        print(
            f"\rMaking the PDF: {done} of {count} documents", end=end, file=sys.stderr, flush=True
        )


def show_quotation(made: Quotation, output: Path | None, form: Format) -> None:
    """Print a quote or an offer, and then what to check before it is sent."""
    show(form, lambda: quote_lines(made.data), made.to_json, lambda: quote_rows(made.data))
    notify(*(wrapped(f"Warning: {text}") for text in made.obstacles), *map(wrapped, made.doubts))
    if output:
        notify(f"Wrote {output}.")
