"""A discount as it is typed."""

import re
from decimal import Decimal

from configurator.errors import OptionError, quoted

_PERCENTAGE = re.compile(r"\s*(\d{1,3}(?:[.,]\d{1,4})?)\s*(%?)\s*", re.ASCII)


def read_discount(text: str | None) -> Decimal:
    """The discount in percent.

    >>> read_discount("12%"), read_discount("7,5 %"), read_discount(None)
    (Decimal('12'), Decimal('7.5'), Decimal('0'))
    """
    if text is None or text == "":
        return Decimal(0)
    typed = str(text).replace("\u00a0", " ").replace("\u202f", " ")
    found = _PERCENTAGE.fullmatch(typed)
    percent = Decimal(found[1].replace(",", ".")) if found else None
    if not found or percent is None or percent > 100:
        problem = f"{quoted(typed)} is not a discount from 0 to 100 %. Write one such as 12%."
        raise OptionError("discount", problem)
    if not found[2] and 0 < percent <= 1:
        problem = f"{quoted(typed)} may be a fraction or a percentage. Write it with %, as in 12%."
        raise OptionError("discount", problem)
    return percent
