"""Renders pages from templates, and defines `Visit`, the request as a view receives it."""

import hashlib
from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cache
from pathlib import Path
from typing import Any

import jinja2

from configurator import api
from configurator.api.users import User
from configurator.display import configuration, figures, layout, quotes, selection
from configurator.display.figures import FIGURE_LABELS
from configurator.web.duty_form import DEVICES, DUTY_NAMES, SWITCHES
from configurator.web.log import log_event
from configurator.web.query import Query
from configurator.web.replies import MEDIA_TYPES, Refusal, Reply
from configurator.web.site import Site

STATIC = Path(__file__).with_name("static")
_OPTIONS = api.DUTY_OPTIONS | api.STATION_OPTIONS
_LABELS = {name: option.label for name, option in _OPTIONS.items()} | {"by_price": "Cheapest first"}
#: The functions that templates call to put results in words.
_TEMPLATE_FUNCTIONS: tuple[Callable[..., object], ...] = (
    configuration.has_prices,
    configuration.load_text,
    configuration.noise_text,
    configuration.parts_text,
    configuration.price_text,
    layout.local_date,
    figures.failure_text,
    figures.pipe_rows,
    configuration.title,
    configuration.case_rows,
    figures.check_rows,
    figures.duty_in_words,
    figures.key_figures,
    figures.money,
    layout.sentence_case,
    figures.value_text,
    figures.style_for_json,
    selection.count_text,
    selection.shortlist_groups,
    layout.counted,
    quotes.percent_text,
    selection.differences,
    selection.is_too_fast,
)


def render_page(template: str, site: Site, status: int = 200, **names: Any) -> Reply:
    """Render a template with these variables and with those that every page needs."""
    shared = {"user": None, "company": site.presentation.company, "limits": site.limits}
    languages = api.languages(site.presentation.templates)
    names["languages"] = {lang: api.own_name(lang) for lang in languages}
    text = _environment().get_template(template).render(shared | names)
    return Reply(text.encode(errors="replace"), MEDIA_TYPES["html"], status)


def with_labels(message: str) -> str:
    """Return the message with each option's name replaced by the label of its form field."""

    def label(option: str, value: str | None) -> str:
        if option == "columns" and value:
            return _column_advice(value)
        name = _LABELS.get(option, option.replace("_", " ").capitalize())
        return f"“{name}”" if value is None else f"“{name}: {value}”"

    return layout.with_options(message, label)


def _column_advice(mapping: str) -> str:
    """Return the form field to use in place of a column mapping such as C=inlet:UNIT."""
    column, _, target = mapping.rpartition("=")
    if column == "HEADING":
        return "the list for each column"
    if target.endswith(":UNIT"):
        return "“Unit”"
    return f"“Read as: {'Leave out' if target == 'ignore' else target}”"


@cache
def _static_url(name: str) -> str:
    """Return a static file's URL. It changes with the content, so a browser may cache it."""
    return f"/static/{name}?v={hashlib.sha256((STATIC / name).read_bytes()).hexdigest()[:10]}"


def _url(path: str, **texts: object) -> str:
    """Return a URL with a query. Empty texts are kept, because "" means "in no project"."""
    return Query(tuple((k, str(text)) for k, text in texts.items() if text is not None)).url(path)


@cache
def _environment() -> jinja2.Environment:
    environment = jinja2.Environment(
        loader=jinja2.FileSystemLoader(Path(__file__).with_name("templates")),
        autoescape=True,
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
        auto_reload=False,
    )
    environment.globals |= {each.__name__: each for each in _TEMPLATE_FUNCTIONS}
    environment.globals |= {"static": _static_url, "url": _url, "version": api.VERSION}
    environment.globals["labels_of"] = FIGURE_LABELS
    environment.globals["options"] = _OPTIONS
    environment.globals |= {"devices": DEVICES, "duty_names": DUTY_NAMES, "switches": SWITCHES}
    environment.filters["with_labels"] = with_labels
    return environment


def _may_save(user: User | None) -> bool:
    return user is None or user.role != "viewer"  # None is the local user of an open server


def _may_manage(user: User | None) -> bool:
    return user is None or user.role == "manager"


def check_may_manage(user: User | None) -> None:
    """Refuse the request if the user may not change prices or delete a project."""
    if not _may_manage(user):
        raise Refusal(403, "Only a manager changes prices or deletes a project. Ask one.")


def check_may_save(user: User | None) -> None:
    """Refuse the request if the user may not save."""
    if not _may_save(user):
        raise Refusal(403, "A viewer cannot save. Ask for the role of engineer.")


@dataclass(frozen=True)
class Visit:
    """One request, with the catalog that answers it."""

    catalog: api.Catalog
    site: Site
    #: None on a server without users.
    user: User | None
    query: Query

    @property
    def user_name(self) -> str | None:
        return self.user.name if self.user else None

    def log(self, event: str, **fields: str | int | None) -> None:
        """Log something that this user has done."""
        log_event(event, self.user_name, **fields)

    def presentation(self, us: bool = False, query: Query | None = None) -> api.Presentation:
        """Return the server's letterhead, with the document options from the query."""
        given: dict[str, Any] = {"units": "us"} if us else {}
        query = self.query if query is None else query
        given.update(query.only("lang", "units", "customer", "reference", "prepared_by").pairs)
        for name in ("prices", "notes"):
            if text := query.get(name):
                given[name] = text.lower() in ("yes", "y", "true", "t", "on", "1")
        return replace(self.site.presentation, **given)

    def page(self, template: str, status: int = 200, **names: Any) -> Reply:
        """Render a template for this request's user and query."""
        shared = {"user": self.user, "may_save": _may_save(self.user), "query": self.query}
        shared["may_manage"] = _may_manage(self.user)
        return render_page(template, self.site, status, **shared | names)
