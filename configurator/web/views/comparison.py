"""Configurations side by side. The address names each by its family and its parts."""

from typing import NamedTuple

from configurator.api import Catalog, Configuration, InputError, Selection, name_key
from configurator.api.choices import exact_duty
from configurator.api.documents import usable_flow_sm3h
from configurator.display.duty import style_for
from configurator.display.figures import ComparedRow, compared_rows
from configurator.web.query import Query
from configurator.web.views.saving import unless_fatal

MOST = 3


class Column(NamedTuple):
    """One of those compared: as it is under the present duty, or why it is not valid there."""

    title: str
    configuration: Configuration | None
    refusal: str | None
    #: The page without it, and the page that shows it alone.
    removing: str
    opening: str
    usable_sm3h: float | None = None


class Comparison(NamedTuple):
    columns: list[Column]
    rows: list[ComparedRow]


def key_of(configuration: Configuration) -> str:
    """A configuration as an address holds it, as in aperval~dn:65~flange:pn16."""
    fitted = (
        f"{slot}:{name_key(value)}"
        for slot, value in configuration.choices.items()
        if value != "none" and slot not in configuration.at_default
    )
    return "~".join([configuration.family, *fitted])


def compared(catalog: Catalog, query: Query, selection: Selection) -> Comparison:
    columns = [_column(catalog, query, selection, key) for key in query.all("compare")[:MOST]]
    configurations = [(each.configuration, each.usable_sm3h) for each in columns]
    request = selection.request
    return Comparison(
        columns, compared_rows(configurations, request.book.labels, style_for(request))
    )


def _column(catalog: Catalog, query: Query, selection: Selection, key: str) -> Column:
    family, *parts = key.split("~")
    choices = {slot: value for slot, _, value in (part.partition(":") for part in parts)}
    removing = query.dropping("compare", key).url("/")
    try:
        found = catalog.select(exact_duty(selection.request, family, choices))
    except InputError as error:
        return Column(family, None, str(unless_fatal(error)), removing, removing)
    request = found.request
    title = f"{request.families[0].name} DN {request.pins.get('dn', '')}"
    pins = [f"{slot}={value}" for slot, value in request.pins.items() if slot in choices]
    opening = query.without("pick", "with").setting(family=family).adding("with", *pins).url("/")
    if found.best:
        return Column(title, found.best, None, removing, opening, usable_flow_sm3h(found))
    reason = style_for(request).phrase(found.rejected[0].first_reason.phrase)
    return Column(title, None, reason, removing, opening)
