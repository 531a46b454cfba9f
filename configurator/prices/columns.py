"""Which column of a price list holds what, and the terms that stand beside a price."""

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

_WANTED = "It needs the columns code and price; `catalog export` writes such a list."
_LONGEST = 100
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
    """A heading or a price, taken apart."""

    rest: str
    currencies: tuple[str, ...] = ()
    #: For how many pieces the price is, where it says.
    per: int | None = None


def split_terms(text: str) -> Terms:
    """The text without its currencies and its "per 100" or "each".

    >>> split_terms("Price EUR per 100 pcs")
    Terms(rest='Price', currencies=('EUR',), per=100)
    """
    text, per = tidy(text[:_LONGEST]), None
    if found := _PER.search(text) or _EACH.search(text):
        per = int(re.sub(r"\D", "", found[1])) if found.re is _PER else 1
        text = text[: found.start()] + text[found.end() :]
    currencies = tuple(filter(is_currency, WORD.findall(text)))
    rest = WORD.sub(lambda word: "" if word[0] in currencies else word[0], text)
    return Terms(rest.strip(), currencies, per)


def _heading_terms(heading: str) -> Terms:
    # After the Italian for price, CAD is "each" in capitals too.
    return split_terms(re.sub(r"(?i)(prezzo[\w ]*) cad\b", r"\1 cad", heading[:_LONGEST]))


def _role(heading: str) -> str | None:
    for role, pattern in _HEADINGS.items():
        name = _heading_terms(heading).rest if role == "price" else heading[:_LONGEST]
        if re.fullmatch(f"(?:{pattern})(?: in| en)?", plain_words(name)):
            return role
    return None


@dataclass(frozen=True)
class PriceSheet:
    sheet: Sheet
    #: The position of the code, the price and, where the list has them, "currency" and "per".
    at: dict[str, int]
    #: What the price's heading says.
    terms: Terms
    titles: list[SheetRow]
    #: The currency that a title names, as in "Prices in USD".
    title_currency: str | None
    header_end: int

    def readings(self, filled: set[int]) -> Iterator[ColumnReading]:
        """How each column is read. One without a heading is listed if it is among the `filled`."""
        roles = {position: role for role, position in self.at.items()}
        currency = "".join(f" in {word}" for word in self.terms.currencies[:1])
        per = f" per {self.terms.per}" if (self.terms.per or 1) > 1 else ""
        roles[self.at["price"]] = f"price{currency}{per}"
        for position, heading in enumerate(self.sheet.header):
            if heading or position in filled:
                read_as = roles.get(position, IGNORED)
                yield ColumnReading(self.sheet.letter(position), heading, read_as)


def open_price_list(file: Source, sheet_name: str | None, encoding: str | None) -> PriceSheet:
    sheet = open_sheet(file, _known_headings, _WANTED, sheet_name, encoding)
    *titles, header = takewhile(lambda row: row.number <= sheet.header_row, sheet.rows(after=0))
    at = _positions(sheet, header)
    heading, header_end = sheet.header[at["price"]], sheet.header_row
    # The currency or "per 100" may stand in a row of its own beneath the heading.
    if (row := next(sheet.rows(), None)) and not row.sheet_cells[at["code"]].is_own:
        beneath = row.sheet_cells[at["price"]]
        if (
            beneath.is_own
            and beneath.text != "-"
            and not plain_words(split_terms(beneath.text).rest)
        ):
            heading, header_end = f"{heading} {beneath.text}", row.number
    terms = _heading_terms(heading)
    texts = [cell.text for title in titles for cell in title.sheet_cells if cell.is_own]
    for text in () if terms.per or "per" in at else texts:
        if re.search(r"(?i)\b(?:per|par|pro|je|por) 1[.,]?00", text):
            raise InputError(
                f"{sheet.name} says {quoted(text)} above its header. Put that in the price's "
                "heading, as in Price per 100."
            )
    named = (word for word in _IN_TITLE.findall(" ".join(texts)) if is_currency(word))
    return PriceSheet(sheet, at, terms, titles, next(named, None), header_end)


def _known_headings(texts: Sequence[str]) -> int:
    return len({_role(text) for text in texts if text} - {None, "per"})


def _positions(sheet: Sheet, header: SheetRow) -> dict[str, int]:
    positions: dict[str, int] = {}
    for position, heading in enumerate(sheet.header):
        role = None if header.sheet_cells[position].struck else _role(heading)
        if role == "per" and "per" in positions and _is_plain_unit(heading):
            continue
        if role == "per" and "per" in positions and _is_plain_unit(sheet.header[positions["per"]]):
            del positions["per"]
        if role and positions.setdefault(role, position) != position:
            raise InputError(f"{sheet.name} has two columns for the {role}. Rename one.")
    if not {"code", "price"} <= positions.keys():
        raise InputError(f"Cannot read {sheet.name}. {_WANTED}")
    return positions


def _is_plain_unit(heading: str) -> bool:
    """Whether a heading is "Unit", which gives way to a "Per" or "Price unit" beside it."""
    return bool(re.fullmatch(r"u\w*( \w| di misura)?|einheit", plain_words(heading)))
