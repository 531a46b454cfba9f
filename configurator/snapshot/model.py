"""A snapshot, and the shape in which it is stored.

Snapshots are stored, so keys may be added but never renamed; see docs/database.md. `earlier.py`
fills in those that release 1.0.0 lacked.
"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, fields
from typing import Any, NotRequired, TypedDict

from configurator.duty.phrases import Phrase
from configurator.errors import InputError, quoted
from configurator.selection.configuration import Configuration, Item
from configurator.snapshot.line_facts import OwnValue

FORMAT = 1
LOUD = (
    "The regulator may be loud, by an estimate of {low_dba} to {high_dba}. "
    "Check the site's noise limit; a silencer or an enclosure may be needed."
)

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


class LimitData(TypedDict):
    """A limit of the item as it is configured, with the id of the rule that sets it."""

    value: float
    rule: str
    #: Of the flow's limit only.
    by_velocity: NotRequired[bool]


class NoiseData(TypedDict):
    low_dba: float
    high_dba: float
    is_loud: bool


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
    #: A sentence on the formula's units, or on how a capacity table is read.
    legend: str
    loss_formula: str | None
    shape_name: str | None
    factors: list[FactorData]
    #: Inlet pressure, and the capacity or the loss there.
    curve: list[tuple[float, float]]
    #: The inlet pressure at which the curve changes to the formula for critical flow.
    critical_from_barg: float | None
    wide_open_cg: float | None
    #: The temperature to which a heater must warm the gas.
    heated_c: float | None


class BodyData(TypedDict):
    role: str
    name: str
    dn: int
    outlet_dn: int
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
    #: Of the body alone, where the length with its built-in devices is not published.
    bare_face_to_face_mm: float | None
    maker: str | None
    #: Who published its brochure.
    publisher: str | None
    operation: str | None
    fail_mode: str | None
    tubing: str | None
    accuracy_group: float | None
    body_material: str | None
    materials: list[list[str]]
    approvals: list[str]


class ItemData(TypedDict):
    name: PhraseData
    suspect: bool
    #: Whether its code is the maker's own, and not ours.
    makers_code: bool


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
    limits: dict[str, LimitData]
    #: The limits that the maker says there are none of.
    no_limit: list[str]
    own_values: list[OwnValue]
    accuracy_class: float | None
    lock_up_class: float | None
    #: Those of the two that are given for this set point, and not as the best that is possible.
    exact_classes: list[str]
    #: The code of practice in use.
    code_name: str
    noise: NoiseData | None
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

    @property
    def headline(self) -> Phrase:
        """The product in a few words."""
        main = self.sheet["bodies"][-1]
        sizes = dict.fromkeys([main["dn"], main.get("outlet_dn", main["dn"])])
        values = {"name": main["name"], "dn": "/".join(map(str, sizes)), "flange": main["flange"]}
        return Phrase("{name} DN {dn} {flange}", values)

    @property
    def named_items(self) -> list[tuple[Item, Phrase]]:
        """The bill of materials, with names that can be put in another language."""
        names = (Phrase.from_json(item["name"]) for item in self.sheet["items"])
        return list(zip(self.configuration.items, names, strict=True))

    @property
    def condition_phrases(self) -> list[Phrase]:
        """What someone must provide or confirm for it to be valid."""
        return self._warnings(conditions=True)

    @property
    def warning_phrases(self) -> list[Phrase]:
        """The warnings that are not conditions, and one where the noise is high."""
        warnings, noise = self._warnings(conditions=False), self.sheet.get("noise")
        if noise and noise["is_loud"]:
            band = {"low_dba": noise["low_dba"], "high_dba": noise["high_dba"]}
            warnings.append(Phrase(LOUD, band))
        return warnings

    @property
    def not_included(self) -> list[Phrase]:
        """What is specified with it but not supplied. A single device has nothing of the kind."""
        return []

    def _warnings(self, conditions: bool) -> list[Phrase]:
        pairs = zip(self.configuration.findings, self.sheet["findings"], strict=True)
        return [
            Phrase.from_json(kept["message"])
            for finding, kept in pairs
            if finding.level == "warning" and self.configuration.is_condition(finding) == conditions
        ]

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
