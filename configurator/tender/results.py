"""A tender's results beside the user's own columns."""

from collections.abc import Iterable, Iterator, Sequence
from typing import IO

from configurator.selection.configuration import Configuration
from configurator.selection.request import duty_text
from configurator.sheets.writing import Heading, Page, Value, write_workbook
from configurator.tender.columns import Tender, TenderColumn
from configurator.tender.headings import read_heading
from configurator.tender.rows import RowResult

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


def _own_columns(tender: Tender) -> Sequence[TenderColumn]:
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


def rows(tender: Tender, results: Iterable[RowResult]) -> Iterator[list[Value]]:
    """Each row's own cells, and then its results."""
    width = len(_own_columns(tender))
    for result in results:
        found = _best_cells(result.best) if result.best else {}
        found |= {
            "Status": result.status,
            "Source row": result.row,
            "Duty as understood": duty_text(result.duty) if result.duty else None,
            "Valid configurations": result.count,
            "Reason": result.message,
            "Nearest fix": result.fix.message if result.fix else None,
        }
        yield [*result.cells[:width], *(found.get(heading.title) for heading in _ADDED)]


def _best_cells(best: Configuration) -> dict[str, Value]:
    dn = best.choices["dn"]
    return {
        "Best family": best.name,
        "Best DN": int(dn) if dn.isdecimal() else dn,
        "Best flange": best.choices.get("flange"),
        "Best configuration": best.code,
        "Capacity [Sm3/h]": best.capacity_sm3h and round(best.capacity_sm3h, 1),
        "Load [%]": best.load and round(best.load * 100, 1),
        "Weight [kg]": best.weight_kg,
        "Weight complete": best.weight_complete,
        "Price": best.price,
        "Currency": best.currency,
        "Warnings": " ".join(warning.message for warning in best.warnings),
    }


def with_header(tender: Tender, results: Iterable[RowResult]) -> Iterator[Sequence[Value]]:
    yield [heading.title for heading in _headings(tender)]
    yield from rows(tender, results)


def write_xlsx(stream: IO[bytes], tender: Tender, results: Iterable[RowResult]) -> None:
    status = {len(_own_columns(tender)): _SHADES}
    read = [Heading("Letter", 8), Heading("Heading", 40), Heading("Read as", 30)]
    pages = [
        Page("Selection", _headings(tender), rows(tender, results), status),
        Page("Columns", read, how_read(tender)),
    ]
    write_workbook(stream, pages)
