"""The station page."""

from typing import Any

from configurator.api import STATION_OPTIONS, InputError
from configurator.api.documents import drawings_of
from configurator.api.stations import Station
from configurator.display.duty import page_style_for
from configurator.display.figures import set_point_rows, stage_text, station_figures
from configurator.web.duty_form import normalize_query, parse_duty, query_of, unknown_names
from configurator.web.query import Query
from configurator.web.replies import Reply
from configurator.web.templating import Visit
from configurator.web.views import duty_pages

EXAMPLES = {
    "A district station": Query.parse("inlet=2..5bar&outlet=300mbar&flow=1500Sm3/h"),
    "A city gate, with a heater": Query.parse("inlet=40..70bar&outlet=4bar&flow=20000Sm3/h"),
    "From 70 bar to 300 mbar": Query.parse("inlet=40..70bar&outlet=300mbar&flow=3000Sm3/h"),
}


def page(visit: Visit, save_form: duty_pages.SaveForm | None = None) -> Reply:
    """Show the station page."""
    unread = unknown_names(normalize_query(visit.query), *STATION_OPTIONS)
    names = {"station": None, "examples": EXAMPLES, "unread": unread}
    return duty_pages.duty_page(visit, "station.html", _station_variables, save_form, **names)


def datasheet(visit: Visit) -> Reply:
    """Return the datasheet of the station that the query describes."""
    return duty_pages.datasheet(visit, _station(visit), "station")


def save(visit: Visit, posted: Query) -> Reply:
    """Save the station, or show the page again with the error."""
    try:
        station = _station(visit)
        code = station.as_configuration().code if station.stages else ""
        return duty_pages.save(visit, posted, station, code)
    except InputError as error:
        return page(visit, duty_pages.SaveForm(posted, duty_pages.unless_fatal(error)))


def _station(visit: Visit) -> Station:
    query = normalize_query(visit.query)
    layout = dict(query.only(*STATION_OPTIONS).pairs)
    if "lines" in layout:  # in a link that was typed by hand, the + of 2+1 arrives as a space
        layout["lines"] = "+".join(layout["lines"].replace("+", " ").split())
    return visit.catalog.station(parse_duty(query), **layout)


def _station_variables(visit: Visit) -> dict[str, Any]:
    station = _station(visit)
    style = page_style_for(station.request)
    names: dict[str, Any] = {"station": station, "style": style}
    if station.stages:
        names |= {"whole": station.as_configuration(), "figures": station_figures(station, style)}
        names |= {"drawings": drawings_of(station, style), "query_of": query_of}
        names |= {"stage_text": stage_text, "set_point_rows": set_point_rows}
    return names
