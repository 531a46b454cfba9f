"""configurator configure"""

import shlex
from collections.abc import Callable
from dataclasses import replace
from pathlib import Path
from typing import Annotated

import typer

from configurator.cli import describing
from configurator.cli.arguments import (
    DatasheetFile,
    Db,
    Form,
    Project,
    SaveAs,
    check_names,
    option,
    takes_duty,
    takes_look,
)
from configurator.cli.delivering import save_one, write_datasheet
from configurator.cli.dialogue import Dialogue, report
from configurator.cli.prompts import Prompts, prompts
from configurator.cli.terminal import Format, records, show, table, tell, wrapped
from configurator.datasheet.presentation import Presentation
from configurator.engineering.duty import Duty, changed
from configurator.errors import InputError
from configurator.selection.configuration import Configuration
from configurator.selection.request import check_partial
from configurator.selection.session import NothingFits, Session, State
from configurator.selection.snapshot import take_snapshot
from configurator.store import sessions
from configurator.store.connection import Database
from configurator.store.opening import open_database
from configurator.store.stock import read_stock

_INTERRUPTED = 130


@takes_duty()
@takes_look
def command(
    *,
    duty: Duty,
    resume: Annotated[str | None, option("Go on with an unfinished one.", metavar="NAME")] = None,
    listing: Annotated[bool, option("List the unfinished ones.", "--list")] = False,
    discard: Annotated[str | None, option("Delete an unfinished one.", metavar="NAME")] = None,
    tag: SaveAs = None,
    project: Project = None,
    datasheet: DatasheetFile = None,
    look: Presentation,
    form: Form = Format.table,
    db: Db = None,
) -> None:
    """Choose step by step, with no dead ends.

    Without a terminal it reads one answer a line, and an empty line takes the recommendation.

    \b
    configurator configure --inlet 2..5bar --outlet 300mbar --flow 1500Sm3/h --save PRS-02
    """
    check_names(tag, project, datasheet)
    database = open_database(db)
    if listing:
        return _list(database, form)
    if discard is not None:
        sessions.find(database, discard)
        sessions.finish(database, discard)
        return tell(f"Discarded {discard}.")
    book, prices = read_stock(database)
    earlier = sessions.find(database, resume) if resume is not None else {}
    state = State.from_json(earlier) if earlier else State(duty)
    state = replace(state, duty=changed(state.duty, duty.stated()))
    check_partial(book, state.duty)
    wanted = {
        "tag": tag,
        "project": project,
        "datasheet": str(datasheet.absolute()) if datasheet else None,
    }
    wanted = {key: value or earlier.get(key) for key, value in wanted.items()}
    name = resume or sessions.start(database, tag, state.to_json() | wanted)
    session = Session(
        book, prices, state, lambda s: sessions.store(database, name, s.to_json() | wanted)
    )
    again = f"configurator configure --resume {shlex.quote(name)}"
    tell(f"Session {name}. Each answer is stored as you give it.")
    asking = prompts()
    try:
        report(session.begin())
        configuration = Dialogue(session, asking).run()
        _summarise(session, configuration, form)
        _deliver(database, configuration, asking, wanted, look)
    except (EOFError, KeyboardInterrupt) as stop:
        tell(f"Not finished. To go on: {again}")
        stuck = isinstance(session.step(), NothingFits)
        raise typer.Exit(
            _INTERRUPTED if isinstance(stop, KeyboardInterrupt) else int(stuck)
        ) from None
    except InputError as error:
        raise InputError(f"{error}\nYour answers are kept. To go on: {again}") from None
    return sessions.finish(database, name)


def _summarise(session: Session, configuration: Configuration, form: Format) -> None:
    data, request = configuration.to_json(), session.request.pinned({})
    style = describing.style_for(request)
    show(
        form,
        lambda: ["", *describing.duty_lines(request), "", *describing.summary_lines(data, style)],
        lambda: {"duty": request.to_json(), "configuration": data},
        lambda: describing.csv_rows([data], list(configuration.choices)),
    )


def _deliver(
    database: Database,
    configuration: Configuration,
    asking: Prompts,
    wanted: dict[str, str | None],
    look: Presentation,
) -> None:
    snapshot = take_snapshot(configuration, None, wanted["project"])

    def save(tag: str) -> None:
        snapshot.update(save_one(database, snapshot | {"tag": tag}))

    def write(file: str) -> None:
        write_datasheet(snapshot, Path(file).expanduser(), look)

    _offer(asking, "Save under the tag (empty to skip):", wanted["tag"], save)
    try:
        _offer(asking, "Datasheet file, .html or .pdf (empty to skip):", wanted["datasheet"], write)
    except EOFError:
        if snapshot["revision"] is None:
            raise


def _offer(asking: Prompts, question: str, given: str | None, do: Callable[[str], None]) -> None:
    if given:
        return do(given)
    while answer := asking.text(question):
        try:
            return do(answer)
        except InputError as error:
            tell(wrapped(str(error), "! "))
    return None


def _list(database: Database, form: Format) -> None:
    rows = [
        {
            "name": name,
            "updated_at": stored["updated_at"],
            "duty": ", ".join(v for v in stored["duty"].values() if isinstance(v, str)),
            "answers": ", ".join(f"{key}={value}" for key, value in stored["answers"].items()),
        }
        for name, stored in sessions.unfinished(database).items()
    ]
    lines = [
        (
            r["name"],
            r["updated_at"][:16].replace("T", " "),
            f"{r['duty']}; {r['answers']}".strip("; "),
        )
        for r in rows
    ]
    show(
        form,
        lambda: (
            table(("Name", "Updated (UTC)", "So far"), lines) if rows else ["None is unfinished."]
        ),
        lambda: {"sessions": rows},
        lambda: records(rows, ("name", "updated_at", "duty", "answers")),
    )
