"""Saving a chosen configuration and writing its datasheet."""

from pathlib import Path

from configurator.cli.terminal import tell
from configurator.datasheet.presentation import Presentation, is_pdf
from configurator.errors import quoted
from configurator.files import replacing
from configurator.selection.configuration import Configuration
from configurator.selection.snapshot import Snapshot, take_snapshot
from configurator.store.connection import Database
from configurator.store.saved import save


def deliver(
    database: Database,
    configuration: Configuration,
    tag: str | None,
    project: str | None,
    datasheet: Path | None,
    look: Presentation,
) -> None:
    snapshot = take_snapshot(configuration, tag, project)
    if tag is not None:
        snapshot = save_one(database, snapshot)
    if datasheet:
        write_datasheet(snapshot, datasheet, look)


def save_one(database: Database, snapshot: Snapshot) -> Snapshot:
    (saved,) = save(database, [snapshot])
    where = f" in {quoted(saved['project'])}" if saved["project"] else ""
    tell(f"Saved as {quoted(saved['tag'])}{where}, revision {saved['revision']}.")
    return saved


def write_datasheet(snapshot: Snapshot, path: Path, look: Presentation) -> None:
    from configurator.datasheet.writer import Writer

    with replacing(path) as file:
        file.write(Writer(look, is_pdf(path)).render(snapshot))
    tell(f"Wrote {path}.")
