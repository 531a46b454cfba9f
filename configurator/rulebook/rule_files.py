"""Rule files as TOML: their shape, and how a family's file takes in shared ones."""

import re
import tomllib
from collections.abc import Collection, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass, field
from typing import Any, NamedTuple

from configurator.catalog.schema import HOUSE_FILE as HOUSE_FILE
from configurator.errors import InputError, quoted, suggestion

LARGEST_FILE = 200_000
_DEEPEST_INCLUDE = 10
NAME = re.compile(r"_?[a-z][a-z0-9_]{0,60}", re.ASCII)
_DEFINITION = re.compile(r"^(?:\[slot\.|\[\[values\.)?(\w+) *[=\]]", re.MULTILINE)

#: Each key with its type. A key that ends in ! is required.
Shape = Mapping[str, type | tuple[type, ...]]

_LISTS: dict[str, Shape] = {
    "rule": dict.fromkeys(["id!", "message!", "source!", "level", "when", "require", "ladder"], str)
    | {"slots": list, "allow": list, "condition": bool, "protective": bool},
    "item": dict.fromkeys(["part!", "when", "code", "name", "weighs_like"], str)
    | {"weighed": bool, "makers_code": bool},
    "body": dict.fromkeys(["role!", "body!", "build!", "when", "length_known"], str),
    "factor": dict.fromkeys(["name!", "value!", "source!", "when", "assumed"], str),
}
_FILE: Shape = {"include": list, "values": dict, "slot": dict} | dict.fromkeys(_LISTS, list)
CODES_FOLDER = "codes/"
#: The keys that only some files have, by the start of their name.
_SETTINGS: dict[str, Shape] = {
    HOUSE_FILE: {"defaults": dict, "pins": dict},
    CODES_FOLDER: {"name!": str, "needs": list, "ceilings": dict},
}
_SLOT: Shape = dict.fromkeys(
    ["from", "column", "when", "message", "default", "needed_when", "label", "prefix", "after"], str
) | {
    "values": list,
    "expects": list,
    "family": (str, list),
    "where": dict,
    "optional": bool,
}
_TOML_TYPES = {str: "a text", list: "a list", dict: "a table", bool: "true or false"}


class RuleError(InputError):
    """A fault in a rule file, with its place already named."""


class Declaration(NamedTuple):
    """Something declared in a rule file."""

    place: str
    data: Any


@dataclass
class Document:
    """A file together with all that it includes. A later value or slot key replaces an earlier."""

    values: dict[str, Declaration] = field(default_factory=dict)
    slots: dict[str, Declaration] = field(default_factory=dict)
    lists: dict[str, list[Declaration]] = field(
        default_factory=lambda: {name: [] for name in _LISTS}
    )
    files: list[str] = field(default_factory=list)
    #: The keys of a code's file or of the house file that are no rules.
    settings: dict[str, Any] = field(default_factory=dict)


@contextmanager
def at(place: str) -> Iterator[None]:
    try:
        yield
    except RuleError:
        raise
    except InputError as error:
        raise RuleError(f"{place}: {error}") from None


def check_shape(data: object, shape: Shape) -> dict[str, Any]:
    if not isinstance(data, dict):
        raise InputError("it should be a table of keys and values.")
    types = {key.rstrip("!"): kind for key, kind in shape.items()}
    for key, value in data.items():
        if key not in types:
            raise InputError(f"there is no key {quoted(key)}. {suggestion(key, types)}")
        if not isinstance(value, kind := types[key]):
            first = kind[0] if isinstance(kind, tuple) else kind
            raise InputError(f"{key} should be {_TOML_TYPES.get(first, 'a number')}.")
    if lacking := [key[:-1] for key in shape if key[-1] == "!" and key[:-1] not in data]:
        raise InputError(f"add the key {', '.join(lacking)}.")
    return data


def texts(value: object, key: str) -> list[str]:
    """One text or whole number, or a list of them."""
    members = value if isinstance(value, list) else [value]
    if not all(type(member) in (str, int) for member in members):
        raise InputError(f"{key} should hold texts.")
    return [str(member) for member in members]


class Library:
    """All the rule files of a catalog."""

    def __init__(self, files: Mapping[str, str]) -> None:
        self.files = files
        self._own: dict[str, tuple[list[str], Document]] = {}

    def toml(self, name: str) -> dict[str, Any]:
        if name not in self.files:
            raise InputError(f"there is no file rules/{name}. {suggestion(name, self.files)}")
        with at(f"rules/{name}"):
            if len(self.files[name]) > LARGEST_FILE:
                raise InputError(f"it is over {LARGEST_FILE:,} characters. Split it.")
            try:
                return tomllib.loads(self.files[name])
            except (ValueError, RecursionError) as error:
                raise InputError(f"it is not valid TOML: {error}.") from None

    def names(self, without: Collection[str]) -> set[str]:
        """Every word that a file may define as a slot or a value, found without parsing."""
        texts = (text for file, text in self.files.items() if file not in without)
        return {name for text in texts for name in _DEFINITION.findall(text)}

    def document(self, *names: str) -> Document:
        """These files as one, each after those that it includes."""
        whole = Document()
        for name in names:
            self._include(name, whole, ())
        return whole

    def _include(self, name: str, whole: Document, path: tuple[str, ...]) -> None:
        if name in path or len(path) > _DEEPEST_INCLUDE:
            raise InputError(f"includes go round in a circle, or too deep, at {name}.")
        if name in whole.files:
            return
        if name not in self._own:
            self._own[name] = self._read(name)
        includes, own = self._own[name]
        for included in includes:
            with at(f"rules/{name}"):
                self._include(included, whole, (*path, name))
        whole.files.append(name)
        whole.settings |= own.settings
        whole.values |= own.values
        for slot, entry in own.slots.items():
            earlier = whole.slots[slot].data if slot in whole.slots else {}
            whole.slots[slot] = Declaration(entry.place, earlier | entry.data)
        for kind, entries in own.lists.items():
            whole.lists[kind] += entries

    def _read(self, name: str) -> tuple[list[str], Document]:
        file = f"rules/{name}"
        data = self.toml(name)
        own = Document()
        with at(file):
            more = next((keys for start, keys in _SETTINGS.items() if name.startswith(start)), {})
            includes = texts(check_shape(data, {**_FILE, **more}).get("include", []), "include")
            own.settings = {key: value for key, value in data.items() if key not in _FILE}
            for key in (*data.get("values", {}), *data.get("slot", {})):
                if not NAME.fullmatch(key):
                    raise InputError(f"{quoted(key)} is no name. Use a to z, digits and _.")
        for key, value in data.get("values", {}).items():
            place = f"{file}, value {key}"
            is_cases = isinstance(value, list) and value and isinstance(value[0], dict)
            own.values |= (
                _cases(place, key, value) if is_cases else {key: Declaration(place, str(value))}
            )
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
    """Return a text that is declared case by case, as values that each lead on to the next case."""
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
