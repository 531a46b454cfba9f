"""Catalog and rule texts in another language, from the catalog's translations table.

Italian and French have a column each. Every other language is a key of the JSON in `extras`.
"""

import re
from collections.abc import Mapping

from configurator.catalog.contents import Contents, Row
from configurator.catalog.extras import extras_of, packed
from configurator.catalog.schema import EXTRAS
from configurator.duty.phrases import PLACEHOLDER

_COLUMN_LANGUAGES = ("it", "fr")

#: A language, then perhaps a script and a region.
_LANGUAGE_CODE = re.compile(r"([a-z]{2,3})(_[a-z]{4})?(_[a-z]{2}|_[0-9]{3})?")
_CLAUSE_BREAK = re.compile(r"(, |; |: |(?<=\.) )")
_NUMBER = re.compile(r"\d+(?:\.\d+)?")


def translate(contents: Contents, text: str, language: str) -> str:
    """Translate the whole text, or else each clause. What has no translation stays English.

    In the table, # means any number, so that one row "table #" translates every table's name.
    """
    if (whole := _look_up(contents, text, language)) is not None:
        return whole
    clauses = _CLAUSE_BREAK.split(text)
    return "".join(_look_up(contents, clause, language) or clause for clause in clauses)


def _look_up(contents: Contents, text: str, language: str) -> str | None:
    """Return the table's translation of exactly this text, if it has a usable one."""
    found = _stored_text(contents, text, language)
    if found is not None:
        return found if keeps_placeholders(text, found) else None
    found = _stored_text(contents, _NUMBER.sub("#", text), language)
    numbers = _NUMBER.findall(text)
    if found is None or found.count("#") != len(numbers):
        return None
    return re.sub("#", lambda _: numbers.pop(0).replace(".", ","), found)


def _stored_text(contents: Contents, english: str, language: str) -> str | None:
    row = contents["translations"].get((english,))
    return texts_of(row).get(language) if row else None


def keeps_placeholders(english: str, translated: str) -> bool:
    """Return whether a translation has the same {names} as its English text."""
    return set(PLACEHOLDER.findall(english)) == set(PLACEHOLDER.findall(translated))


def languages_in(contents: Contents) -> tuple[str, ...]:
    """Return Italian and French, then the code of every other language that has any text."""
    rows = contents["translations"].values()
    found = {language for row in rows if row[EXTRAS] for language in texts_of(row)}
    return (*_COLUMN_LANGUAGES, *sorted(found.difference(_COLUMN_LANGUAGES)))


def language_code(name: str) -> str | None:
    """Return the standard spelling of a language's code, or None if it is English or no code.

    >>> [language_code(name) for name in ("de", "pt_br", "zh_hant", "en", "german")]
    ['de', 'pt_BR', 'zh_Hant', None, None]
    """
    match = _LANGUAGE_CODE.fullmatch(name.lower())
    if not match or match[0] == "en":
        return None
    language, script, region = match.groups("")
    return language + script.title() + region.upper()


def texts_of(row: Row) -> dict[str, str]:
    """Return the texts in a row of the translations table, by language."""
    columns = {language: row[language] for language in _COLUMN_LANGUAGES if row[language]}
    others = {key: text for key, text in extras_of(row).items() if text and isinstance(text, str)}
    return others | columns


def translation_row(english: str | None, texts: Mapping[str, str | None]) -> Row:
    """Return the row of the translations table that holds these texts, given by language."""
    others = {language: text for language, text in texts.items() if text}
    columns = {language: others.pop(language, None) for language in _COLUMN_LANGUAGES}
    return {"english": english, **columns, EXTRAS: packed(others)}
