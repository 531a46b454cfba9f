"""A snapshot, and the shape in which it is stored.

Snapshots are stored, so keys may be added but never renamed. See docs/database.md.
"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, fields
from typing import Any, TypedDict

from configurator.errors import InputError, quoted
from configurator.selection.configuration import Configuration

FORMAT = 1

#: A `Phrase` as JSON keeps it: its template, then its values.
PhraseData = Sequence[Any]


class ChoiceData(TypedDict):
    slot: str
    label: str
    value: str
    name: str | None


class SettingData(TypedDict):
    """A set point within the range of the part that holds it."""

    set_point: str
    part: PhraseData
    low_barg: float
    value_barg: float
    high_barg: float


class FactorData(TypedDict):
    name: PhraseData
    value: float
    assumed: bool
    source: str


class SizingData(TypedDict):
    body_cg: float | None
    shape_factor: float | None
    rating_barg: float | None
    mop_barg: float | None
    mip_barg: float | None
    formula: Sequence[str]
    loss_formula: str | None
    shape_name: str | None
    factors: list[FactorData]
    #: Inlet pressure, and the capacity or the loss there.
    curve: list[tuple[float, float]]


class BodyData(TypedDict):
    role: str
    name: str
    dn: int
    flange: str
    face_to_face_letter: str | None
    face_to_face_mm: float | None
    weight_kg: float | None
    dimensions_mm: dict[str, float]
    threads: dict[str, str]
    bare_only: bool
    suspect: list[str]
    figure: str | None
    source: str | None


class ItemData(TypedDict):
    name: PhraseData
    suspect: bool


class FindingData(TypedDict):
    rule: str
    level: str
    message: PhraseData
    source: str


class SheetData(TypedDict):
    """What a datasheet shows besides the duty and the configuration."""

    #: The family's row of the catalog.
    family: dict[str, Any]
    body_material: str | None
    materials: list[list[str]]
    approvals: list[str]
    choices: list[ChoiceData]
    settings: list[SettingData]
    sizing: SizingData
    bodies: list[BodyData]
    items: list[ItemData]
    findings: list[FindingData]
    #: Each document's title, with the places in it that were used.
    sources: list[tuple[str, list[str]]]


@dataclass(frozen=True, kw_only=True)
class Summary:
    """A configuration and its duty as they stood at one time."""

    format: int = FORMAT
    tag: str | None
    project: str | None
    #: None until it is saved.
    revision: int | None = None
    #: How many of it the project needs.
    quantity: int = 1
    #: The user who saved it, where that is known.
    saved_by: str | None = None
    saved_at: str
    catalog_version: str
    #: The keywords of the `Duty`.
    typed: Mapping[str, Any]
    #: The duty as it was understood, under the keys of the JSON output.
    duty: Mapping[str, Any]
    configuration: Configuration

    def to_json(self) -> dict[str, Any]:
        """What `saved show` prints."""
        own = {each.name: getattr(self, each.name) for each in fields(Summary)}
        return own | {"configuration": self.configuration.to_json()}


@dataclass(frozen=True, kw_only=True)
class Snapshot(Summary):
    """A summary with all else that its datasheet shows, so that it needs no catalog."""

    sheet: SheetData
    #: Language, then English text, then its translation.
    translations: Mapping[str, Mapping[str, str]]

    def summary(self) -> Summary:
        """The small part of it, for lists that may be very long."""
        return Summary(**{each.name: getattr(self, each.name) for each in fields(Summary)})

    def stored(self) -> dict[str, Any]:
        """The plain data that the database keeps and the templates see."""
        return self.to_json() | {"sheet": self.sheet, "translations": self.translations}

    @classmethod
    def from_stored(cls, data: Mapping[str, Any]) -> "Snapshot":
        """The snapshot that this release or an earlier one stored."""
        if data["format"] > FORMAT:
            raise InputError(f"{quoted(data['tag'])} was saved by a newer release. Install that.")
        known = {each.name: data[each.name] for each in fields(cls) if each.name in data}
        known["configuration"] = Configuration.from_json(data["configuration"])
        return cls(**known)
