"""The user's price list."""

import io
import json
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from decimal import Decimal
from pathlib import Path
from typing import Annotated, NamedTuple

from configurator.duty.names import check_name
from configurator.duty.numbers import decimal_mark_named
from configurator.errors import InputError, OptionError, about_option, quoted
from configurator.files import Source, Target, check_destination, name_of, write_file
from configurator.json_data import Json
from configurator.prices.columns import ROLES as ROLES
from configurator.prices.currencies import currency_code
from configurator.prices.lists import ListOptions, parse_price, read_price_list
from configurator.prices.price import Price
from configurator.quote.items import project_of
from configurator.selection.part_codes import part_codes
from configurator.sheets.tables import ColumnReading, ignored_headings
from configurator.sheets.writing import Heading, Page, Value, csv_bytes, write_workbook
from configurator.store.loading import CachedCatalog
from configurator.store.prices import load_articles, write_prices
from configurator.store.projects import load_project


@dataclass(frozen=True)
class PriceImport(Json):
    """What an import of prices did."""

    JSON_KEYS = (
        "imported",
        "empty",
        "unknown",
        "columns",
        "ignored_columns",
        "notices",
        "articles",
    )

    imported: int
    #: The number of rows without a price, which changed nothing.
    empty: int
    #: The codes that no part has, which were left out.
    unknown: tuple[str, ...]
    #: How each column was read.
    columns: tuple[ColumnReading, ...]
    #: What else of the file was left out, rounded, or used though it is not seen.
    notices: tuple[str, ...]
    articles: Annotated[int, "How many part codes were tied to the company's own numbers."]

    @property
    def ignored_columns(self) -> list[str]:
        """The headings of the columns that were not read."""
        return ignored_headings(self.columns)


class ListedPrice(NamedTuple):
    """One part with the company's own number and price for it, where it has them."""

    code: str
    article: str | None
    description: str
    price: Decimal | None
    currency: str | None


@dataclass(frozen=True)
class ListedPrices(Json):
    """Parts with their prices."""

    prices: tuple[ListedPrice, ...]

    def table(self) -> list[Sequence[Value]]:
        """Return a header and the rows, in a form that can be filled in and imported."""
        return [ListedPrice._fields, *self.prices]

    def file(self, format: str) -> bytes:
        """Return the list as an xlsx, csv or json file."""
        if format == "csv":
            return csv_bytes(self.table())
        if format == "json":
            return f"{json.dumps(self.to_json(), indent=2)}\n".encode()
        if format != "xlsx":
            raise OptionError("format", f"{quoted(format)} is not xlsx, csv or json.")
        stream = io.BytesIO()
        headings = list(map(Heading, ListedPrice._fields, (38, 16, 70, 14, 10)))
        write_workbook(stream, [Page("Prices", headings, self.prices)])
        return stream.getvalue()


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
        dry_run: bool = False,
    ) -> PriceImport:
        """Import prices by code or article, all or none. `replace` removes those not in the file.

        Each of `columns` is HEADING=code, article, price, currency, per or ignore.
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
        found = read_price_list(
            file, part_codes(book), options, load_articles(self._cache.database)
        )
        if replace and not found.prices:
            raise InputError(
                f"{name_of(file)} has no prices, so `replace` would remove all. Fill some in."
            )
        if not dry_run:
            write_prices(self._cache.database, found.prices, replace, found.articles)
        kept = [code for code in found.on_request if code in stored and code not in found.prices]
        if kept and not replace:
            found.notices.append(
                f"The earlier price stays for {', '.join(kept)}. `replace` removes such prices."
            )
        unknown, read, notices = tuple(found.unknown), tuple(found.columns), tuple(found.notices)
        return PriceImport(
            len(found.prices), found.empty, unknown, read, notices, len(found.articles)
        )

    def currency(self, typed: str | None = None) -> str | None:
        """Return the currency for a price that names none: the typed one, or the whole list's."""
        if typed:
            with about_option("currency"):
                return currency_code(typed)
        currencies = {price.currency for price in self._cache.current().prices.values()}
        return currencies.pop() if len(currencies) == 1 else None

    def set(self, prices: Mapping[str, str], *, currency: str | None = None) -> None:
        """Store typed prices by part code, all or none. `currency` is for those that name none."""
        write_prices(self._cache.database, self.parse(prices, currency), replace=False)

    def parse(self, prices: Mapping[str, str], currency: str | None) -> dict[str, Price]:
        """Read typed prices. An error's option is the code of the part at fault."""
        parsed, fallback = {}, self.currency(currency)
        for code, text in prices.items():
            with about_option(check_name(code, "part code")):
                parsed[code] = parse_price(text, fallback)
        return parsed

    def list(
        self,
        output: Target | None = None,
        *,
        project: str | None = None,
        missing: bool = False,
        format: str | None = None,
    ) -> ListedPrices:
        """List every part, or those that a project needs a price for; with `missing`, the unpriced.

        It is written to `output` if given: by `format`, the file's ending, or else as xlsx.
        """
        database = self._cache.database
        if output is not None:
            check_destination(output, [database.file] if database.file else [])
        items = () if project is None else project_of(*load_project(database, project)).items
        needed = (each.saved for each in items if each.is_offered and not each.price)
        names = {p.code: p.name for saved in needed if saved for p in saved.configuration.items}
        (book, prices), articles = self._cache.current(), load_articles(database)
        listed = ListedPrices(
            tuple(
                ListedPrice(code, articles.get(code), name, *prices.get(code, (None, None)))
                for code, name in (part_codes(book) if project is None else names).items()
                if not (missing and code in prices)
            )
        )
        if output is not None:
            format = format or Path(name_of(output)).suffix.lower().lstrip(".") or "xlsx"
            write_file(output, listed.file(format))
        return listed
