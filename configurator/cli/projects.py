"""configurator projects"""

import sys
from typing import Annotated

import typer

from configurator.api import open_catalog, quoted
from configurator.api.projects import Project
from configurator.cli.arguments import Db, Discount, Form, ProjectName, Terms, Valid, Yes, option
from configurator.cli.terminal import Format, notify, show
from configurator.display import quotes as views
from configurator.display.layout import counted, records

group = typer.Typer(help="Keep a project's items, customer and terms.")

NewName = Annotated[str, typer.Argument(help="A name that no project has.", metavar="NEW")]


def _show(project: Project, form: Format) -> None:
    lines, rows = views.project_lines, views.project_rows
    show(form, lambda: lines(project), project.to_json, lambda: rows(project))


@group.command("list")
def list_(
    text: Annotated[
        str | None,
        typer.Argument(help="Part of a name, customer, reference or number.", metavar="[TEXT]"),
    ] = None,
    form: Form = Format.table,
    db: Db = None,
) -> None:
    """List or search the projects.

    \b
    configurator projects list
    """
    found = open_catalog(db).projects.list(text)
    lines, rows = views.project_list_lines, views.project_list_rows
    show(form, lambda: lines(found), found.to_json, lambda: rows(found))


@group.command("show")
def show_(project: ProjectName, form: Form = Format.table, db: Db = None) -> None:
    """Show a project's settings and items.

    \b
    configurator projects show North
    """
    _show(open_catalog(db).projects.show(project), form)


@group.command("set")
def set_(
    project: ProjectName,
    customer: Annotated[str | None, option("The customer's name.", metavar="NAME")] = None,
    reference: Annotated[str | None, option("Their enquiry number.", metavar="TEXT")] = None,
    discount: Discount = None,
    valid: Valid = None,
    terms: Terms = None,
    form: Form = Format.table,
    db: Db = None,
) -> None:
    """Set what the project's offers say. An empty text clears a setting.

    \b
    configurator projects set North --customer "North Gas" --discount 12% --valid 30d
    """
    changed = open_catalog(db).projects.set(
        project, customer=customer, reference=reference, discount=discount, valid=valid, terms=terms
    )
    _show(changed, form)


@group.command()
def item(
    project: ProjectName,
    tag: Annotated[str, typer.Argument(help="The item's tag, or a new one.", metavar="TAG")],
    quantity: Annotated[int | None, option("How many.", metavar="N")] = None,
    price: Annotated[
        str | None,
        option("The unit price, as '1200 EUR'; none for its parts' sum.", metavar="TEXT"),
    ] = None,
    discount: Discount = None,
    text: Annotated[str | None, option("Its description.", "--text", metavar="TEXT")] = None,
    optional: Annotated[bool | None, option("Price it outside the total.")] = None,
    withdraw: Annotated[bool | None, option("Keep it, but do not offer it.")] = None,
    form: Form = Format.table,
    db: Db = None,
) -> None:
    """Change an item, or add a free line under a new tag with --text.

    \b
    configurator projects item North Start-up --text Commissioning --price '900 EUR'
    """
    changed = open_catalog(db).projects.item(
        project,
        tag,
        quantity=quantity,
        price=price,
        discount=discount,
        text=text,
        optional=optional,
        withdraw=withdraw,
    )
    _show(changed, form)


@group.command()
def copy(project: ProjectName, new: NewName, form: Form = Format.table, db: Db = None) -> None:
    """Copy a project. The copy gets an offer number of its own.

    \b
    configurator projects copy North South
    """
    _show(open_catalog(db).projects.copy(project, new), form)


@group.command()
def rename(project: ProjectName, new: NewName, form: Form = Format.table, db: Db = None) -> None:
    """Rename a project. It keeps its offer number.

    \b
    configurator projects rename South West
    """
    _show(open_catalog(db).projects.rename(project, new), form)


@group.command()
def delete(
    project: ProjectName, yes: Yes = False, form: Form = Format.table, db: Db = None
) -> None:
    """Delete a project with all its items. Its offers stay.

    At a terminal it asks first.

    \b
    configurator projects delete West --yes
    """
    projects = open_catalog(db).projects
    if not yes and sys.stdin.isatty():
        found = projects.show(project)
        question = f"Delete {quoted(found.name)} with its {counted(len(found.items), 'item')}?"
        if not typer.confirm(question, err=True):
            return
    done = projects.delete(project)
    notify(f"Deleted {quoted(done.name)} with its {counted(done.items, 'item')}.")
    show(form, list, done.to_json, lambda: records([done.to_json()], ("name", "items")))
