"""configurator explain"""

from collections.abc import Iterator, Sequence
from typing import Annotated

import typer

from configurator.api import Catalog
from configurator.cli import describing
from configurator.cli.arguments import Db, Form, option, takes_duty
from configurator.cli.terminal import Format, show, table, wrapped
from configurator.engineering.duty import Duty
from configurator.engineering.phrases import METRIC, Style
from configurator.errors import InputError
from configurator.selection.configuration import Configuration, origin_of
from configurator.selection.margins import Check, checks
from configurator.selection.rejection import Rejection
from configurator.selection.selecting import Selection, request_of
from configurator.sheets.writing import Value
from configurator.store.opening import open_database


@takes_duty()
def command(
    *,
    duty: Duty,
    pick: Annotated[
        int, option("Whose checks to show, from the shortlist. Default 1.", min=1, metavar="N")
    ] = 1,
    form: Form = Format.table,
    db: Db = None,
) -> None:
    """Say why a family or pin fails, and what would fix it.

    For a valid configuration it gives each check with its margin.

    \b
    configurator explain --inlet 1.44bar --outlet 1bar --flow 100Sm3/h --family aperval
    """
    selection = Catalog(open_database(db)).select(duty)
    if 0 < len(selection.shortlist) < pick:
        raise InputError(f"--pick: the shortlist has only {len(selection.shortlist)}.")
    valid = [(each, checks(*origin_of(each))) for each in selection.shortlist[pick - 1 : pick]]
    show(
        form,
        lambda: _table(selection, valid),
        lambda: {
            "duty": selection.duty,
            "count": selection.count,
            "rejected": [rejection.to_json() for rejection in selection.rejected],
            "valid": [
                {"configuration": each.to_json(), "checks": [check.to_json() for check in made]}
                for each, made in valid
            ],
        },
        lambda: _csv(selection.rejected, valid),
    )
    if not selection.count:
        raise typer.Exit(1)


Valid = Sequence[tuple[Configuration, list[Check]]]


def _table(selection: Selection, valid: Valid) -> Iterator[str]:
    request = request_of(selection)
    style = describing.style_for(request)
    yield from describing.duty_lines(request)
    for configuration, made in valid:
        yield ""
        yield wrapped(f"Valid, one of {selection.count}: {configuration.code}")
        yield from _check_lines(made, style)
    for rejection in selection.rejected:
        yield ""
        yield f"{rejection.family} fails:"
        for number, cause in enumerate(rejection.causes, 1):
            for place, finding in enumerate(cause):
                cited = "" if finding.rule == "pin" else f" [{finding.rule}; {finding.source}]"
                start = "     " if place else f" {number:2}. "
                yield wrapped(describing.worded(finding, style) + cited, start)
        for fix in rejection.fixes:
            yield wrapped(fix.message, "  Fix: ")
            yield from describing.fix_options(fix, "       ")
        if not rejection.fixes:
            yield "  No change to the duty's values or pins was found that makes it valid."


def _check_lines(made: list[Check], style: Style) -> Iterator[str]:
    subjects = {
        rule: [*{each.subject for check in made if check.rule == rule for each in check.measures}]
        for rule in {check.rule for check in made}
    }
    rows = [
        (
            "ok" if check.passed else "WARN",
            f"{check.rule} ({each.subject})" if subjects[check.rule][1:] else check.rule,
            each.margin_text(style),
            each.text(style),
        )
        for check in made
        for each in check.measures
    ]
    rows += [("WARN", c.rule, "", "") for c in made if not c.measures and not c.passed]
    yield from table(("", "Check", "Margin", "Comparison"), rows, "  >")
    if others := dict.fromkeys(check.rule for check in made if check.passed and not check.measures):
        yield wrapped(", ".join(others), "Also met: ")


def _csv(rejected: Sequence[Rejection], valid: Valid) -> Iterator[Sequence[Value]]:
    yield "family", "kind", "number", "rule", "message", "source"
    for configuration, made in valid:
        for check in made:
            text = "; ".join(
                f"{m.text(METRIC)}, margin {m.margin_text(METRIC)}" for m in check.measures
            )
            kind = "met" if check.passed else "warning"
            yield configuration.family, kind, None, check.rule, text, check.source
    for each in rejected:
        for number, cause in enumerate(each.causes, 1):
            yield from ((each.family, "cause", number, f.rule, f.message, f.source) for f in cause)
        for number, fix in enumerate(each.fixes, 1):
            yield each.family, "fix", number, None, fix.message, None
