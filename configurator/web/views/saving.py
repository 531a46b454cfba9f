"""The form that saves a configuration or a station."""

from typing import NamedTuple

from configurator.api import DatabaseError, InputError, OptionError, check_name, problem_of
from configurator.api.saved import Answer, Saved
from configurator.web.query import Query
from configurator.web.replies import Reply, redirect
from configurator.web.visit import Visit


class SaveForm(NamedTuple):
    """The tag, project and quantity as they were typed, and why saving failed if it did."""

    typed: Query
    error: InputError | None = None

    @property
    def status(self) -> int:
        return 400 if self.error else 200

    @property
    def problems(self) -> dict[str, str]:
        """What to say at each field; under `save`, what belongs to none."""
        if self.error is None:
            return {}
        if self.error.option in ("tag", "project", "quantity"):
            return {str(self.error.option): problem_of(self.error)}
        return {"save": str(self.error)}


def save(visit: Visit, posted: Query, answer: Answer, code: str) -> Reply:
    """Save what the page showed, and go to it. `code` names the answer as it is now."""
    if posted.get("shown") not in (None, code):
        raise InputError(
            "The catalog has changed, and so has the answer. Nothing was saved. "
            "Check the answer as it is now, and save again."
        )
    project = posted.get("project")
    saved = visit.catalog.save(
        answer,
        _name(posted.get("tag") or "", "tag"),
        project=project and _name(project, "project"),
        quantity=posted.number("quantity") or 1,
        saved_by=visit.user_name,
    )
    # The empty fragment keeps the browser from carrying the form's own along.
    return redirect(place_of(saved).setting(new="yes").url("/saved") + "#")


def place_of(saved: Saved) -> Query:
    """What names one revision. The empty project stays, for the tag may be in another too."""
    where = (("tag", saved.tag or ""), ("project", saved.project or ""))
    return Query(where).setting(revision=saved.revision)


def unless_fatal(error: InputError) -> InputError:
    """An error that a form can show. That of a lost database is raised instead."""
    if isinstance(error, DatabaseError):
        raise error
    return error


def _name(text: str, option: str) -> str:
    try:
        return check_name(text, option)
    except InputError as error:
        raise OptionError(option, str(error)) from None
