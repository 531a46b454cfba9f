"""The part of an address after the question mark, which holds a page's whole state."""

from collections.abc import Iterable
from dataclasses import dataclass
from typing import NamedTuple
from urllib.parse import parse_qsl, urlencode

from configurator.api import OptionError, quoted

_LARGEST_NUMBER = 10**9


@dataclass(frozen=True)
class Query:
    """Names with their texts, in order. A name may repeat, and an empty text is left out."""

    pairs: tuple[tuple[str, str], ...] = ()

    @classmethod
    def of(cls, pairs: Iterable[tuple[str, str]]) -> "Query":
        return cls(tuple((name, text.strip()) for name, text in pairs if text.strip()))

    @classmethod
    def parse(cls, text: str) -> "Query":
        return cls.of(parse_qsl(text))

    def get(self, name: str) -> str | None:
        """The last text of a name."""
        return dict(self.pairs).get(name)

    def all(self, name: str) -> list[str]:
        return [text for key, text in self.pairs if key == name]

    def number(self, name: str) -> int | None:
        """A whole number from 1 up."""
        text = self.get(name)
        if text is None:
            return None
        if not text.isdecimal() or len(text) > 10 or not 1 <= int(text) <= _LARGEST_NUMBER:
            raise OptionError(name, f"{quoted(text)} is not a whole number from 1 up.")
        return int(text)

    def only(self, *names: str) -> "Query":
        return Query(tuple(pair for pair in self.pairs if pair[0] in names))

    def without(self, *names: str) -> "Query":
        return Query(tuple(pair for pair in self.pairs if pair[0] not in names))

    def adding(self, name: str, *texts: str) -> "Query":
        """With further texts for a name, but none twice."""
        return Query.of(dict.fromkeys([*self.pairs, *((name, text) for text in texts)]))

    def dropping(self, name: str, text: str) -> "Query":
        return Query(tuple(pair for pair in self.pairs if pair != (name, text)))

    def setting(self, **texts: object) -> "Query":
        """With one text for each of these names; None takes the name away."""
        given = ((name, str(text)) for name, text in texts.items() if text is not None)
        return self.without(*texts) + Query.of(given)

    def __add__(self, other: "Query") -> "Query":
        return Query(self.pairs + other.pairs)

    def __str__(self) -> str:
        # These are allowed in a query, and keep a link readable.
        return urlencode(self.pairs, safe="/:,=", errors="replace")

    def url(self, path: str) -> str:
        return f"{path}?{self}" if self.pairs else path


PAGE_SIZE = 100


class Paging(NamedTuple):
    """Where a page stands in its list. The address gives its number, as `page`."""

    path: str
    query: Query

    @property
    def number(self) -> int:
        return self.query.number("page") or 1

    @property
    def start(self) -> int:
        return (self.number - 1) * PAGE_SIZE

    @property
    def end(self) -> int:
        return self.start + PAGE_SIZE

    def url(self, step: int) -> str:
        """The address of the page that is so many further on."""
        return self.query.setting(page=self.number + step).url(self.path)
