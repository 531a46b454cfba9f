"""The price of one piece, from a row of a price list."""

import re
from decimal import ROUND_HALF_UP, Decimal
from typing import NamedTuple

from configurator.duty.names import name_key
from configurator.duty.numbers import read_number
from configurator.errors import InputError, quoted
from configurator.prices.columns import PriceSheet, split_terms
from configurator.prices.currencies import one_currency
from configurator.prices.price import DECIMALS, Price
from configurator.sheets.cells import SheetCell, text_of

_LARGEST = 10**9
_ON_REQUEST = re.compile(
    r"(?:price|prezzo|prix|preis|precio)?(?:(?:up)?on(?:request|application|demand)|(?:a|su)richiesta"
    r"|surdemande|(?:nous)?consulter|aufanfrage|aa|a?consultar|(?:a|bajo)peticion)"
    r"|po[ar]|tb[acd]|n[adc]|call|ask|rfq"
)
#: Units for more than one piece, of which C and M also stand for other things.
_PACKS = re.compile(r"c|m|hundred|thousand|cento|mille|hundert|tausend|dozen|dz|pairs?|paar")


class Amount(NamedTuple):
    price: Price
    #: Whether the cell holds more decimals than the price has.
    rounded: bool


def has_no_price(cell: SheetCell) -> bool:
    """Whether a cell is empty, shows a dash, or says that the price is on request."""
    if cell.fault:
        return False
    if isinstance(cell.value, float):
        return cell.value == 0 and cell.hidden
    is_dash = not split_terms(cell.value).rest.strip("-–—/ ")
    return is_dash or bool(_ON_REQUEST.fullmatch(name_key(cell.value)))


def read_amount(
    listed: PriceSheet, cells: list[SheetCell], mark: str | None, fallback: str | None
) -> Amount:
    """The price as the row shows it. `fallback` is the currency where the file names none."""
    cell = cells[listed.at["price"]]
    if cell.is_date:
        raise InputError(f"the cell became a date, {quoted(cell.text)}. Type the price again.")
    if isinstance(cell.value, str):
        terms = split_terms(cell.value)
        held = read_number(re.sub(r"[.,][-–]$", "", terms.rest), mark)
    else:
        terms = split_terms(" ".join(cell.words))
        if terms.rest.strip("() "):
            raise InputError(f"{quoted(cell.text)} is not a number with a currency.")
        held = Decimal(text_of(cell.value))
    if not 0 <= held < _LARGEST:
        raise _out_of_range(cell.text)
    shown = held if cell.decimals is None else _rounded(held, min(cell.decimals, 12))
    each = shown / _pieces(listed, cells, terms.per)
    amount = _rounded(each, DECIMALS)
    # Below 1, rounding would change the price by more than a trifle.
    if (amount != each and each < 1) or (held and not amount):
        raise _out_of_range(cell.text)
    named = [*terms.currencies, *listed.terms.currencies]
    if "currency" in listed.at:
        named.append(cells[listed.at["currency"]].text)
    price = Price(abs(amount), one_currency(named, fallback))
    return Amount(price, shown != held or amount != each)


def _rounded(amount: Decimal, decimals: int) -> Decimal:
    return amount.quantize(Decimal(10) ** -decimals, ROUND_HALF_UP)


def _out_of_range(text: str) -> InputError:
    return InputError(
        f"{quoted(text)} must be from 0 to under {_LARGEST}, with at most {DECIMALS} decimals."
    )


def _pieces(listed: PriceSheet, cells: list[SheetCell], in_cell: int | None) -> int:
    """For how many pieces the row's price is."""
    text = cells[listed.at["per"]].text if "per" in listed.at else ""
    in_column = None
    if any(map(str.isdigit, text)) or _PACKS.fullmatch(name_key(text)):
        terms = split_terms(f"/{re.sub(r'(?i)^(per|/) ?', '', text)}")
        if terms.rest or not terms.per:
            raise InputError(f"it is per {quoted(text)}. Give the number of pieces, such as 100.")
        in_column = terms.per
    stated = {each for each in (in_cell, in_column, listed.terms.per) if each}
    if len(stated) > 1:
        raise InputError(f"it is both per {min(stated)} and per {max(stated)}. Keep one.")
    return max(stated, default=1)
