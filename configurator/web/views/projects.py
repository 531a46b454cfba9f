"""The pages of saved work: the projects, one project with its quote, and one tag."""

from configurator.api import Duty, InputError, NotFoundError, problem_of, quoted
from configurator.api.documents import drawings_of
from configurator.api.saved import Saved
from configurator.display.figures import saved_style
from configurator.web.duty_form import query_of
from configurator.web.query import PAGE_SIZE, Paging
from configurator.web.replies import Reply
from configurator.web.views import calls
from configurator.web.views.comparison import key_of
from configurator.web.views.saving import place_of, unless_fatal
from configurator.web.visit import Visit

_QUOTE_FIELDS = ("customer", "reference", "discount")


def listing(visit: Visit) -> Reply:
    projects = visit.catalog.saved.projects()
    return visit.page("projects.html", projects=projects, paging=Paging("/projects", visit.query))


def project(visit: Visit, name: str, error: InputError | None = None) -> Reply:
    """A project's tags, and the form for its quote. The empty name is what has no project."""
    paging = Paging("/project", visit.query)
    found = visit.catalog.saved.list(project=name, limit=PAGE_SIZE, offset=paging.start)
    if not found.total:
        raise NotFoundError(f"Nothing is saved in the project {quoted(name)}.")
    problems: dict[str | None, str] = {}
    if error:
        is_at_field = error.option in _QUOTE_FIELDS
        problems = {error.option: problem_of(error)} if is_at_field else {"quote": str(error)}
    status = 400 if error else 200
    return visit.page(
        "project.html", status, name=name, found=found, paging=paging, problems=problems
    )


def quote(visit: Visit, name: str) -> Reply:
    query = visit.query
    try:
        return calls.quote(visit, name, query.get("discount"), query.get("format") or "html")
    except InputError as error:
        return project(visit, name, unless_fatal(error))


def tag(visit: Visit, name: str, project: str | None) -> Reply:
    work = visit.catalog.saved
    saved = work.show(name, project=project, revision=visit.query.number("revision"))
    check = work.check(saved.tag, project=saved.project or "", every=True)
    verdicts = {
        each.revision: verdict for each, verdict in zip(check.saved, check.verdicts, strict=True)
    }
    style = saved_style(saved.duty)
    return visit.page(
        "saved.html",
        saved=saved,
        style=style,
        drawings=drawings_of(saved, style.us),
        revisions=check.saved[::-1],
        verdict=verdicts[saved.revision],
        revising=_revising(saved),
        own_query=place_of(saved),
    )


def datasheet(visit: Visit, name: str, project: str | None) -> Reply:
    query = visit.query
    return calls.datasheet(
        visit, name, project, query.number("revision"), query.get("format") or "html"
    )


def _revising(saved: Saved) -> str:
    """The page that shows saved work again, ready to be saved as its next revision."""
    query = query_of(Duty(**saved.typed))
    query = query.setting(tag=saved.tag, project=saved.project, quantity=saved.quantity)
    if station := saved.to_json().get("station"):
        lines = f"{station['working_lines']}+{station['standby_lines']}"
        stages = station["stages"]
        layout = {"lines": lines, "stages": len(stages), "relief": stages[0]["relief"]["kind"]}
        return query.setting(**layout, pipe_velocity=station["pipe_velocity"]).url("/station")
    # Its parts are not pinned, or a change of duty would find little. It stands beside the answer.
    shown = saved.configuration
    return query.setting(family=shown.family, compare=key_of(shown)).url("/")
