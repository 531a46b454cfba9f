"""What the sizing page and the station page share: the duty form, saving and the datasheet."""

from collections.abc import Callable
from dataclasses import replace
from typing import Any, NamedTuple

from configurator.api import Chosen, DatabaseError, InputError, OptionError, check_name, problem_of
from configurator.api.documents import Document
from configurator.api.saved import AlreadySavedError, Answer, Saved
from configurator.api.stations import Station
from configurator.display.duty import style_for
from configurator.web.duty_form import DUTY_NAMES, DutyForm, normalize_query
from configurator.web.query import Query
from configurator.web.replies import Reply, document, redirect
from configurator.web.templating import Visit


class SaveForm(NamedTuple):
    """The tag, project and quantity as they were typed, with the error if saving failed."""

    typed: Query
    error: InputError | None = None

    @property
    def question(self) -> tuple[str, str] | None:
        """If the tag exists: what to ask, and the value of the answer that saves all the same."""
        if not isinstance(self.error, AlreadySavedError):
            return None
        latest = self.error.latest
        is_overtaken = _follows(self.typed, latest.tag or "", self.typed.get("project")) > 0
        start = "Someone saved this tag meanwhile" if is_overtaken else "This tag exists"
        answer = Query().setting(
            tag=latest.tag, project=self.typed.get("project"), revises=latest.revision
        )
        return f"{start}, so nothing was saved yet. {self.error}", str(answer)

    @property
    def problems(self) -> dict[str, str]:
        """The error message by field name. One that belongs to no field is under `save`."""
        if self.error is None or self.question:
            return {}
        if self.error.option in ("tag", "project", "quantity"):
            return {str(self.error.option): problem_of(self.error)}
        return {"save": str(self.error)}


def duty_page(
    visit: Visit,
    template: str,
    answer_variables: Callable[[Visit], dict[str, Any]],
    save_form: SaveForm | None,
    **names: Any,
) -> Reply:
    """Show a page with the duty form. The answer's variables replace `names` if it has one."""
    query = normalize_query(visit.query)
    form = DutyForm(query, visit.catalog.vocabulary())
    try:
        names |= answer_variables(visit)
    except InputError as error:
        form = replace(form, error=unless_fatal(error))
    save_form = save_form or SaveForm(query)
    names |= {"query": query, "duty_query": query.only(*DUTY_NAMES), "save_form": save_form}
    return visit.page(
        template, 409 if save_form.question else 400 if save_form.error else 200, form=form, **names
    )


def datasheet(visit: Visit, answer: Chosen | Station, name: str) -> Reply:
    """Return the datasheet of an unsaved answer, in the format that the query gives."""
    presentation = visit.presentation(us=style_for(answer.request).us)
    format = visit.query.get("format") or "html"
    made = visit.catalog.datasheet(answer, format=format, presentation=presentation)
    return shown(made, name)


def shown(made: Document, name: str) -> Reply:
    """Return a document for the browser. A PDF has no place for a notice, so it is refused."""
    if made.lacks_font:
        raise InputError(made.notices[-1])
    return document(made.content, made.format, name)


def save(visit: Visit, posted: Query, answer: Answer, code: str) -> Reply:
    """Save the answer and redirect to it. Refuse if its `code` is not the one that was shown."""
    if posted.get("shown") not in (None, code):
        raise InputError(
            "The catalog has changed, and so has the answer. Nothing was saved. "
            "Check the answer as it is now, and save again."
        )
    project = posted.get("project")
    saved = visit.catalog.save(
        answer,
        _checked_name(posted.get("tag") or "", "tag"),
        project=project and _checked_name(project, "project"),
        quantity=posted.number("quantity") or 1,
        saved_by=visit.user_name,
        after=_follows(posted, posted.get("tag") or "", project),
    )
    visit.log("save", project=saved.project, tag=saved.tag, revision=saved.revision)
    # The empty fragment stops the browser from keeping the form's #save.
    return redirect(revision_query(saved).setting(new="yes").url("/saved") + "#")


def _follows(posted: Query, tag: str, project: str | None) -> int:
    """Return the revision that the user knows the tag to have; 0 if they take it to be new."""
    known = Query.parse(posted.get("agreed") or posted.get("known") or "")
    is_same = (known.get("tag"), known.get("project")) == (tag, project)
    return (known.number("revises") or 0) if is_same else 0


def revision_query(saved: Saved) -> Query:
    """Return the query for one revision. It keeps an empty project: others may have the tag too."""
    where = (("tag", saved.tag or ""), ("project", saved.project or ""))
    return Query(where).setting(revision=saved.revision)


def unless_fatal(error: InputError) -> InputError:
    """Return the error for a form to show, but raise it if it is a database error."""
    if isinstance(error, DatabaseError):
        raise error
    return error


def _checked_name(text: str, option: str) -> str:
    try:
        return check_name(text, option)
    except InputError as error:
        raise OptionError(option, str(error)) from None
