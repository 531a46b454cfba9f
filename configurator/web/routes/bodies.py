"""The bodies that the API takes."""

from collections.abc import Mapping
from typing import TYPE_CHECKING, Any

from pydantic import BaseModel, ConfigDict, Field, create_model

from configurator.api import OPTIONS, Duty, quoted
from configurator.web.replies import Refusal

_EXAMPLE = {"inlet": "2..5bar", "outlet": "300mbar", "flow": "1500Sm3/h"}
_NOT_JSON = "The body must be one JSON object, sent with `Content-Type: application/json`."


class _Body(BaseModel):
    """A request's body. An unknown key is refused, for a misspelt option would go unnoticed."""

    model_config = ConfigDict(extra="forbid", strict=True)


#: Text, or a number where it needs no unit.
_Text = str | int | float
_OPTION_FIELDS: dict[str, Any] = {
    name: (_Text | None, Field(None, title=option.label, description=f"{option.help}."))
    for name, option in OPTIONS.items()
}


class _DutyBase(_Body):
    model_config = ConfigDict(json_schema_extra={"examples": [dict(_EXAMPLE)]})

    families: list[str] | str | None = Field(None, description="Only these families.")
    pins: dict[str, _Text] | None = Field(None, description="Slots held to a value, any or none.")
    enforce: list[str] | str | None = Field(None, description="Warnings to treat as errors.")
    strict: bool = Field(False, description="Treat every warning as an error.")
    ped_monitor: bool = Field(True, description="The monitor serves as a PED safety accessory.")


if TYPE_CHECKING:
    DutyBody = _DutyBase
else:
    DutyBody = create_model("Duty", __base__=_DutyBase, __doc__="What is needed.", **_OPTION_FIELDS)


class StationLayout(_Body):
    """What a station is to have. Whatever is left out is designed."""

    lines: str | int | None = Field(None, description="Working and standby lines, as 2+1.")
    stages: int | None = Field(None, description="1 or 2.")
    relief: str | None = Field(None, description="creep or full.")
    pipe_velocity: str | None = Field(None, description="The highest, as 20m/s.")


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
