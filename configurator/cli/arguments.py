"""The options that several commands share, and how `--help` lists them."""

import inspect
from collections.abc import Callable, Collection
from enum import StrEnum
from functools import partial, wraps
from pathlib import Path
from typing import Annotated, Any, NamedTuple

import typer
from typer.core import TyperCommand, TyperGroup

from configurator.api import (
    DUTY_OPTIONS,
    GROUPS,
    STATION_OPTIONS,
    Duty,
    Option,
    Presentation,
    check_name,
    is_pdf,
    languages,
    split_pins,
)
from configurator.cli.terminal import Format, flag

Callback = Callable[..., None]
Units = StrEnum("Units", ["metric", "us"])
Sort = StrEnum("Sort", ["rank", "price"])
DecimalMark = StrEnum("DecimalMark", ["point", "comma"])
OUTPUT, DOCUMENT = "Output", "Document"
_ARGUMENTS, _OTHERS = "Arguments", "Options"
_ORDER = (_ARGUMENTS, *GROUPS, OUTPUT, DOCUMENT, _OTHERS)


class Command(TyperCommand):
    """A command whose help lists each option under the heading of its group."""

    def format_options(self, ctx: Any, formatter: Any) -> None:
        rows: dict[str, list[tuple[str, str]]] = {heading: [] for heading in _ORDER}
        for parameter in self.get_params(ctx):
            if row := parameter.get_help_record(ctx):
                usual = _ARGUMENTS if parameter.param_type_name == "argument" else _OTHERS
                rows[getattr(parameter, "rich_help_panel", None) or usual].append(row)
        for heading, listed in rows.items():
            if listed:
                with formatter.section(heading):
                    formatter.write_dl(listed)


class Group(TyperGroup):
    """A group of commands whose help wraps a long summary, where Typer would cut it off."""

    def format_commands(self, ctx: Any, formatter: Any) -> None:
        rows = [(name, each.get_short_help_str(1000)) for name, each in self.commands.items()]
        with formatter.section("Commands"):
            formatter.write_dl(rows)


def option(help: str, *names: str, group: str | None = None, **more: Any) -> Any:
    """Return a Typer option, which `--help` lists under the heading `group`."""
    return typer.Option(
        *names, help=help, show_default=False, case_sensitive=False, rich_help_panel=group, **more
    )


output_option = partial(option, group=OUTPUT)
_document = partial(option, group=DOCUMENT)

Db = Annotated[
    str | None,
    option(
        "SQLite file or Postgres URL. Default CONFIGURATOR_DB, or your own file.", metavar="URL"
    ),
]
Form = Annotated[Format, output_option("Default table.", "--format")]
Project = Annotated[
    str | None, output_option("The project that the tag belongs to.", metavar="NAME")
]
Revision = Annotated[int | None, option("One revision of the tag.", metavar="N")]
Tag = Annotated[str, typer.Argument(help="The name that it was saved under.", metavar="TAG")]
ProjectName = Annotated[str, typer.Argument(help="The project's name.", metavar="PROJECT")]
Discount = Annotated[str | None, option("As in 12%.", metavar="PERCENT")]
Valid = Annotated[str | None, option("For how long an offer holds. Default 30d.", metavar="DAYS")]
Terms = Annotated[str | None, option("Delivery, payment and the like.", metavar="TEXT")]
QuoteFile = Annotated[
    Path | None, option("The file: .pdf, .html, .xlsx or .json.", "--output", "-o", metavar="FILE")
]
Yes = Annotated[bool, option("Do not ask first.", "--yes", "-y")]
Quantity = Annotated[
    int, output_option("How many of it to save for the quote. Default 1.", min=1, metavar="N")
]
SortBy = Annotated[Sort, output_option("Default rank: the best protected first.")]
SheetName = Annotated[
    str | None, option("The workbook's sheet, by name or number.", metavar="NAME")
]
Encoding = Annotated[
    str | None, option("Of a text file that is not Unicode or cp1252.", metavar="NAME")
]
Decimals = Annotated[
    DecimalMark | None, option("The file's decimal mark, where it proves none.", "--decimal")
]

_METAVARS = {"text": "TEXT", "names": "NAME", "pins": "SLOT=VALUE", "cases": "TEXT"}


class Destination(NamedTuple):
    """Where `--save` and `--datasheet` send an answer."""

    tag: str | None
    project: str | None
    quantity: int
    datasheet: Path | None


def _parameter(kind: Any, declaration: Any, default: object = None) -> tuple[Any, Any]:
    """Return the annotation and the default by which Typer offers an option."""
    return Annotated[kind, declaration], default


def _declared(name: str, declared: Option, default: object = None) -> tuple[Any, Any]:
    """Return the Typer parameter for an option of a duty or a station."""
    if declared.form == "switch":
        # Without a name, Typer also offers --no-…, which a switch that is on needs.
        names = [] if default else [flag(name)]
        return _parameter(bool, option(f"{declared.help}.", *names, group=declared.group), default)
    is_text = declared.form == "text"
    help = f"{declared.label}. {declared.help}." if is_text else f"{declared.help}. Repeatable."
    metavar = "|".join(declared.choices) or _METAVARS[declared.form]
    kind = str | None if is_text else list[str] | None
    return _parameter(kind, option(help, flag(name), group=declared.group, metavar=metavar))


def _text(help: str, metavar: str, envvar: str | None = None, kind: Any = str) -> tuple[Any, Any]:
    """Return the Typer parameter for a text or a path that goes on a document."""
    return _parameter(kind | None, _document(help, metavar=metavar, envvar=envvar))


_DUTY = {name: _declared(name, each, getattr(Duty(), name)) for name, each in DUTY_OPTIONS.items()}
_STATION = {name: _declared(name, each) for name, each in STATION_OPTIONS.items()}
_PRESENTATION = {
    "lang": _parameter(
        str, _document("The language. Default en.", metavar="|".join(languages())), "en"
    ),
    "units": _parameter(Units, _document("The units and paper. Default metric."), Units.metric),
    "prices": _parameter(bool, _document("Show prices on the datasheet.", "--prices"), False),
    "company": _text("Your company's name.", "NAME", "CONFIGURATOR_COMPANY"),
    "logo": _text("Your logo: PNG, JPEG or SVG.", "FILE", "CONFIGURATOR_LOGO", Path),
    "templates": _text("Your own templates.", "DIR", "CONFIGURATOR_TEMPLATES", Path),
    "customer": _text("The customer's name.", "NAME"),
    "reference": _text("The customer's enquiry number.", "TEXT"),
    "prepared_by": _text("Who prepared it.", "NAME"),
    "notes": _parameter(
        bool, _document("Add a page of our own errata and assumptions.", "--notes"), False
    ),
}
_DESTINATION = {
    "tag": _parameter(
        str | None, output_option("Save it under this tag.", "--save", metavar="TAG")
    ),
    "project": (Project, None),
    "quantity": (Quantity, 1),
    "datasheet": _parameter(
        Path | None, output_option("Write its datasheet, .html or .pdf.", metavar="FILE")
    ),
}


def _destination(**given: Any) -> Destination:
    """Return the destination. A bad tag, project or file name fails here, before any work."""
    for name in ("tag", "project"):
        if given[name] is not None:
            check_name(given[name], name)
    if given["datasheet"]:
        is_pdf(given["datasheet"])
    return Destination(**given)


def _duty(**given: Any) -> Duty:
    return Duty(pins=split_pins(given.pop("pins") or ()), **given)


def _presentation(lang: str, **given: Any) -> Presentation:
    known = {each.lower(): each for each in languages(given["templates"])}
    return Presentation(lang=known.get(lang.lower(), lang), **given)


def _option_group(
    parameter: str, options: dict[str, tuple[Any, Any]], build: Callable[..., object]
) -> Callable[[Callback], Callback]:
    """Return a decorator that adds `options` to a command and passes them as one object."""

    def decorate(command: Callback) -> Callback:
        @wraps(command)
        def spread(**given: Any) -> None:
            built = build(**{name: given.pop(name) for name in options})
            command(**given, **{parameter: built})

        keyword = inspect.Parameter.KEYWORD_ONLY
        many = [
            inspect.Parameter(n, keyword, annotation=a, default=d) for n, (a, d) in options.items()
        ]
        parameters = [
            each
            for own in inspect.signature(command).parameters.values()
            for each in (many if own.name == parameter else [own.replace(kind=keyword)])
        ]
        vars(spread)["__signature__"] = inspect.Signature(parameters)
        spread.__annotations__ = {each.name: each.annotation for each in parameters}
        return spread

    return decorate


def takes_duty(without: Collection[str] = ()) -> Callable[[Callback], Callback]:
    """Return a decorator that adds the duty's options and fills the command's `duty`."""
    return _option_group("duty", {n: each for n, each in _DUTY.items() if n not in without}, _duty)


#: Fills the command's `station_options`.
takes_station_options = _option_group("station_options", _STATION, dict)
#: Fills the command's `destination`.
takes_destination = _option_group("destination", _DESTINATION, _destination)
#: Fills the command's `presentation`.
takes_presentation = _option_group("presentation", _PRESENTATION, _presentation)
#: The same without `--prices`, for a document that has prices of its own.
takes_letterhead = _option_group(
    "presentation", {n: each for n, each in _PRESENTATION.items() if n != "prices"}, _presentation
)
