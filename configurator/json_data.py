"""Turns results into JSON, and describes that JSON, from the results' own attributes."""

from collections.abc import Mapping
from dataclasses import fields, is_dataclass
from datetime import date
from decimal import Decimal
from functools import cache
from pathlib import PurePath
from types import UnionType
from typing import Annotated, Any, ClassVar, NamedTuple, Union, get_args, get_origin, get_type_hints

#: Prices have at most so many digits after the point.
DECIMALS = 4
Keys = tuple[str | tuple[str, str], ...]
_PLAIN_TYPES = frozenset({str, int, float, bool, type(None)})


class Key(NamedTuple):
    """The type and the description of one key of a JSON object."""

    type: Any
    description: str = ""


class Shape(NamedTuple):
    """In `Annotated`, marks a dict that already is JSON, and says which keys it has."""

    #: The type whose JSON it is, or a function that gives its keys.
    source: Any


class Json:
    """A result whose JSON is made of its attributes. /openapi.json is made of the same."""

    #: The keys in order; by default a dataclass's fields. A key is an attribute's name, or a pair
    #: of the key and the path to its value, as in ("tag", "saved.tag").
    JSON_KEYS: ClassVar[Keys] = ()
    #: The keys that are left out where their value is None.
    OPTIONAL_KEYS: ClassVar[tuple[str, ...]] = ()

    def to_json(self) -> dict[str, Any]:
        """Return the result as plain data."""
        return json_of(self)


def json_of(result: Any, **given: Any) -> dict[str, Any]:
    """Return a result's JSON. A key in `given` gets that value, and its attribute is not read."""
    data, optional = {}, getattr(result, "OPTIONAL_KEYS", ())
    for key, path in _paths(result.__class__).items():
        if key in given:
            data[key] = given[key]
            continue
        value = result
        for name in path:
            value = None if value is None else getattr(value, name)
        if value is not None or key not in optional:
            data[key] = to_plain(value)
    return data


def to_plain(value: Any) -> Any:
    """Return any value as plain data. Money becomes text, so that it stays exact.

    >>> to_plain({"prices": (Decimal("12.5"), None)})
    {'prices': ['12.50', None]}
    """
    if type(value) in _PLAIN_TYPES:
        return value
    if hasattr(value, "to_json"):
        return value.to_json()
    if isinstance(value, Mapping):
        return {key: to_plain(member) for key, member in value.items()}
    if hasattr(value, "_fields"):
        return json_of(value)
    if isinstance(value, Decimal):
        return amount_text(value)
    if isinstance(value, date):
        return value.isoformat()
    if isinstance(value, PurePath):
        return str(value)
    return [to_plain(member) for member in value]


def amount_text(amount: Decimal) -> str:
    """Return an amount with two decimals, or more where they are not zero.

    >>> amount_text(Decimal("12.5000")), amount_text(Decimal("0.1250"))
    ('12.50', '0.125')
    """
    return f"{amount:.{DECIMALS}f}".removesuffix("0").removesuffix("0")


def keys_of(kind: type) -> dict[str, Key]:
    """Return the type and the description of each key in the JSON of a class."""
    return {key: _key_at(kind, path) for key, path in _paths(kind).items()}


@cache
def _paths(kind: Any) -> dict[str, list[str]]:
    """Return each JSON key of a class, with the attributes that lead to its value."""
    declared = getattr(kind, "JSON_KEYS", ()) or getattr(kind, "_fields", ())
    keys = declared or [each.name for each in fields(kind)]
    pairs = ((key, key) if isinstance(key, str) else key for key in keys)
    return {key: path.split(".") for key, path in pairs}


def _key_at(kind: Any, path: list[str]) -> Key:
    """Describe the attribute at a path, from its annotation or from its property's docstring."""
    name, *rest = path
    attribute = getattr(kind, name, None)
    if function := getattr(attribute, "fget", None) or getattr(attribute, "func", None):
        hint = get_type_hints(function, include_extras=True)["return"]
        description = (function.__doc__ or "").partition("\n")[0]
    else:
        hint = _hints(kind)[name]
        declared = kind.__dataclass_fields__.get(name) if is_dataclass(kind) else None
        description = declared.metadata.get("description", "") if declared else ""
    if get_origin(hint) is Annotated and isinstance(get_args(hint)[-1], str):
        hint, description = get_args(hint)
    if not rest:
        return Key(hint, description)
    may_be_none = type(None) in get_args(hint)
    inner = _key_at(get_args(hint)[0] if get_origin(hint) in (Union, UnionType) else hint, rest)
    return Key(inner.type | None if may_be_none else inner.type, inner.description or description)


@cache
def _hints(kind: type) -> dict[str, Any]:
    return get_type_hints(kind, include_extras=True)
