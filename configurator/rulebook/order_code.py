"""A maker's own order code, from a pattern such as N7-{dn:3}-{pilot}."""

import re
from collections.abc import Mapping
from typing import NamedTuple

from configurator.rulebook.runtime import Values
from configurator.rulebook.terms import Choices, Term

#: A name, and perhaps the number of digits to which it is filled up with zeros.
FIELD = re.compile(r"\{([a-z_][a-z0-9_.]*)(?::0?(\d))?\}")


class OrderCode(NamedTuple):
    pattern: str
    terms: Mapping[str, Term]

    def fill(self, values: Values, choices: Choices) -> str | None:
        """The code, in which a part that is not fitted is left out. None if a field is missing."""
        found = {name: term.get(values, choices) for name, term in self.terms.items()}
        if None in found.values():
            return None

        def text(field: re.Match[str]) -> str:
            value = found[field[1]]
            plain = f"{value:.10g}" if isinstance(value, float) else str(value)
            return ("" if plain == "none" else plain).zfill(int(field[2] or 0))

        return FIELD.sub(text, self.pattern)
