"""Saved work, by project, tag and revision."""

from dataclasses import dataclass
from typing import Any

from configurator.api.selection import Selection
from configurator.errors import InputError
from configurator.json_data import Json
from configurator.selection.configuration import Chosen
from configurator.snapshot.capture import take_snapshot
from configurator.snapshot.model import Snapshot as Snapshot
from configurator.snapshot.model import Summary as Summary
from configurator.snapshot.recheck import Verdict
from configurator.station.model import Station
from configurator.station.snapshot import Saved as Saved
from configurator.station.snapshot import StationSnapshot as StationSnapshot
from configurator.station.snapshot import StationSummary as StationSummary
from configurator.station.snapshot import recheck_saved, take_station_snapshot
from configurator.store import saved
from configurator.store.loading import CachedCatalog
from configurator.store.saved import AlreadySavedError as AlreadySavedError

#: What can be saved or put on a datasheet. Of a selection, the best configuration is used.
Answer = Selection | Chosen | Station | Saved


@dataclass(frozen=True)
class Listed(Json):
    """One saved revision as a list shows it."""

    JSON_KEYS = (
        *((k, f"saved.{k}") for k in ("project", "tag", "revision", "saved_at", "catalog_version")),
        *(
            (k, f"saved.configuration.{k}")
            for k in ("code", "family", "load", "weight_kg", "weight_complete", "price", "currency")
        ),
        ("quantity", "saved.quantity"),
        ("saved_by", "saved.saved_by"),
        "kind",
    )

    saved: Summary

    @property
    def kind(self) -> str:
        """What it is: a station or a configuration."""
        return "station" if isinstance(self.saved, StationSummary) else "configuration"


@dataclass(frozen=True)
class SavedList(Json):
    """Saved revisions, by project, tag and revision."""

    JSON_KEYS = (("saved", "rows"),)

    #: Where they were looked for.
    database: str
    project: str | None
    saved: tuple[Summary, ...]
    #: How many there are in all, where this is one page of them.
    total: int

    @property
    def rows(self) -> list[Listed]:
        """The revisions as the list shows them."""
        return [Listed(each) for each in self.saved]


@dataclass(frozen=True)
class SavedCheck(SavedList):
    """Saved revisions, each with what today's catalog says of it."""

    verdicts: tuple[Verdict, ...]

    @property
    def all_valid(self) -> bool:
        """Whether every revision is still valid."""
        return not any(verdict.reasons for verdict in self.verdicts)

    def to_json(self) -> dict[str, Any]:
        """Return each revision together with its verdict."""
        pairs = zip(self.rows, self.verdicts, strict=True)
        return {"saved": [each.to_json() | verdict.to_json() for each, verdict in pairs]}


class SavedWork:
    """The calls of `Catalog.saved`.

    `project` is needed only where a tag is in several; an empty text is no project.
    """

    def __init__(self, cache: CachedCatalog) -> None:
        self._cache = cache
        self._database = cache.database

    def list(
        self,
        *,
        project: str | None = None,
        tag: str | None = None,
        every: bool = False,
        limit: int | None = None,
        offset: int = 0,
    ) -> SavedList:
        """List each tag's latest revision, or `every` one; at most `limit`, from `offset` on."""
        found = saved.load_all(self._database, project, every, tag, limit, offset)
        is_whole = limit is None and not offset
        total = len(found) if is_whole else saved.count(self._database, project, every, tag)
        return SavedList(self._database.name, project, tuple(found), total)

    def show(self, tag: str, *, project: str | None = None, revision: int | None = None) -> Saved:
        """Return one tag as it was saved: its latest revision, unless one is named."""
        return saved.load(self._database, tag, project, revision)

    def check(
        self, tag: str | None = None, *, project: str | None = None, every: bool = False
    ) -> SavedCheck:
        """Check whether one tag, or each, is still valid under today's catalog and rules."""
        book = self._cache.current().book
        if tag is not None:
            latest = self.show(tag, project=project)
            tag, project = latest.tag, latest.project or ""
        found = self.list(project=project, tag=tag, every=every).saved
        verdicts = tuple(recheck_saved(book, each) for each in found)
        return SavedCheck(self._database.name, project, found, len(found), verdicts)

    def delete(self, tag: str, *, project: str | None = None, revision: int | None = None) -> int:
        """Delete every revision of a tag, or the named one. Return how many were deleted."""
        return saved.delete(self._database, tag, project, revision)


def snapshot_of(answer: Answer) -> Saved:
    """Return the snapshot of an answer, or raise an error if it cannot have one."""
    if isinstance(answer, Selection):
        answer = answer.pick()
    if isinstance(answer, Chosen):
        return take_snapshot(answer)
    if isinstance(answer, Station):
        if not answer.stages:
            raise InputError("No station is possible for this duty. Change the duty first.")
        return take_station_snapshot(answer)
    if not isinstance(answer, Saved):
        raise InputError(
            f"A {type(answer).__name__} does not hold its duty. "
            "Give the selection for its best, or `selection.pick(number)` for another."
        )
    return answer
