"""The pages of saved work: the projects, one project with its quote, and one tag."""

from configurator.api import Duty, InputError, NotFoundError, problem_of, quoted
from configurator.api.documents import drawings_of
from configurator.api.saved import Saved
from configurator.display.figures import style_for_json
from configurator.web.duty_form import query_of
from configurator.web.query import PAGE_SIZE, Paging
from configurator.web.replies import Reply
from configurator.web.templating import Visit
from configurator.web.views import calls, duty_pages
from configurator.web.views.duty_pages import revision_query, unless_fatal
from configurator.web.views.sizing import key_of


def listing(visit: Visit) -> Reply:
    """Show the list of projects."""
    projects = visit.catalog.saved.projects()
    return visit.page("projects.html", projects=projects, paging=Paging("/projects", visit.query))


def project(visit: Visit, name: str, error: InputError | None = None) -> Reply:
    """Show a project's tags and its quote form. The name "" means work in no project."""
    paging = Paging("/project", visit.query)
    found = visit.catalog.saved.list(project=name, limit=PAGE_SIZE, offset=paging.start)
    if not found.total:
        raise NotFoundError(f"Nothing is saved in the project {quoted(name)}.")
    problems: dict[str | None, str] = {}
    if error:
        is_at_field = error.option in ("customer", "reference", "discount")
        problems = {error.option: problem_of(error)} if is_at_field else {"quote": str(error)}
    status = 400 if error else 200
    return visit.page(
        "project.html", status, name=name, found=found, paging=paging, problems=problems
    )


def quote(visit: Visit, name: str) -> Reply:
    """Return a project's quote, or show the project again with the error."""
    query = visit.query
    try:
        return calls.quote(visit, name, query.get("discount"), query.get("format") or "html")
    except InputError as error:
        return project(visit, name, unless_fatal(error))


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
        drawings=drawings_of(saved, style.us),
        revisions=check.saved[::-1],
        verdict=verdicts[saved.revision],
        revising=_revise_url(saved),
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


def _revise_url(saved: Saved) -> str:
    """Return the URL that opens saved work again, ready to be saved as its next revision."""
    query = query_of(Duty(**saved.typed))
    query = query.setting(tag=saved.tag, project=saved.project, quantity=saved.quantity)
    if station := saved.to_json().get("station"):
        lines = f"{station['working_lines']}+{station['standby_lines']}"
        stages = station["stages"]
        layout = {"lines": lines, "stages": len(stages), "relief": stages[0]["relief"]["kind"]}
        layout["non_return"] = {True: "yes", False: "no", None: None}[station.get("non_return")]
        return query.setting(**layout, pipe_velocity=station["pipe_velocity"]).url("/station")
    # Compare with the saved parts. With them pinned, a changed duty would find little.
    shown = saved.configuration
    return query.setting(family=shown.family, compare=key_of(shown)).url("/")
