"""Compares a tender's answers with a project, and works out what the project then holds."""

import json
from collections.abc import Iterator, Mapping
from dataclasses import replace
from typing import Any, NamedTuple

from configurator.duty.options import hyphenated
from configurator.errors import quoted
from configurator.rulebook.book import Rulebook
from configurator.selection.request import make_request
from configurator.spool import Spool
from configurator.station.snapshot import Saved, StationSnapshot, next_revision, recheck_saved
from configurator.store import projects
from configurator.store.connection import Database
from configurator.store.items import ItemRecord, chunks
from configurator.store.projects import ProjectChange
from configurator.store.saved import prepare
from configurator.tender import kept_choices, matching
from configurator.tender.answers import Change, Job, Outcome

#: A longer tender is saved in parts, as one transaction would keep the team waiting.
MOST_AT_ONCE = 20_000
_PARTS_AT_ONCE = 5


class _Decision(NamedTuple):
    """What becomes of one item."""

    change: Change
    #: What the project then offers, and whether that is a revision to save.
    held: Saved | None = None
    is_new: bool = False
    is_from_run: bool = False
    notices: tuple[str, ...] = ()


class Comparison:
    """A tender's rows as the project will hold them, with the changes that bring it there."""

    def __init__(
        self, database: Database, job: Job, book: Rulebook, answers: Spool[Outcome], withdraws: bool
    ) -> None:
        assert job.project is not None
        self._database, self._job, self._book = database, job, book
        self.state = state = projects.load_state(database, job.project, must_exist=False)
        self.outcomes: Spool[Outcome] = Spool()
        self._changes: Spool[ProjectChange] = Spool()
        tags = matching.tags_for(job, answers, state, dict(self._unrecorded()))
        placed = sorted((r.position or 0, tag) for tag, r in state.records.items() if r.asked)
        order = matching.merged_order([tag for _, tag in placed], tags)
        self._positions = {tag: place for place, tag in enumerate(order, 1)}
        #: For each tag that the file has had already, its outcome if a later row repeats it.
        self._seen: dict[str, Outcome | None] = {}
        self._repeated = {
            tag for tag, each in zip(tags, answers, strict=True) if each.result.is_repeat
        }
        for chunk in chunks(zip(tags, answers, strict=True)):
            self._compare_chunk(chunk)
        gone = [state.records[tag] for _, tag in placed if tag not in self._seen]
        self.not_in_file = tuple(each.tag for each in gone if not each.withdrawn_by)
        by = "tender" if withdraws else None
        moved = (
            each._replace(position=self._positions[each.tag], withdrawn_by=each.withdrawn_by or by)
            for each in gone
        )
        self._changes.append(ProjectChange([r for r in moved if r != state.records[r.tag]]))

    @property
    def is_in_parts(self) -> bool:
        """Whether it is too long for one transaction."""
        return len(self.outcomes) > MOST_AT_ONCE

    def apply(self) -> bool:
        """Save the changes. Return False, and save none, if the project has changed meanwhile."""
        stamp: str | None = self.state.stamp
        for part in chunks(self._changes, _PARTS_AT_ONCE) if self.is_in_parts else [self._changes]:
            if not projects.apply_changes(self._database, self.state.name, stamp, part):
                return False
            stamp = None
        return True

    def _unrecorded(self) -> Iterator[tuple[str, dict[str, Any]]]:
        for tags in chunks(matching.unrecorded_tags(self.state)):
            for tag, saved in projects.load_latest(self._database, self.state, tags).items():
                duty, source = matching.understood(saved.duty), tag.removeprefix("row-")
                yield tag, {"duty": duty, "quantity": saved.quantity, "source": source}

    def _compare_chunk(self, chunk: list[tuple[str, Outcome]]) -> None:
        latest = projects.load_latest(self._database, self.state, (tag for tag, _ in chunk))
        records, revisions = list[ItemRecord](), []
        for tag, answer in chunk:
            record = self.state.record(tag)
            if record.is_free:
                problem = f"{quoted(tag)} is a free line of the project. Give the row another tag."
                self.outcomes.append(_as_repeat(_refused(answer, problem), None))
                continue
            if tag in self._seen or answer.entry.is_total:
                self.outcomes.append(_as_repeat(answer, self._seen.get(tag)))
                continue
            asked = matching.asked_by(self._job, answer)
            decision = self._decide(answer, asked, record, latest.get(tag))
            if decision.is_new and decision.held:
                revisions.append(prepare(decision.held))
            if (changed := self._record(record, answer, asked, decision)) != record:
                records.append(changed)
            outcome = _as_held(answer, record, decision)
            self.outcomes.append(outcome)
            self._seen[tag] = outcome if tag in self._repeated else None
        self._changes.append(ProjectChange(records, revisions))

    def _record(
        self, old: ItemRecord, answer: Outcome, asked: Mapping[str, Any], decision: _Decision
    ) -> ItemRecord:
        from_file: dict[str, Any] = {name: text or None for name, text in answer.entry.kept.items()}
        return old._replace(
            **from_file,
            position=self._positions[old.tag],
            asked=json.dumps(asked),
            is_from_run=decision.is_from_run,
            open_message=None if decision.held else _storable(answer.result.message or ""),
            withdrawn_by=None if old.withdrawn_by == "tender" else old.withdrawn_by,
        )

    def _decide(
        self, answer: Outcome, asked: Mapping[str, Any], record: ItemRecord, latest: Saved | None
    ) -> _Decision:
        before = json.loads(record.asked) if record.asked else None
        is_from_run = record.is_from_run
        quantity = asked["quantity"]
        if latest is None:
            found = answer.snapshot and self._as_revision(
                answer.snapshot, record.tag, None, quantity
            )
            return _Decision(
                ("changed" if before else "new") if found else "open", found, True, True
            )
        notices: list[str] = []
        is_same_quantity = quantity == (before["quantity"] if before else latest.quantity)
        if is_same_quantity and record.open_message is None:
            quantity = latest.quantity
        is_same = record.open_message is None and self._asks_the_same(answer, asked, before, latest)
        if is_same and recheck_saved(self._book, latest).valid:
            if is_same_quantity:
                return _Decision("unchanged", latest, False, is_from_run)
            held = next_revision(latest, quantity, self._job.saved_by)
            return _Decision("changed", held, True, is_from_run)
        found = None
        if not is_from_run and asked["status"] != "error":
            found = self._engineers_choice(answer, before, latest, notices)
        if found is None and answer.snapshot:
            found, is_from_run = answer.snapshot, True
        if found is None:
            notices.append(f"{latest.headline} is no longer offered.")
            return _Decision("open", None, False, is_from_run, tuple(notices))
        if quantity != asked["quantity"]:
            notices.append(f"Your quantity of {quantity} stays. The row has {asked['quantity']}.")
        if record.price is not None and found.configuration.code != latest.configuration.code:
            notices.append("Your own price stays, though the product is another. Check it.")
        held = self._as_revision(found, record.tag, latest, quantity)
        return _Decision("changed", held, True, is_from_run, tuple(notices))

    def _asks_the_same(
        self, answer: Outcome, asked: Mapping[str, Any], before: Any, latest: Saved
    ) -> bool:
        """Return whether a row asks for what it did, or for what is saved where no run is known."""
        if before:
            return all(asked[key] == before[key] for key in ("duty", "choice", "cells"))
        duty = answer.entry.duty
        if (
            asked["status"] == "error"
            or not duty
            or asked["duty"] != matching.understood(latest.duty)
        ):
            return False
        if answer.result.station is not None and not isinstance(latest, StationSnapshot):
            return False
        enforced = asked["choice"].keys() & {"enforce", "strict"}
        is_as_strict = all(latest.typed.get(name) == asked["choice"][name] for name in enforced)
        return is_as_strict and kept_choices.meets_choice(make_request(self._book, duty), latest)

    def _engineers_choice(
        self, answer: Outcome, before: Any, latest: Saved, notices: list[str]
    ) -> Saved | None:
        """Return the engineer's choice for the row's duty, if it is valid. Add the notices."""
        assert answer.entry.duty
        own = kept_choices.own_options(latest, answer.entry.duty, before and before["typed"])
        found = kept_choices.choose_again(self._job, self._book, answer.entry, latest, own)
        if found is None:
            notices.append(f"Your choice, {latest.headline}, is not valid for this row any more.")
        elif found.configuration.code != latest.configuration.code:
            notices.append(f"Your {latest.headline} is not valid as it was, and is designed again.")
        else:
            notices.append(f"Your choice, {latest.headline}, is still valid, and stays.")
        if own:
            listed = ", ".join(f"{hyphenated(name)} {value}" for name, value in own.items())
            notices.append(f"What you added {'stays' if found else 'is not applied'}: {listed}.")
        return found

    def _as_revision(self, found: Saved, tag: str, latest: Saved | None, quantity: int) -> Saved:
        revision = (latest.revision or 0) + 1 if latest else 1
        found = replace(found, tag=tag, project=self.state.name, revision=revision)
        return replace(found, quantity=quantity, saved_by=self._job.saved_by)


def _refused(answer: Outcome, problem: str) -> Outcome:
    """Return a row's outcome as an error, with no answer."""
    message = f"{answer.entry.place}: {problem}"
    result = replace(answer.result, status="error", message=message, best=None, station=None)
    return answer._replace(result=replace(result, whole_station=None))


def _storable(text: str) -> str:
    return text.replace("\0", " ").encode(errors="replace").decode()


def _as_repeat(answer: Outcome, first: Outcome | None) -> Outcome:
    """Return the outcome of a row that is no item of its own."""
    if first is None or answer.result.status == "error":
        return answer._replace(result=replace(answer.result, change="open"), snapshot=None)
    own = {n: getattr(answer.result, n) for n in ("row", "cells", "source", "notices", "is_repeat")}
    return first._replace(result=replace(first.result, **own, is_saved=False))


def _as_held(answer: Outcome, record: ItemRecord, decision: _Decision) -> Outcome:
    """Return a row's outcome with what the project holds in place of the row's own best."""
    result, held, notices = answer.result, decision.held, list(decision.notices)
    for name in ("site", "remarks") if record.asked else ():
        old, new = getattr(record, name) or "", answer.entry.kept.get(name)
        if new is not None and new != old:
            notices.append(f"Changed {name}: {quoted(new)}, in place of {quoted(old)}.")
    if record.withdrawn_by:
        by_hand = record.withdrawn_by == "engineer"
        notices.append(
            "You withdrew it, and it stays so." if by_hand else "It is in the tender again."
        )
    result = replace(
        result, change=decision.change, saved_as=record.tag, notices=(*result.notices, *notices)
    )
    if held is None:
        return answer._replace(result=result, snapshot=None)
    if not answer.snapshot or held.configuration is not answer.snapshot.configuration:
        product = held.configuration
        station = held.station if isinstance(held, StationSnapshot) else None
        is_as_asked = matching.understood(result.duty or {}) == matching.understood(held.duty)
        result = replace(
            result,
            duty=result.duty if is_as_asked else held.duty,
            count=result.count or 1,
            best=None if station else product,
            station=station,
            whole_station=product if station else None,
        )
    result = replace(result, status="ok", message="", fix=None, fix_family=None)
    result = replace(
        result, quantity=held.quantity, revision=held.revision, is_saved=decision.is_new
    )
    return answer._replace(result=result, snapshot=held)
