"""The query of a URL (the part after the question mark), which holds a page's whole state."""

from collections.abc import Iterable
from dataclasses import dataclass
from typing import NamedTuple
from urllib.parse import parse_qsl, urlencode

from configurator.api import OptionError, quoted

_LARGEST_NUMBER = 10**9
PAGE_SIZE = 100


@dataclass(frozen=True)
class Query:
    """The name and text pairs of a URL's query, in order. A name may repeat."""

    pairs: tuple[tuple[str, str], ...] = ()

    @classmethod
    def of(cls, pairs: Iterable[tuple[str, str]]) -> "Query":
        """Return a query of these pairs, with the texts stripped and the empty ones left out."""
        return cls(tuple((name, text.strip()) for name, text in pairs if text.strip()))

    @classmethod
    def parse(cls, text: str) -> "Query":
        """Return the query that a URL-encoded text holds."""
        return cls.of(parse_qsl(text))

    def get(self, name: str) -> str | None:
        """Return the last text given for a name, or None."""
        return dict(self.pairs).get(name)

    def all(self, name: str) -> list[str]:
        """Return every text given for a name."""
        return [text for key, text in self.pairs if key == name]

    def number(self, name: str) -> int | None:
        """Return a name's text as a whole number from 1 up, or None if it is not given."""
        text = self.get(name)
        if text is None:
            return None
        if not text.isdecimal() or len(text) > 10 or not 1 <= int(text) <= _LARGEST_NUMBER:
            raise OptionError(name, f"{quoted(text)} is not a whole number from 1 up.")
        return int(text)

    def only(self, *names: str) -> "Query":
        """Return a copy with only these names."""
        return Query(tuple(pair for pair in self.pairs if pair[0] in names))

    def without(self, *names: str) -> "Query":
        """Return a copy without these names."""
        return Query(tuple(pair for pair in self.pairs if pair[0] not in names))

    def adding(self, name: str, *texts: str) -> "Query":
        """Return a copy with more texts for a name, leaving out duplicates."""
        return Query.of(dict.fromkeys([*self.pairs, *((name, text) for text in texts)]))

    def dropping(self, name: str, text: str) -> "Query":
        """Return a copy without this one pair of name and text."""
        return Query(tuple(pair for pair in self.pairs if pair != (name, text)))

    def setting(self, **texts: object) -> "Query":
        """Return a copy with one text for each of these names. None removes the name."""
        given = ((name, str(text)) for name, text in texts.items() if text is not None)
        return self.without(*texts) + Query.of(given)

    def with_pin(self, slot: str, value: str | None) -> "Query":
        """Return a copy with a slot pinned to a value, or unpinned if the value is None."""
        others = [pin for pin in self.all("with") if pin.partition("=")[0] != slot]
        own = [] if value is None else [f"{slot}={value}"]
        return self.without("with").adding("with", *others, *own)

    def __add__(self, other: "Query") -> "Query":
        return Query(self.pairs + other.pairs)

    def __str__(self) -> str:
        # These are allowed in a query, and keep a link readable.
        return urlencode(self.pairs, safe="/:,=", errors="replace")

    def url(self, path: str) -> str:
        """Return the URL of a path with this query."""
        return f"{path}?{self}" if self.pairs else path


class Paging(NamedTuple):
    """The part of a long list that one page shows. The query's `page` gives its number."""

    path: str
    query: Query

    @property
    def start(self) -> int:
        return ((self.query.number("page") or 1) - 1) * PAGE_SIZE

    @property
    def end(self) -> int:
        return self.start + PAGE_SIZE

    def url(self, step: int) -> str:
        """Return the URL of the page that is `step` pages after this one."""
        return self.query.setting(page=(self.query.number("page") or 1) + step).url(self.path)
