"""Pages from templates."""

import hashlib
from collections.abc import Callable
from functools import cache
from pathlib import Path
from typing import Any

import jinja2

from configurator.api import DUTY_OPTIONS, STATION_OPTIONS, VERSION, languages, own_name
from configurator.display import configuration, figures, layout, selection
from configurator.display.layout import with_options
from configurator.web.duty_form import DEVICES, DUTY_NAMES, SWITCHES
from configurator.web.query import Query
from configurator.web.replies import MEDIA_TYPES, Reply
from configurator.web.site import Site

STATIC = Path(__file__).with_name("static")
_LABELS = {name: option.label for name, option in (DUTY_OPTIONS | STATION_OPTIONS).items()}
_LABELS["by_price"] = "Cheapest first"
#: What templates call to put results in words.
_WORDS: tuple[Callable[..., object], ...] = (
    configuration.has_prices,
    configuration.load_text,
    configuration.noise_text,
    configuration.parts_text,
    configuration.price_text,
    configuration.title,
    configuration.weight_text,
    figures.check_rows,
    figures.duty_in_words,
    figures.key_figures,
    figures.money,
    layout.sentence_case,
    figures.value_text,
    layout.counted,
    selection.differences,
    selection.is_too_fast,
)


def page(template: str, site: Site, status: int = 200, **names: Any) -> Reply:
    shared: dict[str, Any] = {
        "user": None,
        "company": site.presentation.company,
        "limits": site.limits,
    }
    shared["languages"] = {lang: own_name(lang) for lang in languages(site.presentation.templates)}
    text = _environment().get_template(template).render(shared | names)
    return Reply(text.encode(errors="replace"), MEDIA_TYPES["html"], status)


def spelt(message: str) -> str:
    """A message with each option that it names as the label of its field."""

    def label(option: str, value: str | None) -> str:
        if option == "columns" and value:
            return _column_advice(value)
        name = _LABELS.get(option, option.replace("_", " ").capitalize())
        return f"“{name}”" if value is None else f"“{name}: {value}”"

    return with_options(message, label)


def _column_advice(mapping: str) -> str:
    """A mapping such as C=inlet:UNIT, as the fields of the table of columns."""
    column, _, target = mapping.rpartition("=")
    if column == "HEADING":
        return "the list for each column"
    if target.endswith(":UNIT"):
        return "“Unit”"
    return f"“Read as: {'Leave out' if target == 'ignore' else target}”"


@cache
def _static_url(name: str) -> str:
    """A file's address, which changes with its content, so that a browser may keep it."""
    return f"/static/{name}?v={hashlib.sha256((STATIC / name).read_bytes()).hexdigest()[:10]}"


def _url(path: str, **texts: object) -> str:
    """An address. An empty text stays, for it names the work that is in no project."""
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
    environment.globals |= {each.__name__: each for each in _WORDS}
    environment.globals |= {"static": _static_url, "url": _url, "version": VERSION}
    environment.globals |= {"devices": DEVICES, "duty_names": DUTY_NAMES, "switches": SWITCHES}
    environment.globals["options"] = DUTY_OPTIONS | STATION_OPTIONS
    environment.filters["spelt"] = spelt
    return environment
