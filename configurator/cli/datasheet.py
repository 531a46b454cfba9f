"""configurator datasheet"""

from pathlib import Path
from typing import Annotated

from configurator.api import Presentation, open_catalog
from configurator.cli.arguments import Db, Project, Revision, Tag, option, takes_presentation
from configurator.cli.terminal import notify


@takes_presentation
def command(
    *,
    tag: Tag,
    output: Annotated[Path, option("The file, .html or .pdf.", "--output", "-o", metavar="FILE")],
    project: Project = None,
    revision: Revision = None,
    presentation: Presentation,
    db: Db = None,
) -> None:
    """Write the datasheet of a saved configuration.

    \b
    configurator datasheet PRS-01 -o PRS-01.html --lang it
    """
    open_catalog(db).datasheet(
        tag, output, project=project, revision=revision, presentation=presentation
    )
    notify(f"Wrote {output}.")
