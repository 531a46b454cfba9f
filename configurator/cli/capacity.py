"""configurator capacity"""

from collections.abc import Iterator, Sequence

import typer

from configurator.cli import describing
from configurator.cli.arguments import Db, Form, takes_duty
from configurator.cli.terminal import Format, show, table
from configurator.engineering.duty import Duty
from configurator.selection.capacities import Capacity, capacities, with_a_trickle
from configurator.selection.problem import Problem
from configurator.selection.rejection import Rejection
from configurator.selection.request import Request, make_request
from configurator.sheets.writing import Value
from configurator.store.opening import open_database
from configurator.store.stock import read_stock


@takes_duty(without=("flow", "heating_value", "max_load", "enforce", "strict"))
def command(*, duty: Duty, form: Form = Format.table, db: Db = None) -> None:
    """List what each size and build can pass between two pressures.

    \b
    configurator capacity --family aperflux-101 --inlet 4bar --outlet 3bar
    """
    request = make_request(read_stock(open_database(db)).book, with_a_trickle(duty))
    problems = [Problem(request, family) for family in request.families]
    found = [each for problem in problems for each in capacities(problem)]
    rejected = [Rejection(problem) for problem in problems if not problem.can_meet()]
    slots = [slot for slot in request.book.labels if any(slot in each.choices for each in found)]
    show(
        form,
        lambda: _table(request, found, slots, rejected),
        lambda: {
            "capacities": [each._asdict() for each in found],
            "rejected": [rejection.to_json(fixes=False) for rejection in rejected],
        },
        lambda: _csv(found, slots),
    )
    if not found:
        raise typer.Exit(1)


def _names(capacity: Capacity, slots: Sequence[str]) -> tuple[str, ...]:
    return capacity.family, *(capacity.choices.get(slot, "none") for slot in slots)


def _csv(found: list[Capacity], slots: list[str]) -> Iterator[Sequence[Value]]:
    yield "family", *slots, "capacity_sm3h", "valid_up_to_sm3h"
    for each in found:
        yield [*_names(each, slots), each.capacity_sm3h, each.valid_up_to_sm3h]


def _table(
    request: Request, found: list[Capacity], slots: list[str], rejected: list[Rejection]
) -> Iterator[str]:
    style = describing.style_for(request)
    yield from describing.duty_lines(request, without="flow")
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
    yield from describing.refusal_lines(rejected, style)
