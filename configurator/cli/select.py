"""configurator select"""

from collections.abc import Iterable, Iterator
from itertools import islice
from typing import Annotated, Any

import typer

from configurator.api import Catalog
from configurator.cli import describing
from configurator.cli.arguments import (
    DatasheetFile,
    Db,
    Form,
    Project,
    SaveAs,
    Sort,
    SortBy,
    check_names,
    option,
    takes_duty,
    takes_look,
)
from configurator.cli.terminal import Format, show, tell, wrapped
from configurator.datasheet.presentation import Presentation
from configurator.engineering.duty import Duty
from configurator.engineering.phrases import Style
from configurator.errors import InputError
from configurator.selection.configuration import Configuration
from configurator.selection.selecting import Selection, request_of
from configurator.store.opening import open_database

_LARGEST = 10**9


@takes_duty()
@takes_look
def command(
    *,
    duty: Duty,
    every: Annotated[bool, option("List every configuration, not the shortlist.", "--all")] = False,
    limit: Annotated[
        int | None, option("List at most so many.", min=0, max=_LARGEST, metavar="N")
    ] = None,
    pick: Annotated[
        int, option("The listed one to save or write. Default 1.", min=1, max=_LARGEST, metavar="N")
    ] = 1,
    sort: SortBy = Sort.rank,
    tag: SaveAs = None,
    project: Project = None,
    datasheet: DatasheetFile = None,
    look: Presentation,
    form: Form = Format.table,
    db: Db = None,
) -> None:
    """List the valid configurations for a duty, best first.

    \b
    configurator select --inlet 2..5bar --outlet 300mbar --flow 1500Sm3/h
    configurator select --device relief --relief-set 5bar --flow 1500Sm3/h
    """
    check_names(tag, project, datasheet)
    database = open_database(db)
    selection = Catalog(database).select(duty, by_price=sort is Sort.price)
    request = request_of(selection)

    def listed() -> Iterator[Configuration]:
        return selection.all() if every else iter(selection.shortlist)

    picked = next(islice(listed(), pick - 1, None), None)
    if selection.count and picked is None:
        length = selection.count if every else len(selection.shortlist)
        raise InputError(f"--pick: the list has only {length}. Pick one of those.")
    slots = [
        s for s in request.book.labels if any(s in family.slots for family in request.families)
    ]
    show(
        form,
        lambda: _table(selection, islice(listed(), limit), every),
        lambda: _json(selection, islice(listed(), limit)),
        lambda: describing.csv_rows((each.to_json() for each in islice(listed(), limit)), slots),
    )
    if picked is None:
        if form is Format.csv:
            tell("No valid configuration. `explain` says why.")
        raise typer.Exit(1)
    if tag is not None or datasheet:
        from configurator.cli.delivering import deliver

        deliver(database, picked, tag, project, datasheet, look)


def _json(selection: Selection, listed: Iterable[Configuration]) -> dict[str, Any]:
    return {
        "duty": selection.duty,
        "count": selection.count,
        "configurations": (each.to_json() for each in listed),
        "rejected": [each.to_json(fixes=not selection.count) for each in selection.rejected],
    }


def _table(selection: Selection, listed: Iterable[Configuration], every: bool) -> Iterator[str]:
    request = request_of(selection)
    style = describing.style_for(request)
    yield from describing.duty_lines(request)
    if selection.best and (celsius := selection.best.outlet_temperature_c) is not None:
        yield f"Gas leaves at {style.figure(celsius, 'c')}, by {selection.duty['gas_method']}."
    yield ""
    if selection.best:
        plural = "s" if selection.count > 1 else ""
        what = "Best first" if every else "Each family's best and smallest"
        yield f"{selection.count} valid configuration{plural}. {what}:"
        yield ""
        yield from _rows(listed, style, request.reading.conditions.device == "slam-shut")
    else:
        yield "No valid configuration."
    yield from describing.refusal_lines(selection.rejected, style)
    if not selection.count:
        yield from describing.nearest_lines(selection.rejected)


def _rows(listed: Iterable[Configuration], style: Style, by_loss: bool) -> Iterator[str]:
    """A warning is written out once, and after that named with the row that has it."""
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
        data = each.to_json()
        capacity = "" if by_loss else style.figure(each.capacity_sm3h, "sm3h")
        velocity = style.figure(each.velocity_ms, "ms")
        size = each.choices["dn"], each.choices.get("flange", "")
        figures = (
            capacity,
            describing.load_text(data, style),
            velocity,
            describing.weight_text(data, style),
        )
        yield line.format(number, each.name, *size, *figures)
        if parts := describing.parts_text(data):
            yield wrapped(parts, "    ")
        if describing.has_prices(data):
            yield wrapped(f"price: {describing.price_text(data)}", "    ")
        repeated = []
        for warning in each.warnings:
            if (first := first_seen.setdefault(warning.message, number)) == number:
                yield wrapped(f"{warning.rule}: {describing.worded(warning, style)}", "    ! ")
            else:
                repeated.append(f"{warning.rule} (as\u00a0{first})")
        if repeated:
            yield wrapped(", ".join(repeated), "    ! ")
