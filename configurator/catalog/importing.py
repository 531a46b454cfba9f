"""Works out what a catalog becomes when a folder is imported into it."""

import json
import re
import tomllib
from collections import Counter
from typing import Any, NamedTuple

from configurator.catalog.changes import overlaid
from configurator.catalog.contents import Contents, Key, Row, Tables, describe_row
from configurator.catalog.folders import Folder, cached_shipped_contents
from configurator.catalog.release_1_0_0 import earlier_rule_file, upgrade_folder
from configurator.catalog.schema import HOUSE_FILE, OWN_SLOTS_FILE, SLOTS_FILE, TABLES
from configurator.catalog.translations import texts_of, translation_row
from configurator.errors import InputError, raise_problems

_NOTHING_TO_PRUNE = (
    "Nothing is pruned: the folder has no line with both its row of families and its bodies."
)
#: A line of a rule file that sets something.
_SETTING = re.compile(r"^[^#\n]*?\w+ *=.*", re.MULTILINE)


class Combined(NamedTuple):
    """A catalog with a folder imported, and the notices for the user."""

    contents: Contents
    notices: list[str]


def combine(old: Contents, folder: Folder, replace: bool, prune: bool = False) -> Combined:
    """Return the catalog with a folder imported.

    `replace` lets it replace shared rule files, and `prune` removes the rows that its lines had.
    """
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
    _mark_parts_with_springs(given, old)
    new = overlaid(old, Contents.from_tables(given))
    left = _left_over(new, given)
    if prune:
        tables = new.to_tables()
        for table, key in left:
            del tables[table][key]
        if not _whole_lines(given):
            notices.append(_NOTHING_TO_PRUNE)
        return Combined(Contents.from_tables(tables), notices)
    if left:
        named = "; ".join(dict.fromkeys(_described(table, key) for table, key in left))
        notices.append(
            f"These stay in the catalog, though they are no longer in the folder: {named}. To "
            "remove them, import with --prune. To keep one for saved work, put it back with yes "
            "in a column discontinued."
        )
    return Combined(new, notices)


def _mark_parts_with_springs(given: Tables, old: Contents) -> None:
    """Set `has_springs` of the catalog's pilots and switches for which a folder brings springs."""
    lines = _whole_lines(given)
    for ranges, table in (("spring_ranges", "pilots"), ("switch_springs", "pressure_switches")):
        for key in {key[:2] for key in given[ranges] if key[0] not in lines} - given[table].keys():
            if key in old[table]:
                given[table][key] = {**old[table][key], "has_springs": True}


def _whole_lines(given: Tables) -> set[object]:
    """Return the lines that a folder holds whole: their row of families, and bodies."""
    return {code for (code,) in given["families"]} & {key[0] for key in given["bodies"]}


def _left_over(new: Contents, given: Tables) -> list[tuple[str, Key]]:
    """Return the table and key of each row of the folder's own lines that it no longer has."""
    lines = _whole_lines(given)
    rows = ((table, key, row) for table in TABLES for key, row in new[table].items())
    return [(t, key) for t, key, row in rows if row.get("family") in lines and key not in given[t]]


def _described(table: str, key: Key) -> str:
    return f"the {key[1]} of {key[0]}" if table == "line_rows" else describe_row(table, key)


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
