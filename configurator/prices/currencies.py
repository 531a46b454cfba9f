"""Turns the currency signs and words of price lists into ISO 4217 codes."""

import re
import unicodedata
from collections.abc import Iterable
from functools import cache

from configurator.errors import InputError, quoted

_SIGNS = {
    "€": "EUR",
    "EURO": "EUR",
    "EUROS": "EUR",
    "£": "GBP",
    "₹": "INR",
    "₽": "RUB",
    "ZŁ": "PLN",
    "KČ": "CZK",
    "US$": "USD",
    "C$": "CAD",
    "CA$": "CAD",
    "A$": "AUD",
    "AU$": "AUD",
    "R$": "BRL",
}
#: Signs that several currencies share, each with a pattern for the names of those currencies.
_SHARED_SIGNS = {"$": "Dollar|Peso", "¥": "Yen|Yuan", "KR": "Kron"}
#: The codes for "no currency" and for tests.
_NO_MONEY = ("XXX", "XTS")
#: A sign, or a word that may be a currency.
WORD = re.compile(r"[A-Za-z]{0,2}\$|[€£¥₹₽￥￡＄]|(?<![^\W\d_])[^\W\d_]{2,}")


@cache
def _currency_names() -> dict[str, str]:
    from iso4217 import Currency

    return {each.code: each.currency_name for each in Currency if each.code not in _NO_MONEY}


@cache
def minor_digits(code: str) -> int:
    """Return the decimals of a currency's minor unit in ISO 4217, or 2 where it has none.

    >>> minor_digits("EUR"), minor_digits("JPY"), minor_digits("KWD")
    (2, 0, 3)
    """
    from iso4217 import Currency

    digits = next((each.exponent for each in Currency if each.code == code), None)
    return 2 if digits is None else int(digits)


def is_currency(word: str) -> bool:
    """Return whether a word is a currency's code or sign."""
    return any(_plain(word) in known for known in (_SIGNS, _SHARED_SIGNS, _currency_names()))


def _plain(word: str) -> str:
    """Return a currency's word in plain capitals, without a full stop."""
    return unicodedata.normalize("NFKC", word).upper().strip(". ")


def currency_code(word: str) -> str:
    """Return the ISO 4217 code for a code or a sign. Raise an error if there is none."""
    code = _SIGNS.get(_plain(word), _plain(word))
    if code not in _currency_names():
        raise InputError(not_a_currency(word))
    return code


def not_a_currency(word: str) -> str:
    """Return the error message for a word that is not a currency."""
    return f"{quoted(word)} is not an ISO 4217 currency code, such as EUR or USD."


def one_currency(named: Iterable[str], fallback: str | None) -> str:
    """Return the currency that all these words name, or `fallback` if they name none."""
    words = {_plain(word): word for word in named if word}
    found = {currency_code(word) for upper, word in words.items() if upper not in _SHARED_SIGNS}
    if len(found) > 1:
        raise InputError(f"it is given in both {' and '.join(sorted(found))}. Keep one.")
    currency = found.pop() if found else fallback
    if currency is None:
        raise InputError("it needs a currency's three letters, in a column or as `currency=EUR`.")
    for sign in words.keys() & _SHARED_SIGNS:
        if not re.search(_SHARED_SIGNS[sign], _currency_names()[currency]):
            raise InputError(f"it shows {words[sign]}, but the currency is {currency}. Keep one.")
    return currency
