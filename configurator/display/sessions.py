"""Guided sessions in words."""

from collections.abc import Iterable, Iterator

from configurator.api.sessions import SessionList, Unfinished
from configurator.display.configuration import (
    case_lines,
    load_text,
    product_text,
    summary_lines,
    weight_text,
)
from configurator.display.duty import duty_lines, set_points_text, style_for
from configurator.display.layout import Rows, counted, table, wrapped
from configurator.duty.phrases import Style
from configurator.guide.session import Progress
from configurator.selection.configuration import Chosen


def progress_line(step: Progress, style: Style) -> str:
    """Return how many configurations are left, and the best of them."""
    best = step.recommended
    measure = "loss" if best.load is None else "load"
    figures = [
        product_text(best, style),
        f"{measure} {load_text(best, style)}",
        f"weight {weight_text(best, style)}",
        *(f"!\u00a0{warning.rule}" for warning in best.warnings),
    ]
    return wrapped(f"{counted(step.remaining, 'valid configuration')}. Best: {', '.join(figures)}")


def result_lines(chosen: Chosen) -> Iterator[str]:
    """Yield the duty and the configuration of a finished session."""
    yield ""
    yield from duty_lines(chosen.request)
    if set_points := set_points_text(chosen.request, chosen.configuration):
        yield wrapped(set_points, "Set   ")
    yield ""
    style = style_for(chosen.request)
    yield from summary_lines(chosen.configuration, style)
    yield from case_lines(chosen.request.to_json(), chosen.configuration, style)


def unfinished_lines(listed: SessionList) -> Iterable[str]:
    """Return the text of `configure --list`."""
    rows = [
        (name, updated_at[:16].replace("T", " "), "; ".join(filter(None, [duty, answers])))
        for name, updated_at, duty, answers in listed.sessions
    ]
    return table(("Name", "Updated (UTC)", "So far"), rows) if rows else ["None is unfinished."]


def unfinished_rows(listed: SessionList) -> Rows:
    """Return the CSV rows of `configure --list`."""
    return [Unfinished._fields, *listed.sessions]
