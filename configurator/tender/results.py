"""Writes a tender's results next to the user's own columns."""

from collections.abc import Iterable, Iterator, Sequence
from typing import IO

from configurator.duty.options import OPTIONS
from configurator.figures import FIGURES
from configurator.selection.configuration import Configuration
from configurator.selection.request import duty_text
from configurator.sheets.tables import IGNORED, ColumnReading
from configurator.sheets.writing import Heading, Page, Value, write_workbook
from configurator.tender.answers import RowResult
from configurator.tender.columns import Tender, TenderColumn
from configurator.tender.headings import OTHER_TARGETS, Meaning, read_heading

ADDED = (
    Heading("Conditions", 40),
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
    Heading("Quantity as read", 10),
    Heading("Notices", 50),
)
#: These follow where whole stations are designed.
FOR_STATIONS = (
    Heading("Lines as designed", 10),
    Heading("Stages as designed", 10),
    Heading("Heater [kW]", 10, "0.0"),
    Heading("Inlet pipe DN", 8),
    Heading("Outlet pipe DN", 8),
)
#: The figures that have a column in `ADDED`. The others follow all the columns above.
_ALREADY_ADDED = ("capacity_sm3h", "load", "weight_kg", "weight_complete")
_FIGURES = {
    f"Best {f.label[0].lower()}{f.label[1:]}" + (f" [{f.symbol}]" if f.symbol else ""): f
    for key, f in FIGURES.items()
    if key not in _ALREADY_ADDED
}
_FIGURE_HEADINGS = tuple(Heading(title, 12) for title in _FIGURES)
_FOR_PROJECTS = (Heading("Change in project", 11), Heading("Saved as", 14))
#: The first heading, for a tender that has a column of that name itself.
OTHER_FIRST = "Valid only if"
#: Every release's results have these side by side.
_SIGNATURE = ("Status", "Source row", "Duty as understood")
_SHADES = {"ok": "#DDEFD9", "no-match": "#FFF0C2", "error": "#F8D3D0"}


def earlier_results(header: Sequence[str]) -> set[int]:
    """Return the positions of the columns that an earlier run added, in any release."""
    starts = (n for n in range(len(header)) if tuple(header[n : n + 3]) == _SIGNATURE)
    if (start := next(starts, None)) is None:
        return set()
    firsts = (ADDED[0].title, OTHER_FIRST)
    titles = {OTHER_FIRST, *(heading.title for heading in _result_headings(stations=True))}
    # Release 1.0.0 added neither Conditions nor Notices, so there the first is the user's own.
    if start and header[start - 1] in firsts and ADDED[-1].title in header[start:]:
        start -= 1
    return {n for n in range(start, len(header)) if header[n] in titles}


def source_position(header: Sequence[str]) -> int | None:
    """Return the position of an earlier run's `Source row` column, if there is one."""
    return next((n for n in earlier_results(header) if header[n] == _SIGNATURE[1]), None)


def column_readings(tender: Tender) -> Iterator[ColumnReading]:
    """Yield each column's letter and heading, and what it is read as."""
    for column in tender.columns:
        if meaning := column.meaning:
            unit = f" in {meaning.unit.symbol}" if meaning.unit else ""
            case = f", {meaning.case}" if meaning.case else ""
            yield ColumnReading(column.letter, column.heading, meaning.mapping_name + unit + case)
        elif column.heading or column.first_value:
            yield ColumnReading(column.letter, column.heading, IGNORED)


def _result_headings(stations: bool) -> Sequence[Heading]:
    return (*ADDED, *(FOR_STATIONS if stations else ()), *_FIGURE_HEADINGS, *_FOR_PROJECTS)


def _headings(tender: Tender, stations: bool) -> list[Heading]:
    titles = [*map(_title, tender.columns)]
    first, *others = _result_headings(stations)
    return [
        *(Heading(title, min(max(12, len(title) // 2 + 4), 30)) for title in titles),
        first._replace(title=OTHER_FIRST) if first.title in titles else first,
        *others,
    ]


def _title(column: TenderColumn) -> str:
    """Return a one-cell heading that means what the header did, so results can be read again."""
    meaning, title = column.meaning, column.heading
    if not meaning or meaning.end == "unit":
        return "Unit" if meaning else title
    unit = f" [{meaning.unit.symbol}]" if meaning.unit else ""
    read = read_heading(title, {})
    if column.is_mapped:
        return title + unit if read and not read.unit and not read.not_a_unit else title
    if not meaning.kind:
        is_slot = meaning.target not in (*OPTIONS, *OTHER_TARGETS)
        is_understood = read and read.target == meaning.target
        return title if is_slot or is_understood else meaning.mapping_name
    for each in (title, title + unit, f"{title} {meaning.end}"):
        if read_heading(each, {}) == meaning:
            return each
    return _standard_title(meaning) + unit


def _standard_title(meaning: Meaning) -> str:
    name = meaning.mapping_name.replace("-", " ").capitalize()
    if not meaning.case:
        return name
    titled = f"{name} {meaning.case}"
    # A case such as 2030 is known as one only in a cell of its own.
    return titled if read_heading(titled, {}) else f"{name} case {meaning.case.split()[0]}"


def _rows(results: Iterable[RowResult], stations: bool) -> Iterator[list[Value]]:
    """Yield each row's own cells, followed by its results."""
    for result in results:
        found = _best_cells(result.answer) if result.answer else {}
        if (station := result.station) and result.whole_station:
            found |= {
                "Lines as designed": f"{station['working_lines']}+{station['standby_lines']}",
                "Stages as designed": len(station["stages"]),
                "Heater [kW]": station["heater"] and round(station["heater"]["duty_kw"], 1),
                "Inlet pipe DN": station["inlet_dn"],
                "Outlet pipe DN": station["outlet_dn"],
            }
        found |= {
            "Conditions": " ".join(result.conditions),
            "Status": result.status,
            "Source row": int(result.source) if result.source.isdecimal() else result.source,
            "Duty as understood": duty_text(result.duty) if result.duty else None,
            "Valid configurations": result.count,
            "Reason": result.message,
            "Nearest fix": result.fix.message if result.fix else None,
            "Quantity as read": result.quantity if result.duty else None,
            "Notices": " ".join(result.notices),
            "Change in project": result.change,
            "Saved as": result.saved_as,
        }
        yield [*result.cells, *(found.get(heading.title) for heading in _result_headings(stations))]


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
    } | {title: figure.cell(getattr(best, figure.key)) for title, figure in _FIGURES.items()}


def table_rows(
    tender: Tender, results: Iterable[RowResult], stations: bool
) -> Iterator[Sequence[Value]]:
    """Yield the header of the results, and then their rows."""
    yield [heading.title for heading in _headings(tender, stations)]
    yield from _rows(results, stations)


def write_xlsx(
    stream: IO[bytes],
    tender: Tender,
    results: Iterable[RowResult],
    notices: Sequence[str],
    stations: bool,
) -> None:
    """Write a workbook with the results, how the columns were read, and any notices."""
    status = len(tender.columns) + [heading.title for heading in ADDED].index("Status")
    read = [Heading("Letter", 8), Heading("Heading", 40), Heading("Read as", 30)]
    pages = [
        Page("Selection", _headings(tender, stations), _rows(results, stations), {status: _SHADES}),
        Page("Columns", read, column_readings(tender)),
    ]
    if notices:
        pages.append(Page("Notices", [Heading("Notice", 120)], ([each] for each in notices)))
    write_workbook(stream, pages)
