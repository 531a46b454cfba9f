"""The options that several commands share."""

import inspect
from collections.abc import Callable, Collection
from enum import StrEnum
from functools import partial, wraps
from pathlib import Path
from typing import Annotated, Any

import typer

from configurator.api import (
    DUTY_OPTIONS,
    STATION_OPTIONS,
    Duty,
    Option,
    Presentation,
    check_name,
    is_pdf,
    languages,
    split_pins,
)
from configurator.cli.help import DOCUMENT, OUTPUT
from configurator.cli.terminal import Format, flag

Command = Callable[..., None]


class Units(StrEnum):
    metric = "metric"
    us = "us"


class Sort(StrEnum):
    rank = "rank"
    price = "price"


class DecimalMark(StrEnum):
    point = "point"
    comma = "comma"


def option(help: str, *names: str, group: str | None = None, **more: Any) -> Any:
    """Return a Typer option, which `--help` lists under the heading `group`."""
    return typer.Option(
        *names, help=help, show_default=False, case_sensitive=False, rich_help_panel=group, **more
    )


Db = Annotated[
    str | None,
    option(
        "SQLite file or Postgres URL. Default CONFIGURATOR_DB, or your own file.", metavar="URL"
    ),
]
Form = Annotated[Format, option("Default table.", "--format", group=OUTPUT)]
Project = Annotated[
    str | None, option("The project that the tag belongs to.", metavar="NAME", group=OUTPUT)
]
Revision = Annotated[int | None, option("One revision of the tag.", metavar="N")]
Tag = Annotated[str, typer.Argument(help="The name that it was saved under.", metavar="TAG")]
SaveAs = Annotated[
    str | None, option("Save it under this tag.", "--save", metavar="TAG", group=OUTPUT)
]
Quantity = Annotated[
    int,
    option(
        "How many of it to save for the quote. Default 1.",
        "--quantity",
        min=1,
        metavar="N",
        group=OUTPUT,
    ),
]
DatasheetFile = Annotated[
    Path | None, option("Write its datasheet, .html or .pdf.", metavar="FILE", group=OUTPUT)
]
SortBy = Annotated[Sort, option("Default rank: the best protected first.", group=OUTPUT)]
SheetName = Annotated[
    str | None, option("The workbook's sheet, by name or number.", metavar="NAME")
]
Encoding = Annotated[
    str | None, option("Of a text file that is not Unicode or cp1252.", metavar="NAME")
]
Decimals = Annotated[
    DecimalMark | None, option("The file's decimal mark, where it proves none.", "--decimal")
]

_METAVARS = {"text": "TEXT", "names": "NAME", "pins": "SLOT=VALUE"}


def _parameter(name: str, declared: Option, default: object = None) -> tuple[Any, Any]:
    """Return the annotation and the default by which Typer offers a declared option."""
    if declared.form == "switch":
        # Without a name, Typer also offers --no-…, which a switch that is on needs.
        names = [] if default else [flag(name)]
        return Annotated[bool, option(f"{declared.help}.", *names, group=declared.group)], default
    shared: dict[str, Any] = {
        "group": declared.group,
        "metavar": "|".join(declared.choices) or _METAVARS[declared.form],
    }
    if declared.form == "text":
        return Annotated[
            str | None, option(f"{declared.label}. {declared.help}.", flag(name), **shared)
        ], None
    return Annotated[
        list[str] | None, option(f"{declared.help}. Repeatable.", flag(name), **shared)
    ], None


_DUTY = {name: _parameter(name, each, getattr(Duty(), name)) for name, each in DUTY_OPTIONS.items()}
_STATION = {name: _parameter(name, each) for name, each in STATION_OPTIONS.items()}

_document = partial(option, group=DOCUMENT)
_PRESENTATION: dict[str, tuple[Any, Any]] = {
    "lang": (
        Annotated[str, _document("The language. Default en.", metavar="|".join(languages()))],
        "en",
    ),
    "units": (Annotated[Units, _document("The units and paper. Default metric.")], Units.metric),
    "prices": (Annotated[bool, _document("Show prices on the datasheet.", "--prices")], False),
    "company": (
        Annotated[
            str | None,
            _document("Your company's name.", envvar="CONFIGURATOR_COMPANY", metavar="NAME"),
        ],
        None,
    ),
    "logo": (
        Annotated[
            Path | None,
            _document("Your logo: PNG, JPEG or SVG.", envvar="CONFIGURATOR_LOGO", metavar="FILE"),
        ],
        None,
    ),
    "templates": (
        Annotated[
            Path | None,
            _document("Your own templates.", envvar="CONFIGURATOR_TEMPLATES", metavar="DIR"),
        ],
        None,
    ),
    "customer": (Annotated[str | None, _document("The customer's name.", metavar="NAME")], None),
    "reference": (
        Annotated[str | None, _document("The customer's enquiry number.", metavar="TEXT")],
        None,
    ),
    "prepared_by": (Annotated[str | None, _document("Who prepared it.", metavar="NAME")], None),
    "notes": (
        Annotated[bool, _document("Add a page of our own errata and assumptions.", "--notes")],
        False,
    ),
}


def check_names(tag: str | None, project: str | None, datasheet: Path | None) -> None:
    """Refuse a bad tag, project or file name before any work is done."""
    for name, what in ((tag, "tag"), (project, "project")):
        if name is not None:
            check_name(name, what)
    if datasheet:
        is_pdf(datasheet)


def _duty(**given: Any) -> Duty:
    return Duty(pins=split_pins(given.pop("pins") or ()), **given)


def _presentation(lang: str, **given: Any) -> Presentation:
    known = {each.lower(): each for each in languages(given["templates"])}
    return Presentation(lang=known.get(lang.lower(), lang), **given)


def _spreading(
    parameter: str, options: dict[str, tuple[Any, Any]], build: Callable[..., object]
) -> Callable[[Command], Command]:
    """A decorator by which Typer sees many options, and the command the one object they make."""

    def decorate(command: Command) -> Command:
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


def takes_duty(without: Collection[str] = ()) -> Callable[[Command], Command]:
    """A decorator that fills the command's `duty`."""
    return _spreading("duty", {n: each for n, each in _DUTY.items() if n not in without}, _duty)


#: Fills the command's `station_options`.
takes_station_options = _spreading("station_options", _STATION, dict)
#: Fills the command's `presentation`.
takes_presentation = _spreading("presentation", _PRESENTATION, _presentation)
#: The same without `--prices`, for a document that has prices of its own.
takes_letterhead = _spreading(
    "presentation", {n: each for n, each in _PRESENTATION.items() if n != "prices"}, _presentation
)
