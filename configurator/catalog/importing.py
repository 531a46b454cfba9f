"""Works out what a catalog becomes when a folder is imported into it."""

import json
import re
import tomllib
from collections import Counter
from typing import Any, NamedTuple

from configurator.catalog.changes import overlaid
from configurator.catalog.contents import Contents, Key, Row, Tables
from configurator.catalog.folders import Folder, cached_shipped_contents
from configurator.catalog.release_1_0_0 import earlier_rule_file, upgrade_folder
from configurator.catalog.schema import HOUSE_FILE, OWN_SLOTS_FILE, SLOTS_FILE
from configurator.catalog.translations import texts_of, translation_row
from configurator.errors import InputError, raise_problems

#: A line of a rule file that sets something.
_SETTING = re.compile(r"^[^#\n]*?\w+ *=.*", re.MULTILINE)


class Combined(NamedTuple):
    """A catalog with a folder imported, and the notices for the user."""

    contents: Contents
    notices: list[str]


def combine(old: Contents, folder: Folder, replace: bool) -> Combined:
    """Return the catalog with a folder imported. `replace` lets it replace shared rule files."""
    given, notices = upgrade_folder(folder, old)
    if folder.is_whole:
        return Combined(Contents.from_tables(given), notices)
    _keep_other_languages(given["translations"], folder, old)
    files = given["rule_files"]
    if not replace:
        slots = files.get((SLOTS_FILE,))
        if slots and slots != old["rule_files"].get((SLOTS_FILE,), slots):
            earlier = files.get((OWN_SLOTS_FILE,)) or old["rule_files"].get((OWN_SLOTS_FILE,))
            files[OWN_SLOTS_FILE,] = _add_slot_labels(earlier, files.pop((SLOTS_FILE,)))
        raise_problems(
            f"{folder.places['rule_files', (name,)]} would replace rules/{name}, which other "
            "lines use too. Put what is only for your line in its own rule file, and what is for "
            f"every line in rules/{HOUSE_FILE}. To replace the file, import with `replace`."
            for (name,) in files
            if name != OWN_SLOTS_FILE and _needs_replace(name, old, given)
        )
    return Combined(overlaid(old, Contents.from_tables(given)), notices)


def _keep_other_languages(rows: dict[Key, Row], folder: Folder, old: Contents) -> None:
    """Add to a folder's translations the catalog's texts in languages that it has no column for."""
    for key in rows.keys() & old["translations"].keys():
        texts = texts_of(old["translations"][key]) | dict.fromkeys(folder.language_places[key])
        rows[key] = translation_row(key[0], texts | texts_of(rows[key]))


def _needs_replace(name: str, old: Contents, given: Tables) -> bool:
    """Return whether a folder's rule file would overwrite a shared one, probably by mistake.

    An edited copy of the shared file is no mistake. But a folder that brings a product line is
    meant for that line, so it may not change our files for all the others.
    """
    before, after = old["rule_files"].get((name,)), given["rule_files"][name,]
    if before is None or before == after or (name.removesuffix(".toml"),) in old["families"]:
        return False
    if not _SETTING.search(before["text"]):
        return False
    ours = cached_shipped_contents()
    brings_a_line = any(key not in ours["families"] for key in given["families"])
    if name == HOUSE_FILE:
        return brings_a_line and not _is_edited_copy(before, after)
    if (name,) not in ours["rule_files"]:
        others = (row for key, row in old["rule_files"].items() if key not in given["rule_files"])
        is_shared = any(name in row["text"] for row in others)
        return is_shared and not _is_edited_copy(before, after)
    originals = filter(None, [before, earlier_rule_file(name)])
    return brings_a_line or not any(_is_edited_copy(original, after) for original in originals)


def _is_edited_copy(original: Row, file: Row) -> bool:
    """Return whether a rule file has most of the original's settings, whatever their values."""

    def names(text: str) -> Counter[str]:
        return Counter(line.partition("=")[0].strip() for line in _SETTING.findall(text))

    before = names(original["text"])
    return 2 * (before & names(file["text"])).total() > before.total()


def _add_slot_labels(earlier: Row | None, added: Row) -> Row:
    """Return the users' file of slot labels, with those of a folder's slots.toml added."""
    slots: dict[str, dict[str, Any]] = {}
    for file in filter(None, [earlier, added]):
        try:
            entries = tomllib.loads(file["text"])
        except (ValueError, RecursionError) as error:
            raise InputError(f"rules/{file['name']}: it is not valid TOML: {error}.") from None
        for name, entry in entries.items():
            if not isinstance(entry, dict) or {*map(type, entry.values())} - {str, bool}:
                raise InputError(
                    f'rules/{file["name"]}, slot {name}: write it as {name} = {{ label = "…" }}.'
                )
            slots[name] = slots.pop(name, {}) | entry
    lines = [f"# What imported folders have added to {SLOTS_FILE}."]
    for name, entry in slots.items():
        keys = ", ".join(
            f"{_toml_value(key)} = {_toml_value(value)}" for key, value in entry.items()
        )
        lines.append(f"{_toml_value(name)} = {{ {keys} }}")
    return {"name": OWN_SLOTS_FILE, "text": "\n".join([*lines, ""])}


def _toml_value(value: str | bool) -> str:
    return json.dumps(value, ensure_ascii=False)
