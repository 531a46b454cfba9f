"""The answer to one row's duty: a configuration, or a whole station."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING, NamedTuple

from configurator.catalog.contents import Contents
from configurator.duty.names import check_name
from configurator.errors import InputError
from configurator.explain.fixes import nearest_fix
from configurator.explain.reasons import first_reason
from configurator.prices.price import Prices
from configurator.rulebook.book import Rulebook
from configurator.selection.chosen import Chosen
from configurator.selection.matches import Matches
from configurator.selection.problem import Problem
from configurator.selection.request import Request, make_request
from configurator.snapshot.capture import take_snapshot
from configurator.tender.duties import DutyRow, locate
from configurator.tender.rows import RowResult

if TYPE_CHECKING:
    from configurator.station.snapshot import Saved

_MOST_REASONS = 3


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


class Outcome(NamedTuple):
    """A row's result, with its snapshot where it is to be saved or written."""

    result: RowResult
    snapshot: "Saved | None" = None


def answer(job: Job, book: Rulebook, entry: DutyRow) -> Outcome:
    """The outcome of one row."""
    result = RowResult(
        row=entry.row,
        tag=entry.tag,
        cells=entry.cells,
        source=entry.source,
        quantity=entry.quantity,
        notices=entry.notices,
        message=entry.error,
    )
    if entry.duty is None:
        return Outcome(result)
    try:
        tag = check_name(entry.tag or f"row-{entry.source}", "tag") if job.snapshots else None
        request = make_request(book, entry.duty)
        result = replace(result, duty=request.to_json())
        if entry.error:
            return Outcome(result)
        if job.stations is not None and request.understood.service.device == "regulator":
            result, snapshot = _design(job, request, entry, result)
        else:
            result, snapshot = _select(job, request, _without_station(job, entry, result))
    except InputError as error:
        return Outcome(replace(result, message=locate(job.columns, entry.place, error)))
    if snapshot:
        snapshot = replace(
            snapshot, tag=tag, project=job.project, quantity=entry.quantity, saved_by=job.saved_by
        )
    return Outcome(result, snapshot)


def _without_station(job: Job, entry: DutyRow, result: RowResult) -> RowResult:
    """The result with a notice for each station option that the row gives in vain."""
    unused = (
        f"The value in {job.columns[name]} is not used. It needs `stations` and a regulator."
        for name in entry.station_options
    )
    return replace(result, notices=(*result.notices, *unused))


def _select(job: Job, request: Request, result: RowResult) -> Outcome:
    """The result with the best configuration for a row that was understood."""
    matches = Matches(request, job.prices, job.by_price)
    result = replace(result, count=matches.count)
    best = matches.best
    if best is None:
        return Outcome(_no_match(result, matches.unmet))
    snapshot = take_snapshot(Chosen(request, best)) if job.snapshots else None
    return Outcome(replace(result, status="ok", message="", best=best), snapshot)


def _no_match(result: RowResult, problems: list[Problem]) -> RowResult:
    """The result with the nearest fix, and the reason of the family which that makes valid."""
    if not problems:
        return replace(result, status="no-match", message="The catalog has no such device.")
    problem, fix = nearest_fix(problems) or (problems[0], None)
    message = f"{problem.family.name}: {first_reason(problem).message}"
    family = problem.family.code if fix else None
    return replace(result, status="no-match", message=message, fix=fix, fix_family=family)


def _design(job: Job, request: Request, entry: DutyRow, result: RowResult) -> Outcome:
    """The result with a whole station. The row's own station options win over the job's."""
    from configurator.station.design import design_station
    from configurator.station.options import StationOptions
    from configurator.station.snapshot import take_station_snapshot

    assert job.stations is not None
    options = StationOptions(**{**job.stations, **entry.station_options})
    station = design_station(request, job.prices, options)
    result = replace(result, station=station.to_json())
    if not station.stages:
        message = " ".join(reason.message for reason in station.reasons[:_MOST_REASONS])
        return Outcome(replace(result, status="no-match", message=message))
    result = replace(result, status="ok", message="", count=1, whole_station=station.as_one_item())
    return Outcome(result, take_station_snapshot(station) if job.snapshots else None)
