"""Users in words."""

from collections.abc import Iterable

from configurator.api.users import UserList
from configurator.display.layout import Rows, records, table


def user_lines(listed: UserList) -> Iterable[str]:
    if not listed.users:
        return ["There are no users, so the server answers this machine alone."]
    rows = ((*user, tokens) for user, tokens in listed.users)
    return table(("Name", "Role", "Tokens"), rows, "  >")


def user_rows(listed: UserList) -> Rows:
    return records(listed.to_json()["users"], ("name", "role", "tokens"))
