"""A snapshot, and the shape in which it is stored.

Keys may be added but never renamed. upgrades.py fills in those that an older release lacked.
"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, fields
from typing import Annotated, Any, ClassVar, NotRequired, TypedDict

from configurator.duty.phrases import Phrase
from configurator.json_data import Json, Keys
from configurator.languages import translatable
from configurator.selection.configuration import Configuration, Item
from configurator.selection.request import DutyJson
from configurator.snapshot.line_facts import OwnValue
from configurator.snapshot.upgrades import FORMAT, upgrade_snapshot

_LOUD = translatable(
    "The regulator may be loud, by an estimate of {low_dba} to {high_dba}. "
    "Check the site's noise limit; a silencer or an enclosure may be needed."
)
_LOUD_UNSILENCED = translatable(
    "Without its silencer the regulator would reach an estimated {low_dba} to {high_dba}. "
    "The level with the silencer is to be confirmed at order."
)

#: A `Phrase` as JSON keeps it: its template, then its values.
PhraseData = Sequence[Any]


class ChoiceData(TypedDict):
    """The part that was chosen for one slot."""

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


class FactorData(TypedDict):
    """A factor that corrects the capacity."""

    name: PhraseData
    value: float
    assumed: bool
    source: str


class SizingData(TypedDict):
    """The coefficients, formula and curve of a datasheet's sizing section."""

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
    """The dimensions, materials and maker of one body."""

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
    """One line of the bill of materials."""

    name: PhraseData
    suspect: bool
    #: Whether its code is the maker's own, and not ours.
    makers_code: bool


class FindingData(TypedDict):
    """A warning or note, with a message that can be translated."""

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
    #: The names of the two classes above that are given for this set point, not as a best case.
    exact_classes: list[str]
    #: The code of practice in use.
    code_name: str
    #: The estimate's `low_dba`, `high_dba` and `is_loud`.
    noise: dict[str, Any] | None
    #: Sentences to add to a section of the datasheet: limits, sizing, items or questions.
    caveats: dict[str, list[str]]
    choices: list[ChoiceData]
    settings: list[SettingData]
    sizing: SizingData
    bodies: list[BodyData]
    items: list[ItemData]
    findings: list[FindingData]
    #: Each document's title, with the places in it that were used.
    sources: list[tuple[str, list[str]]]


@dataclass(frozen=True, kw_only=True)
class Summary(Json):
    """A configuration and its duty as they were at one time."""

    JSON_KEYS: ClassVar[Keys] = (
        *("format", "tag", "project", "revision", "quantity", "saved_by", "saved_at"),
        *("catalog_version", "typed", "duty", "configuration", "release"),
    )

    format: Annotated[int, "The format in which it was stored."] = FORMAT
    tag: str | None
    project: str | None
    revision: Annotated[int | None, "None until it is saved."] = None
    quantity: Annotated[int, "How many of it the project needs."] = 1
    saved_by: Annotated[str | None, "The user who saved it, where that is known."] = None
    saved_at: str
    catalog_version: str
    typed: Annotated[Mapping[str, Any], "The keywords of the `Duty`."]
    duty: DutyJson
    configuration: Configuration
    release: Annotated[str | None, "The release that chose it; null before 1.2.0."] = None


@dataclass(frozen=True, kw_only=True)
class Snapshot(Summary):
    """A summary with the rest of its datasheet's data, so that it needs no catalog."""

    sheet: SheetData
    #: Language, then English text, then its translation.
    translations: Mapping[str, Mapping[str, str]]

    @property
    def headline(self) -> Phrase:
        """The product in a few words."""
        main = self.sheet["bodies"][-1]
        sizes = dict.fromkeys([main["dn"], main["outlet_dn"]])
        values = {"name": main["name"], "dn": "/".join(map(str, sizes)), "flange": main["flange"]}
        return Phrase("{name} DN {dn} {flange}", values)

    @property
    def named_items(self) -> list[tuple[Item, Phrase]]:
        """The bill of materials, with names that can be put in another language."""
        names = (Phrase.from_stored(item["name"]) for item in self.sheet["items"])
        return list(zip(self.configuration.items, names, strict=True))

    @property
    def condition_phrases(self) -> list[Phrase]:
        """The conditions that someone must meet for the configuration to be valid."""
        return self._warnings(conditions=True)

    @property
    def warning_phrases(self) -> list[Phrase]:
        """The warnings that are not conditions, and one where the noise is high."""
        warnings, noise = self._warnings(conditions=False), self.sheet["noise"]
        if noise and noise["is_loud"]:
            warnings.append(
                Phrase(
                    _LOUD
                    if self.configuration.choices.get("silencer", "none") == "none"
                    else _LOUD_UNSILENCED,
                    {key: noise[key] for key in ("low_dba", "high_dba")},
                )
            )
        return warnings

    @property
    def not_included(self) -> list[Phrase]:
        """The equipment that is specified but not supplied; none for a single device."""
        return []

    def _warnings(self, conditions: bool) -> list[Phrase]:
        stored = (finding["message"] for finding in self.sheet["findings"])
        pairs = zip(self.configuration.findings, map(Phrase.from_stored, stored), strict=True)
        return [text for f, text in pairs if f.level == "warning" and f.condition == conditions]

    def summary(self) -> Summary:
        """Return the snapshot without its datasheet's data, for long lists."""
        return Summary(**{each.name: getattr(self, each.name) for each in fields(Summary)})

    def stored(self) -> dict[str, Any]:
        """Return the plain data that the database keeps and the templates see."""
        details = {"sheet": self.sheet, "translations": self.translations}
        return self.to_json() | {"format": FORMAT} | details

    @classmethod
    def from_stored(cls, data: Mapping[str, Any]) -> "Snapshot":
        """Read a snapshot that this release or an earlier one stored."""
        return cls(**stored_fields(cls, data))


def stored_fields(kind: type[Summary], stored: Mapping[str, Any]) -> dict[str, Any]:
    """Upgrade a stored snapshot, and return the values of the fields of a snapshot class."""
    data = upgrade_snapshot(stored)
    known = {each.name: data[each.name] for each in fields(kind) if each.name in data}
    return known | {"configuration": Configuration.from_json(data["configuration"])}
