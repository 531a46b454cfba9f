"""configurator options"""

from collections.abc import Iterator, Mapping

import typer

from configurator.cli import describing
from configurator.cli.arguments import Db, Form, takes_duty
from configurator.cli.terminal import Format, show, table, wrapped
from configurator.engineering.duty import Duty
from configurator.selection.options import Options, options_of, refusals
from configurator.selection.problem import Problem
from configurator.selection.rejection import Rejection
from configurator.selection.request import Request, make_request
from configurator.store.opening import open_database
from configurator.store.stock import read_stock


@takes_duty()
def command(*, duty: Duty, form: Form = Format.table, db: Db = None) -> None:
    """List the values that are still possible in each slot.

    With one family, it also says why each other value is not.

    \b
    configurator options --inlet 2..5bar --outlet 300mbar --flow 1500Sm3/h --family aperval
    """
    request = make_request(read_stock(open_database(db)).book, duty)
    problems = {family.code: Problem(request, family) for family in request.families}
    found = {code: each for code, p in problems.items() if (each := options_of(p)).count}
    rejected = [Rejection(problem) for code, problem in problems.items() if code not in found]
    show(
        form,
        lambda: _table(request, problems, found, rejected),
        lambda: {
            "duty": request.to_json(),
            "families": {
                code: vars(each) | {"refused": _refused(problems[code], each)}
                for code, each in found.items()
            },
            "rejected": [rejection.to_json(fixes=False) for rejection in rejected],
        },
        lambda: [
            ("family", "count", "slot", "value"),
            *(
                (code, each.count, slot, value)
                for code, each in found.items()
                for slot, values in each.slots.items()
                for value in values
            ),
        ],
    )
    if not found:
        raise typer.Exit(1)


def _refused(problem: Problem, options: Options) -> dict[str, dict[str, str]]:
    refused: dict[str, dict[str, str]] = {}
    for slot, value, reason in refusals(problem, options):
        refused.setdefault(slot, {})[value] = reason.message
    return refused


def _table(
    request: Request,
    problems: Mapping[str, Problem],
    found: Mapping[str, Options],
    rejected: list[Rejection],
) -> Iterator[str]:
    style = describing.style_for(request)
    yield from describing.duty_lines(request)
    for code, each in found.items():
        yield ""
        yield f"{code}: {each.count} valid"
        shown = {s: v for s, v in each.slots.items() if v != ["none"] and s not in each.extras}
        yield from table(("", "", ""), (("", slot, ", ".join(v)) for slot, v in shown.items()))
        if extras := [f"{slot}={'|'.join(values)}" for slot, values in each.extras.items()]:
            yield wrapped(", ".join(extras), "  Extras: ", "    ")
        if len(found) == 1 and (refused := list(refusals(problems[code], each))):
            yield ""
            yield "Not possible:"
            reasons = (("", f"{s}={v}", describing.worded(why, style)) for s, v, why in refused)
            yield from table(("", "", ""), reasons)
    yield from describing.refusal_lines(rejected, style)
