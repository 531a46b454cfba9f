"""A tender's results beside the user's own columns."""

from collections.abc import Iterable, Iterator, Sequence
from decimal import Decimal
from typing import IO

from configurator.selection.request import duty_text
from configurator.sheets.writing import Heading, Page, Value, write_workbook
from configurator.tender.columns import Column, Tender
from configurator.tender.headings import read_heading
from configurator.tender.running import Outcome

_ADDED = (
    Heading("Status", 10),
    Heading("Source row", 8),
    Heading("Duty as understood", 42),
    Heading("Best family", 18),
    Heading("Best DN", 6),
    Heading("Best flange", 10),
    Heading("Best configuration", 52),
    Heading("Capacity [Sm3/h]", 11, "0"),
    Heading("Load [%]", 8, "0.0"),
    Heading("Weight [kg]", 9),
    Heading("Weight complete", 10),
    Heading("Price", 12, "#,##0.00"),
    Heading("Currency", 9),
    Heading("Valid configurations", 14),
    Heading("Warnings", 60),
    Heading("Reason", 50),
    Heading("Nearest fix", 40),
)
_SHADES = {"ok": "#DDEFD9", "no-match": "#FFF0C2", "error": "#F8D3D0"}


def how_read(tender: Tender) -> Iterator[tuple[str, str, str]]:
    """Each column's letter and heading, and what we took it for."""
    for column in _own_columns(tender):
        if meaning := column.meaning:
            unit = f" in {meaning.unit.symbol}" if meaning.unit else ""
            yield column.letter, column.heading, meaning.spelt + unit
        elif column.heading:
            yield column.letter, column.heading, "ignored"


def _own_columns(tender: Tender) -> Sequence[Column]:
    """Without the results of an earlier run, which the new ones replace."""
    last = [column.heading for column in tender.columns[-len(_ADDED) :]]
    earlier = last == [heading.title for heading in _ADDED]
    return tender.columns[: -len(_ADDED)] if earlier else tender.columns


def _headings(tender: Tender) -> list[Heading]:
    """A unit that stood apart from its heading joins it, so that results can be read again."""
    own = []
    for column in _own_columns(tender):
        unit, title = column.meaning and column.meaning.unit, column.heading
        read = read_heading(title, {})
        if unit and read and not read.unit and not read.not_a_unit:
            title = f"{title} [{unit.symbol}]"
        own.append(Heading(title, min(max(12, len(title) // 2 + 4), 30)))
    return [*own, *_ADDED]


def rows(tender: Tender, outcomes: Iterable[Outcome]) -> Iterator[list[Value]]:
    width = len(_own_columns(tender))
    for entry, result, _ in outcomes:
        best = result["best"] or {}
        choices, load, price = best.get("choices", {}), best.get("load"), best.get("price")
        capacity = best.get("capacity_sm3h")
        warnings = (f["message"] for f in best.get("findings", ()) if f["level"] == "warning")
        yield [
            *entry.cells[:width],
            result["status"],
            entry.row,
            result["duty"] and duty_text(result["duty"]),
            best.get("name"),
            int(choices["dn"]) if choices.get("dn", "").isdecimal() else choices.get("dn"),
            choices.get("flange"),
            best.get("code"),
            capacity and round(capacity, 1),
            load and round(load * 100, 1),
            best.get("weight_kg"),
            best.get("weight_complete"),
            price and Decimal(price),
            best.get("currency"),
            result["count"],
            " ".join(warnings),
            result["message"],
            result["fix"] and result["fix"]["message"],
        ]


def with_header(tender: Tender, outcomes: Iterable[Outcome]) -> Iterator[Sequence[Value]]:
    yield [heading.title for heading in _headings(tender)]
    yield from rows(tender, outcomes)


def write_xlsx(stream: IO[bytes], tender: Tender, outcomes: Iterable[Outcome]) -> None:
    status = {len(_own_columns(tender)): _SHADES}
    read = [Heading("Letter", 8), Heading("Heading", 40), Heading("Read as", 30)]
    pages = [
        Page("Selection", _headings(tender), rows(tender, outcomes), status),
        Page("Columns", read, how_read(tender)),
    ]
    write_workbook(stream, pages)
