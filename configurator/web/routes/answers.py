"""The answers, as /openapi.json describes them. docs/commands.md has their further keys."""

from typing import Annotated, Any, Literal

from pydantic import BaseModel, Field


class Error(BaseModel):
    """Why a request is refused."""

    error: str
    option: str | None = Field(description="The keyword at fault, where one is.")


class Finding(BaseModel):
    """A reason for a refusal, a warning or a note."""

    rule: str
    level: Literal["error", "warning", "note"]
    message: str
    source: str


class Item(BaseModel):
    """A line of the bill of materials. Money is text, so that it stays exact."""

    code: str
    name: str
    quantity: int
    price: str | None
    currency: str | None


class Configuration(BaseModel):
    """One valid way to build a family. A number is in the unit that its name ends in."""

    conditions: list[str] = Field(description="What must be true for it to be valid.")
    code: str
    family: str
    name: str
    choices: dict[str, str]
    capacity_sm3h: float | None
    load: float | None
    velocity_ms: float | None
    pressure_loss_bar: float | None
    preheat_kw: float | None
    weight_kg: float | None
    weight_complete: bool
    face_to_face_mm: float | None
    items: list[Item]
    findings: list[Finding]
    price: str | None
    currency: str | None
    unpriced: list[str]


class Fix(BaseModel):
    """A change to the duty that makes a family valid."""

    message: str
    set: dict[str, str]
    unpin: list[str]
    pin: dict[str, str]


class Rejection(BaseModel):
    """A family that has no valid configuration."""

    family: str
    reasons: list[Finding]
    causes: list[list[Finding]]
    fixes: list[Fix]


Understood = Annotated[dict[str, Any], Field(description="The duty as it was understood.")]


class Selection(BaseModel):
    conditions: list[str]
    duty: Understood
    count: int
    why_first: str | None
    configurations: list[Configuration]
    rejected: list[Rejection]


class FamilyOptions(BaseModel):
    count: int
    slots: dict[str, list[str]]
    extras: dict[str, list[str]]
    refused: dict[str, dict[str, str]]


class Options(BaseModel):
    duty: Understood
    families: dict[str, FamilyOptions]
    rejected: list[Rejection]


class Checked(BaseModel):
    configuration: Configuration
    checks: list[dict[str, Any]]


class Explanation(BaseModel):
    duty: Understood
    count: int
    rejected: list[Rejection]
    valid: list[Checked]


class Capacity(BaseModel):
    family: str
    choices: dict[str, str]
    capacity_sm3h: float
    valid_up_to_sm3h: float


class Capacities(BaseModel):
    capacities: list[Capacity]
    rejected: list[Rejection]


class Line(BaseModel):
    typed: dict[str, Any]
    duty: Understood
    configuration: Configuration


class Stage(BaseModel):
    working: Line
    standby: Line | None
    limit_barg: float | None
    relief: dict[str, Any] | None


class Station(BaseModel):
    """A station. Where none is possible it has no stages, and reasons."""

    duty: Understood
    stages: list[Stage]
    reasons: list[Finding] = []
    working_lines: int = 0
    standby_lines: int = 0
    conditions: list[str] = []
    findings: list[Finding] = []
    items: list[Item] = []


class Saved(BaseModel):
    """A revision of a tag."""

    project: str | None
    tag: str
    revision: int
    saved_at: str
    catalog_version: str


class SavedList(BaseModel):
    saved: list[Saved]


class Row(BaseModel):
    row: int
    tag: str | None
    status: Literal["ok", "no-match", "error"]
    message: str | None
    best: Configuration | None
    fix: Fix | None


class Batch(BaseModel):
    rows: list[Row]
    ignored_columns: list[str]
    notices: list[str]


class Quote(BaseModel):
    """An offer. With anything unpriced, the total is null."""

    project: str
    lines: list[dict[str, Any]]
    total: str | None
    currency: str | None
    unpriced: list[str]
