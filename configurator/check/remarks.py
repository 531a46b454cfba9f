"""The results of the catalog check: remarks on what is odd, and proofs of what works."""

from collections.abc import Mapping
from typing import NamedTuple


class Remark(NamedTuple):
    """Something odd in a catalog. It is a problem unless it is `known`."""

    check: str
    message: str
    #: The row or values that it is about. An erratum must match them to cover it.
    about: Mapping[str, object] = {}
    #: The code of the erratum that covers it.
    known: str | None = None


class Proof(NamedTuple):
    """What the check has proved about one family."""

    family: str
    #: A duty for which it is valid, as `Duty`'s keywords; None if none was found.
    duty: Mapping[str, str] | None
    #: How many of its own parts some duty chooses, and how many known answers it gives.
    parts: int
    answers: int
