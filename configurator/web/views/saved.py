"""The page and the datasheet of one saved tag."""

from configurator.api import Catalog, Duty, InputError
from configurator.api.documents import drawings_of
from configurator.api.saved import Saved, StationSnapshot
from configurator.display.figures import style_for_json
from configurator.web.duty_form import parse_duty, query_of
from configurator.web.query import Query
from configurator.web.replies import Reply
from configurator.web.templating import Visit
from configurator.web.views import calls, duty_pages
from configurator.web.views.duty_pages import revision_query, unless_fatal


def tag(visit: Visit, name: str, project: str | None) -> Reply:
    """Show one revision of a saved tag, checked against today's catalog."""
    work = visit.catalog.saved
    saved = work.show(name, project=project, revision=visit.query.number("revision"))
    check = work.check(saved.tag, project=saved.project or "", every=True)
    revisions = [each.revision for each in check.saved]
    verdicts = dict(zip(revisions, check.verdicts, strict=True))
    style = style_for_json(saved.duty)
    return visit.page(
        "saved.html",
        saved=saved,
        style=style,
        drawings=drawings_of(saved, style),
        revisions=check.saved[::-1],
        verdict=verdicts[saved.revision],
        revising=_revise_url(visit.catalog, saved, revisions[-1]),
        own_query=revision_query(saved),
    )


def datasheet(visit: Visit, name: str, project: str | None) -> Reply:
    """Return the datasheet of a saved tag, in the revision and format that the query gives."""
    revision, format = visit.query.number("revision"), visit.query.get("format") or "html"
    if format != "pdf":
        return calls.datasheet(visit, name, project, revision, format)
    saved = visit.catalog.saved.show(name, project=project, revision=revision)
    made = visit.catalog.datasheet(saved, format=format, presentation=visit.presentation())
    return duty_pages.shown(made, name)


def _revise_url(catalog: Catalog, saved: Saved, latest: int | None) -> str:
    """Return the URL that opens saved work again, ready to be saved as its next revision."""
    query = query_of(Duty(**saved.typed)).setting(tag=saved.tag, project=saved.project)
    query = query.setting(quantity=saved.quantity, revises=latest)
    if isinstance(saved, StationSnapshot):
        return query.setting(**saved.layout).url("/station")
    return _with_fewest_pins(catalog, query, saved).url("/")


def _with_fewest_pins(catalog: Catalog, query: Query, saved: Saved) -> Query:
    """Return a query whose first answer is the saved product, as far as that is still valid.

    With every part pinned, a changed duty would find little.
    """
    wanted, tried = saved.configuration, query
    for _ in range(len(wanted.choices) + 2):
        try:
            best = catalog.select(parse_duty(tried)).best
        except InputError as error:
            unless_fatal(error)
            break
        if best is None:
            break
        query = tried
        differing = [slot for slot, v in wanted.choices.items() if best.choices.get(slot) != v]
        if best.family != wanted.family:
            tried = query.setting(family=wanted.family)
        elif differing:
            slot = differing[0]
            tried = query.setting(family=wanted.family).with_pin(slot, wanted.choices[slot])
        else:
            break
    return query
