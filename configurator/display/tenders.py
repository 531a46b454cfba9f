"""A tender and its results in words."""

from collections.abc import Iterator

from configurator.api.tenders import Batch, TenderFile
from configurator.display.configuration import load_text, parts_text, weight_text
from configurator.display.layout import table, wrapped
from configurator.duty.phrases import METRIC
from configurator.selection.request import duty_text


def reading_lines(file: TenderFile) -> Iterator[str]:
    """How the sheet and each of its columns are read."""
    sheet = file.tender.sheet
    yield wrapped(
        f"Reading {sheet.name}: {sheet.grid.description}, header in row {sheet.header_row}."
    )
    yield from table(("", "", "", ""), (("", *column) for column in file.columns))


def batch_lines(batch: Batch) -> Iterator[str]:
    line, indent = "{:>4}  {:12} {:8}  {:28} {:>5} {:>16}", " " * 6
    yield line.format("Row", "Tag", "Status", "Best", "Load", "Weight")
    for row in batch.rows:
        start = row.row, " ".join((row.tag or "-").split()), row.status
        if best := row.best:
            name = f"{best.family} DN{best.choices['dn']} {best.choices.get('flange', '')}"
            yield line.format(*start, name, load_text(best, METRIC), weight_text(best, METRIC))
            warnings = (f"!\u00a0{warning.rule}" for warning in best.warnings)
            outcome = ", ".join(filter(None, [parts_text(best), *warnings]))
        else:
            yield line.format(*start, "", "", "").rstrip()
            outcome = row.message or ""
        if row.duty:
            yield wrapped(duty_text(row.duty), indent)
        yield wrapped(outcome, indent)
        if row.fix:
            yield wrapped(row.fix.message, f"{indent}Fix: ")


def tally_lines(batch: Batch, with_bad_rows: bool) -> Iterator[str]:
    """How the rows fared, with the message of each bad one if that is wanted."""
    if batch.decimal_mark:
        yield f"The decimal mark is a {'point' if batch.decimal_mark == '.' else 'comma'}."
    ok, no_match, bad = (batch.counts[status] for status in ("ok", "no-match", "error"))
    if bad and with_bad_rows:
        yield from (row.message or "" for row in batch.rows if row.status == "error")
    yield f"{len(batch.rows)} rows: {ok} ok, {no_match} with no match, {bad} bad."
