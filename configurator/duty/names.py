"""Names, sizes and flange classes as people type them."""

import re
import unicodedata
from collections.abc import Iterable
from fractions import Fraction
from functools import lru_cache

from configurator.errors import InputError, quoted, suggestion

YES = frozenset({"yes", "y", "true", "1", "si", "vero", "oui", "vrai", "ja", "wahr", "verdadero"})
NO = frozenset({"no", "n", "false", "0", "falso", "non", "faux", "nein", "falsch"})

_MAX_LENGTH = 200
_NOT_TEXT = re.compile("[\0\ud800-\udfff]")


@lru_cache(maxsize=4096)
def name_key(text: str) -> str:
    """Return a name without case, accents, spaces or punctuation, except inside a number.

    >>> name_key("V/25 MP"), name_key("Oxygène"), name_key("2.5")
    ('v25mp', 'oxygene', '2.5')
    """
    plain = unicodedata.normalize("NFKD", text).casefold()
    return "".join(re.findall(r"[^\W_]|(?<=\d)[.,](?=\d)", plain))


def natural_sort_key(text: str) -> str:
    """Return a sort key that puts "table 9" before "table 10"."""
    return re.sub(r"\d+", lambda number: number[0].zfill(6), text.lower())


def resolve(typed: str, known: Iterable[str], what: str) -> str:
    """Return the known name that matches the typed one, or raise an error with a suggestion."""
    names = list(known)
    if typed in names:
        return typed
    for name in names:
        if name_key(name) == name_key(typed):
            return name
    raise InputError(f"{quoted(typed)} is not {what}. {suggestion(typed, names)}".strip())


def check_name(name: str, what: str) -> str:
    """Return a tag or other name stripped, or raise an error if a database cannot hold it."""
    if name.strip() and len(name) <= _MAX_LENGTH and not _NOT_TEXT.search(name):
        return name.strip()
    raise InputError(f"The {what} {quoted(name)} must be text of 1 to {_MAX_LENGTH} characters.")


_INCH = r"""(?:"|”|''|′′|in\.?|inch|inches)"""
_SIZE = r"(?P<whole>\d{1,2}(?:[.,]\d{1,3})?)?[ -]?(?:(?P<top>\d)[/⁄](?P<bottom>[248]))?"
_INCHES = re.compile(rf"(?P<nps>nps ?)?{_SIZE} ?(?P<mark>{_INCH})?", re.IGNORECASE)
_CLASS = re.compile(r"(?:ansi|asme)? ?(?:class|cl\.?)? ?(\d{3,4}) ?(?:#|lbs?)?", re.IGNORECASE)
#: ISO 6708's sizes up to NPS 3½. From NPS 4 on, DN is 25 times the NPS.
_DN_BY_NPS = {0.5: 15, 0.75: 20, 1: 25, 1.25: 32, 1.5: 40, 2: 50, 2.5: 65, 3: 80, 3.5: 90}
_QUARTERS = {0: "", 0.25: "¼", 0.5: "½", 0.75: "¾"}


def dn_of_inches(text: str) -> int | None:
    """Return the DN of a size that is marked as inches or NPS, or None for other text.

    >>> [dn_of_inches(text) for text in ('2"', "1½ in", "NPS 2-1/2", "6in", "50")]
    [50, 40, 65, 150, None]
    """
    spaced = re.sub(r"(?<=\d)(?=[¼½¾])", " ", text.strip())
    found = _INCHES.fullmatch(unicodedata.normalize("NFKC", spaced))
    if not found or not (found["nps"] or found["mark"]):
        return None
    inches = Fraction((found["whole"] or "0").replace(",", "."))
    inches += Fraction(int(found["top"] or 0), int(found["bottom"] or 1))
    if inches >= 4 and inches.denominator == 1:
        return 25 * int(inches)
    return _DN_BY_NPS.get(float(inches))


def nps_of(dn: int) -> str | None:
    """Return the NPS of a DN size, or None if it has none.

    >>> [nps_of(dn) for dn in (20, 40, 50, 150, 70)]
    ['¾', '1½', '2', '6', None]
    """
    if dn >= 100 and dn % 25 == 0:
        return str(dn // 25)
    inches = next((inches for inches, small in _DN_BY_NPS.items() if small == dn), None)
    return None if inches is None else f"{int(inches) or ''}{_QUARTERS[inches % 1]}"


def flange_of_class(text: str) -> str | None:
    """Return the code of an ASME flange class, or None for other text.

    >>> [flange_of_class(text) for text in ("300#", "CL300", "class 150", "PN16")]
    ['ANSI300', 'ANSI300', 'ANSI150', None]
    """
    found = _CLASS.fullmatch(text.strip())
    return f"ANSI{found[1]}" if found and not text.strip().isdecimal() else None
