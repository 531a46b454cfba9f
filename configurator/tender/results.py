"""A tender's results beside the user's own columns."""

from collections.abc import Iterable, Iterator, Sequence
from decimal import Decimal
from typing import IO

from configurator.selection.request import duty_text
from configurator.sheets.writing import Heading, Value, write_workbook
from configurator.tender.columns import Tender
from configurator.tender.running import Outcome

_ADDED = (
    Heading("Status", 10),
    Heading("Source row", 8),
    Heading("Duty as understood", 42),
    Heading("Family", 18),
    Heading("DN", 6),
    Heading("Flange", 10),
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


def headings(tender: Tender) -> list[Heading]:
    """A unit that stood in a row of its own joins its heading."""
    own = []
    for column in tender.columns:
        unit = column.meaning.unit if column.meaning else None
        apart = unit and tender.header_end > tender.sheet.header_row
        title = f"{column.heading} [{unit.symbol}]" if unit and apart else column.heading
        own.append(Heading(title, min(max(12, len(title) // 2 + 4), 30)))
    return [*own, *_ADDED]


def rows(tender: Tender, outcomes: Iterable[Outcome]) -> Iterator[list[Value]]:
    width = len(tender.columns)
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
    yield [heading.title for heading in headings(tender)]
    yield from rows(tender, outcomes)


def write_xlsx(stream: IO[bytes], tender: Tender, outcomes: Iterable[Outcome]) -> None:
    write_workbook(stream, headings(tender), rows(tender, outcomes), _SHADES, len(tender.columns))
