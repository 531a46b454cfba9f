"""Reads the form of a project's page. Only what the user changed on it is stored.

Each part of the form carries the texts that it was drawn with, under `was`. So two people who
change different things of one project do not undo each other's work.
"""

from collections.abc import Iterator
from typing import Any

from configurator.api import OptionError
from configurator.api.projects import ItemChange, ItemError, Project, ProjectItem, SettingsChange
from configurator.display.quotes import percent_text
from configurator.web.query import Query

_SWITCHES = ("optional", "withdraw")


def settings_texts(project: Project) -> Query:
    """Return a project's settings as its form shows them."""
    settings = project.state.settings
    return Query().setting(
        customer=settings.customer,
        reference=settings.reference,
        discount=percent_text(project.discount_percent),
        valid=settings.valid_days and f"{settings.valid_days} days",
        terms=settings.terms,
    )


def item_texts(item: ProjectItem) -> Query:
    """Return an item as its row of the form shows it."""
    record = item.record
    return Query().setting(
        quantity=None if item.kind == "open" else item.quantity,
        price=None if item.kind == "open" else item.price,
        discount=percent_text(item.discount_percent),
        text=record.text,
        optional="yes" if record.is_optional else None,
        withdraw="yes" if record.withdrawn_by else None,
    )


def rows_of(posted: Query, key: str) -> dict[str, Query]:
    """Return the fields of each row, such as `price.3`, by the text of the row's field `key`."""
    rows: dict[str, list[tuple[str, str]]] = {}
    for name, text in posted.pairs:
        field, dot, row = name.partition(".")
        if dot:
            rows.setdefault(row, []).append((field, text))
    found = (Query(tuple(pairs)) for pairs in rows.values())
    return {label: row for row in found if (label := row.get(key))}


def _changed(typed: Query, names: tuple[str, ...]) -> Iterator[tuple[str, str]]:
    was = Query.parse(typed.get("was") or "")
    for name in names:
        text = (typed.get(name) or "").replace("\r\n", "\n")
        if text != (was.get(name) or ""):
            yield name, text


def settings_change(posted: Query) -> SettingsChange:
    """Return the change of the settings."""
    return SettingsChange(**dict(_changed(posted, SettingsChange._fields)))


def item_changes(posted: Query, tags: set[str]) -> dict[str, ItemChange]:
    """Return the change of each item that has one, and the new free line. `tags` are in use."""
    rows = rows_of(posted, "tag")
    new = Query.of(
        (n.removeprefix("new_"), text) for n, text in posted.pairs if n.startswith("new_")
    )
    if new.only("tag", "text", "price").pairs:
        if not (tag := new.get("tag")) or tag in tags or tag in rows:
            raise OptionError("new_tag", "Give the new line a tag that no other item has.")
        if not new.get("text"):
            raise OptionError("new_text", "Describe the new line.")
        rows[tag] = new
    changes = {tag: _item_change(tag, row) for tag, row in rows.items()}
    return {tag: change for tag, change in changes.items() if change != ItemChange()}


def _item_change(tag: str, row: Query) -> ItemChange:
    values: dict[str, Any] = dict(_changed(row, ItemChange._fields))
    values |= {name: bool(values[name]) for name in _SWITCHES if name in values}
    if "quantity" in values:
        try:
            values["quantity"] = row.number("quantity") or 0
        except OptionError as error:
            raise ItemError(error.option, error.problem, tag) from None
    return ItemChange(**values)


def listed_prices(posted: Query) -> dict[str, str]:
    """Return the prices that were typed for the price list, by part code."""
    return {
        code: text for code, row in rows_of(posted, "part").items() if (text := row.get("listed"))
    }
