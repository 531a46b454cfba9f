"""The views of the HTTP API. Each makes one call and returns its JSON or its file."""

from collections.abc import Callable, Mapping
from operator import attrgetter
from typing import Any

from configurator.api import Duty
from configurator.api.quotes import Quotation
from configurator.web.query import Query
from configurator.web.replies import Reply, as_json, document
from configurator.web.templating import Visit
from configurator.web.views import tenders
from configurator.web.views.tenders import TenderOptions

Keywords = Mapping[str, Any]
#: The calls that change a project, each with its event in the log, and the keywords that it shows.
_EVENTS = {"projects.set": "save", "projects.item": "save"}
_EVENTS |= {f"projects.{event}": event for event in ("rename", "copy", "delete")}
_LOGGED = ("project", "tag", "new")


def select(visit: Visit, duty: Duty, by_price: bool, every: bool, limit: int) -> Reply:
    """Return the selection for a duty as JSON."""
    return as_json(visit.catalog.select(duty, by_price=by_price).to_json(every=every, limit=limit))


def call(visit: Visit, method: Callable[..., Any], duty: Duty, keywords: Keywords) -> Reply:
    """Call a method of `Catalog` with a duty, and return its answer as JSON."""
    return as_json(method(visit.catalog, duty, **keywords).to_json())


def save(visit: Visit, duty: Duty, layout: Keywords | None, place: Keywords) -> Reply:
    """Save the best configuration for a duty, or its station if a layout is given."""
    catalog = visit.catalog
    answer = catalog.select(duty) if layout is None else catalog.station(duty, **layout)
    saved = catalog.save(answer, **place, saved_by=visit.user_name)
    visit.log("save", project=saved.project, tag=saved.tag, revision=saved.revision)
    return as_json(saved.to_json())


def saved(visit: Visit, project: str | None, every: bool, limit: int, offset: int) -> Reply:
    """Return one page of the saved tags, with headers for the total and the next page."""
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
    """Return the datasheet of a saved tag."""
    found = visit.catalog.saved.show(tag, project=project, revision=revision)
    if format == "json":
        return as_json(found.to_json())
    made = visit.catalog.datasheet(found, format=format, presentation=visit.presentation())
    return document(made.content, made.format, tag)


def named_call(visit: Visit, name: str, keywords: Keywords) -> Reply:
    """Make a call of the catalog, such as `projects.show`, and return its answer as JSON."""
    answer = attrgetter(name)(visit.catalog)(**keywords)
    if name in _EVENTS:
        visit.log(_EVENTS[name], **{key: keywords[key] for key in _LOGGED if key in keywords})
    return as_json(answer.to_json())


def quote(visit: Visit, project: str, format: str, keywords: Keywords) -> Reply:
    """Return the quote for a project."""
    made = visit.catalog.quote(
        project, format=format, presentation=visit.presentation(), **keywords
    )
    return quotation(made, f"{project}-quote")


def issue(visit: Visit, body: Keywords) -> Reply:
    """Issue an offer, and return its JSON."""
    wording = {name: text for name, text in body.items() if name in ("lang", "units")}
    keywords = {name: value for name, value in body.items() if name not in wording}
    presentation = visit.presentation(query=Query.of(wording.items()))
    made = visit.catalog.quote(
        **keywords, issue=True, issued_by=visit.user_name, presentation=presentation
    )
    visit.log("issue", project=body["project"], number=made.number, revision=made.revision)
    return as_json(made.to_json())


def offer(visit: Visit, number: str, revision: int | None, format: str) -> Reply:
    """Return an issued offer."""
    made = visit.catalog.offers.show(number, revision=revision, format=format)
    return quotation(made, f"{made.number}-revision-{made.revision}")


def quotation(made: Quotation, name: str) -> Reply:
    """Return a quote's JSON or file. A header says if a PDF lacks a font."""
    if made.format == "json":
        return as_json(made.to_json())
    reply = document(made.content, made.format, name)
    notices = {"X-Notice": ascii(made.font_notices[0])[1:-1]} if made.font_notices else {}
    return reply._replace(headers={**reply.headers, **notices})


def prices(visit: Visit, project: str | None, missing: bool, format: str) -> Reply:
    """Return the parts with their prices."""
    listed = visit.catalog.prices.list(project=project, missing=missing)
    return (
        as_json(listed.to_json())
        if format == "json"
        else document(listed.file(format), format, "prices")
    )


def import_prices(visit: Visit, name: str, content: bytes, keywords: Keywords) -> Reply:
    """Import a price list, and return what was done."""
    file = tenders.named_stream(name, content)
    done = visit.catalog.prices.import_file(file, **keywords)
    visit.log("prices", file=name)
    return as_json(done.to_json())


def batch(visit: Visit, name: str, content: bytes, options: TenderOptions, format: str) -> Reply:
    """Run a tender and return its results."""
    done = tenders.run_batch(visit, tenders.read_tender(visit, name, content, options), options)
    if format == "json":
        return as_json(done.to_json())
    return document(tenders.results_file(done, format), format, tenders.results_name(name))
