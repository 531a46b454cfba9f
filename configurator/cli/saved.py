"""configurator saved"""

import sys
from typing import Annotated

import typer

from configurator.api import open_catalog
from configurator.cli.arguments import Db, Form, Project, Revision, Tag, Yes, option
from configurator.cli.terminal import Format, notify, show
from configurator.display import saved as views
from configurator.display.configuration import configuration_rows
from configurator.display.layout import counted

group = typer.Typer(help="List, show, check and delete saved configurations.")

Every = Annotated[bool, option("Every revision, not only the latest.", "--all")]


@group.command("list")
def list_(
    project: Project = None, every: Every = False, form: Form = Format.table, db: Db = None
) -> None:
    """List what is saved.

    \b
    configurator saved list
    """
    found = open_catalog(db).saved.list(project=project, every=every)
    show(form, lambda: views.list_lines(found), found.to_json, lambda: views.list_rows(found))


@group.command("show")
def show_(
    tag: Tag,
    project: Project = None,
    revision: Revision = None,
    form: Form = Format.table,
    db: Db = None,
) -> None:
    """Show one as it was saved.

    \b
    configurator saved show PRS-01
    """
    found = open_catalog(db).saved.show(tag, project=project, revision=revision)
    rows = configuration_rows(found.configuration)
    show(form, lambda: views.saved_lines(found), found.to_json, lambda: rows)


@group.command()
def check(
    tag: Annotated[str | None, typer.Argument(help="Only this tag.", metavar="[TAG]")] = None,
    project: Project = None,
    every: Every = False,
    form: Form = Format.table,
    db: Db = None,
) -> None:
    """Say which are no longer valid, and why. Exits 1 if any.

    \b
    configurator saved check
    """
    found = open_catalog(db).saved.check(tag, project=project, every=every)
    show(form, lambda: views.check_lines(found), found.to_json, lambda: views.check_rows(found))
    if not found.all_valid:
        raise typer.Exit(1)


@group.command()
def delete(
    tag: Tag,
    project: Project = None,
    revision: Revision = None,
    yes: Yes = False,
    db: Db = None,
) -> None:
    """Delete a tag with all its revisions, or one revision.

    At a terminal it asks first.

    \b
    configurator saved delete PRS-01 --revision 1
    """
    saved = open_catalog(db).saved
    found = saved.show(tag, project=project, revision=revision)
    name = views.saved_name(found)
    which = "every revision" if revision is None else f"revision {revision}"
    if yes or not sys.stdin.isatty() or typer.confirm(f"Delete {which} of {name}?", err=True):
        count = saved.delete(tag, project=found.project or "", revision=revision)
        notify(f"Deleted {counted(count, 'revision')} of {name}.")
