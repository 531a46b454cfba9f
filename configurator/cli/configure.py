"""configurator configure"""

import shlex
import sys
from collections.abc import Callable
from pathlib import Path
from typing import Annotated

import typer

from configurator.api import Catalog, Chosen, Duty, InputError, Presentation, open_catalog
from configurator.api.saved import Answer
from configurator.api.sessions import Delivery, NothingFits, StoredSession
from configurator.cli import arguments as args
from configurator.cli.arguments import option
from configurator.cli.dialogue import Dialogue, KeyPrompts, Prompts, report
from configurator.cli.output import saved_notice
from configurator.cli.terminal import Format, notify, show
from configurator.display import sessions as views
from configurator.display.configuration import configuration_rows
from configurator.display.layout import wrapped


@args.takes_duty()
@args.takes_presentation
@args.takes_destination
def command(
    *,
    duty: Duty,
    resume: Annotated[str | None, option("Go on with an unfinished one.", metavar="NAME")] = None,
    listing: Annotated[bool, option("List the unfinished ones.", "--list")] = False,
    discard: Annotated[str | None, option("Delete an unfinished one.", metavar="NAME")] = None,
    destination: args.Destination,
    presentation: Presentation,
    form: args.Form = Format.table,
    db: args.Db = None,
) -> None:
    """Choose step by step, with no dead ends.

    Without a terminal it reads one answer a line, and an empty line takes the recommendation.

    \b
    configurator configure --inlet 2..5bar --outlet 300mbar --flow 1500Sm3/h --save PRS-02
    """
    catalog = open_catalog(db)
    if listing:
        found = catalog.sessions.list()
        show(
            form,
            lambda: views.unfinished_lines(found),
            found.to_json,
            lambda: views.unfinished_rows(found),
        )
    elif discard is not None:
        catalog.sessions.discard(discard)
        notify(f"Discarded {discard}.")
    else:
        tag, project, quantity, datasheet = destination
        file = str(datasheet.absolute()) if datasheet else None
        delivery = Delivery(tag, project, file, None if quantity == 1 else quantity)
        if resume is None:
            session = catalog.sessions.start(duty, delivery=delivery)
        else:
            session = catalog.sessions.resume(resume, duty, delivery=delivery)
        _run_session(catalog, session, presentation, form)


def _run_session(
    catalog: Catalog, session: StoredSession, presentation: Presentation, form: Format
) -> None:
    again = f"configurator configure --resume {shlex.quote(session.name)}"
    notify(f"Session {session.name}. Each answer is stored as you give it.")
    report(session.notices)
    prompts = KeyPrompts() if sys.stdin.isatty() and sys.stderr.isatty() else Prompts()
    try:
        chosen = Dialogue(session, prompts).run()
        rows = configuration_rows(chosen.configuration)
        show(form, lambda: views.result_lines(chosen), chosen.to_json, lambda: rows)
        _deliver(catalog, chosen, session.delivery, prompts, presentation)
    except (KeyboardInterrupt, EOFError) as stop:
        notify(f"Not finished. To go on: {again}")
        if isinstance(stop, KeyboardInterrupt):
            raise
        raise typer.Exit(1 if isinstance(session.step(), NothingFits) else 0) from None
    except InputError as error:
        raise InputError(f"{error}\nYour answers are kept. To go on: {again}") from None
    session.finish()


def _deliver(
    catalog: Catalog,
    chosen: Chosen,
    delivery: Delivery,
    prompts: Prompts,
    presentation: Presentation,
) -> None:
    """Save the result and write its datasheet, asking for the names that were not given."""
    answer: Answer = chosen

    def save(tag: str) -> None:
        nonlocal answer
        quantity = delivery.quantity or 1
        answer = catalog.save(chosen, tag, project=delivery.project, quantity=quantity)
        notify(saved_notice(catalog, answer))

    def write(file: str) -> None:
        path = Path(file).expanduser()
        catalog.datasheet(answer, path, project=delivery.project, presentation=presentation)
        notify(f"Wrote {path}.")

    _ask_and_do(prompts, "Save under the tag (empty to skip):", delivery.tag, save)
    try:
        _ask_and_do(
            prompts, "Datasheet file, .html or .pdf (empty to skip):", delivery.datasheet, write
        )
    except EOFError:
        if answer is chosen:  # once it is saved, the end of input loses nothing
            raise


def _ask_and_do(
    prompts: Prompts, question: str, given: str | None, do: Callable[[str], None]
) -> None:
    """Call `do` with `given`, or else ask until an answer works or is empty."""
    if given:
        return do(given)
    while answer := prompts.text(question):
        try:
            return do(answer)
        except InputError as error:
            notify(wrapped(str(error), "! "))
    return None
