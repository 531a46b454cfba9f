"""The one error that users see."""

from collections.abc import Iterable
from difflib import get_close_matches

_MOST_LISTED = 16
_MOST_PROBLEMS = 20
_LONGEST_QUOTE = 60


class InputError(Exception):
    """Bad input, or an unusable database or file. The message names the cause and the way out."""


def quoted(text: str) -> str:
    """A user's text, short and free of control characters, for use inside a message."""
    return repr(text if len(text) <= _LONGEST_QUOTE else text[:_LONGEST_QUOTE] + "…")


def suggestion(typed: str, known: Iterable[str]) -> str:
    """A sentence that offers the closest known word, or else lists them."""
    by_lower = {word.lower(): word for word in known}
    if close := get_close_matches(typed[:_LONGEST_QUOTE].lower(), by_lower, n=1):
        return f"Did you mean {by_lower[close[0]]}?"
    words = list(by_lower.values())
    more = ", …" if len(words) > _MOST_LISTED else "."
    return f"Choose from {', '.join(words[:_MOST_LISTED])}{more}" if words else ""


def refuse(problems: Iterable[str]) -> None:
    """Raise one error that lists the problems, if there are any."""
    if found := list(problems):
        more = len(found) - _MOST_PROBLEMS
        lines = found[:_MOST_PROBLEMS] + ([f"… and {more} more."] if more > 0 else [])
        raise InputError("\n".join(lines))
