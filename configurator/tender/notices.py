"""Notices about the parts of a tender that are left out, or that are used although hidden."""

from collections.abc import Iterator
from typing import NamedTuple

from configurator.errors import quoted
from configurator.sheets.tables import (
    SheetRow,
    capitalise_first,
    comment_notices,
    in_full,
    rows_notice,
    sheet_notices,
)
from configurator.tender.columns import NOTE, Tender
from configurator.tender.values import CFH


class TenderSummary(NamedTuple):
    """The number of duties in a tender, and the notices about the whole file."""

    row_count: int
    notices: list[str]


def summarise_tender(tender: Tender) -> TenderSummary:
    """Count a tender's duties, and collect the notices about the whole file."""
    sheet = tender.sheet
    rows_by_notice: dict[str, list[int]] = {}
    count = 0
    for row, reason in tender.all_rows():
        if reason:
            kinds = set() if reason == NOTE else {f"{reason}, and not used"}
        else:
            count += 1
            kinds = {kind for kind, _ in _notice_pairs(tender, row)}
        for kind in sorted(kinds):
            rows_by_notice.setdefault(kind, []).append(row.number)
    notices = [*sheet_notices(sheet, tender.titles), *tender.header_notices]
    for place, texts in tender.notes:
        said = ", ".join(map(in_full, texts))
        notices.append(f"{capitalise_first(place)} is not part of a duty, and is not read: {said}.")
    notices += comment_notices(sheet.grid.comments)
    cases = {c.meaning.case: None for c in tender.columns if c.meaning and c.meaning.case}
    if len(cases) > 1:
        names = ", ".join(map(quoted, cases))
        notice = f"The columns for {names} are operating cases, which one product must serve."
        notices.append(notice)
    notices += (rows_notice(sheet, kind, rows) for kind, rows in rows_by_notice.items())
    return TenderSummary(count, notices)


def row_notices(tender: Tender, row: SheetRow) -> Iterator[str]:
    """Yield the notices about one row."""
    yield from (notice for _, notice in _notice_pairs(tender, row))
    yield from comment_notices(tender.sheet.comments.get(row.number, ()))


def _notice_pairs(tender: Tender, row: SheetRow) -> Iterator[tuple[str, str]]:
    """Yield each notice about a row twice: worded for a list of rows, and for this row alone."""
    sheet = tender.sheet
    row_is_hidden = all(cell.hidden for cell in row.sheet_cells if cell.has_own_value)
    if row_is_hidden:
        yield "Hidden, and used", f"The {sheet.row_word} is hidden, and used."
    for column in tender.columns:
        cell = row.sheet_cells[column.position]
        if not column.meaning or cell.value == "":
            continue
        if cell.hidden and not row_is_hidden and not cell.copied:
            where = f"{sheet.column_word} {column}"
            yield f"Hidden in {where}, and used", f"The cell in {where} is hidden, and used."
        if column.target == "tag" and cell.merge and cell.merge.bottom > cell.merge.top:
            yield (
                "Under one tag, but each selected for alone",
                "Other rows have the same tag. This answer is for this row alone.",
            )
        if cell.ditto:
            yield (
                "A ditto is read as the value above it",
                f"{quoted(cell.ditto)} in {sheet.column_word} {column} is read as "
                f"{quoted(cell.text)}.",
            )
        if cell.left_out:
            yield (
                "Text that is struck out or raised is not read",
                f"{quoted(cell.left_out)} in {sheet.column_word} {column} is struck out or raised, "
                f"so the cell reads {quoted(cell.text)}.",
            )
        if tender.is_us and column.kind == "flow" and CFH.search(cell.text):
            yield "CFH is read as SCFH", "CFH is read as SCFH, as in the US."
