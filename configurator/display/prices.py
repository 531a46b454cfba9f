"""An import of prices in words."""

from collections.abc import Iterator

from configurator.api.prices import PriceImport
from configurator.display.layout import counted
from configurator.errors import quoted


def import_notices(done: PriceImport) -> Iterator[str]:
    yield f"Imported {counted(done.imported, 'price')}."
    if done.empty:
        yield f"Rows with an empty price, left as they were: {done.empty}."
    if done.unknown:
        yield f"Unknown codes, left out: {len(done.unknown)}, such as {quoted(done.unknown[0])}."
