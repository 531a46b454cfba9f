"""The station page."""

from dataclasses import replace
from typing import Any

from configurator.api import STATION_OPTIONS, InputError
from configurator.api.documents import drawings_of
from configurator.api.stations import Station
from configurator.display.duty import style_for
from configurator.display.figures import set_point_rows, stage_text, station_figures
from configurator.web.duty_form import DUTY_NAMES, DutyForm, duty_in, query_of, tidied, unread_names
from configurator.web.query import Query
from configurator.web.replies import Reply, document
from configurator.web.views import saving
from configurator.web.views.sizing import Example
from configurator.web.visit import Visit

EXAMPLES = (
    Example("A district station", Query.parse("inlet=2..5bar&outlet=300mbar&flow=1500Sm3/h")),
    Example(
        "A city gate, with a heater", Query.parse("inlet=40..70bar&outlet=4bar&flow=20000Sm3/h")
    ),
    Example(
        "From 70 bar to 300 mbar", Query.parse("inlet=40..70bar&outlet=300mbar&flow=3000Sm3/h")
    ),
)


def page(visit: Visit, save_form: saving.SaveForm | None = None) -> Reply:
    query = tidied(visit.query)
    form = DutyForm(query, visit.catalog.vocabulary())
    names: dict[str, Any] = {"station": None}
    try:
        names = _station_names(_station(visit))
    except InputError as error:
        form = replace(form, error=saving.unless_fatal(error))
    save_form = save_form or saving.SaveForm(query)
    return visit.page(
        "station.html",
        save_form.status,
        query=query,
        form=form,
        save_form=save_form,
        examples=EXAMPLES,
        unread=unread_names(query, *STATION_OPTIONS),
        duty_query=query.only(*DUTY_NAMES),
        **names,
    )


def datasheet(visit: Visit) -> Reply:
    station = _station(visit)
    presentation = visit.presentation(us=style_for(station.request).us)
    format = visit.query.get("format") or "html"
    made = visit.catalog.datasheet(station, format=format, presentation=presentation)
    return document(made.content, made.format, "station")


def save(visit: Visit, posted: Query) -> Reply:
    try:
        station = _station(visit)
        code = station.as_one_item().code if station.stages else ""
        return saving.save(visit, posted, station, code)
    except InputError as error:
        return page(visit, saving.SaveForm(posted, saving.unless_fatal(error)))


def _station(visit: Visit) -> Station:
    query = tidied(visit.query)
    layout = dict(query.only(*STATION_OPTIONS).pairs)
    if "lines" in layout:  # in a link that was typed by hand, the + of 2+1 arrives as a space
        layout["lines"] = "+".join(layout["lines"].replace("+", " ").split())
    return visit.catalog.station(duty_in(query), **layout)


def _station_names(station: Station) -> dict[str, Any]:
    style = style_for(station.request)
    if not station.stages:
        return {"station": station, "style": style}
    return {
        "station": station,
        "style": style,
        "whole": station.as_one_item(),
        "figures": station_figures(station, style),
        "drawings": drawings_of(station, style.us),
        "stage_text": stage_text,
        "set_point_rows": set_point_rows,
        "query_of": query_of,
    }
