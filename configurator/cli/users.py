"""configurator users"""

import sys
from enum import StrEnum
from typing import Annotated

import typer

from configurator.api import open_catalog, quoted
from configurator.cli.arguments import Db, Form, option
from configurator.cli.terminal import Format, notify, print_lines, show
from configurator.display.admin import user_lines, user_rows

group = typer.Typer(help="Say who may use the web page and the HTTP API.")

Name = Annotated[str, typer.Argument(help="The user's name.", metavar="NAME")]
Role = StrEnum("Role", ["viewer", "engineer", "manager"])


@group.command()
def add(
    name: Name,
    role: Annotated[
        Role, option("A viewer reads; an engineer also saves; a manager also sets prices.")
    ],
    db: Db = None,
) -> None:
    """Add a user. The password comes from a prompt, or from standard input.

    \b
    configurator users add crm --role engineer
    """
    users = open_catalog(db).users
    user = users.add(name, _password(), role=role.value)
    notify(f"Added the {user.role} {quoted(user.name)}. The server now asks everyone to log in.")


@group.command()
def token(name: Name, db: Db = None) -> None:
    """Print a new token for a user's programs. It cannot be shown again.

    \b
    configurator users token crm
    """
    print_lines([open_catalog(db).users.token(name)])


@group.command("list")
def list_(form: Form = Format.table, db: Db = None) -> None:
    """List the users.

    \b
    configurator users list
    """
    found = open_catalog(db).users.list()
    show(form, lambda: user_lines(found), found.to_json, lambda: user_rows(found))


@group.command()
def remove(name: Name, db: Db = None) -> None:
    """Remove a user, and end their sessions and tokens at once.

    \b
    configurator users remove crm
    """
    users = open_catalog(db).users
    users.remove(name)
    notify(f"Removed {quoted(name)}.")
    if not users.access().has_users:
        notify("No user is left, so the server answers no other machine.")


def _password() -> str:
    if sys.stdin.isatty():
        return str(typer.prompt("Password", hide_input=True, confirmation_prompt=True, err=True))
    return sys.stdin.readline().rstrip("\r\n")
