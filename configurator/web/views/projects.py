"""The pages of projects and offers. A project's page is where its offer is made."""

from configurator.api import Duty, InputError, OptionError, problem_of, quoted
from configurator.api.projects import ItemError, ProjectItem, SettingsChange
from configurator.api.quotes import USUAL_VALID_DAYS, Quotation
from configurator.web import project_form
from configurator.web.duty_form import query_of
from configurator.web.query import Paging, Query
from configurator.web.replies import Reply, document, redirect
from configurator.web.templating import Visit, check_may_manage
from configurator.web.views.duty_pages import unless_fatal

_OF_THE_DOCUMENT = ("lang", "units", "prepared_by")


def listing(visit: Visit) -> Reply:
    """Show the projects, or those that the query's `text` finds."""
    projects = visit.catalog.projects.list(visit.query.get("text")).projects
    return visit.page("projects.html", projects=projects, paging=Paging("/projects", visit.query))


def project(
    visit: Visit, name: str, error: InputError | None = None, posted: Query | None = None
) -> Reply:
    """Show a project with all that its offer will say. The name "" means work in no project."""
    catalog = visit.catalog
    found = catalog.projects.show(name)
    quotation = catalog.quote(
        found.name, format="json", preview=True, presentation=visit.site.presentation
    )
    quote = quotation.data
    option = error.option if error else None
    place = (error.tag if isinstance(error, ItemError) else None, option)
    return visit.page(
        "project.html",
        400 if error else 200,
        project=found,
        name=found.name,
        quotation=quotation,
        lines={line["tag"]: line for line in (*quote["lines"], *quote["optional"])},
        missing=catalog.prices.list(project=found.name, missing=True).prices,
        currency=quote["currency"] or catalog.prices.currency(),
        offers=catalog.offers.list(project=found.name).offers if found.name else [],
        last_issue=_last_issue(visit, found.state.settings.offer_number),
        paging=Paging("/project", visit.query.only("page") + Query((("name", found.name),))),
        usual_days=USUAL_VALID_DAYS,
        error=error and _error_text(error),
        problems={place: problem_of(error)} if error else {},
        posted=posted,
        form=project_form,
        duty_query_of=_duty_query,
    )


def _error_text(error: InputError) -> str:
    if isinstance(error, ItemError):
        return f"{quoted(error.tag)}, {error.option}: {error.problem}"
    return problem_of(error)


def _last_issue(visit: Visit, number: str | None) -> str:
    """Return a project's last issue in a word, so that a second click issues no second revision."""
    return f"{number}/{visit.catalog.offers.show(number).revision}" if number else "none"


def _duty_query(item: ProjectItem, project: str) -> Query:
    """Return the query of an open row's duty, ready to be saved under its tag."""
    query = query_of(Duty(**item.asked["typed"]))
    revises = item.saved and item.saved.revision
    return query.setting(tag=item.tag, project=project, quantity=item.quantity, revises=revises)


def save(visit: Visit, posted: Query) -> Reply:
    """Store what was changed on a project's page, and then preview or issue if that was asked."""
    catalog, name, action = visit.catalog, visit.query.get("name") or "", posted.get("action")
    try:
        found, currency = catalog.projects.show(name), posted.get("currency")
        items = project_form.item_changes(posted, found.state.tags)
        if listed := project_form.listed_prices(posted):
            check_may_manage(visit.user)
        currency = catalog.prices.currency(currency)
        catalog.prices.parse(listed, currency)  # first, so that a bad price leaves all unsaved
        settings = project_form.settings_change(posted)
        name = catalog.projects.change(name, settings, items, visit.user_name, currency)
        if items or settings != SettingsChange():
            visit.log("save", project=name, items=len(items))
        if listed:
            catalog.prices.set(listed, currency=currency)
            visit.log("prices", parts=len(listed))
    except InputError as error:
        return project(visit, name, unless_fatal(error), posted)
    own = Query((("name", name),)) + posted.only(*_OF_THE_DOCUMENT, "datasheets")
    if action in ("html", "pdf", "xlsx"):
        return redirect(own.setting(format=action).url("/quote"))
    if action == "issue":
        number = found.state.settings.offer_number
        try:
            if posted.get("last_issue") not in (None, _last_issue(visit, number)):
                raise InputError(
                    f"{number} was issued meanwhile. Look at it before you issue again."
                )
            made = _quote(visit, name, posted, issue=True)
        except InputError as error:
            return project(visit, name, unless_fatal(error))
        visit.log("issue", project=name, number=made.number, revision=made.revision)
        return redirect(own.setting(issued=made.revision).url("/project") + "#")
    return redirect((own + visit.query.only("page")).setting(saved="yes").url("/project") + "#")


def _quote(visit: Visit, name: str, query: Query, issue: bool = False) -> Quotation:
    """Return the issued offer, or the preview of it, with the document's options from `query`."""
    presentation = visit.presentation(query=query.only(*_OF_THE_DOCUMENT) if issue else query)
    return visit.catalog.quote(
        name,
        format=query.get("format") or "html",
        discount=None if issue else query.get("discount"),
        datasheets=query.get("datasheets") != "no",
        presentation=presentation,
        issue=issue,
        preview=not issue,
        issued_by=visit.user_name,
    )


def preview(visit: Visit, name: str) -> Reply:
    """Return a draft of a project's next offer, or show the project again with the error."""
    try:
        made = _quote(visit, name, visit.query)
        return _shown(visit, made, f"{name}-quote")
    except InputError as error:
        return project(visit, name, unless_fatal(error))


def _shown(visit: Visit, made: Quotation, name: str) -> Reply:
    """Return a quote's file. A PDF that lacks a font has no place to say so, and is refused."""
    most = visit.site.limits.most_pdf_documents
    if made.format == "pdf" and (count := made.count_documents()) > most:
        command = f"offers show {made.number}" if made.number else "quote PROJECT"
        raise InputError(
            f"A PDF of {count} documents would pass the server's time limit, which allows {most}. "
            "Open it as a page, which the browser can print to PDF, or run: "
            f"configurator {command} -o offer.pdf"
        )
    if made.font_notices:
        raise InputError(made.font_notices[0])
    return document(made.content, made.format, name)


def manage(visit: Visit, posted: Query) -> Reply:
    """Rename, copy or delete a project."""
    projects, name, action = (
        visit.catalog.projects,
        visit.query.get("name") or "",
        posted.get("action"),
    )
    try:
        if action == "delete":
            check_may_manage(visit.user)
            if posted.get("sure") != "yes":
                raise OptionError("sure", "Nothing was deleted. Tick the box to confirm it.")
            deleted = projects.delete(name).name
            visit.log("delete", project=deleted)
            return redirect(Query().setting(deleted=deleted).url("/projects"))
        call = projects.rename if action == "rename" else projects.copy
        made = call(name, posted.get("new_name") or "")
        visit.log("rename" if action == "rename" else "copy", project=name, new=made.name)
    except InputError as error:
        return project(visit, name, unless_fatal(error))
    return redirect(Query().setting(name=made.name).url("/project") + "#")


def offers(visit: Visit) -> Reply:
    """Show every offer, also those of deleted projects."""
    listed = visit.catalog.offers.list().offers
    return visit.page("offers.html", offers=listed, paging=Paging("/offers", visit.query))


def offer(visit: Visit) -> Reply:
    """Return an issued offer's file."""
    query = visit.query
    made = visit.catalog.offers.show(
        query.get("number") or "", revision=query.number("revision"), format=query.get("format")
    )
    return _shown(visit, made, f"{made.number}-revision-{made.revision}")
