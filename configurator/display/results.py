"""A tender's results as plain texts, which can be stored and shown without the catalog."""

from typing import Any

from configurator.api.tenders import Batch
from configurator.display.configuration import parts_text, title
from configurator.display.figures import duty_in_words, key_figures, saved_style
from configurator.tender.rows import RowResult


def results_outline(batch: Batch) -> dict[str, Any]:
    return {
        "counts": dict(batch.counts),
        "ignored_columns": batch.file.ignored_columns,
        "notices": batch.file.notices,
        "conditions": list(batch.shared_conditions),
        "rows": [_row(each, batch.shared_conditions) for each in batch.rows],
    }


def _row(row: RowResult, shared: tuple[str, ...]) -> dict[str, Any]:
    best, style = row.answer, saved_style(row.duty or {})
    warnings = [w for w in best.warnings if not best.is_condition(w)] if best else []
    return {
        "row": row.row,
        "tag": row.tag,
        "status": row.status,
        "quantity": row.quantity,
        "revision": row.revision,
        "duty": duty_in_words(row.duty) if row.duty else "",
        "title": title(best) if best else "",
        "parts": parts_text(best) if best else "",
        "figures": key_figures(best, style) if best else {},
        "conditions": [each for each in row.conditions if each not in shared],
        "warnings": [style.phrase(each.phrase) for each in warnings],
        "message": row.message or "",
        "fix": row.fix.message if row.fix else "",
        "notices": list(row.notices),
    }
