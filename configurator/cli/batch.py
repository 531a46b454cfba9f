"""configurator batch"""

import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Annotated, Any

import typer

from configurator.api import Duty, InputError, Presentation, open_catalog
from configurator.api.tenders import Batch
from configurator.cli.arguments import (
    Db,
    Decimals,
    Encoding,
    Quantity,
    SheetName,
    Sort,
    SortBy,
    option,
    takes_duty,
    takes_presentation,
    takes_station_options,
)
from configurator.cli.help import OUTPUT
from configurator.cli.terminal import Format, notify, print_lines, show
from configurator.display.layout import replacing_text
from configurator.display.tenders import (
    batch_lines,
    reading_lines,
    report_lines,
    saved_lines,
    tally_lines,
)

_ENDINGS = {".xlsx": "xlsx", ".csv": "csv", ".json": "json", ".txt": "table"}
_FEWEST_ROWS_FOR_A_BAR = 100
_FEWEST_STATIONS_FOR_A_BAR = 5


@takes_duty()
@takes_station_options
@takes_presentation
def command(
    *,
    file: Annotated[Path, typer.Argument(help="CSV, TSV, xlsx, xls or ods.", metavar="FILE")],
    output: Annotated[
        Path | None,
        option("Write .xlsx, .csv, .json or .txt.", "--output", "-o", metavar="FILE", group=OUTPUT),
    ] = None,
    project: Annotated[
        str | None, option("Save each row's best in this project.", metavar="NAME", group=OUTPUT)
    ] = None,
    datasheets: Annotated[
        Path | None, option("Write one datasheet a row here.", metavar="DIR", group=OUTPUT)
    ] = None,
    pdf: Annotated[bool, option("Write the datasheets as PDF.", "--pdf", group=OUTPUT)] = False,
    columns: Annotated[
        list[str] | None,
        option(
            "Map a column, as 'P in=inlet-min:bar' or C=ignore. Repeatable.",
            "--column",
            metavar="HEADING=TARGET",
        ),
    ] = None,
    sheet: SheetName = None,
    encoding: Encoding = None,
    decimal: Decimals = None,
    sort: SortBy = Sort.rank,
    quantity: Quantity = 1,
    stations: Annotated[
        bool,
        option("Design a whole station for each regulator's row.", "--stations", group="Station"),
    ] = False,
    station_options: dict[str, Any],
    duty: Duty,
    presentation: Presentation,
    form: Annotated[
        Format | None, option("Default table, or by the output's ending.", "--format", group=OUTPUT)
    ] = None,
    db: Db = None,
) -> None:
    """Select for every row of a spreadsheet.

    Duty options serve as defaults for all rows.

    \b
    configurator batch stations.csv -o results.xlsx --project North
    """
    written = _format(output, form)
    catalog = open_catalog(db)
    tender = catalog.read_tender(
        file, columns=columns or (), sheet=sheet, encoding=encoding, decimal=decimal
    )
    if output:
        tender.check_output(output)
    notify(*reading_lines(tender))
    with _progress_bar(tender.row_count, stations) as progress:
        batch = catalog.batch(
            tender,
            defaults=duty,
            by_price=sort is Sort.price,
            project=project,
            datasheets=datasheets,
            pdf=pdf,
            presentation=presentation,
            parallel=True,
            progress=progress,
            quantity=quantity,
            stations=stations,
            **station_options,
        )
    _write(batch, output, written)
    notify(*tally_lines(batch, with_bad_rows=bool(output) or written != "table"))
    if output:
        notify(f"Wrote {output}.")
    if datasheets:
        notify(f"Datasheets are in {datasheets}.")
    if project is not None:
        notify(*saved_lines(batch, project))
    if not batch.all_ok:
        raise typer.Exit(1)


def _format(output: Path | None, form: Format | None) -> str:
    """The format of the results: xlsx, or one of `Format`."""
    if output is None:
        return form or Format.table
    by_ending = _ENDINGS.get(output.suffix.lower())
    chosen = by_ending if by_ending == "xlsx" else form or by_ending
    if chosen is None:
        raise InputError(f"End {output} in {', '.join(_ENDINGS)}, or give `format`.")
    return chosen


@contextmanager
def _progress_bar(total: int, stations: bool) -> Iterator[Callable[[int], None]]:
    """A function that moves a bar on by a row. The bar shows for a long file, at a terminal."""
    is_short = total < (_FEWEST_STATIONS_FOR_A_BAR if stations else _FEWEST_ROWS_FOR_A_BAR)
    hidden = is_short or not sys.stderr.isatty()
    with typer.progressbar(
        range(total), label="Selecting", show_pos=True, file=sys.stderr, hidden=hidden
    ) as bar:
        yield lambda _: bar.update(1)


def _write(batch: Batch, output: Path | None, written: str) -> None:
    if output is None:
        show(Format(written), lambda: batch_lines(batch), batch.lazy_json, batch.table)
    elif written == Format.table:
        with replacing_text(output) as stream:
            print_lines(report_lines(batch), stream)
    else:
        batch.write(output, written)
