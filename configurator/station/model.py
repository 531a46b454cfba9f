"""A designed station, and its JSON."""

import json
from collections.abc import Mapping
from dataclasses import dataclass, field
from decimal import Decimal
from typing import Any, NamedTuple

from configurator.duty.phrases import Phrase
from configurator.explain.noise import NoiseBand
from configurator.prices.price import amount_text
from configurator.selection.configuration import Chosen, Configuration, Item
from configurator.selection.findings import Finding
from configurator.selection.request import Request
from configurator.station.ladder import Rung
from configurator.station.site import StationOptions


class Relief(NamedTuple):
    """A stage's relief: a creep valve that we only specify, or a full one from the catalog."""

    kind: str
    set_barg: float
    flow_sm3h: float
    quantity: int
    valve: Chosen | None = None

    def to_json(self) -> dict[str, Any]:
        return {
            "kind": self.kind,
            "set_barg": self.set_barg,
            "flow_sm3h": self.flow_sm3h,
            "quantity": self.quantity,
            "configuration": None,
        } | (_line_json(self.valve) if self.valve else {})


class Stage(NamedTuple):
    """One step down in pressure. Each of its lines is an ordinary selection."""

    working: Chosen
    standby: Chosen | None
    mop_barg: float
    limit_barg: float
    #: The set points of the devices that are fitted, rising.
    set_points: tuple[Rung, ...]
    relief: Relief

    def to_json(self) -> dict[str, Any]:
        return {
            "working": _line_json(self.working),
            "standby": self.standby and _line_json(self.standby),
            "mop_barg": self.mop_barg,
            "limit_barg": self.limit_barg,
            "set_points": [rung._asdict() for rung in self.set_points],
            "relief": self.relief.to_json(),
        }


class Heater(NamedTuple):
    """The heat for the whole flow: net, and with the margin."""

    duty_kw: float
    #: The gas behind the heater.
    gas_out_c: float
    rated_kw: float


class Failure(NamedTuple):
    """One thing going wrong, what then acts, and the farthest that the pressure goes."""

    failure: str
    stage: int
    acts: str
    pressure_barg: float
    limit_barg: float


class Requirement(NamedTuple):
    """Something that we specify but do not supply: a filter, a heater or a creep valve."""

    kind: str
    quantity: int
    phrase: Phrase

    def to_json(self) -> dict[str, Any]:
        return {"kind": self.kind, "quantity": self.quantity, "text": str(self.phrase)}


@dataclass(frozen=True, kw_only=True)
class Station:
    """A whole station. Where none is possible it has no stages, and `reasons` says why."""

    request: Request = field(repr=False)
    options: StationOptions
    reasons: tuple[Finding, ...] = ()
    stages: tuple[Stage, ...] = ()
    working_lines: int = 0
    standby_lines: int = 0
    heater: Heater | None = None
    inlet_dn: int | None = None
    outlet_dn: int | None = None
    #: The indicative category of the inlet and the outlet pipework, where the PED applies.
    ped: Mapping[str, str] = field(default_factory=dict)
    noise: NoiseBand | None = None
    failures: tuple[Failure, ...] = ()
    items: tuple[Item, ...] = ()
    requirements: tuple[Requirement, ...] = ()
    #: Of the catalog's parts: a lower limit unless `weight_complete`.
    weight_kg: float | None = None
    weight_complete: bool = False
    price: Decimal | None = None
    currency: str | None = None
    conditions: tuple[str, ...] = ()
    findings: tuple[Finding, ...] = ()

    def as_one_item(self) -> Configuration:
        """The station as one thing to save, list and quote, named after its last stage."""
        last = self.stages[-1].working.configuration
        names = " and ".join(dict.fromkeys(s.working.configuration.name for s in self.stages))
        lines = f"{self.working_lines}+{self.standby_lines}"
        codes = (stage.working.configuration.code for stage in self.stages)
        return Configuration(
            code="/".join([f"STATION-{lines}", *codes]),
            family=last.family,
            name=f"Station {lines}, {names}",
            choices={slot: last.choices[slot] for slot in ("dn", "flange") if slot in last.choices},
            at_default=(),
            capacity_sm3h=None,
            load=max(stage.working.configuration.load or 0 for stage in self.stages) or None,
            required_cg=None,
            effective_cg=None,
            critical=None,
            velocity_ms=None,
            wide_open_flow_sm3h=None,
            pressure_loss_bar=None,
            outlet_temperature_c=None,
            weight_kg=self.weight_kg,
            weight_complete=self.weight_complete,
            face_to_face_mm=None,
            dimensions_mm={},
            total_face_to_face_mm=None,
            items=self.items,
            findings=self.findings,
            price=self.price,
            currency=self.currency,
            unpriced=tuple(item.code for item in self.items if item.price is None),
            conditions=self.conditions,
            preheat_kw=self.heater.duty_kw if self.heater else None,
        )

    def to_json(self) -> dict[str, Any]:
        """What `station` prints."""
        duty = self.request.to_json()
        if not self.stages:
            return {"duty": duty, "stages": [], "reasons": [r.to_json() for r in self.reasons]}
        return {
            "conditions": list(self.conditions),
            "duty": duty,
            "working_lines": self.working_lines,
            "standby_lines": self.standby_lines,
            "stages": [stage.to_json() for stage in self.stages],
            "heater": self.heater and self.heater._asdict(),
            "inlet_dn": self.inlet_dn,
            "outlet_dn": self.outlet_dn,
            "pipe_velocity": self.options.pipe_velocity,
            "ped": dict(self.ped),
            "noise_dba": self.noise and [self.noise.low_dba, self.noise.high_dba],
            "failures": [failure._asdict() for failure in self.failures],
            "items": [item.to_json() for item in self.items],
            "requirements": [requirement.to_json() for requirement in self.requirements],
            "weight_kg": self.weight_kg,
            "weight_complete": self.weight_complete,
            "price": None if self.price is None else amount_text(self.price),
            "currency": self.currency,
            "findings": [finding.to_json() for finding in self.findings],
        }


def _line_json(line: Chosen) -> dict[str, Any]:
    return {"typed": json.loads(json.dumps(line.request.duty.stated())), **line.to_json()}
