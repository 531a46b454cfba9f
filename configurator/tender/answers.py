"""Answers the rows of a tender, in order, and on all cores where the file is long."""

from collections import deque
from collections.abc import Generator, Iterable, Mapping
from concurrent.futures import Future, ProcessPoolExecutor
from dataclasses import dataclass, replace
from itertools import chain, islice
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Literal, NamedTuple

from configurator.catalog.contents import Contents
from configurator.duty.names import check_name
from configurator.duty.options import Duty, StationOptions
from configurator.errors import InputError
from configurator.explain.fixes import nearest_fix
from configurator.explain.reasons import first_reason
from configurator.explain.rejection import nearest_miss
from configurator.explain.trials import Fix
from configurator.json_data import Json
from configurator.prices.price import Prices
from configurator.processes import start_worker, usable_cores
from configurator.rulebook.book import Rulebook, load_rulebook
from configurator.selection.configuration import Chosen, Configuration
from configurator.selection.matches import Matches
from configurator.selection.request import DutyJson, Request, make_request
from configurator.sheets.cells import Cell
from configurator.snapshot.capture import take_snapshot
from configurator.station.model import StationJson
from configurator.tender.duties import DutyRow, locate_error

if TYPE_CHECKING:
    from configurator.station.snapshot import Saved

_MOST_REASONS = 3
Change = Literal["new", "unchanged", "changed", "open"]


@dataclass(frozen=True)
class FamilyFix(Json):
    """A fix, with the family that it makes valid."""

    JSON_KEYS = (
        *((key, f"fix.{key}") for key in ("message", "set", "unpin", "pin")),
        "family",
        *((key, f"fix.{key}") for key in ("warnings", "conditions")),
    )

    fix: Fix
    family: str


@dataclass(frozen=True, kw_only=True)
class RowResult(Json):
    """A row's best configuration or its station, or why it has none."""

    JSON_KEYS = (
        *("row", "tag", "status", "message", "duty", "count", "best", ("fix", "family_fix")),
        *("station", "quantity", "notices", "revision", "datasheet", "change", "saved_as"),
    )
    OPTIONAL_KEYS = ("revision", "datasheet", "change", "saved_as")

    row: int
    tag: str | None
    #: The row's own cells, which are written next to its results.
    cells: list[Cell]
    #: Its number in the first tender, where this one is the results of an earlier run.
    source: str
    #: How many of this station are wanted.
    quantity: int = 1
    #: What of the row was left out, or was used though it is not seen.
    notices: tuple[str, ...] = ()
    #: Whether an earlier row is the same item of the project.
    is_repeat: bool = False
    status: Literal["ok", "no-match", "error"] = "error"
    message: str | None = None
    duty: DutyJson | None = None
    count: int = 0
    best: Configuration | None = None
    #: Where a station was asked for: its JSON, and the station as one item if one is possible.
    station: StationJson | None = None
    whole_station: Configuration | None = None
    fix: Fix | None = None
    #: The family that the fix makes valid.
    fix_family: str | None = None
    #: These two only where the row was saved, or got a datasheet.
    revision: int | None = None
    datasheet: Path | None = None
    change: Annotated[Change | None, "With a project: what the row does to it."] = None
    saved_as: Annotated[str | None, "With a project: the tag of the row's item."] = None
    #: Whether its revision is one that this run adds.
    is_saved: bool = False
    #: The row's duty as it was typed.
    typed: Duty | None = None

    @property
    def answer(self) -> Configuration | None:
        """What to quote: the best configuration, or the station as one item."""
        return self.best or self.whole_station

    @property
    def conditions(self) -> tuple[str, ...]:
        """What must be true for the answer to be valid, such as a heater."""
        return self.answer.conditions if self.answer else ()

    @property
    def family_fix(self) -> FamilyFix | None:
        """The nearest fix, with the family that it makes valid."""
        return FamilyFix(self.fix, self.fix_family or "") if self.fix else None


@dataclass(frozen=True)
class Job:
    """All that a worker needs, in a form that can be sent to another process."""

    contents: Contents
    prices: Prices
    #: Each option's columns as a message names them.
    columns: Mapping[str, str]
    by_price: bool
    snapshots: bool
    project: str | None
    saved_by: str | None
    #: The options for all stations, where a regulator's row is to get a whole one.
    stations: Mapping[str, str] | None
    #: Whether the file is the results of an earlier run.
    is_of_results: bool = False


class Outcome(NamedTuple):
    """A row's result, with its snapshot where it is to be saved or written."""

    entry: DutyRow
    result: RowResult
    snapshot: "Saved | None" = None


def _answer_row(job: Job, book: Rulebook, entry: DutyRow) -> Outcome:
    """Return the outcome of one row. Bad input becomes the row's message."""
    result = RowResult(
        row=entry.row,
        tag=entry.tag,
        cells=entry.cells,
        source=entry.source,
        quantity=entry.quantity,
        notices=entry.notices,
        is_repeat=entry.is_repeat,
        message=entry.error,
        typed=entry.duty,
    )
    if entry.duty is None:
        return Outcome(entry, result)
    try:
        tag = check_name(entry.tag or f"row-{entry.source}", "tag") if job.snapshots else None
        request = make_request(book, entry.duty)
        result = replace(result, duty=request.to_json())
        if entry.error:
            return Outcome(entry, result)
        if job.stations is not None and request.parsed.service.device == "regulator":
            _, result, snapshot = _design(job, request, entry, result)
        else:
            _, result, snapshot = _select(job, request, entry, result)
    except InputError as error:
        return Outcome(
            entry, replace(result, message=locate_error(job.columns, entry.place, error))
        )
    if snapshot:
        snapshot = replace(
            snapshot, tag=tag, project=job.project, quantity=entry.quantity, saved_by=job.saved_by
        )
    return Outcome(entry, result, snapshot)


def _select(job: Job, request: Request, entry: DutyRow, result: RowResult) -> Outcome:
    """Add the row's best configuration to its result, or else the reason and the nearest fix."""
    unused = (
        f"The value in {job.columns[name]} is not used. It needs `stations` and a regulator."
        for name in entry.station_options
    )
    matches = Matches(request, job.prices, job.by_price)
    result = replace(result, count=matches.count, notices=(*result.notices, *unused))
    if best := matches.best:
        snapshot = take_snapshot(Chosen(request, best)) if job.snapshots else None
        return Outcome(entry, replace(result, status="ok", message="", best=best), snapshot)
    if not (problems := matches.unmet):
        return Outcome(
            entry, replace(result, status="no-match", message="The catalog has no such device.")
        )
    if nearest := nearest_fix(problems):
        problem, fix = nearest
        result, ending = replace(result, fix=fix, fix_family=problem.family.code), ""
    else:
        problem, ending = nearest_miss(problems)
    reason = request.style.phrase(first_reason(problem).phrase)
    message = f"{problem.family.name}: {reason} {ending}".rstrip()
    return Outcome(entry, replace(result, status="no-match", message=message))


def _design(job: Job, request: Request, entry: DutyRow, result: RowResult) -> Outcome:
    """Add a whole station to a row's result. The row's station options win over the job's."""
    from configurator.station.design import design_station
    from configurator.station.snapshot import take_station_snapshot

    assert job.stations is not None
    options = StationOptions(**{**job.stations, **entry.station_options})
    station = design_station(request, job.prices, options)
    result = replace(result, station=station.to_json())
    if not station.stages:
        message = " ".join(reason.message for reason in station.reasons[:_MOST_REASONS])
        return Outcome(entry, replace(result, status="no-match", message=message))
    result = replace(
        result, status="ok", message="", count=1, whole_station=station.as_configuration()
    )
    return Outcome(entry, result, take_station_snapshot(station) if job.snapshots else None)


_CHUNK = 25
_CHUNK_OF_STATIONS = 4
#: Below this many chunks, starting other processes costs more than it saves.
_FEWEST_CHUNKS_TO_SHARE = 4


def answer_rows(
    job: Job, book: Rulebook, entries: Iterable[DutyRow], parallel: bool
) -> Generator[Outcome, None, None]:
    """Yield the outcome of each row, in order, with only a few chunks in memory at a time."""
    rows, size = iter(entries), _CHUNK if job.stations is None else _CHUNK_OF_STATIONS
    chunks = iter(lambda: list(islice(rows, size)), [])
    first = list(islice(chunks, _FEWEST_CHUNKS_TO_SHARE))
    workers = usable_cores() if parallel else 1
    if len(first) < _FEWEST_CHUNKS_TO_SHARE or workers == 1:
        yield from (
            _answer_row(job, book, entry) for chunk in chain(first, chunks) for entry in chunk
        )
        return
    pool = ProcessPoolExecutor(workers, initializer=_start_worker, initargs=(job,))
    try:
        running: deque[Future[list[Outcome]]] = deque()
        for chunk in chain(first, chunks):
            running.append(pool.submit(_answer_chunk, chunk))
            if len(running) > 3 * workers:
                yield from running.popleft().result()
        for future in running:
            yield from future.result()
    finally:
        pool.shutdown(cancel_futures=True)


#: In a worker process: its job, and its own compiled rules.
_worker: tuple[Job, Rulebook]


def _start_worker(job: Job) -> None:
    global _worker
    start_worker()
    _worker = job, load_rulebook(job.contents)


def _answer_chunk(chunk: list[DutyRow]) -> list[Outcome]:
    return [_answer_row(*_worker, entry) for entry in chunk]
