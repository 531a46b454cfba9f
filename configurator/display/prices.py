"""An import of prices in words."""

from collections.abc import Iterator

from configurator.api.prices import PriceImport
from configurator.display.layout import Rows, counted, table, wrapped
from configurator.errors import quoted


def import_notices(done: PriceImport) -> Iterator[str]:
    """How each column was read, and what came of the rows."""
    yield "The columns are read as:"
    yield from table(("", "", "", ""), (("", *column) for column in done.columns))
    yield from map(wrapped, done.notices)
    yield f"Imported {counted(done.imported, 'price')}."
    if done.empty:
        yield f"Rows without a price: {done.empty}."
    if done.unknown:
        yield f"Unknown codes, left out: {len(done.unknown)}, such as {quoted(done.unknown[0])}."


def import_rows(done: PriceImport) -> Rows:
    return [("imported", "empty", "unknown"), (done.imported, done.empty, len(done.unknown))]
