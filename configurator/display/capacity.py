"""Capacities in words."""

from collections.abc import Iterator, Sequence

from configurator.api.capacity import Capacities
from configurator.display.duty import duty_lines, style_for
from configurator.display.layout import Rows, table
from configurator.display.refusals import refusal_lines
from configurator.explain.capacities import Capacity


def _slots(result: Capacities) -> list[str]:
    labels = result.request.book.labels
    return [slot for slot in labels if any(slot in each.choices for each in result.capacities)]


def _names(capacity: Capacity, slots: Sequence[str]) -> tuple[str, ...]:
    return capacity.family, *(capacity.choices.get(slot, "none") for slot in slots)


def capacity_rows(result: Capacities) -> Rows:
    slots = _slots(result)
    yield "family", *slots, "capacity_sm3h", "valid_up_to_sm3h"
    for each in result.capacities:
        yield [*_names(each, slots), each.capacity_sm3h, each.valid_up_to_sm3h]


def capacity_lines(result: Capacities) -> Iterator[str]:
    request, found, slots = result.request, result.capacities, _slots(result)
    style = style_for(request)
    yield from duty_lines(request, without="flow")
    rows = [[*_names(each, slots), style.figure(each.capacity_sm3h, "sm3h")] for each in found]
    header = ["family", *slots, "capacity"]
    if any(each.valid_up_to_sm3h < each.capacity_sm3h * 0.999 for each in found):
        header.append("valid up to")
        for row, each in zip(rows, found, strict=True):
            row.append(style.figure(each.valid_up_to_sm3h, "sm3h"))
    if found:
        yield ""
        yield from table(
            header, rows, " " * (1 + len(slots)) + ">" * (len(header) - len(slots) - 1)
        )
    yield from refusal_lines(result.rejected, style)
