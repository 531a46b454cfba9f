"""A designed station, its JSON and the names of its parts. Messages are in station-texts.toml."""

from collections.abc import Collection, Mapping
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
    "creep_relief": translatable("creep valve"),
    "relief": translatable("relief valve"),
    "opso": translatable("working slam-shut"),
    "standby_opso": translatable("standby slam-shut"),
}
#: What the ladder's rungs for the two kinds of relief are called in a sentence.
RUNGS |= {"creep": RUNGS["creep_relief"], "full": RUNGS["relief"]}
#: What each kind of equipment is called.
KINDS = {
    "valve": translatable("Isolating valve"),
    "filter": translatable("Filter"),
    "heater": translatable("Heater"),
    "slam-shut": translatable("Slam-shut"),
    "monitor": translatable("Monitor"),
    "regulator": translatable("Regulator"),
    "creep relief": translatable("Creep valve"),
    "relief": translatable("Relief"),
    "temperature switch": translatable("Temperature"),
    "non-return valve": translatable("Non-return"),
}
SUPPLY = {
    "kept": translatable("kept"),
    "reduced": translatable("reduced"),
    "lost": translatable("lost"),
}
STAGE = translatable("Stage {number}")


def rung_names(names: Collection[str]) -> dict[str, str]:
    """Return what each of a stage's set points is called, given the names of them all."""
    called = RUNGS | ({} if "creep_relief" in names else {"relief": RUNGS["creep"]})
    if "standby" not in names:  # all lines have the same set points
        called |= {"working": translatable("regulator"), "opso": translatable("slam-shut")}
    return called


class Line(Chosen):
    """One line or relief valve of a station: an ordinary selection, with its own duty."""

    JSON_KEYS = ("typed", *Chosen.JSON_KEYS)

    @property
    def typed(self) -> dict[str, Any]:
        """The keywords with which `select` gives this line."""
        return self.request.duty.stated()


@dataclass(frozen=True)
class Relief(Json):
    """A stage's relief valve. A creep valve is only specified unless one in the catalog fits."""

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


#: The keys of a stage that can hold a selection.
ROLES = ("working", "standby", "relief", "creep_relief")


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
    creep_relief: Annotated[Relief | None, "The creep valve, where `relief` is a full one."] = None

    @property
    def lines(self) -> dict[str, Line]:
        """The selections that the stage has, by role: working, standby, relief or creep_relief."""
        creep = self.creep_relief.valve if self.creep_relief else None
        found = zip(ROLES, (self.working, self.standby, self.relief.valve, creep), strict=True)
        return {role: line for role, line in found if line}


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
    shuts: Annotated[tuple[str, ...], "The lines that end up shut, the failed one among them."]
    supply: Annotated[str, "kept, reduced or lost."]
    kind: Annotated[str, "The name of its text, such as fails_open."]
    line: Annotated[str, "The line that fails."]
    velocity_ms: Annotated[float | None, "Where the line then carries the whole flow."] = None
    outlet_temperature_c: Annotated[float | None, "Where the gas then leaves colder."] = None


class Pipe(NamedTuple):
    """A header, or a pipe that each line has."""

    kind: str
    name: str
    dn: int
    flange: str
    rated_barg: Annotated[float, "The pressure that it must be rated for."]


@dataclass(frozen=True)
class Equipment(Json):
    """One tagged piece of a station."""

    JSON_KEYS = (
        "tag",
        "line",
        "kind",
        ("text", "phrase"),
        "stage",
        "set_barg",
        "is_built_in",
        "is_included",
        "is_actuated",
    )

    kind: str
    phrase: Phrase
    stage: int | None = None
    set_barg: float | None = None
    is_built_in: Annotated[bool, "Whether it shares the regulator's body."] = False
    is_included: Annotated[bool, "Whether it is from the catalog, and not only specified."] = False
    tag: str = ""
    line: Annotated[str | None, "None on the outlet header."] = None
    is_actuated: Annotated[bool, "Whether the line's temperature switch closes it."] = False


@dataclass(frozen=True)
class Requirement(Json):
    """Something that we specify but do not supply, such as a filter or a heater."""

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
        *("non_return", "equipment", "pipes"),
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
    non_return: Annotated[bool, "Whether each line has a non-return valve."] = False
    equipment: Annotated[tuple[Equipment, ...], "Each line's, in the order of flow."] = ()
    pipes: tuple[Pipe, ...] = ()
    items: tuple[Item, ...] = ()
    requirements: tuple[Requirement, ...] = ()
    weight_kg: Annotated[
        float | None, "Of the catalog's parts: a lower limit unless `weight_complete`."
    ] = None
    weight_complete: bool = False
    price: Decimal | None = None
    currency: str | None = None
    findings: tuple[Finding, ...] = ()
    #: The ids of the lines' own warnings that the station answers.
    covered_warnings: tuple[str, ...] = ()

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
