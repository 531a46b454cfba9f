"""A designed station, its JSON and the names of its parts. Messages are in station-texts.toml."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from decimal import Decimal
from typing import Annotated, Any, NamedTuple

from configurator.duty.options import StationOptions
from configurator.duty.phrases import Phrase
from configurator.explain.noise import NoiseBand
from configurator.json_data import Json, Shape, json_of
from configurator.languages import translatable
from configurator.selection.configuration import Chosen, Configuration, Item
from configurator.selection.findings import Finding
from configurator.selection.request import Request
from configurator.station.ladder import Rung

#: What each rung of the ladder is called inside a sentence.
RUNGS = {
    "upso": translatable("UPSO"),
    "standby": translatable("standby regulator"),
    "working": translatable("working regulator"),
    "monitor": translatable("monitor"),
    "accelerator": translatable("accelerator"),
    "relief": translatable("relief valve"),
    "opso": translatable("working slam-shut"),
    "standby_opso": translatable("standby slam-shut"),
}
STAGE = translatable("Stage {number}")


class Line(Chosen):
    """One line or relief valve of a station: an ordinary selection, with its own duty."""

    JSON_KEYS = ("typed", *Chosen.JSON_KEYS)

    @property
    def typed(self) -> dict[str, Any]:
        """The keywords with which `select` gives this line."""
        return self.request.duty.stated()


@dataclass(frozen=True)
class Relief(Json):
    """A stage's relief: a creep valve that we only specify, or a full one from the catalog."""

    JSON_KEYS = (
        *("kind", "set_barg", "flow_sm3h", "quantity", ("configuration", "valve.configuration")),
        *(("typed", "valve.typed"), ("duty", "valve.request")),
    )
    OPTIONAL_KEYS = ("typed", "duty")

    kind: Annotated[str, "creep or full."]
    set_barg: float
    flow_sm3h: float
    quantity: int
    valve: Line | None = None


class Stage(NamedTuple):
    """One step down in pressure. Each of its lines is an ordinary selection."""

    working: Line
    standby: Line | None
    mop_barg: float
    limit_barg: float
    set_points: Annotated[
        tuple[Rung, ...], "The set points of the devices that are fitted, rising."
    ]
    relief: Relief


class Heater(NamedTuple):
    """The heat for the whole flow: net, and with the margin."""

    duty_kw: float
    gas_out_c: Annotated[float, "The gas behind the heater."]
    rated_kw: float


class Failure(NamedTuple):
    """One thing going wrong, what then acts, and the farthest that the pressure goes."""

    failure: str
    stage: int
    acts: str
    pressure_barg: float
    limit_barg: float


@dataclass(frozen=True)
class Requirement(Json):
    """Something that we specify but do not supply: a filter, a heater or a creep valve."""

    JSON_KEYS = ("kind", "quantity", ("text", "phrase"))

    kind: str
    quantity: int
    phrase: Phrase


class NoStation(NamedTuple):
    """The JSON where no station is possible."""

    duty: Request
    stages: Annotated[tuple[Stage, ...], "Always empty."]
    reasons: tuple[Finding, ...]


@dataclass(frozen=True, kw_only=True)
class Station(Json):
    """A whole station. Where none is possible it has no stages, and `reasons` says why."""

    JSON_KEYS = (
        *("conditions", ("duty", "request"), "working_lines", "standby_lines", "stages", "heater"),
        *("inlet_dn", "outlet_dn", ("pipe_velocity", "options.pipe_velocity"), "ped"),
        *(("noise_dba", "noise"), "failures", "items", "requirements", "weight_kg"),
        *("weight_complete", "price", "currency", "findings"),
    )

    request: Request = field(repr=False)
    options: StationOptions
    reasons: tuple[Finding, ...] = ()
    stages: tuple[Stage, ...] = ()
    working_lines: int = 0
    standby_lines: int = 0
    heater: Heater | None = None
    inlet_dn: int | None = None
    outlet_dn: int | None = None
    ped: Annotated[
        Mapping[str, str],
        "The indicative category of the inlet and the outlet pipework, where the PED applies.",
    ] = field(default_factory=dict)
    noise: NoiseBand | None = None
    failures: tuple[Failure, ...] = ()
    items: tuple[Item, ...] = ()
    requirements: tuple[Requirement, ...] = ()
    weight_kg: Annotated[
        float | None, "Of the catalog's parts: a lower limit unless `weight_complete`."
    ] = None
    weight_complete: bool = False
    price: Decimal | None = None
    currency: str | None = None
    findings: tuple[Finding, ...] = ()

    def to_json(self) -> dict[str, Any]:
        """Return what `station` prints."""
        return json_of(self if self.stages else NoStation(self.request, (), self.reasons))

    def as_configuration(self) -> Configuration:
        """Return the station as one configuration, so that it can be saved, listed and quoted."""
        last = self.stages[-1].working.configuration
        names = " and ".join(dict.fromkeys(s.working.configuration.name for s in self.stages))
        lines = f"{self.working_lines}+{self.standby_lines}"
        codes = (stage.working.configuration.code for stage in self.stages)
        return Configuration(
            code="/".join([f"STATION-{lines}", *codes]),
            family=last.family,
            name=f"Station {lines}, {names}",
            choices={slot: last.choices[slot] for slot in ("dn", "flange") if slot in last.choices},
            load=max(stage.working.configuration.load or 0 for stage in self.stages) or None,
            weight_kg=self.weight_kg,
            weight_complete=self.weight_complete,
            dimensions_mm={},
            items=self.items,
            findings=self.findings,
            price=self.price,
            currency=self.currency,
            unpriced=tuple(item.code for item in self.items if item.price is None),
            preheat_kw=self.heater.duty_kw if self.heater else None,
        )

    @property
    def conditions(self) -> tuple[str, ...]:
        """What someone must provide or confirm for the station to be valid."""
        return tuple(finding.message for finding in self.findings if finding.condition)


#: A station as its `to_json` gives it.
StationJson = Annotated[dict[str, Any], Shape(Station | NoStation)]
