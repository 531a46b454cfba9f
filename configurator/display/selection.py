"""A selection in words."""

from collections.abc import Iterable, Iterator

from configurator.api import Selection
from configurator.display.configuration import (
    csv_rows,
    has_prices,
    load_text,
    parts_text,
    price_text,
    weight_text,
)
from configurator.display.duty import duty_lines, style_for
from configurator.display.layout import Rows, counted, wrapped
from configurator.display.refusals import nearest_lines, refusal_lines
from configurator.duty.phrases import Style
from configurator.selection.configuration import Configuration


def selection_lines(selection: Selection, every: bool, limit: int | None) -> Iterator[str]:
    request = selection.request
    style = style_for(request)
    yield from duty_lines(request)
    if selection.best and (celsius := selection.best.outlet_temperature_c) is not None:
        yield f"Gas leaves at {style.figure(celsius, 'c')}, by {selection.duty['gas_method']}."
    yield ""
    if selection.best:
        what = "Best first" if every else "Each family's best and smallest"
        yield f"{counted(selection.count, 'valid configuration')}. {what}:"
        yield ""
        yield from _rows(
            selection.listed(every=every, limit=limit),
            style,
            request.understood.service.device == "slam-shut",
        )
    else:
        yield "No valid configuration."
    yield from refusal_lines(selection.rejected, style)
    if not selection.count:
        yield from nearest_lines(selection.rejected)


def selection_rows(selection: Selection, every: bool, limit: int | None) -> Rows:
    request = selection.request
    slots = [s for s in request.book.labels if any(s in each.slots for each in request.families)]
    return csv_rows(selection.listed(every=every, limit=limit), slots)


def _rows(listed: Iterable[Configuration], style: Style, by_loss: bool) -> Iterator[str]:
    """The table. A warning is written out once, and after that named with the row that has it."""
    middle = "{:>7} {:>12}" if by_loss else "{:>13} {:>6}"
    line = "{:>2}  {:17} {:>3} {:7} " + middle + " {:>9} {:>15}"
    yield line.format(
        "#",
        "Family",
        "DN",
        "Flange",
        "" if by_loss else "Capacity",
        "Loss" if by_loss else "Load",
        "Velocity",
        "Weight",
    )
    first_seen: dict[str, int] = {}
    for number, each in enumerate(listed, 1):
        capacity = "" if by_loss else style.figure(each.capacity_sm3h, "sm3h")
        velocity = style.figure(each.velocity_ms, "ms")
        size = each.choices["dn"], each.choices.get("flange", "")
        figures = (
            capacity,
            load_text(each, style),
            velocity,
            weight_text(each, style),
        )
        yield line.format(number, each.name, *size, *figures)
        if parts := parts_text(each):
            yield wrapped(parts, "    ")
        if has_prices(each):
            yield wrapped(f"price: {price_text(each)}", "    ")
        repeated = []
        for warning in each.warnings:
            if (first := first_seen.setdefault(warning.message, number)) == number:
                yield wrapped(f"{warning.rule}: {style.phrase(warning.phrase)}", "    ! ")
            else:
                repeated.append(f"{warning.rule} (as\u00a0{first})")
        if repeated:
            yield wrapped(", ".join(repeated), "    ! ")
