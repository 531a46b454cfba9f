"""The API's views: each is one call, and its JSON or its file."""

from collections.abc import Mapping
from typing import Any

from configurator.api import Duty
from configurator.web.query import Query
from configurator.web.replies import Reply, as_json, document
from configurator.web.views import tender_runs
from configurator.web.visit import Visit


def select(visit: Visit, duty: Duty, by_price: bool, every: bool, limit: int) -> Reply:
    return as_json(visit.catalog.select(duty, by_price=by_price).to_json(every=every, limit=limit))


def options(visit: Visit, duty: Duty) -> Reply:
    return as_json(visit.catalog.options(duty).to_json())


def explain(visit: Visit, duty: Duty, pick: int) -> Reply:
    return as_json(visit.catalog.explain(duty, pick=pick).to_json())


def capacity(visit: Visit, duty: Duty) -> Reply:
    return as_json(visit.catalog.capacity(duty).to_json())


def station(visit: Visit, duty: Duty, layout: Mapping[str, Any]) -> Reply:
    return as_json(visit.catalog.station(duty, **layout).to_json())


def save(
    visit: Visit,
    duty: Duty,
    layout: Mapping[str, Any] | None,
    tag: str,
    project: str | None,
    quantity: int,
) -> Reply:
    catalog = visit.catalog
    answer = catalog.select(duty) if layout is None else catalog.station(duty, **layout)
    done = catalog.save(answer, tag, project=project, quantity=quantity, saved_by=visit.user_name)
    return as_json(done.to_json())


def saved(visit: Visit, project: str | None, every: bool, limit: int, offset: int) -> Reply:
    found = visit.catalog.saved.list(project=project, every=every, limit=limit, offset=offset)
    headers = {"X-Total-Count": str(found.total)}
    if limit and offset + limit < found.total:
        following = visit.query.only("all").setting(limit=limit, offset=offset + limit)
        if project is not None:
            following += Query((("project", project),))
        headers["Link"] = f'<{following.url("/api/saved")}>; rel="next"'
    return as_json(found.to_json())._replace(headers=headers)


def datasheet(
    visit: Visit, tag: str, project: str | None, revision: int | None, format: str
) -> Reply:
    found = visit.catalog.saved.show(tag, project=project, revision=revision)
    if format == "json":
        return as_json(found.to_json())
    made = visit.catalog.datasheet(found, format=format, presentation=visit.presentation())
    return document(made.content, made.format, tag)


def quote(visit: Visit, project: str, discount: str | None, format: str) -> Reply:
    presentation = visit.presentation()
    made = visit.catalog.quote(project, format=format, discount=discount, presentation=presentation)
    if format == "json":
        return as_json(made.to_json())
    return document(made.content, format, f"{project}-quote")


def batch(
    visit: Visit, name: str, content: bytes, reading: tender_runs.Reading, format: str
) -> Reply:
    done = tender_runs.answer(visit, tender_runs.read(visit, name, content, reading), reading)
    if format == "json":
        return as_json(done.to_json())
    return document(tender_runs.written(done, format), format, tender_runs.results_name(name))
