"""configurator batch"""

import sys
from pathlib import Path
from typing import Annotated, Any

import typer

from configurator.api import Duty, InputError, Presentation, open_catalog
from configurator.cli import arguments as args
from configurator.cli.arguments import option, output_option
from configurator.cli.terminal import Format, notify, print_lines, show
from configurator.display import tenders as views
from configurator.display.layout import replacing_text

_ENDINGS = {".xlsx": "xlsx", ".csv": "csv", ".json": "json", ".txt": "table"}
_FEWEST_ROWS_FOR_A_BAR, _FEWEST_STATIONS_FOR_A_BAR = 100, 5


@args.takes_duty()
@args.takes_station_options
@args.takes_presentation
def command(
    *,
    file: Annotated[Path, typer.Argument(help="CSV, TSV, xlsx, xls or ods.", metavar="FILE")],
    output: Annotated[
        Path | None,
        output_option("Write .xlsx, .csv, .json or .txt.", "--output", "-o", metavar="FILE"),
    ] = None,
    project: Annotated[
        str | None, output_option("Save each row's best in this project.", metavar="NAME")
    ] = None,
    dry_run: Annotated[
        bool, output_option("Only show what would change in the project.", "--dry-run")
    ] = False,
    replace: Annotated[
        bool, output_option("Withdraw the items that are gone from the file.", "--replace")
    ] = False,
    datasheets: Annotated[
        Path | None, output_option("Write one datasheet a row here.", metavar="DIR")
    ] = None,
    pdf: Annotated[bool, output_option("Write the datasheets as PDF.", "--pdf")] = False,
    columns: Annotated[
        list[str] | None,
        option(
            "Map a column, as 'P in=inlet-min:bar' or C=ignore. Repeatable.",
            "--column",
            metavar="HEADING=TARGET",
        ),
    ] = None,
    sheet: args.SheetName = None,
    encoding: args.Encoding = None,
    decimal: args.Decimals = None,
    sort: args.SortBy = args.Sort.rank,
    quantity: args.Quantity = 1,
    stations: Annotated[
        bool,
        option("Design a whole station for each regulator's row.", "--stations", group="Station"),
    ] = False,
    station_options: dict[str, Any],
    duty: Duty,
    presentation: Presentation,
    form: Annotated[
        Format | None, output_option("Default table, or by the output's ending.", "--format")
    ] = None,
    db: args.Db = None,
) -> None:
    """Select for every row of a spreadsheet.

    Duty options serve as defaults for all rows.

    \b
    configurator batch stations.csv -o results.xlsx --project North
    """
    format = _result_format(output, form)
    catalog = open_catalog(db)
    tender = catalog.read_tender(
        file, columns=columns or (), sheet=sheet, encoding=encoding, decimal=decimal
    )
    if output:
        tender.check_output(output)
    notify(*views.reading_lines(tender))
    rows = range(tender.row_count)
    is_short = len(rows) < (_FEWEST_STATIONS_FOR_A_BAR if stations else _FEWEST_ROWS_FOR_A_BAR)
    hidden = is_short or not sys.stderr.isatty()
    with typer.progressbar(
        rows, label="Selecting", show_pos=True, file=sys.stderr, hidden=hidden
    ) as bar:
        batch = catalog.batch(
            tender,
            defaults=duty,
            by_price=sort is args.Sort.price,
            project=project,
            dry_run=dry_run,
            replace=replace,
            datasheets=datasheets,
            pdf=pdf,
            presentation=presentation,
            parallel=True,
            progress=lambda _: bar.update(1),
            quantity=quantity,
            stations=stations,
            **station_options,
        )
    if output is None:
        show(Format(format), lambda: views.batch_lines(batch), batch.lazy_json, batch.table)
    elif format == Format.table:
        with replacing_text(output) as stream:
            print_lines(views.report_lines(batch), stream)
    else:
        batch.write(output, format)
    notify(*views.count_lines(batch, with_bad_rows=bool(output) or format != "table"))
    if output:
        notify(f"Wrote {output}.")
    if datasheets:
        notify(f"Datasheets are in {datasheets}.")
    if project is not None:
        notify(*views.saved_lines(batch, replace))
    if not batch.all_ok:
        raise typer.Exit(1)


def _result_format(output: Path | None, form: Format | None) -> str:
    """Return the format of the results: xlsx, or one of `Format`."""
    if output is None:
        return form or Format.table
    by_ending = _ENDINGS.get(output.suffix.lower())
    chosen = by_ending if by_ending == "xlsx" else form or by_ending
    if chosen is None:
        raise InputError(f"End {output} in {', '.join(_ENDINGS)}, or give `format`.")
    return chosen
