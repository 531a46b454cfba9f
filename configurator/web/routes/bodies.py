"""The bodies that the API takes."""

from collections.abc import Mapping
from typing import TYPE_CHECKING, Any

from pydantic import BaseModel, ConfigDict, Field, create_model

from configurator.api import DUTY_OPTIONS, STATION_OPTIONS, Duty, Option, quoted
from configurator.web.replies import Refusal

_EXAMPLE = {"inlet": "2..5bar", "outlet": "300mbar", "flow": "1500Sm3/h"}
_NOT_JSON = "The body must be one JSON object, sent with `Content-Type: application/json`."


class _Body(BaseModel):
    """A request's body. An unknown key is refused, for a misspelt option would go unnoticed."""

    model_config = ConfigDict(extra="forbid", strict=True)


#: Text, or a number where it needs no unit.
_Text = str | int | float
_TYPES: dict[str, Any] = {
    "text": _Text | None,
    "names": list[str] | str | None,
    "pins": dict[str, _Text] | None,
    "switch": bool,
}


def _body_of(name: str, description: str, options: Mapping[str, Option], **config: Any) -> Any:
    """Return the model of a body that has a key for each of these options."""
    fields: dict[str, Any] = {}
    for key, option in options.items():
        default = getattr(Duty(), key) if option.form == "switch" else None
        fields[key] = (
            _TYPES[option.form],
            Field(default, title=option.label, description=f"{option.help}."),
        )
    return create_model(name, __base__=_Body, __doc__=description, __cls_kwargs__=config, **fields)


if TYPE_CHECKING:

    class DutyBody(_Body): ...

    class StationLayout(_Body): ...
else:
    DutyBody = _body_of(
        "Duty", "What is needed.", DUTY_OPTIONS, json_schema_extra={"examples": [_EXAMPLE]}
    )
    StationLayout = _body_of(
        "StationLayout", "What a station is to have. The rest is designed.", STATION_OPTIONS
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


def duty_of(body: BaseModel) -> Duty:
    return Duty(**body.model_dump(exclude_unset=True, exclude=set(StationLayout.model_fields)))


def layout_of(body: BaseModel) -> dict[str, Any]:
    """The keywords of `Catalog.station` that a body gives."""
    return body.model_dump(include=set(StationLayout.model_fields), exclude_none=True)


def refusal_of_invalid(error: Mapping[str, Any]) -> Refusal:
    """The refusal for what pydantic found wrong first."""
    names = [name for name in error["loc"][1:] if isinstance(name, str)]
    if len(names) > 1 and names[0] in ("duty", "station", "defaults"):
        del names[0]
    if not names:
        return Refusal(400, _NOT_JSON)
    option = names[0]
    if error["type"] == "extra_forbidden":
        return Refusal(400, f"{quoted(option)} is not an option. /openapi.json lists them.", option)
    if error["type"] == "missing":
        return Refusal(400, f"`{option}` is missing.", option)
    return Refusal(400, f"`{option}`: {error['msg']}.", option)
