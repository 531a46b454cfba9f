"""A user's price list, read from a sheet and written back as one."""

import re
from collections.abc import Mapping, Sequence
from decimal import Decimal
from typing import NamedTuple

from configurator.duty.numbers import read_number
from configurator.errors import InputError, quoted, refuse, suggestion
from configurator.files import Source
from configurator.prices.price import DECIMALS, Price, Prices
from configurator.sheets.grid import Cell, text_of
from configurator.sheets.tables import Sheet, open_sheet, plain_words
from configurator.sheets.writing import csv_bytes

_LARGEST = 10**9
_HEADINGS = {
    "code": r"(part |item )?(code|number|no)|part|sku|codice( articolo)?|reference|code article"
    r"|artikel(nummer)?|codigo",
    "price": r"(unit |list |net )?price|amount|prezzo( unitario)?|prix( unitaire)?|(einzel)?preis"
    r"|precio( unitario)?",
    "currency": r"currency|valuta|devise|monnaie|wahrung|moneda|divisa",
}
_CURRENCY = re.compile(r"[€£$]|(?<![A-Za-z])[A-Za-z]{3,4}(?![A-Za-z])")
_SIGNS = {"€": "EUR", "EURO": "EUR", "£": "GBP"}
#: Words that follow "price" in a heading and are no currency.
_NOT_CURRENCIES = {"NET", "VAT", "IVA", "TTC", "TVA", "OLD", "NEW", "MIN", "MAX"}
_MOST_HINTS = 20


class ReadPrices(NamedTuple):
    prices: dict[str, Price]
    #: Rows with an empty price, and rows whose code the catalog does not have.
    empty: int
    unknown: list[str]


class ListOptions(NamedTuple):
    """What the user says about the file."""

    currency: str | None = None
    decimal_mark: str | None = None
    sheet: str | None = None
    encoding: str | None = None
    skip_unknown: bool = False


def price_list_csv(codes: Mapping[str, str], prices: Prices) -> bytes:
    rows = ([code, name, *prices.get(code, (None, None))] for code, name in codes.items())
    return csv_bytes([["code", "description", "price", "currency"], *rows])


def read_price_list(file: Source, codes: Mapping[str, str], how: ListOptions) -> ReadPrices:
    """All of it, or an error that lists what is wrong."""
    wanted = "It needs the columns code and price; `catalog export` writes such a list."
    sheet = open_sheet(
        file, lambda h: len({*map(_role, h)} - {None}), wanted, how.sheet, how.encoding
    )
    at = _positions(sheet, wanted)
    mark = how.decimal_mark or sheet.decimal_mark([at["price"]])
    in_heading = _split_heading(sheet.header[at["price"]])[1]
    by_upper = {code.upper(): code for code in codes}
    prices: dict[str, Price] = {}
    empty, unknown, problems = 0, [], []
    for line in sheet.lines():
        place, typed = f"{sheet.name}, row {line.number}", text_of(line.cells[at["code"]])
        code = typed if typed in codes else by_upper.get(typed.upper())
        if line.fault:
            problems.append(f"{place}: {line.fault}")
        elif line.cells[at["price"]] == "":
            empty += 1
        elif code is None:
            unknown.append(typed)
            if not how.skip_unknown:
                hint = suggestion(typed, codes) if len(problems) < _MOST_HINTS else ""
                problems.append(
                    f"{place}, column code: no part has the code {quoted(typed)}. {hint}"
                )
        else:
            in_column = text_of(line.cells[at["currency"]]) if "currency" in at else ""
            try:
                price = _price(line.cells[at["price"]], mark, [in_column, in_heading], how.currency)
                if prices.setdefault(code, price) != price:
                    raise InputError(f"{code} has another price above, {prices[code]}. Keep one.")
            except InputError as error:
                problems.append(f"{place}, column price: {error}")
    way_out = ["Nothing was imported. `skip_unknown` leaves such codes out."]
    refuse([*way_out, *problems] if unknown and not how.skip_unknown else problems)
    return ReadPrices(prices, empty, unknown)


def _split_heading(heading: str) -> tuple[str, str]:
    """The name, and the currency that may follow it."""
    found = re.fullmatch(
        r"(.+?)[\s_,]*(?:in |en )?[(\[]?([€£$]|(?<![^\W_])[A-Za-z]{3}|(?i:euro))[)\]]?", heading
    )
    if found and found[2].upper() not in _NOT_CURRENCIES:
        return found[1], found[2]
    return heading, ""


def _role(heading: str) -> str | None:
    for role, pattern in _HEADINGS.items():
        name = _split_heading(heading[:100])[0] if role == "price" else heading
        if re.fullmatch(pattern, plain_words(name)):
            return role
    return None


def _positions(sheet: Sheet, wanted: str) -> dict[str, int]:
    positions: dict[str, int] = {}
    for position, heading in enumerate(sheet.header):
        if (role := _role(heading)) and positions.setdefault(role, position) != position:
            raise InputError(f"{sheet.name} has two columns for the {role}. Rename one.")
    if not {"code", "price"} <= positions.keys():
        raise InputError(f"Cannot read {sheet.name}. {wanted}")
    return positions


def _price(cell: Cell, mark: str | None, named: Sequence[str], fallback: str | None) -> Price:
    if isinstance(cell, str):
        named = [*named, *_CURRENCY.findall(cell)]
        amount = read_number(_CURRENCY.sub("", cell).strip() or cell, mark)
    else:
        amount = Decimal(text_of(cell))
    if not 0 <= amount < _LARGEST or amount != round(amount, DECIMALS):
        raise InputError(
            f"{quoted(text_of(cell))} must be from 0 to under {_LARGEST}, "
            f"with at most {DECIMALS} decimals."
        )
    return Price(abs(amount), _currency(named, fallback))


def _currency(named: Sequence[str], fallback: str | None) -> str:
    """A dollar sign does not say which dollar."""
    stated = [name for name in named if name not in ("", "$")] or [fallback or ""]
    found = {_SIGNS.get(name.upper(), name.upper()) for name in stated}
    if len(found) > 1:
        raise InputError(f"it is given in both {' and '.join(sorted(found))}. Keep one.")
    currency = found.pop()
    if not re.fullmatch("[A-Z]{3}", currency):
        raise InputError("it needs a currency's three letters, in a column or as `currency=EUR`.")
    if "$" in named and currency in _SIGNS.values():
        raise InputError(f"it has a dollar sign, but the currency is {currency}. Keep one.")
    return currency
