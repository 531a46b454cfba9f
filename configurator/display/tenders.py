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
    header = sheet.row_name(sheet.header_row)
    layout = ", one station a column" if sheet.grid.turned else ""
    yield wrapped(f"Reading {sheet.name}: {sheet.grid.description}, header in {header}{layout}.")
    yield from table(("", "", "", ""), (("", *column) for column in file.columns))
    yield from map(wrapped, file.notices)


def batch_lines(batch: Batch) -> Iterator[str]:
    """The results as a table, with the conditions first."""
    for condition in batch.shared_conditions:
        yield wrapped(condition, "Condition for every answer: ", "  ")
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
        for condition in row.conditions:
            if condition not in batch.shared_conditions:
                yield wrapped(condition, f"{indent}Condition: ")
        if row.duty:
            quantity = f", quantity {row.quantity}" if row.quantity > 1 else ""
            yield wrapped(duty_text(row.duty) + quantity, indent)
        yield wrapped(outcome, indent)
        if row.fix:
            yield wrapped(row.fix.message, f"{indent}Fix: ")
        yield from (wrapped(notice, f"{indent}Notice: ") for notice in row.notices)


def report_lines(batch: Batch) -> Iterator[str]:
    """The results for a file of their own, which also says how the sheet was read."""
    yield from reading_lines(batch.file)
    yield ""
    yield from batch_lines(batch)


def tally_lines(batch: Batch, with_bad_rows: bool) -> Iterator[str]:
    """How the rows fared, with the message of each bad one if that is wanted."""
    if batch.decimal_mark:
        yield f"The decimal mark is a {'point' if batch.decimal_mark == '.' else 'comma'}."
    ok, no_match, bad = (batch.counts[status] for status in ("ok", "no-match", "error"))
    if bad and with_bad_rows:
        yield from (row.message or "" for row in batch.rows if row.status == "error")
    yield f"{len(batch.rows)} rows: {ok} ok, {no_match} with no match, {bad} bad."
