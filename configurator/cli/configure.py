"""configurator configure"""

import shlex
from collections.abc import Callable
from pathlib import Path
from typing import Annotated

import typer

from configurator.api import (
    Catalog,
    Chosen,
    Duty,
    InputError,
    Presentation,
    open_catalog,
)
from configurator.api.saved import Answer
from configurator.api.sessions import Delivery, NothingFits, StoredSession
from configurator.cli.arguments import (
    DatasheetFile,
    Db,
    Form,
    Project,
    Quantity,
    SaveAs,
    check_names,
    option,
    takes_duty,
    takes_presentation,
)
from configurator.cli.dialogue import Dialogue, Prompts, prompts, report
from configurator.cli.output import saved_notice
from configurator.cli.terminal import Format, notify, show
from configurator.display.layout import wrapped
from configurator.display.sessions import (
    result_lines,
    result_rows,
    unfinished_lines,
    unfinished_rows,
)


@takes_duty()
@takes_presentation
def command(
    *,
    duty: Duty,
    resume: Annotated[str | None, option("Go on with an unfinished one.", metavar="NAME")] = None,
    listing: Annotated[bool, option("List the unfinished ones.", "--list")] = False,
    discard: Annotated[str | None, option("Delete an unfinished one.", metavar="NAME")] = None,
    tag: SaveAs = None,
    project: Project = None,
    quantity: Quantity = 1,
    datasheet: DatasheetFile = None,
    presentation: Presentation,
    form: Form = Format.table,
    db: Db = None,
) -> None:
    """Choose step by step, with no dead ends.

    Without a terminal it reads one answer a line, and an empty line takes the recommendation.

    \b
    configurator configure --inlet 2..5bar --outlet 300mbar --flow 1500Sm3/h --save PRS-02
    """
    check_names(tag, project, datasheet)
    catalog = open_catalog(db)
    if listing:
        found = catalog.sessions.list()
        show(form, lambda: unfinished_lines(found), found.to_json, lambda: unfinished_rows(found))
    elif discard is not None:
        catalog.sessions.discard(discard)
        notify(f"Discarded {discard}.")
    else:
        delivery = Delivery(
            tag,
            project,
            str(datasheet.absolute()) if datasheet else None,
            None if quantity == 1 else quantity,
        )
        if resume is None:
            session = catalog.sessions.start(duty, delivery=delivery)
        else:
            session = catalog.sessions.resume(resume, duty, delivery=delivery)
        _converse(catalog, session, presentation, form)


def _converse(
    catalog: Catalog, session: StoredSession, presentation: Presentation, form: Format
) -> None:
    again = f"configurator configure --resume {shlex.quote(session.name)}"
    notify(f"Session {session.name}. Each answer is stored as you give it.")
    report(session.notices)
    asking = prompts()
    try:
        chosen = Dialogue(session, asking).run()
        show(form, lambda: result_lines(chosen), chosen.to_json, lambda: result_rows(chosen))
        _deliver(catalog, chosen, session.delivery, asking, presentation)
    except KeyboardInterrupt:
        notify(f"Not finished. To go on: {again}")
        raise
    except EOFError:
        notify(f"Not finished. To go on: {again}")
        raise typer.Exit(1 if isinstance(session.step(), NothingFits) else 0) from None
    except InputError as error:
        raise InputError(f"{error}\nYour answers are kept. To go on: {again}") from None
    session.finish()


def _deliver(
    catalog: Catalog,
    chosen: Chosen,
    delivery: Delivery,
    asking: Prompts,
    presentation: Presentation,
) -> None:
    """Save the result and write its datasheet, asking for the names that were not given."""
    answer: Answer = chosen

    def save(tag: str) -> None:
        nonlocal answer
        answer = catalog.save(
            chosen, tag, project=delivery.project, quantity=delivery.quantity or 1
        )
        notify(saved_notice(catalog, answer))

    def write(file: str) -> None:
        path = Path(file).expanduser()
        catalog.datasheet(answer, path, project=delivery.project, presentation=presentation)
        notify(f"Wrote {path}.")

    _offer(asking, "Save under the tag (empty to skip):", delivery.tag, save)
    try:
        _offer(asking, "Datasheet file, .html or .pdf (empty to skip):", delivery.datasheet, write)
    except EOFError:
        if answer is chosen:  # once it is saved, the end of input loses nothing
            raise


def _offer(asking: Prompts, question: str, given: str | None, do: Callable[[str], None]) -> None:
    if given:
        return do(given)
    while answer := asking.text(question):
        try:
            return do(answer)
        except InputError as error:
            notify(wrapped(str(error), "! "))
    return None
