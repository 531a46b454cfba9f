"""The user's price list."""

from collections.abc import Sequence
from dataclasses import dataclass

from configurator.duty.numbers import decimal_mark_named
from configurator.errors import InputError
from configurator.files import Source, name_of
from configurator.json_data import Json
from configurator.prices.lists import ListOptions, read_price_list
from configurator.selection.part_codes import part_codes
from configurator.sheets.tables import ColumnReading, ignored_headings
from configurator.store.catalog import write_prices
from configurator.store.loading import CachedCatalog


@dataclass(frozen=True)
class PriceImport(Json):
    """What an import of prices did."""

    JSON_KEYS = ("imported", "empty", "unknown", "columns", "ignored_columns", "notices")

    imported: int
    #: The number of rows without a price, which changed nothing.
    empty: int
    #: The codes that no part has, which were left out.
    unknown: tuple[str, ...]
    #: How each column was read.
    columns: tuple[ColumnReading, ...]
    #: What else of the file was left out, rounded, or used though it is not seen.
    notices: tuple[str, ...]

    @property
    def ignored_columns(self) -> list[str]:
        """The headings of the columns that were not read."""
        return ignored_headings(self.columns)


class PriceList:
    """The calls of `Catalog.prices`."""

    def __init__(self, cache: CachedCatalog) -> None:
        self._cache = cache

    def import_file(
        self,
        file: Source,
        *,
        currency: str | None = None,
        replace: bool = False,
        skip_unknown: bool = False,
        sheet: str | None = None,
        encoding: str | None = None,
        decimal: str | None = None,
        columns: Sequence[str] = (),
    ) -> PriceImport:
        """Import prices by part code, all or none. `replace` removes those not in the file.

        Each of `columns` is HEADING=code, price, currency, per or ignore.
        """
        options = ListOptions(
            currency,
            decimal_mark_named(decimal),
            sheet,
            encoding,
            skip_unknown,
            [columns] if isinstance(columns, str) else columns,
        )
        book, stored = self._cache.current()
        found = read_price_list(file, part_codes(book), options)
        if replace and not found.prices:
            raise InputError(
                f"{name_of(file)} has no prices, so `replace` would remove all. Fill some in."
            )
        write_prices(self._cache.database, found.prices, replace)
        kept = [code for code in found.on_request if code in stored and code not in found.prices]
        if kept and not replace:
            found.notices.append(
                f"The earlier price stays for {', '.join(kept)}. `replace` removes such prices."
            )
        unknown, read, notices = tuple(found.unknown), tuple(found.columns), tuple(found.notices)
        return PriceImport(len(found.prices), found.empty, unknown, read, notices)
