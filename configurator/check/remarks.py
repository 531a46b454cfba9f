"""What the check has to say."""

from collections.abc import Mapping
from typing import NamedTuple


class Remark(NamedTuple):
    """Something odd in a catalog. It is a problem unless it is `known`."""

    check: str
    message: str
    #: What an erratum must match to cover it.
    about: Mapping[str, object] = {}
    #: The erratum that does.
    known: str | None = None


class Proof(NamedTuple):
    """What the check has shown of one family."""

    family: str
    #: A duty for which it is valid, as `Duty`'s keywords; None if none was found.
    duty: Mapping[str, str] | None
    #: How many of its own parts some duty chooses, and how many known answers it gives.
    parts: int
    answers: int
