"""A whole tender: how its sheet is read, and the answer to each row."""

import os
from collections import Counter
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from contextlib import closing
from dataclasses import dataclass
from pathlib import Path
from typing import Annotated, Any, NamedTuple

from configurator import files
from configurator.caching import cached_property
from configurator.datasheet.presentation import Presentation
from configurator.duty.names import check_name
from configurator.duty.numbers import decimal_mark_named
from configurator.duty.options import OPTIONS, Duty, StationOptions, hyphenated
from configurator.errors import InputError, OptionError, quoted, raise_problems
from configurator.files import Source, Target
from configurator.json_data import Json, json_of
from configurator.rulebook.book import Rulebook
from configurator.selection.matches import check_comparable
from configurator.selection.request import check_partial
from configurator.sheets.tables import ColumnReading, ignored_headings
from configurator.sheets.writing import Value, write_csv
from configurator.spool import Spool
from configurator.store.connection import Database
from configurator.store.loading import CachedCatalog
from configurator.store.projects import load_state
from configurator.store.saved import check_quantity
from configurator.tender import results
from configurator.tender.ambiguities import Ambiguity, find_ambiguities
from configurator.tender.answers import Job, Outcome, answer_rows
from configurator.tender.answers import RowResult as RowResult
from configurator.tender.columns import Tender
from configurator.tender.comparison import MOST_AT_ONCE, Comparison
from configurator.tender.duties import DutyReader, column_places, missing_options
from configurator.tender.mappings import ColumnTarget, column_targets
from configurator.tender.notices import TenderSummary, summarise_tender
from configurator.tender.opening import open_tender
from configurator.tender.outputs import DatasheetFolder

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
        return list(results.column_readings(self.tender))

    @property
    def mappings(self) -> dict[str, tuple[str, str | None]]:
        """For each column that is read: its letter, then its target's name and its unit."""
        return {
            column.letter: (meaning.mapping_name, meaning.unit.symbol if meaning.unit else None)
            for column in self.tender.columns
            if (meaning := column.meaning)
        }

    @property
    def ignored_columns(self) -> list[str]:
        """The headings of the columns that are not read."""
        return ignored_headings(self.columns)

    @cached_property
    def ambiguities(self) -> list[Ambiguity]:
        """What must be settled before `batch` takes the tender."""
        return list(find_ambiguities(self.tender))

    @property
    def notices(self) -> list[str]:
        """What else of the file is left out, or is used though it is not seen."""
        return self._summary.notices

    @property
    def row_count(self) -> int:
        """The number of rows beneath the header."""
        return self._summary.row_count

    @cached_property
    def _summary(self) -> TenderSummary:
        return summarise_tender(self.tender)

    def check_output(self, output: Target) -> None:
        """Raise an error if the output would overwrite the tender or the database."""
        files.check_destination(output, self.inputs)


@dataclass(frozen=True)
class Batch(Json):
    """The results of a tender. `rows` can be read again and again, and are not held in memory."""

    JSON_KEYS = ("rows", ("ignored_columns", "file.ignored_columns"), "notices", "not_in_file")
    OPTIONAL_KEYS = ("not_in_file",)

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
    #: The project's name as it is stored; None without a project.
    project: str | None = None
    not_in_file: Annotated[
        tuple[str, ...] | None, "With a project: the tags from a tender that this file lacks."
    ] = None
    #: Whether the project was changed, and not only compared.
    is_applied: bool = False
    #: The state of the project that the rows were compared with.
    stamp: str | None = None

    @property
    def notices(self) -> list[str]:
        """What else of the file is left out, or is used though it is not seen."""
        if self.is_applied and len(self.rows) > MOST_AT_ONCE:
            return [*self.file.notices, f"With over {MOST_AT_ONCE} rows, it was saved in parts."]
        return self.file.notices

    @property
    def all_ok(self) -> bool:
        """Whether every row has a valid answer."""
        return self.counts["ok"] == len(self.rows)

    def lazy_json(self) -> dict[str, Any]:
        """Return the JSON with the rows as an iterator, to save memory."""
        return json_of(self, rows=(row.to_json() for row in self.rows))

    def table(self) -> Iterator[Sequence[Value]]:
        """Yield a header, then each row's own cells with its results."""
        return results.table_rows(self.file.tender, self.rows, self.stations)

    def write(self, output: Target, format: str | None = None) -> None:
        """Write the results as xlsx, csv or json: by `format`, the file's ending, or else xlsx."""
        self.file.check_output(output)
        format = format or Path(files.name_of(output)).suffix.lower().lstrip(".") or "xlsx"
        if format == "xlsx":
            tender, notices = self.file.tender, self.file.notices
            with files.replacing(output) as stream:
                results.write_xlsx(stream, tender, self.rows, notices, self.stations)
        elif format == "csv":
            # Without the byte-order mark, Excel garbles the accents.
            with files.replacing_text(output, "utf-8-sig") as text:
                write_csv(text, self.table())
        elif format == "json":
            with files.replacing_text(output) as text:
                files.write_json(text, self.lazy_json())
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
    """Open a tender's sheet and work out what each column gives."""
    book = cache.current().book
    tender = open_tender(file, book, columns, sheet, encoding)
    inputs = tuple(filter(None, [Path(files.name_of(file)), cache.database.file]))
    targets, lacking = column_targets(book.labels), missing_options(tender, book, Duty())
    return TenderFile(tender, decimal_mark_named(decimal), inputs, tuple(targets), tuple(lacking))


def _station_defaults(
    book: Rulebook, options: Mapping[str, object], stations: bool, by_price: bool
) -> dict[str, str] | None:
    """Check and return the station options that were given; None if no stations are wanted."""
    given = {name: str(text) for name, text in options.items() if text is not None}
    if not stations:
        if given:
            raise OptionError(next(iter(given)), "It is for whole stations. Add `stations`.")
        return None
    if by_price:
        raise InputError("Stations are not ranked by price. Leave out `by_price` or `stations`.")
    from configurator.station.site import parse_station_options

    parse_station_options(StationOptions(**given), book.station_rules)
    return given


class Saving(NamedTuple):
    """Whether and how a tender goes into a project. See `Catalog.batch`."""

    project: str | None
    dry_run: bool
    replace: bool
    previewed: str | None
    saved_by: str | None

    def check(self, has_datasheets: bool) -> None:
        """Raise an error if the options do not go together."""
        if self.project is not None:
            check_name(self.project, "project")
        elif self.dry_run or self.replace:
            option = "dry_run" if self.dry_run else "replace"
            raise OptionError(option, "It is for a tender that goes into a project. Add `project`.")
        if self.dry_run and has_datasheets:
            raise OptionError(
                "dry_run", "It saves nothing, so it has no datasheets. Leave one out."
            )


def run_batch(
    cache: CachedCatalog,
    file: TenderFile,
    *,
    defaults: Duty,
    by_price: bool,
    saving: Saving,
    folder: str | os.PathLike[str] | None,
    pdf: bool,
    presentation: Presentation,
    parallel: bool,
    progress: Callable[[int], object] | None,
    quantity: int,
    stations: bool,
    station_options: Mapping[str, object],
) -> Batch:
    """Answer every row of a tender, save it and write its datasheet. See `Catalog.batch`."""
    book, prices = cache.current()
    project = saving.project
    saving.check(folder is not None)
    if project is not None:  # a name that may mean two projects is refused before any work
        load_state(cache.database, project, must_exist=False)
    check_partial(book, defaults)
    check_quantity(quantity)
    design = _station_defaults(book, station_options, stations, by_price)
    if by_price:
        check_comparable(prices)
    raise_problems(ambiguity.message for ambiguity in file.ambiguities)
    raise_problems(
        f"No column gives the {OPTIONS[name].label.lower()}. Map one with "
        f"`columns=HEADING={hyphenated(name)}`, or give `{name}` for all rows."
        for name in missing_options(file.tender, book, defaults)
    )
    if not file.row_count:
        raise InputError(f"{file.tender.sheet.name} has a header but no rows beneath it.")
    duties = DutyReader(file.tender, book, defaults, file.decimal_mark, quantity)
    snapshots = project is not None or folder is not None
    columns = column_places(file.tender)
    is_of_results = file.tender.source_position is not None
    job = Job(
        book.contents,
        prices,
        columns,
        by_price,
        snapshots,
        project,
        saving.saved_by,
        design,
        is_of_results,
    )
    sheets = (
        None if folder is None else DatasheetFolder(Path(folder), presentation, pdf, file.inputs)
    )
    entries = iter(duties) if project is None else duties.with_one_item_a_tag()
    # Closing it stops the workers at once, also where a datasheet fails or the user interrupts.
    with closing(answer_rows(job, book, entries, parallel)) as answered:
        outcomes, facts = _reporting(answered, progress), dict[str, Any]()
        if project is not None:
            outcomes, facts = _compare_and_save(cache.database, job, book, outcomes, saving)
        results = (
            each.result for each in (sheets.write_datasheets(outcomes) if sheets else outcomes)
        )
        return Batch(file, duties.decimal_mark, *_summed_up(results), stations, **facts)


def _reporting(
    outcomes: Iterable[Outcome], progress: Callable[[int], object] | None
) -> Iterator[Outcome]:
    for done, each in enumerate(outcomes, 1):
        yield each
        if progress:
            progress(done)


def _compare_and_save(
    database: Database, job: Job, book: Rulebook, outcomes: Iterable[Outcome], saving: Saving
) -> tuple[Iterator[Outcome], dict[str, Any]]:
    """Work out all rows, and then apply them. Return them, and the project's fields of `Batch`."""
    answers: Spool[Outcome] = Spool()
    for each in outcomes:
        answers.append(each)
    while True:  # comparing holds no lock, so it starts again if the project changes meanwhile
        found = Comparison(database, job, book, answers, saving.replace)
        state = found.state
        applies = not saving.dry_run and saving.previewed in (None, state.stamp)
        if not applies or found.apply():
            facts = {"project": state.name, "not_in_file": found.not_in_file, "stamp": state.stamp}
            return iter(found.outcomes), facts | {"is_applied": applies}


def _summed_up(
    results: Iterable[RowResult],
) -> tuple[Spool[RowResult], Counter[str], int, tuple[str, ...]]:
    """Return the rows, how many have each status and are revised, and their shared conditions."""
    rows: Spool[RowResult] = Spool()
    counts: Counter[str] = Counter()
    revised = 0
    shared: tuple[str, ...] = ()
    for result in results:
        rows.append(result)
        counts[result.status] += 1
        revised += result.is_saved and (result.revision or 1) > 1
        if result.status == "ok":
            kept = result.conditions if counts["ok"] == 1 else shared
            shared = tuple(each for each in kept if each in result.conditions)
    return rows, counts, revised, shared
