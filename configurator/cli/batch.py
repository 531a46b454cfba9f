"""configurator batch"""

import io
import sys
from collections import Counter
from collections.abc import Iterable, Iterator
from contextlib import nullcontext
from pathlib import Path
from typing import IO, Annotated

import typer

from configurator.cli import describing
from configurator.cli.arguments import (
    Db,
    Decimals,
    Encoding,
    SheetName,
    Sort,
    SortBy,
    check_names,
    option,
    takes_duty,
    takes_look,
)
from configurator.cli.terminal import Format, show, table, tell, wrapped
from configurator.datasheet.presentation import Presentation
from configurator.engineering.duty import Duty
from configurator.engineering.phrases import METRIC
from configurator.errors import InputError
from configurator.files import replacing
from configurator.selection.request import check_partial, duty_text
from configurator.selection.selecting import check_comparable
from configurator.store.opening import open_database
from configurator.store.stock import read_stock
from configurator.tender import results
from configurator.tender.columns import Tender, open_tender
from configurator.tender.doubts import refuse_doubts
from configurator.tender.duties import DutyReader
from configurator.tender.keeping import DatasheetFolder, saving
from configurator.tender.running import Job, Outcome, run

_ENDINGS = {".csv": Format.csv, ".json": Format.json, ".txt": Format.table, ".xlsx": None}
_FEWEST_ROWS_FOR_A_BAR = 100


@takes_duty()
@takes_look
def command(
    *,
    file: Annotated[Path, typer.Argument(help="CSV, TSV, xlsx, xls or ods.", metavar="FILE")],
    output: Annotated[
        Path | None, option("Write .xlsx, .csv, .json or .txt.", "--output", "-o", metavar="FILE")
    ] = None,
    project: Annotated[
        str | None, option("Save each row's best in this project.", metavar="NAME")
    ] = None,
    datasheets: Annotated[
        Path | None, option("Write one datasheet a row here.", metavar="DIR")
    ] = None,
    pdf: Annotated[bool, option("Write the datasheets as PDF.", "--pdf")] = False,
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
    duty: Duty,
    look: Presentation,
    form: Annotated[
        Format | None, option("Default table, or by the output's ending.", "--format")
    ] = None,
    db: Db = None,
) -> None:
    """Select for every row of a spreadsheet.

    Duty options serve as defaults for all rows.

    \b
    configurator batch stations.csv -o results.xlsx --project North
    """
    check_names(None, project, None)
    database = open_database(db)
    form = _format(output, form, [file, *filter(None, [database.file])])
    book, prices = read_stock(database)
    check_partial(book, duty)
    if sort is Sort.price:
        check_comparable(prices)
    tender = open_tender(file, book.labels, columns or (), sheet, encoding)
    _report(tender)
    refuse_doubts(tender)
    entries = DutyReader(tender, book, duty, decimal.mark if decimal else None)
    total = sum(1 for _ in tender.lines())
    if not total:
        raise InputError(f"{file} has a header but no rows beneath it.")
    if entries.decimal_mark:
        tell(f"The decimal mark is a {'point' if entries.decimal_mark == '.' else 'comma'}.")
    wanted = project is not None or datasheets is not None
    job = Job(book.contents, prices, entries.by_target, sort is Sort.price, wanted, project)
    outcomes = run(job, book, entries)
    if project is not None:
        outcomes = saving(database, outcomes)
    if datasheets:
        outcomes = DatasheetFolder(datasheets, look, pdf, [file]).writing(outcomes)
    counts: Counter[str] = Counter()
    quiet = form is Format.table and not output
    outcomes = _counted(_with_progress(outcomes, total, bool(output)), counts, quiet)
    with replacing(output) if output else nullcontext() as stream:
        _write(stream, form, tender, outcomes)
    ok, no_match, bad = (counts[status] for status in ("ok", "no-match", "error"))
    tell(f"{total} rows: {ok} ok, {no_match} with no match, {bad} bad.")
    for done in (output and f"Wrote {output}.", datasheets and f"Datasheets are in {datasheets}."):
        if done:
            tell(done)
    if project is not None:
        tell(f"Saved {counts['ok']} in {project}, {counts['again']} of them as a further revision.")
    if counts["ok"] < total:
        raise typer.Exit(1)


def _format(output: Path | None, form: Format | None, inputs: list[Path]) -> Format | None:
    """None stands for a workbook."""
    if output is None:
        return form or Format.table
    if output.exists() and any(each.exists() and output.samefile(each) for each in inputs):
        raise InputError(f"{output} is an input, and is never overwritten. Name another file.")
    ending = output.suffix.lower()
    if ending not in _ENDINGS and form is None:
        raise InputError(f"End {output} in {', '.join(_ENDINGS)}, or give --format.")
    return None if ending == ".xlsx" else form or _ENDINGS[ending]


def _report(tender: Tender) -> None:
    sheet = tender.sheet
    tell(
        wrapped(
            f"Reading {sheet.path}: {sheet.grid.description}, header in row {sheet.header_row}."
        )
    )
    for line in table(("", "", "", ""), (("", *row) for row in results.how_read(tender))):
        tell(line)


def _with_progress(outcomes: Iterator[Outcome], total: int, to_file: bool) -> Iterator[Outcome]:
    """No bar where the results themselves run down the screen."""
    if (
        total < _FEWEST_ROWS_FOR_A_BAR
        or not sys.stderr.isatty()
        or (sys.stdout.isatty() and not to_file)
    ):
        yield from outcomes
        return
    with typer.progressbar(outcomes, total, "Selecting", show_pos=True, file=sys.stderr) as bar:
        yield from bar


def _counted(outcomes: Iterable[Outcome], counts: Counter[str], quiet: bool) -> Iterator[Outcome]:
    for each in outcomes:
        counts[each.result["status"]] += 1
        counts["again"] += each.result.get("revision", 1) > 1
        if each.result["status"] == "error" and not quiet:
            tell(each.result["message"])
        yield each


def _write(
    stream: IO[bytes] | None, form: Format | None, tender: Tender, outcomes: Iterator[Outcome]
) -> None:
    if form is None:
        assert stream
        results.write_xlsx(stream, tender, outcomes)
        return
    # Without the byte-order mark, Excel garbles the accents of a CSV file.
    encoding = "utf-8-sig" if form is Format.csv else "utf-8"
    with io.TextIOWrapper(stream, encoding, newline="") if stream else nullcontext() as text:
        show(
            form,
            lambda: _table(outcomes),
            lambda: {"rows": (each.result for each in outcomes)},
            lambda: results.with_header(tender, outcomes),
            text,
        )


def _table(outcomes: Iterable[Outcome]) -> Iterator[str]:
    line, indent = "{:>4}  {:12} {:8}  {:28} {:>5} {:>16}", " " * 6
    yield line.format("Row", "Tag", "Status", "Best", "Load", "Weight")
    for entry, result, _ in outcomes:
        start = entry.row, " ".join((entry.tag or "-").split()), result["status"]
        if best := result["best"]:
            name = f"{best['family']} DN{best['choices']['dn']} {best['choices'].get('flange', '')}"
            figures = describing.load_text(best, METRIC), describing.weight_text(best, METRIC)
            yield line.format(*start, name, *figures)
            warnings = (f"!\u00a0{f['rule']}" for f in best["findings"] if f["level"] == "warning")
            outcome = ", ".join(filter(None, [describing.parts_text(best), *warnings]))
        else:
            yield line.format(*start, "", "", "").rstrip()
            outcome = result["message"]
        if result["duty"]:
            yield wrapped(duty_text(result["duty"]), indent)
        yield wrapped(outcome, indent)
        if result["fix"]:
            yield wrapped(result["fix"]["message"], f"{indent}Fix: ")
