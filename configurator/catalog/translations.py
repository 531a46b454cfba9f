"""Catalog and rule texts in another language, from the catalog's translations table."""

import re

from configurator.catalog.contents import Contents
from configurator.duty.phrases import PLACEHOLDER

LANGUAGES = ("it", "fr")

_JOINTS = re.compile(r"(, |; |: |(?<=\.) )")
_DIGITS = re.compile(r"\d+(?:\.\d+)?")


def translate(contents: Contents, text: str, language: str) -> str:
    """The whole text, or else each of its clauses. What has no translation stays English.

    In the table, # stands for any number, so that "table #" serves for every table.
    """
    if (whole := _look_up(contents, text, language)) is not None:
        return whole
    clauses = _JOINTS.split(text)
    return "".join(_look_up(contents, clause, language) or clause for clause in clauses)


def _look_up(contents: Contents, text: str, language: str) -> str | None:
    table = contents["translations"]
    found: str | None = table.get((text,), {}).get(language)
    if found is not None:
        return found if keeps_placeholders(text, found) else None
    found = table.get((_DIGITS.sub("#", text),), {}).get(language)
    numbers = _DIGITS.findall(text)
    if found is None or found.count("#") != len(numbers):
        return None
    return re.sub("#", lambda _: numbers.pop(0).replace(".", ","), found)


def keeps_placeholders(english: str, translated: str) -> bool:
    """A translation that drops or garbles a number is worse than none."""
    return set(PLACEHOLDER.findall(english)) == set(PLACEHOLDER.findall(translated))
