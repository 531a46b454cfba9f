"""Finds the columns of a price list, and reads terms such as "EUR per 100" beside a price."""

import re
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from decimal import Decimal
from functools import partial
from itertools import takewhile
from typing import NamedTuple

from configurator.duty.names import name_key
from configurator.duty.numbers import tidy
from configurator.errors import InputError, OptionError, quoted
from configurator.files import Source
from configurator.prices.currencies import WORD, is_currency
from configurator.sheets.tables import (
    IGNORED,
    ColumnReading,
    Sheet,
    SheetRow,
    find_column,
    open_sheet,
    plain_words,
)

_COLUMNS_HINT = (
    "It needs the columns code and price. Name them so, or say which they are, as in "
    "`columns=HEADING=code` and `columns=HEADING=price`."
)
_MAX_LENGTH = 100
#: The headings of each role, with those that SAP, Odoo, ERPNext and Dynamics export. No heading
#: of a cost or a purchase price is among them.
_HEADINGS = {
    "code": r"(part |item |product |material )?(code|number|no|id)|part|sku|codice( articolo)?"
    r"|(internal )?reference( interne)?|code article|(artikel|material) ?(nummer|nr)?|codigo"
    r"|matnr|materiale|default code|item relation|itemid|riferimento interno|interne referenz"
    r"|referencia( interna)?",
    "article": r"(our |own )?(article|art)( number| no| nr)?|(our|own) (code|number|no)|articolo",
    "per": r"per|pric(e|ing) (per|unit|basis)|unit|uom|u ?m|unita( di misura)?|par|unite( de prix)?"
    r"|pe|(preis)?einheit|je|pro|por|unidad|kpein",
    "price": r"((unit |list |net |sales? |selling |public |fixed )*price|amount( in currency)?"
    r"|price list rate|(standard )?(selling )?rate|condition (amount|rate)|kbetr|betrag"
    r"|prezzo( unitario| di listino| listino| di vendita)?|prix( unitaire| de vente| public)?"
    r"|(einzel|listen|stuck|verkaufs|netto|vk )?preis|precio( unitario| de venta)?)"
    r"( net| netto| neto| ht| exw| ex works| fca| fob| cpt| cif| cip| dap| ddp| 20\d\d| excl vat)*",
    "currency": r"(condition )?currency( code)?|crcy|curr|konwa|waers|valuta|devise|monnaie|wahrung"
    r"|moneda|divisa",
    "list": r"price ?list( name)?|listino|liste de prix|preisliste|lista de precios|buying",
}
ROLES = ("code", "article", "price", "currency", "per")
#: Words that say that a list's amounts are not what the customer pays.
BUYING = re.compile(
    r"\b(?:buying|purchas\w+|costs?|acquist[oi]|costi|achats?|einkauf\w*|compras?|costes?)\b"
)
#: What the amounts are to be multiplied by, and the words that say so.
_SCALES = {
    Decimal(1000): r"thousands?|migliaia|milliers?|tausend|tsd\.?|miles|[x×] ?1[., ]?000"
    r"|'000s?|000s",
    Decimal(10**6): r"millions?|milioni|millionen|mio\.?|millones",
    Decimal("0.01"): r"(?<!per )(?<!pour )(?:euro ?)?cents?|centesimi|centimes|c[eé]ntimos"
    r"|centavos|pence",
}
_SCALE = {
    scale: re.compile(
        rf"(?:\b(?:in|en) )?(?<![\w])(?:{words})(?!\w)(?: (?:of|di|de|d')(?!\w) ?)?", re.I
    )
    for scale, words in _SCALES.items()
}
#: Before a currency, as in kEUR and T€.
_SCALE_LETTER = re.compile(r"(?<![^\W\d])([kKTM])(?= ?(?:[A-Z]{3}\b|[€£$]))")
_OF_PURCHASES = (
    r"\b(?:(?:buying|purchas\w+|cost) (?:price|list)|einkaufspreis"
    r"|(?:prezzi|listino|prix|precios) (?:d\w? )?(?:acquist|achat|compra))"
)
_LONGEST_NOTE = 500
_MOST_LISTED = 30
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


def split_scale(text: str) -> tuple[str, Decimal | None]:
    """Return a heading or a title without words such as "in thousands", and what they stand for.

    >>> split_scale("Price (kEUR)"), split_scale("Prices in thousands of EUR")
    (('Price (EUR)', Decimal('1000')), ('Prices in EUR', Decimal('1000')))
    """
    for scale, pattern in _SCALE.items():
        if found := pattern.search(text):
            return " ".join(f"{text[: found.start()]} in {text[found.end() :]}".split()), scale
    for found in _SCALE_LETTER.finditer(text):
        word = WORD.match(text[found.end() :].lstrip())
        if word and is_currency(word[0]):
            return text[: found.start()] + text[found.end() :], Decimal(
                10**6 if found[1] == "M" else 1000
            )
    return text, None


def _heading_terms(heading: str) -> Terms:
    heading, _ = split_scale(heading[:_MAX_LENGTH])
    # After the Italian for price, CAD is "each" in capitals too.
    return split_terms(re.sub(r"(?i)(prezzo[\w ]*) cad\b", r"\1 cad", heading[:_MAX_LENGTH]))


def _column_role(heading: str) -> str | None:
    """Return what a column with this heading holds: a role of `_HEADINGS`, or None."""
    for role, pattern in _HEADINGS.items():
        name = _heading_terms(heading).rest if role == "price" else heading[:_MAX_LENGTH]
        if re.fullmatch(f"(?:{pattern})(?: in| en)*", plain_words(name)):
            return role
    return None


@dataclass(frozen=True)
class PriceSheet:
    """An open price list, with what its header and titles say."""

    sheet: Sheet
    #: The column of each role: at least two of "code", "article" and "price".
    positions: dict[str, int]
    #: The currency and number of pieces in the heading of the price column.
    terms: Terms
    titles: list[SheetRow]
    #: The currency that a title names, as in "Prices in USD".
    title_currency: str | None
    header_end: int
    #: What every amount is multiplied by.
    scale: Decimal
    #: The rows below the header that hold only a remark.
    notes: list[SheetRow]

    def readings(self, filled: set[int]) -> Iterator[ColumnReading]:
        """Yield how each column is read. Skip columns that have no heading and are not `filled`."""
        roles = {position: role for role, position in self.positions.items()}
        currency = "".join(f" in {word}" for word in self.terms.currencies[:1])
        per = f" per {self.terms.per}" if (self.terms.per or 1) > 1 else ""
        if "price" in self.positions:
            scale = f" × {self.scale}" if self.scale != 1 else ""
            roles[self.positions["price"]] = f"price{currency}{per}{scale}"
        for position, heading in enumerate(self.sheet.header):
            if heading or position in filled:
                read_as = roles.get(position, IGNORED)
                yield ColumnReading(self.sheet.letter(position), heading, read_as)


def open_price_list(
    file: Source, sheet_name: str | None, encoding: str | None, mappings: Sequence[str] = ()
) -> PriceSheet:
    """Open a price list, and read its header and the texts near it. `mappings` are HEADING=ROLE."""
    mapped = dict(map(_read_mapping, mappings))
    sheet = open_sheet(
        file, partial(_count_known_headings, mapped), _COLUMNS_HINT, sheet_name, encoding
    )
    *titles, header = takewhile(lambda row: row.number <= sheet.header_row, sheet.rows(after=0))
    positions = _find_columns(sheet, header, mapped)
    if "price" not in positions:  # it only ties articles to codes
        return PriceSheet(
            sheet, positions, Terms(""), titles, None, sheet.header_row, Decimal(1), []
        )
    heading, header_end = sheet.header[positions["price"]], sheet.header_row
    key = positions["code" if "code" in positions else "article"]
    # The currency or "per 100" may be in a row of its own below the heading.
    if (row := next(sheet.rows(), None)) and not row.sheet_cells[key].has_own_value:
        below = row.sheet_cells[positions["price"]]
        if (
            below.has_own_value
            and below.text != "-"
            and not plain_words(split_terms(below.text).rest)
        ):
            heading, header_end = f"{heading} {below.text}", row.number
    terms = _heading_terms(heading)
    notes = [row for row in sheet.rows(header_end) if _is_note(row, positions["price"])]
    texts = [text for row in (*titles, *notes) for text in row.texts]
    has_per = terms.per or "per" in positions
    for text in texts:
        if not has_per and re.search(
            r"(?i)\b(?:per|par|pro|je|por) (?:1[.,]?00|hundred|thousand)", text
        ):
            raise InputError(
                f"{sheet.name} says {quoted(text)} outside its table. Put that in the price's "
                "heading, as in Price per 100."
            )
    is_mapped = "price" in mapped.values()
    for text in () if is_mapped else (text for row in titles for text in row.texts):
        if re.search(_OF_PURCHASES, plain_words(text)):
            advice = "If it does hold your selling prices, say so with `columns=HEADING=price`."
            raise InputError(f"{sheet.name} says {quoted(text)} above its header. {advice}")
    plain = [split_scale(text[:_LONGEST_NOTE]) for text in (heading, *filter(_is_on_prices, texts))]
    scales = {scale for _, scale in plain if scale}
    if len(scales) > 1:
        raise InputError(f"{sheet.name} gives its prices in two scales. Keep one.")
    around = " ".join([*texts, *(text for text, _ in plain[1:])])
    named = (word for word in _IN_TITLE.findall(around) if is_currency(word))
    scale = max(scales, default=Decimal(1))
    return PriceSheet(sheet, positions, terms, titles, next(named, None), header_end, scale, notes)


def _is_note(row: SheetRow, price: int) -> bool:
    return (
        len(row.texts) == 1
        and " " in row.texts[0]
        and not row.sheet_cells[price].text[:1].isdigit()
    )


def _is_on_prices(text: str) -> bool:
    """Return whether a text around the table speaks of its amounts."""
    on_prices = re.search(
        r"(?i)pri[cx]|pre[zic]|amount|valu|import|montant|betr|^\W*(in|en) ", text
    )
    return bool(on_prices) or any(map(is_currency, re.findall(r"[A-Z]{3}\b|[€£$]", text)))


def _read_mapping(text: str) -> tuple[str, str]:
    heading, equals, role = text.rpartition("=")
    if not equals or name_key(role) not in (*ROLES, "ignore"):
        roles = ", ".join([*ROLES, "ignore"])
        raise OptionError("columns", f"{quoted(text)}: write HEADING=ROLE, with one of {roles}.")
    return heading.strip(), name_key(role)


def _count_known_headings(mapped: Mapping[str, str], texts: Sequence[str]) -> int:
    """Count the roles in a row. A row of several headings counts a little, so it can be named."""
    named = {name_key(heading): role for heading, role in mapped.items()}
    roles = {named.get(name_key(text)) or _column_role(text) for text in texts if text}
    is_all_words = len([text for text in texts if text]) > 1 and not any(
        t[:1].isdigit() for t in texts
    )
    known = len(roles & {"code", "article", "price", "currency"})
    return known + 1 if known else int(is_all_words)


def _find_columns(sheet: Sheet, header: SheetRow, mapped: Mapping[str, str]) -> dict[str, int]:
    """Return the column of each role. Raise an error if one is missing or is there twice."""
    letters = [sheet.letter(position) for position in range(len(sheet.header))]
    chosen = {find_column(typed, letters, sheet.header): role for typed, role in mapped.items()}
    first = next(sheet.rows(), header).sheet_cells
    positions: dict[str, int] = {}
    for position, heading in enumerate(sheet.header):
        role = None if header.sheet_cells[position].struck else _column_role(heading)
        if (
            role == "per"
            and _is_plain_unit(heading)
            and re.fullmatch("[A-Z]{3}", first[position].text)
        ):
            role = "currency" if is_currency(first[position].text) else role  # as SAP heads it
        if role == "article" and len(first[position].text.split()) > 2:
            role = None  # the heading is as often over descriptions
        role = chosen.get(position, None if role in chosen.values() else role)
        if role == "list" and "list" in positions:
            continue
        if role == "per" and "per" in positions:
            if _is_plain_unit(heading):
                continue
            if _is_plain_unit(sheet.header[positions["per"]]):
                del positions["per"]
        if role and role != "ignore" and positions.setdefault(role, position) != position:
            both = f"{quoted(sheet.header[positions[role]])} and {quoted(heading)}"
            advice = f"Say which, as in `columns={letters[position]}={role}`."
            raise InputError(f"{sheet.name} has two columns for the {role}, {both}. {advice}")
    if len({"code", "article", "price"} & positions.keys()) < 2:
        found = ", ".join(quoted(heading) for heading in sheet.header[:_MOST_LISTED] if heading)
        raise InputError(f"Cannot read {sheet.name}, whose headings are {found}. {_COLUMNS_HINT}")
    return positions


def _is_plain_unit(heading: str) -> bool:
    """Return whether a heading says only "Unit". A "Per" or "Price unit" column wins over it."""
    return bool(re.fullmatch(r"u\w*( \w| di misura)?|einheit", plain_words(heading)))
