"""The cells of a row that have no column in the database, kept together as JSON.

They are a line's own columns, the cells of an open table, and the limits that a brochure does not
set. The last kind is NULL in its column, like what is not published, and `none` here.
"""

import json
from collections.abc import Mapping
from functools import lru_cache
from math import isfinite
from typing import Any

from configurator.catalog.schema import EXTRAS, OUTLET
from configurator.errors import InputError, quoted

#: Begins the name of each table and column of a line's own, so that none can clash with ours.
OWN = "own_"
NO_LIMIT = "none"

Extras = Mapping[str, float | str]


def packed(extras: Extras) -> str | None:
    return json.dumps(extras, ensure_ascii=False, sort_keys=True) if extras else None


def is_packed(text: str) -> bool:
    return _parsed(text) is not None


def extras_of(row: Mapping[str, Any]) -> Extras:
    if not (text := row.get(EXTRAS)):
        return {}
    if (extras := _parsed(text)) is None:
        raise InputError(f"In the database, {quoted(text)} is no JSON object of numbers and texts.")
    return extras


@lru_cache(maxsize=16384)
def _parsed(text: str) -> Extras | None:
    try:
        data = json.loads(text, parse_int=float)
    except (ValueError, RecursionError):
        return None
    if not isinstance(data, dict):
        return None
    plain = (
        type(cell) is str or (type(cell) is float and isfinite(cell)) for cell in data.values()
    )
    return data if all(plain) else None


def without_limit(row: Mapping[str, Any], column: str) -> bool:
    """Whether the brochure sets no such limit, as opposed to not publishing it."""
    return row.get(column) is None and extras_of(row).get(column) == NO_LIMIT


def unpacked(row: Mapping[str, Any]) -> dict[str, Any]:
    """A row as a seed file has it, with each of its extras in a column."""
    cells = {name: value for name, value in row.items() if name != EXTRAS}
    if OUTLET in cells:
        cells[OUTLET] = cells[OUTLET] or None
    if row.get(EXTRAS) and is_packed(row[EXTRAS]):
        cells |= {name: value for name, value in extras_of(row).items() if cells.get(name) is None}
    return cells


def is_lower_limit(column: str) -> bool:
    return not {"min", "advised"}.isdisjoint(column.split("_"))


def is_limit(column: str) -> bool:
    return is_lower_limit(column) or "max" in column.split("_")
