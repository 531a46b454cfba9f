"""Reads a user's price list from a sheet, and writes one as CSV."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from decimal import ROUND_HALF_UP, Decimal
from typing import NamedTuple

from configurator.duty.names import YES, name_key
from configurator.duty.numbers import read_number
from configurator.errors import InputError, about_option, quoted, raise_problems, suggestion
from configurator.files import Source
from configurator.json_data import DECIMALS
from configurator.prices.columns import BUYING, PriceSheet, open_price_list, split_terms
from configurator.prices.currencies import (
    currency_code,
    is_currency,
    minor_digits,
    not_a_currency,
    one_currency,
)
from configurator.prices.price import Price, Prices
from configurator.sheets.cells import SheetCell, text_of
from configurator.sheets.tables import (
    ColumnReading,
    SheetRow,
    comment_notices,
    in_full,
    plain_words,
    rows_notice,
    sheet_notices,
)
from configurator.sheets.writing import csv_bytes

_PRICE_LIMIT = 10**9
_ON_REQUEST = re.compile(
    r"(?:price|prezzo|prix|preis|precio)?(?:(?:up)?on(?:request|application|demand)|(?:a|su)richiesta"
    r"|surdemande|(?:nous)?consulter|aufanfrage|aa|a?consultar|(?:a|bajo)peticion)"
    r"|po[ar]|tb[acd]|n[adc]|call|ask|rfq"
)
#: Units for more than one piece. We refuse them, as C and M can also mean other things.
_PACKS = re.compile(r"c|m|hundred|thousand|cento|mille|hundert|tausend|dozen|dz|pairs?|paar")


def _has_no_price(cell: SheetCell) -> bool:
    """Return whether a cell is empty, shows a dash, or says that the price is on request."""
    if cell.fault:
        return False
    if isinstance(cell.value, float):
        return cell.value == 0 and cell.hidden
    is_dash = not split_terms(cell.value).rest.strip("-–—/ ")
    return is_dash or bool(_ON_REQUEST.fullmatch(name_key(cell.value)))


def _read_price(
    listing: PriceSheet, cells: list[SheetCell], mark: str | None, fallback: str | None
) -> tuple[Price, bool]:
    """Return a row's price for one piece as the sheet shows it, and whether it was rounded."""
    cell = cells[listing.positions["price"]]
    if cell.is_date:
        raise InputError(f"the cell became a date, {quoted(cell.text)}. Type the price again.")
    if isinstance(cell.value, str):
        terms = split_terms(cell.value)
        if re.fullmatch(r"[\d\s.,']*\d ?[-−–]|\([\d\s.,']+\)", terms.rest):
            raise _negative(cell.text)
        exact = read_number(re.sub(r"[.,][-–]$", "", terms.rest), mark)
    else:
        terms = split_terms(" ".join(cell.words))
        if terms.rest.strip("() "):
            raise InputError(f"{quoted(cell.text)} is not a number with a currency.")
        exact = Decimal(text_of(cell.value))
    if exact < 0:
        raise _negative(cell.text)
    if not 0 <= exact * listing.scale < _PRICE_LIMIT:
        raise _out_of_range(cell.text)
    shown = exact if cell.decimals is None else _round(exact, min(cell.decimals, 12))
    unit_price = shown * listing.scale / _piece_count(listing, cells, terms.per)
    amount = _round(unit_price, DECIMALS)
    # Below 1, rounding would change the price too much.
    if (amount != unit_price and unit_price < 1) or (exact and not amount):
        raise _out_of_range(cell.text)
    named = [*terms.currencies, *listing.terms.currencies]
    if "currency" in listing.positions:
        named.append(cells[listing.positions["currency"]].text)
    price = Price(abs(amount), one_currency(named, fallback))
    return price, shown != exact or amount != unit_price


def parse_price(text: str, currency: str | None) -> Price:
    """Parse a typed price. `currency` is for one that names none.

    >>> str(parse_price("1 200,50 €", None)), str(parse_price("12.345", "KWD"))
    ('1200.50 EUR', '12.345 KWD')
    """
    terms = split_terms(text)
    if not (terms.currencies or currency):
        raise InputError(f"{quoted(text)} has no currency. Write it as in 1200 EUR.")
    code = one_currency(terms.currencies, currency)
    amount = read_number(terms.rest, "." if minor_digits(code) > 2 else None) / (terms.per or 1)
    if not 0 <= amount < _PRICE_LIMIT or amount != _round(amount, DECIMALS):
        raise _out_of_range(text)
    return Price(abs(amount), code)


def _round(amount: Decimal, decimals: int) -> Decimal:
    return amount.quantize(Decimal(10) ** -decimals, ROUND_HALF_UP)


def _negative(text: str) -> InputError:
    return InputError(f"{quoted(text)} is a negative price. It must be from 0 up.")


def _out_of_range(text: str) -> InputError:
    return InputError(
        f"{quoted(text)} must be from 0 to under {_PRICE_LIMIT}, with at most {DECIMALS} decimals."
    )


def _piece_count(listing: PriceSheet, cells: list[SheetCell], in_cell: int | None) -> int:
    """Return the number of pieces that a row's price is for."""
    text = cells[listing.positions["per"]].text if "per" in listing.positions else ""
    in_column = None
    if any(map(str.isdigit, text)) or _PACKS.fullmatch(name_key(text)):
        terms = split_terms(f"/{re.sub(r'(?i)^(per|/) ?', '', text)}")
        if terms.rest or not terms.per:
            raise InputError(f"it is per {quoted(text)}. Give the number of pieces, such as 100.")
        in_column = terms.per
    stated = {each for each in (in_cell, in_column, listing.terms.per) if each}
    if len(stated) > 1:
        raise InputError(f"it is both per {min(stated)} and per {max(stated)}. Keep one.")
    return max(stated, default=1)


_MAX_HINTS = 20
_LONGEST_ARTICLE = 60
#: The headings of columns that may change what a piece costs.
_AFFECTS_PRICE = re.compile(
    r"\b(?:discount|sconto|remise|rabatt|descuento|surcharge|qty|quantit\w+|menge|cantidad|pack\w*)\b"
)


@dataclass
class ReadPrices:
    """The prices in a list, with the rows that gave none and notices on how it was read."""

    prices: dict[str, Price] = field(default_factory=dict)
    #: The company's own number for each part code that the list gives one for.
    articles: dict[str, str] = field(default_factory=dict)
    #: The number of rows without a price.
    empty: int = 0
    #: The codes whose price is a dash or on request.
    on_request: list[str] = field(default_factory=list)
    #: The codes that the catalog does not have.
    unknown: list[str] = field(default_factory=list)
    columns: list[ColumnReading] = field(default_factory=list)
    notices: list[str] = field(default_factory=list)


class ListOptions(NamedTuple):
    """The user's options for reading a price list."""

    currency: str | None = None
    decimal_mark: str | None = None
    sheet: str | None = None
    encoding: str | None = None
    skip_unknown: bool = False
    #: Each as HEADING=ROLE.
    columns: Sequence[str] = ()


def price_list_csv(codes: Mapping[str, str], prices: Prices) -> bytes:
    """Return a CSV file that lists every part code, with its price if it has one."""
    rows = ([code, name, *prices.get(code, (None, None))] for code, name in codes.items())
    return csv_bytes([["code", "description", "price", "currency"], *rows])


def read_price_list(
    file: Source, codes: Mapping[str, str], options: ListOptions, articles: Mapping[str, str] = {}
) -> ReadPrices:
    """Read a whole price list. If any row is wrong, raise an error that lists the problems.

    `articles` has the company's own numbers that are known already, by part code.
    """
    return _ListReader(file, codes, options, articles).read()


class _ListReader:
    """Collects the prices, problems and notices of one price list."""

    def __init__(
        self,
        file: Source,
        codes: Mapping[str, str],
        options: ListOptions,
        articles: Mapping[str, str],
    ) -> None:
        self._listing = listing = open_price_list(
            file, options.sheet, options.encoding, options.columns
        )
        self._codes = codes
        self._by_upper = {code.upper(): code for code in codes}
        self._by_article: dict[str, list[str]] = {}
        for code in articles.keys() & codes.keys():
            self._by_article.setdefault(articles[code].upper(), []).append(code)
        self._skip_unknown = options.skip_unknown
        prices = [place for role, place in listing.positions.items() if role == "price"]
        self._mark = options.decimal_mark or listing.sheet.decimal_mark(prices)
        self._currency = _fallback_currency(listing, options.currency)
        self._found = ReadPrices()
        self._problems: list[str] = []
        self._rows_by_notice: dict[str, list[int]] = {}

    def read(self) -> ReadPrices:
        """Read every row and return the result, or raise an error that lists the problems."""
        sheet, found = self._listing.sheet, self._found
        filled: set[int] = set()
        notes = {row.number for row in self._listing.notes}
        for row in sheet.rows(self._listing.header_end):
            filled.update(n for n, cell in enumerate(row.sheet_cells) if cell.has_own_value)
            if row.number in notes and row.texts[0].upper() not in self._by_upper:
                found.empty += 1
                found.notices.append(f"Row {row.number} is not a price: {in_full(row.texts[0])}.")
            elif row.fault:
                self._problems.append(f"{sheet.name}, row {row.number}: {row.fault}")
            elif row.is_struck(self._listing.positions.values()):
                self._add_notice("Struck out, and not used", row)
            else:
                self._read_row(row)
        if found.unknown and not self._skip_unknown:
            self._problems.insert(0, "Nothing was imported. `skip_unknown` leaves such codes out.")
        raise_problems(self._problems)
        found.columns = list(self._listing.readings(filled))
        found.notices = [
            *sheet_notices(sheet, self._listing.titles),
            *(
                [f"Every amount is multiplied by {scale}, as the list says."]
                if (scale := self._listing.scale) != 1
                else []
            ),
            *found.notices,
            *comment_notices(sheet.grid.comments),
            *(
                f"Column {each.letter} {quoted(each.heading)} is not applied to the prices."
                for each in found.columns
                if _AFFECTS_PRICE.search(plain_words(each.heading))
            ),
            *(rows_notice(sheet, what, rows) for what, rows in self._rows_by_notice.items()),
        ]
        return found

    def _read_row(self, row: SheetRow) -> None:
        found = self._found
        cells = {role: row.sheet_cells[n] for role, n in self._listing.positions.items()}
        key = (
            "code"
            if "code" in cells and (cells["code"].text or "article" not in cells)
            else "article"
        )
        typed = cells[key].text if cells[key].text in self._codes else cells[key].name
        codes = self._codes_for(typed)
        article = cells["article"].name if key == "code" and "article" in cells else ""
        has_price = "price" in cells and not _has_no_price(cells["price"])
        if "list" in cells and self._is_for_buying(cells["list"]):
            self._add_notice("A purchase price, and not used", row)
        elif not has_price and (codes or not article):
            found.empty += "price" in cells
            self._add_article(row, codes, article)
            if codes and "price" in cells and cells["price"].value != "":
                found.on_request += codes
                self._add_notice("A dash or on request, so without a price", row)
        elif not codes:
            self._add_unknown(row, key, typed)
        elif unusable := [role for role, cell in cells.items() if cell.problem]:
            self._add_problem(row, unusable[0], cells[unusable[0]].problem)
        elif "currency" in cells and (word := cells["currency"].text) and not is_currency(word):
            self._add_problem(row, "currency", not_a_currency(word))
        else:
            self._add_article(row, codes, article)
            for code in codes:
                self._add_price(row, code)
            if any(cell.hidden for cell in cells.values()):
                self._add_notice("Hidden, and used", row)
            if any(cell.left_out for cell in cells.values()):
                self._add_notice("Text that is struck out or raised is not read", row)

    def _codes_for(self, typed: str) -> list[str]:
        """Return the part that a text is the code of, or else those that it is the article of."""
        code = typed if typed in self._codes else self._by_upper.get(typed.upper())
        return [code] if code else sorted(self._by_article.get(typed.upper(), ()))

    def _add_unknown(self, row: SheetRow, role: str, typed: str) -> None:
        self._found.unknown.append(typed)
        if self._skip_unknown:
            return
        hint = "Import a list with the columns code and article first."
        if role == "code":
            hint = suggestion(typed, self._codes) if len(self._problems) < _MAX_HINTS else ""
        self._add_problem(row, role, f"no part has the {role} {quoted(typed)}. {hint}")

    def _add_article(self, row: SheetRow, codes: Sequence[str], article: str) -> None:
        for code in codes if article.strip("-–—") else ():
            cell = row.sheet_cells[self._listing.positions["article"]]
            if cell.problem or not article.isprintable() or len(article) > _LONGEST_ARTICLE:
                problem = f"it must be one line of at most {_LONGEST_ARTICLE} characters."
                self._add_problem(row, "article", cell.problem or problem)
            elif (first := self._found.articles.setdefault(code, article)) != article:
                problem = f"{code} has another article above, {quoted(first)}. Keep one."
                self._add_problem(row, "article", problem)

    def _is_for_buying(self, cell: SheetCell) -> bool:
        """Return whether a row's price list, or a tick under "Buying", marks a purchase."""
        heading = self._listing.sheet.header[self._listing.positions["list"]]
        return bool(
            BUYING.search(plain_words(heading if name_key(cell.text) in YES else cell.text))
        )

    def _add_price(self, row: SheetRow, code: str) -> None:
        try:
            price, rounded = _read_price(self._listing, row.sheet_cells, self._mark, self._currency)
        except InputError as error:
            self._add_problem(row, "price", str(error))
            return
        if (first := self._found.prices.setdefault(code, price)) != price:
            self._add_problem(row, "price", f"{code} has another price above, {first}. Keep one.")
        if not price.amount:
            self._add_notice("A price of zero, and stored", row)
        if rounded:
            self._add_notice("Rounded to the decimals shown, or to four", row)

    def _add_problem(self, row: SheetRow, role: str, problem: str) -> None:
        place = f"{self._listing.sheet.name}, row {row.number}, column {role}"
        self._problems.append(f"{place}: {problem}")

    def _add_notice(self, what: str, row: SheetRow) -> None:
        self._rows_by_notice.setdefault(what, []).append(row.number)


def _fallback_currency(listing: PriceSheet, typed: str | None) -> str | None:
    """Return the currency for rows that name none, from the option or a title. They must agree."""
    with about_option("currency"):
        code = None if typed is None else currency_code(typed)
        title = listing.title_currency
        if title is None or (title == "$" and code is None):
            return code
        try:
            return one_currency([title, code or ""], None)
        except InputError:
            raise InputError(
                f"Above its header, {listing.sheet.name} says {title}. Correct that or the option."
            ) from None
