"""Saved work, by project, tag and revision."""

from dataclasses import dataclass, replace
from typing import Any

from configurator.api.selection import Selection
from configurator.errors import InputError
from configurator.selection.chosen import Chosen
from configurator.snapshot.capture import take_snapshot
from configurator.snapshot.model import Snapshot as Snapshot
from configurator.snapshot.model import Summary
from configurator.snapshot.recheck import Verdict, recheck
from configurator.store import saved
from configurator.store.loading import CachedCatalog

#: What can be saved or put on a datasheet. A selection stands for its best.
Answer = Selection | Chosen | Snapshot

_IDENTITY = ("project", "tag", "revision", "saved_at", "catalog_version")
_RESULTS = ("code", "family", "load", "weight_kg", "weight_complete", "price", "currency")
LISTED_KEYS = (*_IDENTITY, *_RESULTS)


@dataclass(frozen=True)
class SavedList:
    """Saved revisions, by project, tag and revision."""

    #: Where they were looked for.
    database: str
    project: str | None
    saved: tuple[Summary, ...]

    def to_json(self) -> dict[str, Any]:
        return {"saved": [_listed(each) for each in self.saved]}


@dataclass(frozen=True)
class SavedCheck(SavedList):
    """Saved revisions, each with what today's catalog says of it."""

    verdicts: tuple[Verdict, ...]

    @property
    def all_valid(self) -> bool:
        return not any(verdict.reasons for verdict in self.verdicts)

    def to_json(self) -> dict[str, Any]:
        pairs = zip(self.saved, self.verdicts, strict=True)
        return {"saved": [_listed(each) | verdict.to_json() for each, verdict in pairs]}


class SavedWork:
    """The calls of `Catalog.saved`.

    `project` is needed only where a tag is in several; an empty text is no project.
    """

    def __init__(self, cache: CachedCatalog) -> None:
        self._cache = cache
        self._database = cache.database

    def list(self, *, project: str | None = None, every: bool = False) -> SavedList:
        """The latest revision of each tag, or with `every` all of them."""
        found = saved.load_all(self._database, project, every)
        return SavedList(self._database.name, project, tuple(found))

    def show(
        self, tag: str, *, project: str | None = None, revision: int | None = None
    ) -> Snapshot:
        """One tag as it was saved: its latest revision, unless one is named."""
        return saved.load(self._database, tag, project, revision)

    def check(
        self, tag: str | None = None, *, project: str | None = None, every: bool = False
    ) -> SavedCheck:
        """Whether one tag, or each, is still valid under today's catalog and rules."""
        book = self._cache.current().book
        if tag is not None:
            latest = self.show(tag, project=project)
            tag, project = latest.tag, latest.project or ""
        listed = self.list(project=project, every=every).saved
        found = tuple(each for each in listed if tag in (None, each.tag))
        verdicts = tuple(recheck(book, each) for each in found)
        return SavedCheck(self._database.name, project, found, verdicts)

    def delete(self, tag: str, *, project: str | None = None, revision: int | None = None) -> int:
        """Delete every revision of a tag, unless one is named. Gives how many there were."""
        return saved.delete(self._database, tag, project, revision)


def save(cache: CachedCatalog, answer: Answer, tag: str, project: str | None) -> Snapshot:
    (stored,) = saved.save(cache.database, [replace(snapshot_of(answer), tag=tag, project=project)])
    return stored


def snapshot_of(answer: Answer) -> Snapshot:
    if isinstance(answer, Selection):
        answer = answer.pick()
    if isinstance(answer, Chosen):
        return take_snapshot(answer)
    if not isinstance(answer, Snapshot):
        raise InputError(
            f"A {type(answer).__name__} does not hold its duty. "
            "Give the selection for its best, or `selection.pick(number)` for another."
        )
    return answer


def _listed(summary: Summary) -> dict[str, Any]:
    data = summary.to_json()
    results = {key: data["configuration"][key] for key in _RESULTS}
    return {key: data[key] for key in _IDENTITY} | results
