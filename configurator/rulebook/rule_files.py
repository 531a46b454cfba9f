"""Reads rule files: checks the shape of their TOML, and resolves their includes."""

import re
import tomllib
from collections.abc import Collection, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass, field
from typing import Any, NamedTuple

from configurator.catalog.schema import HOUSE_FILE
from configurator.errors import InputError, quoted, suggestion
from configurator.files import shipped
from configurator.rulebook import CODES_FOLDER
from configurator.rulebook.syntax import NAME, names_reached

LARGEST_FILE = 200_000
_DEEPEST_INCLUDE = 10
_DEFINITION = re.compile(r"^(?:\[slot\.|\[\[values\.)?(\w+) *[=\]]", re.MULTILINE)

#: Each key with its type. A key that ends in ! is required.
Shape = Mapping[str, type | tuple[type, ...]]

_LISTS: dict[str, Shape] = {
    "rule": dict.fromkeys(["id!", "message!", "source!", "level", "when", "require", "ladder"], str)
    | {"slots": list, "allow": list, "hint": str}
    | dict.fromkeys(["condition", "protective", "fixable"], bool),
    "aim": dict.fromkeys(["id!", "require!", "message!", "source!", "when"], str),
    "item": dict.fromkeys(["part!", "when", "code", "name", "weighs_like"], str)
    | {"weighed": bool, "makers_code": bool},
    "body": dict.fromkeys(["role!", "body!", "build!", "when", "length_known"], str),
    "factor": dict.fromkeys(["name!", "value!", "source!", "when", "assumed"], str),
}
_FILE: Shape = {"include": list, "values": dict, "slot": dict} | dict.fromkeys(_LISTS, list)
#: The keys that only some files have, by the start of their name.
_SETTINGS: dict[str, Shape] = {
    HOUSE_FILE: {"defaults": dict, "pins": dict},
    CODES_FOLDER: {"name!": str, "needs": list, "ceilings": dict},
}
_SLOT: Shape = (
    dict.fromkeys(["from", "column", "when", "message", "default", "needed_when"], str)
    | dict.fromkeys(["label", "prefix", "after"], str)
    | {"values": list, "expects": list, "family": (str, list), "where": dict, "optional": bool}
)
_TOML_TYPES = {str: "a text", list: "a list", dict: "a table", bool: "true or false"}


class RuleError(InputError):
    """An error in a rule file. Its message already names the place."""


class Declaration(NamedTuple):
    """A value, slot, rule or other entry of a rule file, with its place for messages."""

    place: str
    data: Any


@dataclass
class Document:
    """A file together with all that it includes. A later value or slot key replaces an earlier."""

    values: dict[str, Declaration] = field(default_factory=dict)
    slots: dict[str, Declaration] = field(default_factory=dict)
    lists: dict[str, list[Declaration]] = field(default_factory=lambda: {k: [] for k in _LISTS})
    files: list[str] = field(default_factory=list)
    #: The codes of the slam-shuts that can be fitted upstream. None if the line takes none.
    valves: list[str] | None = None
    #: The keys of a code's file or of the house file that are not rules.
    settings: dict[str, Any] = field(default_factory=dict)

    def slots_with(self, later: "Document") -> dict[str, Declaration]:
        """Return the slots of both documents. In a slot that both have, the later keys win."""
        slots = dict(self.slots)
        for name, (place, data) in later.slots.items():
            slots[name] = Declaration(place, slots[name].data | data if name in slots else data)
        return slots


@contextmanager
def at(place: str) -> Iterator[None]:
    """Put this place before the message of any input error that does not name one yet."""
    try:
        yield
    except RuleError:
        raise
    except InputError as error:
        raise RuleError(f"{place}: {error}") from None


def check_shape(data: object, shape: Shape) -> dict[str, Any]:
    """Return the TOML table, or raise an error for an unknown, missing or wrongly typed key."""
    if not isinstance(data, dict):
        raise InputError("it should be a table of keys and values.")
    types = {key.rstrip("!"): kind for key, kind in shape.items()}
    for key, value in data.items():
        if key not in types:
            raise InputError(f"there is no key {quoted(key)}. {suggestion(key, types)}")
        if not isinstance(value, kind := types[key]):
            first = kind[0] if isinstance(kind, tuple) else kind
            raise InputError(f"{key} should be {_TOML_TYPES.get(first, 'a number')}.")
    if missing := [key[:-1] for key in shape if key[-1] == "!" and key[:-1] not in data]:
        raise InputError(f"add the key {', '.join(missing)}.")
    return data


def texts(value: object, key: str) -> list[str]:
    """Return a text or whole number, or a list of them, as a list of texts."""
    members = value if isinstance(value, list) else [value]
    if not all(type(member) in (str, int) for member in members):
        raise InputError(f"{key} should hold texts.")
    return [str(member) for member in members]


class Library:
    """All the rule files of a catalog."""

    def __init__(self, files: Mapping[str, str]) -> None:
        self.files = files
        self._parsed: dict[str, tuple[list[str], Document]] = {}

    def toml(self, name: str, shape: Shape | None = None) -> dict[str, Any]:
        """Return the parsed TOML of one file, checked against `shape` if that is given."""
        if name not in self.files:
            raise InputError(f"there is no file rules/{name}. {suggestion(name, self.files)}")
        with at(f"rules/{name}"):
            if len(self.files[name]) > LARGEST_FILE:
                raise InputError(f"it is over {LARGEST_FILE:,} characters. Split it.")
            try:
                data = tomllib.loads(self.files[name])
            except (ValueError, RecursionError) as error:
                raise InputError(f"it is not valid TOML: {error}.") from None
            return check_shape(data, shape) if shape else data

    def names(self, without: Collection[str]) -> set[str]:
        """Return every word that a file may define as a slot or value, found without parsing."""
        texts = (text for file, text in self.files.items() if file not in without)
        return {name for text in texts for name in _DEFINITION.findall(text)}

    def document(self, *names: str) -> Document:
        """Return these files as one document, each after the files that it includes."""
        whole = Document()
        for name in names:
            self._include(name, whole, ())
        return whole

    def _include(self, name: str, whole: Document, path: tuple[str, ...]) -> None:
        if name in path or len(path) > _DEEPEST_INCLUDE:
            raise InputError(f"includes go round in a circle, or too deep, at {name}.")
        if name in whole.files:
            return
        if name not in self._parsed:
            self._parsed[name] = self._read(name)
        includes, own = self._parsed[name]
        for included in includes:
            with at(f"rules/{name}"):
                self._include(included, whole, (*path, name))
        whole.files.append(name)
        whole.settings |= own.settings
        whole.values |= own.values
        whole.slots = whole.slots_with(own)
        for kind, entries in own.lists.items():
            whole.lists[kind] += entries

    def _later_values(self, name: str, data: dict[str, Any]) -> dict[str, Any]:
        """Return our values that an older copy of a shared file lacks, and others now read."""
        ours = shipped("rules") / name
        if not name.startswith("common/") or not ours.is_file():
            return {}
        if (text := ours.read_text("utf-8")) == self.files[name]:
            return {}
        values = tomllib.loads(text).get("values", {})
        elsewhere = [text for file, text in self.files.items() if file != name]
        own = data.get("values", {})
        read = (
            n for n in values if n[0] == "_" and n not in own and any(n in t for t in elsewhere)
        )
        expressions = {n: v for n, v in values.items() if isinstance(v, str) and n not in own}
        return {
            n: values[n] for n in names_reached(expressions, *read) & values.keys() - own.keys()
        }

    def _read(self, name: str) -> tuple[list[str], Document]:
        file = f"rules/{name}"
        more = next((keys for start, keys in _SETTINGS.items() if name.startswith(start)), {})
        data, own = self.toml(name, {**_FILE, **more}), Document()
        with at(file):
            includes = texts(data.get("include", []), "include")
            own.settings = {key: value for key, value in data.items() if key not in _FILE}
            for key in (*data.get("values", {}), *data.get("slot", {})):
                if not NAME.fullmatch(key):
                    raise InputError(f"{quoted(key)} is no name. Use a to z, digits and _.")
        for key, value in (self._later_values(name, data) | data.get("values", {})).items():
            place = f"{file}, value {key}"
            if isinstance(value, list) and value and isinstance(value[0], dict):
                own.values |= _cases(place, key, value)
            else:
                own.values[key] = Declaration(place, str(value))
        for key, slot in data.get("slot", {}).items():
            with at(place := f"{file}, slot {key}"):
                own.slots[key] = Declaration(place, check_shape(slot, _SLOT))
        for kind, shape in _LISTS.items():
            for number, entry in enumerate(data.get(kind, []), 1):
                called = entry.get("id", number) if isinstance(entry, dict) else number
                with at(place := f"{file}, {kind} {called}"):
                    own.lists[kind].append(Declaration(place, check_shape(entry, shape)))
        return includes, own


def _cases(place: str, name: str, cases: list[Any]) -> dict[str, Declaration]:
    """Return a text that is declared case by case, as one value for each case, in a chain."""
    values = {}
    for number, case in enumerate(cases, 1):
        with at(here := f"{place}, case {number}"):
            is_last = number == len(cases)
            check_shape(case, {"text!": str} if is_last else {"when!": str, "text!": str})
        expression = repr(case["text"])
        if not is_last:
            expression += f" if ({case['when']}) else {name}__{number + 1}"
        values[name if number == 1 else f"{name}__{number}"] = Declaration(here, expression)
    return values
