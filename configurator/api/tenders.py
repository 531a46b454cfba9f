"""A whole tender: how its sheet is read, and the answer to each row."""

import os
from collections import Counter
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import closing
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from configurator.caching import cached_property
from configurator.datasheet.presentation import Presentation
from configurator.duty.names import check_name
from configurator.duty.numbers import decimal_mark_named
from configurator.duty.options import OPTIONS, Duty, hyphenated
from configurator.errors import InputError, OptionError, quoted, refuse
from configurator.files import (
    Source,
    Target,
    check_destination,
    name_of,
    replacing,
    replacing_text,
    write_json,
)
from configurator.json_data import Json, json_of
from configurator.rulebook.book import Rulebook
from configurator.selection.matches import check_comparable
from configurator.selection.request import check_partial
from configurator.sheets.tables import ColumnReading, ignored_headings
from configurator.sheets.writing import Value, write_csv
from configurator.spool import Spool
from configurator.store.loading import CachedCatalog
from configurator.tender import results
from configurator.tender.ambiguities import Ambiguity, find_ambiguities
from configurator.tender.answers import Job, Outcome, RowResult, run
from configurator.tender.columns import Tender
from configurator.tender.duties import DutyReader, column_places, missing_options
from configurator.tender.mappings import ColumnTarget, column_targets
from configurator.tender.notices import TenderSummary, summarise_tender
from configurator.tender.opening import open_tender
from configurator.tender.outputs import DatasheetFolder, save_outcomes
from configurator.tender.values import check_quantity

FORMATS = ("xlsx", "csv", "json")


@dataclass(frozen=True)
class TenderFile(Json):
    """A tender's sheet as it is read."""

    JSON_KEYS = ("columns", "ignored_columns", "notices", "ambiguities", "lacking", "row_count")

    tender: Tender
    #: The one that the user named, if any.
    decimal_mark: str | None
    #: The files that results must never replace.
    inputs: tuple[Path, ...]
    #: All that a column can be mapped to.
    targets: tuple[ColumnTarget, ...]
    #: The options that no column gives, so that they need a mapping or a default.
    lacking: tuple[str, ...]

    @property
    def columns(self) -> list[ColumnReading]:
        """Each column's letter and heading, and what it is read as."""
        return list(results.how_read(self.tender))

    @property
    def mappings(self) -> dict[str, tuple[str, str | None]]:
        """For each column that is read: its letter, then its target's name and its unit."""
        read = ((column.letter, column.meaning) for column in self.tender.columns)
        return {
            letter: (m.mapping_name, m.unit.symbol if m.unit else None) for letter, m in read if m
        }

    @property
    def ignored_columns(self) -> list[str]:
        return ignored_headings(self.columns)

    @cached_property
    def ambiguities(self) -> list[Ambiguity]:
        """What must be settled before `batch` takes the tender."""
        return list(find_ambiguities(self.tender))

    @property
    def notices(self) -> list[str]:
        """What else of the file is left out, or is used though it is not seen."""
        return self._account.notices

    @property
    def row_count(self) -> int:
        return self._account.row_count

    @cached_property
    def _account(self) -> TenderSummary:
        return summarise_tender(self.tender)

    def check_output(self, output: Target) -> None:
        """Refuse an output that is the tender itself, or the database."""
        check_destination(output, self.inputs)


@dataclass(frozen=True, kw_only=True)
class BatchOptions:
    """What is to be done with each row; `Catalog.batch` describes them."""

    defaults: Duty
    by_price: bool
    project: str | None
    datasheets: str | os.PathLike[str] | None
    pdf: bool
    presentation: Presentation
    parallel: bool
    quantity: int = 1
    saved_by: str | None = None
    stations: bool = False
    #: The keywords of `Catalog.station`, as they were given.
    station_options: Mapping[str, str | int | None] = field(default_factory=dict)


@dataclass(frozen=True)
class Batch(Json):
    """The results of a tender. `rows` can be read again and again, and are not held in memory."""

    JSON_KEYS = ("rows", ("ignored_columns", "file.ignored_columns"), ("notices", "file.notices"))

    file: TenderFile
    #: The decimal mark that the user named or the file's numbers prove.
    decimal_mark: str | None
    rows: Spool[RowResult]
    #: How many rows have each status.
    counts: Counter[str]
    #: How many were saved as a further revision of their tag.
    revised: int
    #: The conditions that every row with an answer has.
    shared_conditions: tuple[str, ...]
    #: Whether whole stations were designed.
    stations: bool

    @property
    def all_ok(self) -> bool:
        return self.counts["ok"] == len(self.rows)

    def lazy_json(self) -> dict[str, Any]:
        """The JSON with the rows as an iterator, for a tender too long to hold."""
        return json_of(self, rows=(row.to_json() for row in self.rows))

    def table(self) -> Iterator[Sequence[Value]]:
        """A header, then each row's own cells with its results."""
        return results.with_header(self.file.tender, self.rows, self.stations)

    def write(self, output: Target, format: str | None = None) -> None:
        """Write the results as xlsx, csv or json: by `format`, the file's ending, or else xlsx."""
        self.file.check_output(output)
        format = format or Path(name_of(output)).suffix.lower().lstrip(".") or "xlsx"
        if format == "xlsx":
            with replacing(output) as stream:
                results.write_xlsx(
                    stream, self.file.tender, self.rows, self.file.notices, self.stations
                )
        elif format == "csv":
            # Without the byte-order mark, Excel garbles the accents.
            with replacing_text(output, "utf-8-sig") as text:
                write_csv(text, self.table())
        elif format == "json":
            with replacing_text(output) as text:
                write_json(text, self.lazy_json())
        else:
            raise OptionError("format", f"{quoted(format)} is not one of {', '.join(FORMATS)}.")


def read_tender(
    cache: CachedCatalog,
    file: Source,
    columns: Sequence[str],
    sheet: str | None,
    encoding: str | None,
    decimal: str | None,
) -> TenderFile:
    book = cache.current().book
    tender = open_tender(file, book, columns, sheet, encoding)
    inputs = tuple(filter(None, [Path(name_of(file)), cache.database.file]))
    targets, lacking = column_targets(book.labels), missing_options(tender, book, Duty())
    return TenderFile(tender, decimal_mark_named(decimal), inputs, tuple(targets), tuple(lacking))


def _check_runnable(file: TenderFile, book: Rulebook, defaults: Duty) -> None:
    refuse(ambiguity.message for ambiguity in file.ambiguities)
    refuse(
        f"No column gives the {OPTIONS[name].label.lower()}. Map one with "
        f"`columns=HEADING={hyphenated(name)}`, or give `{name}` for all rows."
        for name in missing_options(file.tender, book, defaults)
    )
    if not file.row_count:
        raise InputError(f"{file.tender.sheet.name} has a header but no rows beneath it.")


def _for_all_stations(book: Rulebook, options: BatchOptions) -> dict[str, str] | None:
    """The station options that were given, once checked; None where no stations are wanted."""
    given = {name: str(text) for name, text in options.station_options.items() if text is not None}
    if not options.stations:
        if given:
            raise OptionError(next(iter(given)), "It is for whole stations. Add `stations`.")
        return None
    if options.by_price:
        raise InputError("Stations are not ranked by price. Leave out `by_price` or `stations`.")
    from configurator.duty.options import StationOptions
    from configurator.station.site import read_options

    read_options(StationOptions(**given), book.station_rules)
    return given


def run_batch(
    cache: CachedCatalog,
    file: TenderFile,
    options: BatchOptions,
    progress: Callable[[int], object] | None,
) -> Batch:
    """Answer every row. All saving and writing of datasheets is done when it returns."""
    book, prices = cache.current()
    project, folder = options.project, options.datasheets
    if project is not None:
        check_name(project, "project")
    check_partial(book, options.defaults)
    check_quantity(options.quantity)
    stations = _for_all_stations(book, options)
    if options.by_price:
        check_comparable(prices)
    _check_runnable(file, book, options.defaults)
    duties = DutyReader(file.tender, book, options.defaults, file.decimal_mark, options.quantity)
    snapshots = project is not None or folder is not None
    columns = column_places(file.tender)
    job = Job(
        book.contents,
        prices,
        columns,
        options.by_price,
        snapshots,
        project,
        options.saved_by,
        stations,
    )
    # Closing it stops the workers at once, also where saving fails or the user interrupts.
    with closing(run(job, book, duties, options.parallel)) as answered:
        outcomes: Iterator[Outcome] = answered
        if project is not None:
            outcomes = save_outcomes(cache.database, outcomes)
        if folder is not None:
            sheets = DatasheetFolder(Path(folder), options.presentation, options.pdf, file.inputs)
            outcomes = sheets.write_datasheets(outcomes)
        return _collected(file, duties.decimal_mark, options.stations, outcomes, progress)


def _collected(
    file: TenderFile,
    decimal_mark: str | None,
    stations: bool,
    outcomes: Iterator[Outcome],
    progress: Callable[[int], object] | None,
) -> Batch:
    rows: Spool[RowResult] = Spool()
    counts: Counter[str] = Counter()
    revised = 0
    shared: tuple[str, ...] = ()
    for result, _ in outcomes:
        rows.append(result)
        counts[result.status] += 1
        revised += (result.revision or 1) > 1
        if result.status == "ok":
            kept = result.conditions if counts["ok"] == 1 else shared
            shared = tuple(each for each in kept if each in result.conditions)
        if progress:
            progress(len(rows))
    return Batch(file, decimal_mark, rows, counts, revised, shared, stations)
