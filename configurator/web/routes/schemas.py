"""Describes the API's answers for /openapi.json, from the classes that give their JSON."""

from collections.abc import Callable, Iterable, Mapping
from dataclasses import is_dataclass
from datetime import date
from decimal import Decimal
from functools import cache, partial, reduce
from inspect import isfunction
from operator import or_
from pathlib import Path
from types import GenericAlias, UnionType
from typing import Annotated, Any, Literal, Union, get_args, get_origin, get_type_hints

from pydantic import BaseModel, Field, create_model

from configurator.api import Json, Key, Shape, keys_of


class Error(BaseModel):
    """Why a request is refused."""

    error: str = Field(description="The cause, and the way out.")
    option: str | None = Field(description="The keyword at fault, where one is.")


def schema_of(hint: Any) -> Any:
    """Return the type that describes the JSON of a value of this type."""
    origin, members = get_origin(hint), get_args(hint)
    if origin is Annotated:
        return schema_of(members[-1].source if isinstance(members[-1], Shape) else members[0])
    if isfunction(hint):
        return _model(hint.__name__.title().replace("_", ""), hint)
    if origin in (Union, UnionType):
        return reduce(or_, map(schema_of, members))
    if origin is Literal:
        return hint
    if origin is not None:
        if issubclass(origin, Mapping):
            return GenericAlias(dict, (str, schema_of(members[1])))
        return GenericAlias(list, schema_of(members[0]))
    if hint in (Decimal, date, Path):
        return str
    if hasattr(hint, "to_json") and not issubclass(hint, Json):
        return schema_of(get_type_hints(hint.to_json, include_extras=True)["return"])
    if hasattr(hint, "to_json") or hasattr(hint, "_fields") or is_dataclass(hint):
        return _class_model(hint)
    return hint


@cache
def _class_model(kind: type) -> type[BaseModel]:
    optional = getattr(kind, "OPTIONAL_KEYS", ())
    return _model(kind.__name__, partial(keys_of, kind), optional, kind.__doc__)


@cache
def _model(
    name: str,
    keys: Callable[[], Mapping[str, Key]],
    optional: Iterable[str] = (),
    description: str | None = None,
) -> type[BaseModel]:
    fields: dict[str, Any] = {
        key: (schema_of(hint), Field(None if key in optional else ..., description=text or None))
        for key, (hint, text) in keys().items()
    }
    return create_model(name, __doc__=description and description.partition("\n")[0], **fields)
