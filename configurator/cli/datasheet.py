"""configurator datasheet"""

from pathlib import Path
from typing import Annotated

from configurator.cli.arguments import Db, Project, Revision, Tag, option, takes_look
from configurator.cli.delivering import write_datasheet
from configurator.datasheet.presentation import Presentation
from configurator.store.opening import open_database
from configurator.store.saved import load


@takes_look
def command(
    *,
    tag: Tag,
    output: Annotated[Path, option("The file, .html or .pdf.", "--output", "-o", metavar="FILE")],
    project: Project = None,
    revision: Revision = None,
    look: Presentation,
    db: Db = None,
) -> None:
    """Write the datasheet of a saved configuration.

    \b
    configurator datasheet PRS-01 -o PRS-01.html --lang it
    """
    write_datasheet(load(open_database(db), tag, project, revision), output, look)
