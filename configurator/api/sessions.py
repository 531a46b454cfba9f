"""Guided sessions, stored after every answer."""

from dataclasses import dataclass, replace
from typing import NamedTuple

from configurator.duty.options import Duty, replace_options
from configurator.guide.session import MissingOption as MissingOption
from configurator.guide.session import NothingFits as NothingFits
from configurator.guide.session import Offer as Offer
from configurator.guide.session import Progress as Progress
from configurator.guide.session import Question as Question
from configurator.guide.session import Session, State
from configurator.json_data import Json
from configurator.selection.request import check_partial
from configurator.store import sessions
from configurator.store.loading import CachedCatalog


class Delivery(NamedTuple):
    """The tag, project, datasheet file and quantity for a session's result; stored with it."""

    tag: str | None = None
    project: str | None = None
    datasheet: str | None = None
    quantity: int | None = None


class Unfinished(NamedTuple):
    """A session that can be resumed, with its duty and answers in words."""

    name: str
    updated_at: str
    duty: str
    answers: str


@dataclass(frozen=True)
class SessionList(Json):
    """The unfinished sessions, oldest first."""

    sessions: tuple[Unfinished, ...]


class StoredSession(Session):
    """A guided session that has a name in the database."""

    def __init__(self, cache: CachedCatalog, name: str, state: State, delivery: Delivery) -> None:
        super().__init__(*cache.current(), state, self._store)
        self._database = cache.database
        self.name = name
        self.delivery = delivery
        #: The earlier answers and pins that did not fit, and were dropped.
        self.notices = self.begin()

    def finish(self) -> None:
        """Remove the session from the list of unfinished ones."""
        sessions.delete(self._database, self.name)

    def _store(self, state: State) -> None:
        sessions.store(self._database, self.name, state.to_json() | self.delivery._asdict())


class Sessions:
    """The calls of `Catalog.sessions`."""

    def __init__(self, cache: CachedCatalog) -> None:
        self._cache = cache
        self._database = cache.database

    def start(self, duty: Duty | None = None, *, delivery: Delivery | None = None) -> StoredSession:
        """Start a session, named after the delivery's tag if any. The duty may be partial."""
        state, delivery = State(duty or Duty()), delivery or Delivery()
        check_partial(self._cache.current().book, state.duty)
        name = sessions.start(self._database, delivery.tag, state.to_json() | delivery._asdict())
        return StoredSession(self._cache, name, state, delivery)

    def resume(
        self, name: str, duty: Duty | None = None, *, delivery: Delivery | None = None
    ) -> StoredSession:
        """Resume an unfinished session. Values in `duty` and `delivery` replace stored ones."""
        stored = sessions.find(self._database, name)
        state = State.from_json(stored)
        state = replace(state, duty=replace_options(state.duty, (duty or Duty()).stated()))
        given = (delivery or Delivery())._asdict()
        merged = Delivery(**{key: value or stored.get(key) for key, value in given.items()})
        return StoredSession(self._cache, name, state, merged)

    def list(self) -> SessionList:
        """Return the unfinished sessions."""
        found = []
        for name, stored in sessions.load_all(self._database).items():
            duty = ", ".join(text for text in stored["duty"].values() if isinstance(text, str))
            answers = ", ".join(f"{key}={value}" for key, value in stored["answers"].items())
            found.append(Unfinished(name, stored["updated_at"], duty, answers))
        return SessionList(tuple(found))

    def discard(self, name: str) -> None:
        """Delete an unfinished session."""
        sessions.find(self._database, name)
        sessions.delete(self._database, name)
