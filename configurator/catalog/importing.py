"""What a folder makes of the catalog that it is imported into."""

import gzip
import json
import re
import tomllib
from collections import Counter
from functools import cache
from pathlib import Path
from typing import Any, NamedTuple

from configurator.catalog.changes import merge, overlaid
from configurator.catalog.contents import Contents, Key, Row
from configurator.catalog.folders import Folder, shipped_contents
from configurator.catalog.schema import OUTLET, OWN_SLOTS_FILE, SLOTS_FILE, TABLES
from configurator.catalog.translations import texts_of, translation_row
from configurator.errors import InputError, refuse

_HOUSE_FILE = "house.toml"
#: What release 1.0.0 shipped. It tells a user's edits from our rows in a folder of that time.
_FIRST_RELEASE = Path(__file__).with_name("release-1.0.0.json.gz")
_SETTING = re.compile(r"^[^#\n]*?\w+ *=.*", re.MULTILINE)

Tables = dict[str, dict[Key, Row]]


class Combined(NamedTuple):
    contents: Contents
    notices: list[str]


def combined(old: Contents, folder: Folder, replace: bool) -> Combined:
    """The catalog with the folder in it. `replace` lets the folder replace shared rule files."""
    if folder.whole and folder.release:
        return Combined(folder.contents, [])
    if folder.whole:
        return _upgraded(old, folder.contents)
    given = _without_stale_copies(folder)
    _keep_other_languages(given["translations"], folder, old)
    files = given["rule_files"]
    if not replace:
        slots = files.get((SLOTS_FILE,))
        if slots and slots != old["rule_files"].get((SLOTS_FILE,), slots):
            earlier = files.get((OWN_SLOTS_FILE,)) or old["rule_files"].get((OWN_SLOTS_FILE,))
            files[OWN_SLOTS_FILE,] = _own_slots(earlier, files.pop((SLOTS_FILE,)))
        refuse(
            f"{folder.places['rule_files', (name,)]} would replace rules/{name}, which other "
            "lines use too. Put what is only for your line in its own rule file, and what is for "
            f"every line in rules/{_HOUSE_FILE}. To replace the file, import with `replace`."
            for (name,) in files
            if name != OWN_SLOTS_FILE and _replaces_unasked(name, old, given)
        )
    return Combined(overlaid(old, Contents({t: rows.values() for t, rows in given.items()})), [])


def _keep_other_languages(rows: dict[Key, Row], folder: Folder, old: Contents) -> None:
    """Add to a folder's translations the catalog's texts in languages that it has no column for."""
    for key in rows.keys() & old["translations"].keys():
        texts = texts_of(old["translations"][key]) | dict.fromkeys(folder.language_places[key])
        rows[key] = translation_row(key[0], texts | texts_of(rows[key]))


_this_release = cache(shipped_contents)


@cache
def first_release() -> Contents:
    """The catalog that release 1.0.0 shipped, in today's columns."""
    stored = json.loads(gzip.decompress(_FIRST_RELEASE.read_bytes()))
    blank = {
        name: {column: 0 if column == OUTLET else None for column in table.names}
        for name, table in TABLES.items()
    }
    return Contents({name: [blank[name] | row for row in rows] for name, rows in stored.items()})


def _upgraded(old: Contents, exported: Contents) -> Combined:
    """A whole catalog from release 1.0.0, brought up to this release as a database would be."""
    first = first_release()
    merged, conflicts = merge(first, _this_release(), exported)
    # The export cannot have meant to remove a file that its release did not know.
    house = old["rule_files"].get((_HOUSE_FILE,))
    if house and (_HOUSE_FILE,) not in exported["rule_files"]:
        merged = overlaid(merged, Contents({"rule_files": [house]}))
    notice = "The folder is from release 1.0.0. What we have changed since then is kept."
    return Combined(merged, [notice, *conflicts])


def _without_stale_copies(folder: Folder) -> Tables:
    """The folder's rows, but for untouched copies of what a later release has changed."""
    first = first_release()
    given = {table: dict(rows) for table, rows in folder.tables.items()}
    copies = [(t, key) for t in given for key, row in given[t].items() if row == first[t].get(key)]
    if copies:
        release = _this_release()
        for table, key in copies:
            if release[table].get(key) != given[table][key]:
                del given[table][key]
    return given


def _replaces_unasked(name: str, old: Contents, given: Tables) -> bool:
    """Whether a file would take the place of a shared one that its folder is not about.

    A folder is about a file if it has an edited copy of it. A folder that brings a product line is
    about that line, so it may not change our files for all the others.
    """
    before, after = old["rule_files"].get((name,)), given["rule_files"][name,]
    if before is None or before == after or (name.removesuffix(".toml"),) in old["families"]:
        return False
    if not _SETTING.search(before["text"]):
        return False
    ours = _this_release()
    brings_a_line = any(key not in ours["families"] for key in given["families"])
    if name == _HOUSE_FILE:
        return brings_a_line and not _is_edited_copy(before, after)
    if (name,) not in ours["rule_files"]:
        others = (row for key, row in old["rule_files"].items() if key not in given["rule_files"])
        is_shared = any(name in row["text"] for row in others)
        return is_shared and not _is_edited_copy(before, after)
    originals = filter(None, [before, first_release()["rule_files"].get((name,))])
    return brings_a_line or not any(_is_edited_copy(original, after) for original in originals)


def _is_edited_copy(original: Row, file: Row) -> bool:
    """Whether a file has most of another's settings, whatever their values."""

    def names(text: str) -> Counter[str]:
        return Counter(line.partition("=")[0].strip() for line in _SETTING.findall(text))

    before = names(original["text"])
    return 2 * (before & names(file["text"])).total() > before.total()


def _own_slots(earlier: Row | None, added: Row) -> Row:
    """The file of users' slot labels, with those of a folder's slots.toml added."""
    slots: dict[str, dict[str, Any]] = {}
    for file in filter(None, [earlier, added]):
        try:
            entries = tomllib.loads(file["text"])
        except (ValueError, RecursionError) as error:
            raise InputError(f"rules/{file['name']}: it is not valid TOML: {error}.") from None
        for name, entry in entries.items():
            if not isinstance(entry, dict) or not all(
                type(v) in (str, bool) for v in entry.values()
            ):
                raise InputError(
                    f'rules/{file["name"]}, slot {name}: write it as {name} = {{ label = "…" }}.'
                )
            slots[name] = slots.pop(name, {}) | entry
    lines = [f"# What imported folders have added to {SLOTS_FILE}."]
    for name, entry in slots.items():
        keys = ", ".join(f"{_toml(key)} = {_toml(value)}" for key, value in entry.items())
        lines.append(f"{_toml(name)} = {{ {keys} }}")
    return {"name": OWN_SLOTS_FILE, "text": "\n".join([*lines, ""])}


def _toml(value: str | bool) -> str:
    return json.dumps(value, ensure_ascii=False)
