"""A tender and its results as text, for the terminal and the web page."""

from collections import Counter
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import replace
from itertools import islice
from typing import Any, get_args

from configurator.api.tenders import Batch, TenderFile
from configurator.display.configuration import load_text, parts_text, title, weight_text
from configurator.display.figures import duty_in_words, key_figures, style_for_json
from configurator.display.layout import counted, indented_table, wrapped
from configurator.duty.numbers import round_to
from configurator.duty.phrases import METRIC
from configurator.selection.request import duty_text
from configurator.tender.answers import Change, RowResult

_MOST_NAMED = 20


def reading_lines(file: TenderFile) -> Iterator[str]:
    """Yield how a tender's sheet and each of its columns are read."""
    sheet = file.tender.sheet
    header = "" if sheet.grid.row_names else f", header in {sheet.row_name(sheet.header_row)}"
    layout = ", one station a column" if sheet.grid.turned else ""
    yield wrapped(f"Reading {sheet.name}: {sheet.grid.description}{header}{layout}.")
    yield from indented_table(file.columns, 3)
    yield from map(wrapped, file.notices)


def batch_lines(batch: Batch) -> Iterator[str]:
    """Yield a tender's results as a table, with the shared conditions first."""
    for condition in batch.shared_conditions:
        yield wrapped(condition, "Condition for every answer: ", "  ")
    line, indent = "{:>4}  {:12} {:8}  {:28} {:>5} {:>16}", " " * 6
    yield line.format("Row", "Tag", "Status", "Best", "Load", "Weight")
    for row in batch.rows:
        start = row.row, " ".join((row.tag or "-").split()), row.status
        if best := row.answer:
            style = replace(style_for_json(row.duty or {}), space="")
            name = (
                f"{best.family} {style.size(best.choices['dn'])} {best.choices.get('flange', '')}"
            )
            yield line.format(*start, name, load_text(best, METRIC), weight_text(best, METRIC))
            warnings = (f"!\u00a0{each.rule}" for each in best.warnings if not each.condition)
            parts = _station_text(row.station) if row.station else parts_text(best)
            outcome = ", ".join(filter(None, [parts, *warnings]))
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
        if row.change:
            saved_as = f", as {row.saved_as}" if row.saved_as not in (None, row.tag) else ""
            yield f"{indent}In the project: {row.change}{saved_as}"
        if row.fix:
            yield wrapped(row.fix.message, f"{indent}Fix: ")
        yield from (wrapped(notice, f"{indent}Notice: ") for notice in row.notices)


def _station_text(station: Mapping[str, Any]) -> str:
    lines = f"{station['working_lines']} working + {station['standby_lines']} standby lines"
    stages = " then ".join(stage["working"]["configuration"]["name"] for stage in station["stages"])
    heater = station["heater"]
    heating = f"heater {round_to(heater['duty_kw'], 3)} kW" if heater else "no heater"
    style = style_for_json(station["duty"])
    ends = {"inlet": station["inlet_dn"], "outlet": station["outlet_dn"]}
    pipes = (f"{end} pipe {style.size(dn)}" for end, dn in ends.items() if dn)
    count = counted(len(station["stages"]), "stage")
    return ", ".join([lines, f"{count} ({stages})", heating, *pipes])


def report_lines(batch: Batch) -> Iterator[str]:
    """Yield the text of a .txt report: how the sheet was read, and then the results."""
    yield from reading_lines(batch.file)
    yield ""
    yield from batch_lines(batch)


def count_lines(batch: Batch, with_bad_rows: bool) -> Iterator[str]:
    """Yield how many rows have each status, and on request the message of each bad row."""
    if batch.decimal_mark:
        yield f"The decimal mark is a {'point' if batch.decimal_mark == '.' else 'comma'}."
    ok, no_match, bad = (batch.counts[status] for status in ("ok", "no-match", "error"))
    if bad and with_bad_rows:
        yield from (row.message or "" for row in batch.rows if row.status == "error")
    yield f"{len(batch.rows)} rows: {ok} ok, {no_match} with no match, {bad} bad."


def saved_lines(batch: Batch, replace: bool) -> Iterator[str]:
    """Yield what a run changed in its project, or would change."""
    project, saved = batch.project, sum(row.is_saved for row in batch.rows)
    changes = Counter(row.change for row in batch.rows)
    counts = ", ".join(f"{changes[name]} {name}" for name in get_args(Change) if changes[name])
    yield f"Compared with {project}: {counts}."
    if batch.is_applied:
        yield f"Saved {saved} in {project}, {batch.revised} of them as a further revision."
    else:
        yield "Nothing was saved."
    yield from batch.notices[len(batch.file.notices) :]
    if repeats := sum(row.status == "ok" and row.is_repeat for row in batch.rows):
        yield f"Not saved again, as they repeat an earlier row in full: {repeats}."
    if changes["open"]:
        names = (row.tag or f"row {row.row}" for row in batch.rows if row.change == "open")
        yield wrapped(f"Open, so an offer lists them as not quoted: {_some(names)}")
    if batch.not_in_file:
        fate = "and so withdrawn" if replace else "and still offered; `replace` withdraws them"
        yield wrapped(f"Not in the file, {fate}: {_some(batch.not_in_file)}")


def _some(names: Iterable[str]) -> str:
    listed = list(islice(names, _MOST_NAMED + 1))
    return ", ".join(listed[:_MOST_NAMED]) + (", …" if listed[_MOST_NAMED:] else ".")


def results_outline(batch: Batch) -> dict[str, Any]:
    """Return a tender's results as texts, which are stored for the web page."""
    return {
        "counts": dict(batch.counts),
        "ignored_columns": batch.file.ignored_columns,
        "notices": batch.notices,
        "project": batch.project,
        "is_applied": batch.is_applied,
        "stamp": batch.stamp,
        "not_in_file": batch.not_in_file,
        "conditions": list(batch.shared_conditions),
        "rows": [_row_outline(each, batch.shared_conditions) for each in batch.rows],
    }


def _row_outline(row: RowResult, shared: tuple[str, ...]) -> dict[str, Any]:
    best, style = row.answer, style_for_json(row.duty or {})
    warnings = [w for w in best.warnings if not w.condition] if best else []
    return {
        "row": row.row,
        "tag": row.saved_as or row.tag,
        "change": row.change,
        "is_saved": row.is_saved,
        "status": row.status,
        "quantity": row.quantity,
        "revision": row.revision,
        "duty": duty_in_words(row.duty) if row.duty else "",
        "title": title(best, style) if best else "",
        "parts": parts_text(best) if best else "",
        "figures": key_figures(best, style) if best else {},
        "conditions": [each for each in row.conditions if each not in shared],
        "warnings": [style.phrase(each.phrase) for each in warnings],
        "message": row.message or "",
        "fix": row.fix.message if row.fix else "",
        "notices": list(row.notices),
    }
