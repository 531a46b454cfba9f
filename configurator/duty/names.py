"""Names as people type them."""

import re
import unicodedata
from collections.abc import Iterable
from functools import lru_cache

from configurator.errors import InputError, quoted, suggestion

YES = frozenset({"yes", "y", "true", "1", "si", "vero", "oui", "vrai", "ja", "wahr", "verdadero"})
NO = frozenset({"no", "n", "false", "0", "falso", "non", "faux", "nein", "falsch"})

_LONGEST_NAME = 200
_NOT_TEXT = re.compile("[\0\ud800-\udfff]")


@lru_cache(maxsize=4096)
def name_key(text: str) -> str:
    """A name without case, accents, spaces or punctuation. A mark inside a number stays.

    >>> name_key("V/25 MP"), name_key("Oxygène"), name_key("2.5")
    ('v25mp', 'oxygene', '2.5')
    """
    plain = unicodedata.normalize("NFKD", text).casefold()
    return "".join(re.findall(r"[^\W_]|(?<=\d)[.,](?=\d)", plain))


def naturally(text: str) -> str:
    """A key that sorts table 9 before table 10."""
    return re.sub(r"\d+", lambda number: number[0].zfill(6), text.lower())


def resolve(typed: str, known: Iterable[str], what: str) -> str:
    """The known name that was meant."""
    names = list(known)
    if typed in names:
        return typed
    for name in names:
        if name_key(name) == name_key(typed):
            return name
    raise InputError(f"{quoted(typed)} is not {what}. {suggestion(typed, names)}".strip())


def check_name(name: str, what: str) -> str:
    """A tag, a project or a session's name: any text that both databases can hold."""
    if not name.strip() or len(name) > _LONGEST_NAME or _NOT_TEXT.search(name):
        raise InputError(
            f"The {what} {quoted(name)} must be text of 1 to {_LONGEST_NAME} characters."
        )
    return name.strip()
