"""Finds the columns of a price list, and reads terms such as "EUR per 100" beside a price."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import takewhile
from typing import NamedTuple

from configurator.duty.numbers import tidy
from configurator.errors import InputError, quoted
from configurator.files import Source
from configurator.prices.currencies import WORD, is_currency
from configurator.sheets.tables import (
    IGNORED,
    ColumnReading,
    Sheet,
    SheetRow,
    open_sheet,
    plain_words,
)

_COLUMNS_HINT = "It needs the columns code and price; `catalog export` writes such a list."
_MAX_LENGTH = 100
_HEADINGS = {
    "code": r"(part |item )?(code|number|no)|part|sku|codice( articolo)?|reference|code article"
    r"|artikel(nummer)?|codigo",
    "per": r"per|price (per|unit|basis)|unit|uom|u ?m|unita( di misura)?|par|unite( de prix)?|pe"
    r"|(preis)?einheit|je|pro|por|unidad",
    "price": r"((unit |list |net )?price|amount|prezzo( unitario| di listino| listino)?"
    r"|prix( unitaire)?|(einzel|listen|stuck)?preis|precio( unitario)?)( net| netto| neto| ht)?",
    "currency": r"currency|valuta|devise|monnaie|wahrung|moneda|divisa",
}
_PIECES = (
    r"(?:pcs?|pieces?|pièces?|pz|pezz[oi]|st|stk|stück|units?|unités?|uds?|unidad(?:es)?)\b\.?"
)
_BY = r"(?:\b(?:per|par|pro|je|por|ogni|les)\b|/)"
#: "Cad." is Italian for each. Only in capitals and without the point is it the Canadian dollar.
_EACH = re.compile(
    rf"(?i:(?:{_BY} ?)?\b(?:each|ea|cadauno|c/u)\b\.?|{_BY} ?{_PIECES})|/? ?\b(?:[Cc]ad\b\.?|CAD\.)"
)
_PER = re.compile(rf"{_BY} ?(1(?:[.,' ]?0)*|[2-9]\d?)(?!\d) ?(?:{_PIECES})?", re.IGNORECASE)
_IN_TITLE = re.compile(
    r"(?i:\b(?:in|en|currency|valuta|devise|währung|moneda)):? ([A-Z]{3}\b|[€£$]|Euro)"
)


class Terms(NamedTuple):
    """A heading or a price, split into its currencies, its number of pieces and the rest."""

    rest: str
    currencies: tuple[str, ...] = ()
    #: The number of pieces that the price is for, if the text gives it.
    per: int | None = None


def split_terms(text: str) -> Terms:
    """Split the currencies and any "per 100" or "each" off a heading or a price.

    >>> split_terms("Price EUR per 100 pcs")
    Terms(rest='Price', currencies=('EUR',), per=100)
    """
    text, per = tidy(text[:_MAX_LENGTH]), None
    if found := _PER.search(text) or _EACH.search(text):
        per = int(re.sub(r"\D", "", found[1])) if found.re is _PER else 1
        text = text[: found.start()] + text[found.end() :]
    currencies = tuple(filter(is_currency, WORD.findall(text)))
    rest = WORD.sub(lambda word: "" if word[0] in currencies else word[0], text)
    return Terms(rest.strip(), currencies, per)


def _heading_terms(heading: str) -> Terms:
    # After the Italian for price, CAD is "each" in capitals too.
    return split_terms(re.sub(r"(?i)(prezzo[\w ]*) cad\b", r"\1 cad", heading[:_MAX_LENGTH]))


def _column_role(heading: str) -> str | None:
    """Return what a column with this heading holds: "code", "per", "price", "currency" or None."""
    for role, pattern in _HEADINGS.items():
        name = _heading_terms(heading).rest if role == "price" else heading[:_MAX_LENGTH]
        if re.fullmatch(f"(?:{pattern})(?: in| en)?", plain_words(name)):
            return role
    return None


@dataclass(frozen=True)
class PriceSheet:
    """An open price list, with what its header and titles say."""

    sheet: Sheet
    #: The column of each role: "code", "price" and, if the list has them, "currency" and "per".
    positions: dict[str, int]
    #: The currency and number of pieces in the heading of the price column.
    terms: Terms
    titles: list[SheetRow]
    #: The currency that a title names, as in "Prices in USD".
    title_currency: str | None
    header_end: int

    def readings(self, filled: set[int]) -> Iterator[ColumnReading]:
        """Yield how each column is read. Skip columns that have no heading and are not `filled`."""
        roles = {position: role for role, position in self.positions.items()}
        currency = "".join(f" in {word}" for word in self.terms.currencies[:1])
        per = f" per {self.terms.per}" if (self.terms.per or 1) > 1 else ""
        roles[self.positions["price"]] = f"price{currency}{per}"
        for position, heading in enumerate(self.sheet.header):
            if heading or position in filled:
                read_as = roles.get(position, IGNORED)
                yield ColumnReading(self.sheet.letter(position), heading, read_as)


def open_price_list(file: Source, sheet_name: str | None, encoding: str | None) -> PriceSheet:
    """Open a price list, and read its header and the titles above it."""
    sheet = open_sheet(file, _count_known_headings, _COLUMNS_HINT, sheet_name, encoding)
    *titles, header = takewhile(lambda row: row.number <= sheet.header_row, sheet.rows(after=0))
    positions = _find_columns(sheet, header)
    heading, header_end = sheet.header[positions["price"]], sheet.header_row
    # The currency or "per 100" may be in a row of its own below the heading.
    if (row := next(sheet.rows(), None)) and not row.sheet_cells[positions["code"]].has_own_value:
        below = row.sheet_cells[positions["price"]]
        if (
            below.has_own_value
            and below.text != "-"
            and not plain_words(split_terms(below.text).rest)
        ):
            heading, header_end = f"{heading} {below.text}", row.number
    terms = _heading_terms(heading)
    texts = [cell.text for title in titles for cell in title.sheet_cells if cell.has_own_value]
    has_per = terms.per or "per" in positions
    for text in texts:
        if not has_per and re.search(r"(?i)\b(?:per|par|pro|je|por) 1[.,]?00", text):
            raise InputError(
                f"{sheet.name} says {quoted(text)} above its header. Put that in the price's "
                "heading, as in Price per 100."
            )
    named = (word for word in _IN_TITLE.findall(" ".join(texts)) if is_currency(word))
    return PriceSheet(sheet, positions, terms, titles, next(named, None), header_end)


def _count_known_headings(texts: Sequence[str]) -> int:
    return len({_column_role(text) for text in texts if text} - {None, "per"})


def _find_columns(sheet: Sheet, header: SheetRow) -> dict[str, int]:
    """Return the column of each role. Raise an error if one is missing or is there twice."""
    positions: dict[str, int] = {}
    for position, heading in enumerate(sheet.header):
        role = None if header.sheet_cells[position].struck else _column_role(heading)
        if role == "per" and "per" in positions:
            if _is_plain_unit(heading):
                continue
            if _is_plain_unit(sheet.header[positions["per"]]):
                del positions["per"]
        if role and positions.setdefault(role, position) != position:
            raise InputError(f"{sheet.name} has two columns for the {role}. Rename one.")
    if not {"code", "price"} <= positions.keys():
        raise InputError(f"Cannot read {sheet.name}. {_COLUMNS_HINT}")
    return positions


def _is_plain_unit(heading: str) -> bool:
    """Return whether a heading says only "Unit". A "Per" or "Price unit" column wins over it."""
    return bool(re.fullmatch(r"u\w*( \w| di misura)?|einheit", plain_words(heading)))
