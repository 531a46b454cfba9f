"""The models of the API's requests and answers, which /openapi.json describes."""

import typing
from collections.abc import Callable, Iterable, Mapping
from dataclasses import is_dataclass
from datetime import date, datetime
from decimal import Decimal
from functools import cache, partial, reduce
from inspect import isfunction
from operator import or_
from pathlib import Path
from types import GenericAlias, UnionType
from typing import Annotated, Any, Literal, get_args, get_origin, get_type_hints

from pydantic import BaseModel, ConfigDict, Field, create_model

from configurator import api
from configurator.web.replies import Refusal


class Error(BaseModel):
    """Why a request is refused."""

    error: str = Field(description="The cause, and the way out.")
    option: str | None = Field(description="The keyword at fault, where one is.")


def schema_of(hint: Any) -> Any:
    """Return the type that describes the JSON of a value of this type."""
    origin, members = get_origin(hint), get_args(hint)
    if origin is Annotated:
        return schema_of(members[-1].source if isinstance(members[-1], api.Shape) else members[0])
    if isfunction(hint):
        return _model(hint.__name__.title().replace("_", ""), hint)
    if origin in (typing.Union, UnionType):
        return reduce(or_, map(schema_of, members))
    if origin is Literal:
        return hint
    if origin is not None:
        if issubclass(origin, Mapping):
            return GenericAlias(dict, (str, schema_of(members[1])))
        return GenericAlias(list, schema_of(members[0]))
    if hint in (Decimal, date, datetime, Path):
        return str
    if hasattr(hint, "to_json") and not issubclass(hint, api.Json):
        return schema_of(get_type_hints(hint.to_json, include_extras=True)["return"])
    if hasattr(hint, "to_json") or hasattr(hint, "_fields") or is_dataclass(hint):
        return _class_model(hint)
    return hint


@cache
def _class_model(kind: type) -> type[BaseModel]:
    optional = getattr(kind, "OPTIONAL_KEYS", ())
    return _model(kind.__name__, partial(api.keys_of, kind), optional, kind.__doc__)


@cache
def _model(
    name: str,
    keys: Callable[[], Mapping[str, api.Key]],
    optional: Iterable[str] = (),
    description: str | None = None,
) -> type[BaseModel]:
    fields: dict[str, Any] = {
        key: (schema_of(hint), Field(None if key in optional else ..., description=text or None))
        for key, (hint, text) in keys().items()
    }
    return create_model(name, __doc__=description and description.partition("\n")[0], **fields)


_EXAMPLE = {"inlet": "2..5bar", "outlet": "300mbar", "flow": "1500Sm3/h"}
_NOT_JSON = "The body must be one JSON object, sent with `Content-Type: application/json`."


class _Body(BaseModel):
    """A request's body. An unknown key is refused, for a misspelt option would go unnoticed."""

    model_config = ConfigDict(extra="forbid", strict=True)


#: Text, or a number where it needs no unit.
_Text = str | int | float


class CaseBody(_Body):
    """An operating case. What it leaves out comes from the duty."""

    name: _Text
    inlet: _Text | None = None
    flow: _Text | None = None
    temperature: _Text | None = None


_TYPES: dict[str, Any] = {
    "text": _Text | None,
    "names": list[str] | str | None,
    "pins": dict[str, _Text] | None,
    "cases": list[CaseBody | str] | None,
    "switch": bool,
}


def _body_of(name: str, description: str, options: Mapping[str, api.Option], **config: Any) -> Any:
    """Return the model of a body that has a key for each of these options."""
    fields: dict[str, Any] = {}
    for key, option in options.items():
        default = getattr(api.Duty(), key) if option.form == "switch" else None
        fields[key] = (
            _TYPES[option.form] | bool if "yes" in option.choices else _TYPES[option.form],
            Field(default, title=option.label, description=f"{option.help}."),
        )
    return create_model(name, __base__=_Body, __doc__=description, __cls_kwargs__=config, **fields)


if typing.TYPE_CHECKING:

    class DutyBody(_Body): ...

    class StationLayout(_Body): ...
else:
    DutyBody = _body_of(
        "Duty", "What is needed.", api.DUTY_OPTIONS, json_schema_extra={"examples": [_EXAMPLE]}
    )
    StationLayout = _body_of(
        "StationLayout", "What a station is to have. The rest is designed.", api.STATION_OPTIONS
    )


class StationBody(DutyBody, StationLayout):
    """A station's duty, and what the station is to have."""


class SaveBody(_Body):
    """A duty whose best configuration is to be saved, or with `station` its station."""

    tag: str
    project: str | None = None
    quantity: int = Field(1, ge=1, le=10**6)
    duty: DutyBody
    station: StationLayout | None = None


class ProjectBody(_Body):
    """A project's name."""

    project: str


class NewNameBody(ProjectBody):
    """A project, and a name that no other has."""

    new: str


class SettingsBody(ProjectBody):
    """A project, and what its offers are to say."""

    customer: str | None = None
    reference: str | None = None
    discount: str | None = Field(None, examples=["12%"])
    valid: str | int | None = Field(None, examples=["30d"])
    terms: str | None = None


class IssueBody(SettingsBody):
    """A project to issue. What is given here overrides its settings."""

    lang: str | None = None
    units: Literal["metric", "us"] | None = None
    datasheets: bool = True


class ItemBody(ProjectBody):
    """An item of a project, and what to change of it."""

    tag: str
    quantity: int | None = None
    price: str | None = Field(None, examples=["1200 EUR", "none"])
    discount: str | None = None
    text: str | None = None
    optional: bool | None = None
    withdraw: bool | None = None


def duty_of(body: BaseModel) -> api.Duty:
    """Return the duty that a request's body gives."""
    return api.Duty(**body.model_dump(exclude_unset=True, exclude=set(StationLayout.model_fields)))


def layout_of(body: BaseModel) -> dict[str, Any]:
    """Return the keywords of `Catalog.station` that a request's body gives."""
    return body.model_dump(include=set(StationLayout.model_fields), exclude_none=True)


def refusal_of_invalid(error: Mapping[str, Any]) -> Refusal:
    """Return the refusal for one of pydantic's validation errors."""
    names = [name for name in error["loc"][1:] if isinstance(name, str)]
    if len(names) > 1 and names[0] in ("duty", "station", "defaults"):
        del names[0]
    if not names:
        return Refusal(400, _NOT_JSON)
    option = names[0]
    if error["type"] == "extra_forbidden":
        return Refusal(
            400, f"{api.quoted(option)} is not an option. /openapi.json lists them.", option
        )
    if error["type"] == "missing":
        return Refusal(400, f"`{option}` is missing.", option)
    return Refusal(400, f"`{option}`: {error['msg']}.", option)
