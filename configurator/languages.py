"""The languages of documents, and the gettext catalogs that translate our fixed texts.

Babel is imported only when a text is translated, so that `select` starts without it.
"""

import os
from functools import cache, lru_cache
from pathlib import Path

from configurator.errors import InputError
from configurator.files import shipped

ENGLISH = "en"


def translatable(text: str) -> str:
    """Mark a fixed text, so that `make translations` puts it into each language's catalog."""
    return text


def languages(templates: str | os.PathLike[str] | None = None) -> tuple[str, ...]:
    """Return English, and each language that has a .po file in our templates or in the user's."""
    folders = [shipped("templates"), *([Path(templates)] if templates else [])]
    found = {path.stem for folder in folders for path in folder.glob("translations/*.po")}
    return (ENGLISH, *sorted(found - {ENGLISH}))


def read_po(path: Path) -> dict[str, str]:
    """Return the translations in a .po file by their English text; none if there is no file."""
    return _read_po(path, path.stat().st_mtime_ns) if path.is_file() else {}


@lru_cache(maxsize=16)
def _read_po(path: Path, _changed_at: int) -> dict[str, str]:
    from babel.messages import pofile

    try:
        with path.open(encoding="utf-8-sig") as file:
            catalog = pofile.read_po(file, abort_invalid=True)
    except (OSError, ValueError, pofile.PoFileError) as error:
        raise InputError(f"Cannot read {path}: {error}. Mend it, and save it as UTF-8.") from None
    # Obsolete entries count too, because users' copies of our older templates still use them.
    messages = [*catalog.obsolete.values(), *catalog]
    return {str(m.id): str(m.string) for m in messages if m.id and m.string and not m.fuzzy}


def decimal_mark(lang: str) -> str:
    """Return a language's decimal mark: a point or a comma."""
    if lang == ENGLISH:
        return "."
    from babel import UnknownLocaleError, numbers

    try:
        return "," if numbers.get_decimal_symbol(lang) == "," else "."
    except (ValueError, UnknownLocaleError):
        return "."


@cache
def own_name(lang: str) -> str:
    """Return what a language's speakers call it.

    >>> own_name("fr")
    'Français'
    """
    from babel import Locale, UnknownLocaleError

    try:
        name = Locale.parse(lang).display_name or lang
    except (ValueError, UnknownLocaleError):
        return lang
    return name[0].upper() + name[1:]
