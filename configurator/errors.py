"""The errors that users see.

A message names an option by its keyword in backticks, as in `heating_value` or `device=relief`.
Each interface shows that in its own way: the terminal as a flag, the page as a field's label.
"""

from collections.abc import Iterable, Iterator
from contextlib import contextmanager

_MOST_LISTED = 16
_MOST_PROBLEMS = 20
_LONGEST_QUOTE = 60


class InputError(Exception):
    """Bad input, or an unusable database or file. The message names the cause and the way out."""

    #: The keyword of the option that is at fault, where one is.
    option: str | None = None


class DatabaseError(InputError):
    """The database cannot be used for any request."""


class LockedError(DatabaseError):
    """Another program has held the database's lock for too long."""


class LostConnectionError(DatabaseError):
    """The database's server stopped, or the connection broke, during a transaction."""


class MissingGrantError(DatabaseError):
    """The database's role lacks a right. The message names the GRANT, and no address."""


class NotFoundError(InputError):
    """The record that was asked for does not exist."""


class OptionError(InputError):
    """Bad input in one option, so that a prompt, a sheet or a form can point to it."""

    option: str

    def __init__(self, option: str, problem: str) -> None:
        super().__init__(option, problem)
        self.option = option
        self.problem = problem

    def __str__(self) -> str:
        return f"`{self.option}`: {self.problem}"


@contextmanager
def about_option(option: str) -> Iterator[None]:
    """Turn any input error inside the block into an error about this option."""
    try:
        yield
    except InputError as error:
        raise OptionError(option, problem_of(error)) from None


def problem_of(error: InputError) -> str:
    """Return an error's message without the name of its option."""
    return error.problem if isinstance(error, OptionError) else str(error)


def quoted(text: str) -> str:
    """Return a user's text quoted for a message: short, and with control characters escaped."""
    return repr(text if len(text) <= _LONGEST_QUOTE else text[:_LONGEST_QUOTE] + "…")


def suggestion(typed: str, known: Iterable[str]) -> str:
    """Return a sentence that suggests the closest known word, or else lists the known words."""
    from difflib import get_close_matches

    by_lower = {word.lower(): word for word in known}
    if close := get_close_matches(typed[:_LONGEST_QUOTE].lower(), by_lower, n=1):
        return f"Did you mean {by_lower[close[0]]}?"
    words = list(by_lower.values())
    more = ", …" if len(words) > _MOST_LISTED else "."
    return f"Choose from {', '.join(words[:_MOST_LISTED])}{more}" if words else ""


def raise_problems(problems: Iterable[str]) -> None:
    """Raise one error that lists the problems, if there are any."""
    if found := list(problems):
        more = len(found) - _MOST_PROBLEMS
        lines = found[:_MOST_PROBLEMS] + ([f"… and {more} more."] if more > 0 else [])
        raise InputError("\n".join(lines))
