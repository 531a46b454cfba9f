"""One page of a long list."""

from typing import NamedTuple

from configurator.web.query import Query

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
