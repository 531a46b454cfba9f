"""The service conditions: a complete duty as numbers in known units."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from math import isclose
from typing import Annotated, Any

from configurator.duty import options, reading
from configurator.duty.cases import CASE_OPTIONS, about_case
from configurator.duty.gases import has_c6_plus
from configurator.duty.options import FIELD_OPTIONS, OPTIONS, Duty, text_given
from configurator.duty.quantities import Quantity, Span, covering_span, share_of_flow
from configurator.duty.reading import ABOVE_OUTLET, EXISTING, Code, ParsedOptions, ReferenceData
from configurator.duty.units import UNITS, Basis
from configurator.errors import OptionError
from configurator.json_data import Key, keys_of
from configurator.physics import gerg
from configurator.physics.gases import dew_pressure_bara
from configurator.physics.set_points import Band, band_for, derive_with_ceilings


@dataclass(frozen=True, kw_only=True)
class ServiceConditions:
    """The pressures, flows, temperatures and gas that a device must handle.

    On a relief valve the inlet is the set pressure, and the outlet is the back pressure.
    """

    device: str
    inlet_min_barg: float
    inlet_max_barg: float
    outlet_barg: float
    flow_min_sm3h: float | None
    flow_max_sm3h: float
    max_load: float
    gas: str
    gas_name: str
    density: float
    hydrogen_percent: float
    oxygen_percent: float
    lpg_percent: Annotated[float, "Propane and butane together."]
    by_composition: bool
    molecules_known: Annotated[bool, "Whether it is a composition, or a pure gas by name."]
    gas_min_c: float
    gas_max_c: float
    ambient_min_c: float
    ambient_max_c: float
    altitude_m: float
    atmosphere_bara: float
    vapour_pressure_bara: Annotated[
        float | None, "At the coldest of gas and ambient; None for a gas that stays gas."
    ]
    gerg_outlet_c: float | None
    gerg_preheat_kj_kg: float | None
    heating_value_mj_sm3: Annotated[float | None, "Only where the flow was given as a power."]
    monitor_set_barg: float | None
    accelerator_set_barg: float | None
    opso_barg: float | None
    upso_barg: float | None
    intermediate_barg: float | None
    downstream_mop_barg: float | None
    monitor_set_given: bool
    accelerator_set_given: bool
    opso_given: bool
    upso_given: bool
    ped_monitor: bool
    h2s_ppm: float
    water_percent: float
    co2_percent: float
    lumped_as_hexane: Annotated[bool, "Whether a C6+ in the composition was taken as hexane."]
    preheat_c: Annotated[
        float | None, "The outlet temperature to heat for; None where there is no heater."
    ]
    preheat_given: bool
    gerg_heat_kj_kg: Annotated[
        float | None, "The heat, and the inlet temperature, that give `preheat_c`."
    ]
    gerg_heated_c: float | None
    code: str
    us_units: Annotated[bool, "Whether its pressures were typed in US units."]
    #: The value of each option that only rules read, by its field. None is not asked for.
    declared: Mapping[str, float | str | None]

    def all_fields(self) -> dict[str, Any]:
        """Return every field by name, as the JSON has them."""
        fields = {**vars(self), **self.declared}
        del fields["declared"]
        return fields

    @property
    def design_pressure_barg(self) -> float | None:
        """The design pressure, where it is above the highest inlet pressure."""
        barg = self.declared["design_pressure_barg"]
        return barg if isinstance(barg, float) and barg > self.inlet_max_barg else None

    @property
    def rated_inlet_barg(self) -> float:
        """What the inlet side must be rated for."""
        return self.design_pressure_barg or self.inlet_max_barg

    @property
    def existing(self) -> list[str]:
        """The safety devices that the site already has."""
        return [kind for kind, name in EXISTING.items() if self.declared[name]]

    def rule_fields(self) -> dict[str, Any]:
        """Return the fields as rules see them: limits on the inlet go by the design pressure."""
        inlets = {
            "inlet_max_barg": self.rated_inlet_barg,
            "operating_max_barg": self.inlet_max_barg,
        }
        return self.all_fields() | inlets


def service_keys() -> dict[str, Key]:
    """Return the type and the description of each of `ServiceConditions.all_fields`."""
    keys = keys_of(ServiceConditions)
    del keys["declared"]
    for option in FIELD_OPTIONS.values():
        kind = bool if option.form == "switch" else option.value_type | None
        keys[option.field] = Key(kind, f"{option.label}, where it is asked for.")
    return keys | dict.fromkeys(EXISTING.values(), Key(bool, "Whether the site already has it."))


DEFAULT_C = 15.0
DEFAULT_PREHEAT_C = 5.0
_DEFAULT_TEMPERATURE = Span(*[Quantity(DEFAULT_C, UNITS["°C"])] * 2)
_DERIVABLE = ("monitor_set", "accelerator_set", "opso", "upso")


@dataclass(frozen=True)
class ParsedDuty:
    """A complete duty, parsed: its service conditions and its quantities as typed.

    With operating cases, these span all the cases, and each case is a duty of its own.
    """

    service: ServiceConditions
    options: ParsedOptions
    cases: Mapping[str, "ParsedDuty"] = field(default_factory=dict)

    @property
    def spans(self) -> Mapping[str, Span]:
        return self.options.spans

    @property
    def basis(self) -> Basis:
        return self.options.basis

    def with_spans(self, spans: Mapping[str, Span], reference: ReferenceData) -> "ParsedDuty":
        """Return the duty with some quantities replaced, without parsing any text again."""
        parsed, service = reading.replace_spans(self.options, spans), self.service
        has_upso, has_heater = service.upso_barg is not None, service.preheat_c is not None
        numbers = _derive_numbers(parsed, service.device, reference, has_upso, has_heater)
        cases = {
            name: case.with_spans(self._spans_for(case, spans), reference)
            for name, case in self.cases.items()
        }
        return ParsedDuty(replace(service, **numbers), parsed, cases)

    def with_service(self, **fields: Any) -> "ParsedDuty":
        """Return the duty with some service conditions replaced in every case, unchecked."""
        cases = {name: case.with_service(**fields) for name, case in self.cases.items()}
        return ParsedDuty(replace(self.service, **fields), self.options, cases)

    def case_span(self, option: str) -> Span:
        """Return one of the quantities that a case may set, even if it is the default."""
        return self.spans.get(option, _DEFAULT_TEMPERATURE)

    def _spans_for(self, case: "ParsedDuty", spans: Mapping[str, Span]) -> dict[str, Span]:
        """Return what new spans mean for a case, which keeps within them and keeps its share."""
        own = dict(spans)

        def size(value: Quantity) -> float:
            return value.to_base(self.basis)

        for option in spans.keys() & set(CASE_OPTIONS):
            (least, most), (low, high) = spans[option], case.case_span(option)
            if option == "flow":
                share = size(most) / self.service.flow_max_sm3h
                most = high = high if isclose(share, 1) else share_of_flow(high, share)
            ends = (min(max(end, least, key=size), most, key=size) for end in (low, high))
            own[option] = Span(*ends)
        return own


def parse_duty(duty: Duty, device: str, reference: ReferenceData) -> ParsedDuty:
    """Parse a complete duty and derive its service conditions."""
    # What cases may replace is checked in each case.
    shared = options.replace_options(duty, dict.fromkeys(CASE_OPTIONS)) if duty.cases else duty
    parsed = reading.parse_options(shared, device, reference)
    if missing := reading.missing_options(duty, device):
        option, listed = OPTIONS[missing[0]], ", ".join(f"`{name}`" for name in missing[1:])
        others = f" Also missing: {listed}." if listed else ""
        raise OptionError(missing[0], f"{option.label} is missing. {option.help}.{others}")
    code = reference.codes[parsed.code]
    if missing := missing_for_code(code, duty, device):
        label = options.label_in_sentence(missing[0])
        raise OptionError(missing[0], f"{code.name} needs the {label}. Give it.")
    if duty.cases:
        return _parse_cases(duty, device, reference)
    gas, spans = parsed.gas, parsed.spans
    has_upso = text_given(duty, "upso") is not None
    has_heater = not options.is_word("preheat", duty.preheat)
    by_power = any(end.unit.measures == "power" for end in spans["flow"])
    service = ServiceConditions(
        device=device,
        gas=gas.code,
        gas_name=gas.name,
        density=gas.density,
        hydrogen_percent=round(gas.hydrogen * 100, 9),
        oxygen_percent=gas.percent("O2"),
        lpg_percent=gas.percent("C3H8") + gas.percent("C4H10"),
        h2s_ppm=round(gas.percent("H2S") * 1e4, 6),
        water_percent=gas.percent("H2O"),
        co2_percent=gas.percent("CO2"),
        by_composition=bool(gas.composition),
        molecules_known=bool(gas.molecules),
        lumped_as_hexane=bool(gas.composition) and has_c6_plus(duty.gas or ""),
        heating_value_mj_sm3=gas.heating_value_mj_sm3 if by_power else None,
        altitude_m=parsed.ends.get("altitude", (0.0, 0.0))[0],
        atmosphere_bara=parsed.basis.atmosphere_bara,
        ped_monitor=duty.ped_monitor,
        us_units=any(low.unit.is_us and low.unit.kind == "pressure" for low, _ in spans.values()),
        code=parsed.code,
        **_derive_numbers(parsed, device, reference, has_upso, has_heater),
    )
    return ParsedDuty(service, parsed)


def _parse_cases(duty: Duty, device: str, reference: ReferenceData) -> ParsedDuty:
    """Parse each case as a duty of its own, and return the duty that spans them all."""
    cases = {}
    for case in duty.cases:
        own = {option: case[option] for option in CASE_OPTIONS if option in case}
        plain = options.replace_options(duty, {**own, "cases": ()})
        with about_case(case):
            if missing := reading.missing_options(plain, device):
                advice = f"Add {missing[0]}=… to it, or give `{missing[0]}` for all cases."
                raise OptionError(missing[0], f"{OPTIONS[missing[0]].label} is missing. {advice}")
            cases[case["name"]] = parse_duty(plain, device, reference)
    first, *others = cases.values()
    stated = (option for option in CASE_OPTIONS if any(option in c.spans for c in cases.values()))
    spans = {
        o: covering_span([c.case_span(o) for c in cases.values()], first.basis) for o in stated
    }
    whole = replace(first.with_spans(spans, reference) if others else first, cases=cases)
    return whole.with_service(us_units=any(case.service.us_units for case in cases.values()))


def missing_for_code(code: Code, duty: Duty, device: str) -> list[str]:
    """Return the options that a code of practice needs and the duty leaves out."""
    needed = (name for name in code.needs if device in OPTIONS[name].devices)
    return [name for name in needed if text_given(duty, name) is None]


def _derive_numbers(
    parsed: ParsedOptions, device: str, reference: ReferenceData, has_upso: bool, has_heater: bool
) -> dict[str, Any]:
    """Return the service conditions that follow from pressures, flows and temperatures."""
    spans, ends, gas, basis, code, words = parsed
    given = {name: low for name, (low, _) in ends.items()}
    inlet = ends["relief_set" if device == "relief" else "inlet"]
    outlet_barg = given.get("back_pressure", 0.0) if device == "relief" else given["outlet"]
    gas_c = ends.get("temperature", (DEFAULT_C, DEFAULT_C))
    ambient_c = ends.get("ambient", (DEFAULT_C, DEFAULT_C))
    preheat_c = given.get("preheat", DEFAULT_PREHEAT_C)
    points = _set_points(has_upso, device, given, reference.bands, reference.codes[code])
    expansion = None
    if gas.molecules:
        pressures = inlet[1] + basis.atmosphere_bara, outlet_barg + basis.atmosphere_bara
        expansion = gerg.expand(gas.molecules, *pressures, gas_c[0], preheat_c)
    coldest_c = min(gas_c[0], ambient_c[0])
    dew_bara = dew_pressure_bara(gas, reference.gases, coldest_c, reference.lean_dew_share)
    return {
        "inlet_min_barg": inlet[0],
        "inlet_max_barg": inlet[1],
        "outlet_barg": outlet_barg,
        "flow_min_sm3h": None if spans["flow"].low == spans["flow"].high else ends["flow"][0],
        "flow_max_sm3h": ends["flow"][1],
        "max_load": given.get("max_load", 1.0),
        "gas_min_c": gas_c[0],
        "gas_max_c": gas_c[1],
        "ambient_min_c": ambient_c[0],
        "ambient_max_c": ambient_c[1],
        "vapour_pressure_bara": dew_bara,
        "preheat_c": preheat_c if has_heater else None,
        "preheat_given": "preheat" in given,
        "gerg_outlet_c": expansion and expansion.outlet_c,
        "gerg_preheat_kj_kg": expansion and expansion.preheat_kj_kg,
        "gerg_heat_kj_kg": expansion and expansion.heat_kj_kg,
        "gerg_heated_c": expansion and expansion.heated_c,
        **{f"{name}_barg": points.get(name) for name in _DERIVABLE},
        **{f"{name}_given": name in given for name in _DERIVABLE},
        "intermediate_barg": given.get("intermediate"),
        "downstream_mop_barg": given.get("downstream_mop"),
        "declared": {o.field: given.get(name) for name, o in FIELD_OPTIONS.items()} | dict(words),
    }


def _set_points(
    has_upso: bool, device: str, given: Mapping[str, float], bands: Sequence[Band], code: Code
) -> dict[str, float]:
    """Return the given set points, and derive the others below the code's ceilings."""
    if device == "relief":
        return {}
    band = band_for(bands, given["outlet"])
    names = [name for name in ABOVE_OUTLET if device in OPTIONS[name].devices]
    steps = [band.steps[name] for name in names]
    ceilings = code.ceilings(given["downstream_mop"]) if "downstream_mop" in given else {}
    fixed, highest = ([known.get(name) for name in names] for known in (given, ceilings))
    derived = derive_with_ceilings(given["outlet"], steps, fixed, highest)
    points = dict(zip(names, derived, strict=True))
    if has_upso:
        points["upso"] = given.get("upso", round(given["outlet"] * band.upso_times, 12))
    return points
