"""The options that several commands share."""

import inspect
from collections.abc import Callable, Collection
from enum import StrEnum
from functools import wraps
from pathlib import Path
from typing import Annotated, Any

import typer

from configurator.api import OPTIONS, Duty, Presentation, check_name, is_pdf, split_pins
from configurator.cli.terminal import Format, flag

Command = Callable[..., None]


class Language(StrEnum):
    en = "en"
    it = "it"
    fr = "fr"


class Units(StrEnum):
    metric = "metric"
    us = "us"


class Sort(StrEnum):
    rank = "rank"
    price = "price"


class DecimalMark(StrEnum):
    point = "point"
    comma = "comma"


def option(help: str, *names: str, **more: Any) -> Any:
    return typer.Option(*names, help=help, show_default=False, case_sensitive=False, **more)


Db = Annotated[
    str | None,
    option(
        "SQLite file or Postgres URL. Default CONFIGURATOR_DB, or your own file.", metavar="URL"
    ),
]
Form = Annotated[Format, option("Default table.", "--format")]
Project = Annotated[str | None, option("The project that the tag belongs to.", metavar="NAME")]
Revision = Annotated[int | None, option("One revision of the tag.", metavar="N")]
Tag = Annotated[str, typer.Argument(help="The name that it was saved under.", metavar="TAG")]
SaveAs = Annotated[str | None, option("Save it under this tag.", "--save", metavar="TAG")]
Quantity = Annotated[
    int,
    option("How many of it to save for the quote. Default 1.", "--quantity", min=1, metavar="N"),
]
DatasheetFile = Annotated[
    Path | None, option("Write its datasheet, .html or .pdf.", metavar="FILE")
]
SortBy = Annotated[Sort, option("Default rank: the best protected first.")]
SheetName = Annotated[
    str | None, option("The workbook's sheet, by name or number.", metavar="NAME")
]
Encoding = Annotated[
    str | None, option("Of a text file that is not Unicode or cp1252.", metavar="NAME")
]
Decimals = Annotated[
    DecimalMark | None, option("The file's decimal mark, where it proves none.", "--decimal")
]

_DUTY: dict[str, tuple[Any, Any]] = {
    name: (
        Annotated[str | None, option(f"{each.label}. {each.help}.", flag(name), metavar="TEXT")],
        None,
    )
    for name, each in OPTIONS.items()
} | {
    "ped_monitor": (
        Annotated[
            bool, option("The monitor serves as a PED safety accessory. By default it does.")
        ],
        True,
    ),
    "families": (
        Annotated[
            list[str] | None, option("Only this family. Repeatable.", "--family", metavar="NAME")
        ],
        None,
    ),
    "pins": (
        Annotated[
            list[str] | None,
            option(
                "Pin a slot to a value, any or none. Repeatable.", "--with", metavar="SLOT=VALUE"
            ),
        ],
        None,
    ),
    "enforce": (
        Annotated[list[str] | None, option("Make a warning an error. Repeatable.", metavar="RULE")],
        None,
    ),
    "strict": (Annotated[bool, option("Make every warning an error.", "--strict")], False),
}

_PRESENTATION: dict[str, tuple[Any, Any]] = {
    "lang": (Annotated[Language, option("The document's language. Default en.")], Language.en),
    "units": (
        Annotated[Units, option("The document's units and paper. Default metric.")],
        Units.metric,
    ),
    "prices": (Annotated[bool, option("Show prices on the datasheet.", "--prices")], False),
    "company": (
        Annotated[
            str | None,
            option("Your company's name.", envvar="CONFIGURATOR_COMPANY", metavar="NAME"),
        ],
        None,
    ),
    "logo": (
        Annotated[
            Path | None,
            option("Your logo: PNG, JPEG or SVG.", envvar="CONFIGURATOR_LOGO", metavar="FILE"),
        ],
        None,
    ),
    "templates": (
        Annotated[
            Path | None,
            option("Your own templates.", envvar="CONFIGURATOR_TEMPLATES", metavar="DIR"),
        ],
        None,
    ),
    "customer": (Annotated[str | None, option("The customer's name.", metavar="NAME")], None),
    "reference": (
        Annotated[str | None, option("The customer's enquiry number.", metavar="TEXT")],
        None,
    ),
    "prepared_by": (Annotated[str | None, option("Who prepared it.", metavar="NAME")], None),
    "notes": (
        Annotated[bool, option("Add a page of our own errata and assumptions.", "--notes")],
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
    given |= {name: given.get(name) or () for name in ("families", "enforce")}
    given["pins"] = split_pins(given["pins"] or ())
    return Duty(**given)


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


#: Fills the command's `presentation`.
takes_presentation = _spreading("presentation", _PRESENTATION, Presentation)
#: The same without `--prices`, for a document that has prices of its own.
takes_letterhead = _spreading(
    "presentation", {n: each for n, each in _PRESENTATION.items() if n != "prices"}, Presentation
)
