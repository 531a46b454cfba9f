"""From the duty as typed to the duty as understood, or to a message that says what is wrong."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from functools import lru_cache
from itertools import pairwise
from typing import NamedTuple

from configurator.duty.composition import has_lump
from configurator.duty.gases import DEFAULT_GAS, find_gas, with_hydrogen
from configurator.duty.names import name_key
from configurator.duty.numbers import read_number
from configurator.duty.quantities import Span, read_span
from configurator.duty.reference import Code, ReferenceData
from configurator.duty.requirements import Requirements, read_requirements
from configurator.duty.service import ServiceConditions
from configurator.duty.typed import OPTIONS, Duty, is_word, label_in_sentence, text_given
from configurator.duty.units import Basis
from configurator.errors import OptionError, about_option, quoted
from configurator.physics import gerg
from configurator.physics.gases import Gas, atmosphere_bara, dew_pressure_bara
from configurator.physics.set_points import Band, band_for, derive_under
from configurator.physics.sizing import TOLERANCE

DEFAULT_C = 15.0
DEFAULT_PREHEAT_C = 5.0
#: In base units: what makes sense at all. What a product can do is for its rules to say.
_SENSIBLE = {
    "pressure": (TOLERANCE, 1e4, "above zero (gauge) and at most 10000 bar"),
    "back_pressure": (0, 1e4, "zero or more (gauge), and at most 10000 bar"),
    "flow": (0, 1e12, "above zero"),
    "temperature": (-200, 1000, "from -200 to 1000 °C"),
    "altitude": (-500, 9000, "from -500 to 9000 m"),
    "hydrogen": (0, 1, "from 0 to 100 %"),
    "max_load": (TOLERANCE, 1, "above 0 and at most 100 %"),
    "velocity": (TOLERANCE, 1e4, "above zero"),
    "length": (TOLERANCE, 1e5, "above zero"),
    "preheat": (-50, 100, "from -50 to 100 °C"),
    "heating value": (TOLERANCE, 1e9, "above zero"),
}
_DENSITIES = (0.05, 10)
#: Each of these lists pressures that must rise in its order.
_ABOVE_OUTLET = ("monitor_set", "accelerator_set", "opso")
SET_POINTS = ("upso", "outlet", *_ABOVE_OUTLET)
STAGES = ("outlet", "intermediate", "inlet")
_RELIEVING = ("back_pressure", "relief_set")


@dataclass(frozen=True)
class Understood:
    """The conditions, with each quantity also in the user's own unit."""

    service: ServiceConditions
    spans: Mapping[str, Span]
    basis: Basis


class Measured(NamedTuple):
    """A duty that may be incomplete, as far as it is stated."""

    spans: dict[str, Span]
    #: Lowest and highest of each span, in base units.
    ends: dict[str, tuple[float, float]]
    gas: Gas
    basis: Basis
    altitude_m: float
    requirements: Requirements


def is_auto(text: str | None) -> bool:
    return text is not None and name_key(text) == "auto"


@lru_cache(maxsize=256)
def _span(name: str, text: str) -> Span:
    option = OPTIONS[name]
    assert option.kind
    with about_option(name):
        span = read_span(text, option.kind)
    if span.low != span.high and not option.takes_range:
        wanted = "the set point" if name == "outlet" else "one value"
        raise OptionError(name, f"{quoted(text)} is a range. Give {wanted}.")
    return span


def lacking(duty: Duty, device: str) -> list[str]:
    """The options without which this duty cannot be understood."""
    needed = (name for name, o in OPTIONS.items() if o.required and device in o.devices)
    return [name for name in needed if text_given(duty, name) is None]


def measure(duty: Duty, device: str, reference: ReferenceData) -> Measured:
    """Read and check whatever is stated so far."""
    spans = _spans(duty, device)
    altitude_m = _ends(spans, "altitude", Basis())[0] if "altitude" in spans else 0.0
    gas = _gas(duty, spans, reference.gases)
    basis = Basis(atmosphere_bara(altitude_m), gas.density, gas.heating_value_mj_sm3)
    ends = {name: _ends(spans, name, basis) for name in spans}
    _check_order({name: low for name, (low, _) in ends.items()}, spans)
    return Measured(spans, ends, gas, basis, altitude_m, read_requirements(duty, reference))


def understand(duty: Duty, device: str, reference: ReferenceData) -> Understood:
    """The service conditions of a complete duty."""
    spans, ends, gas, basis, altitude_m, requirements = measure(duty, device, reference)
    if missing := lacking(duty, device):
        option = OPTIONS[missing[0]]
        listed = ", ".join(f"`{name}`" for name in missing[1:])
        others = f" Also missing: {listed}." if listed else ""
        raise OptionError(missing[0], f"{option.label} is missing. {option.help}.{others}")
    given = {name: low for name, (low, _) in ends.items()}
    inlet = ends["relief_set" if device == "relief" else "inlet"]
    outlet_barg = given.get("back_pressure", 0.0) if device == "relief" else given["outlet"]
    gas_c = ends.get("temperature", (DEFAULT_C, DEFAULT_C))
    ambient_c = ends.get("ambient", (DEFAULT_C, DEFAULT_C))
    code = reference.codes[requirements.code]
    for name in code.needs:
        if device in OPTIONS[name].devices and text_given(duty, name) is None:
            raise OptionError(name, f"{code.name} needs the {label_in_sentence(name)}. Give it.")
    points = _set_points(duty, device, given, reference.bands, code)
    preheat_c = given.get("preheat", DEFAULT_PREHEAT_C)
    expansion = None
    if gas.composition:
        pressures = inlet[1] + basis.atmosphere_bara, outlet_barg + basis.atmosphere_bara
        expansion = gerg.expand(gas.composition, *pressures, gas_c[0], preheat_c)
    flow = spans["flow"]
    by_power = "power" in (flow.low.unit.measures, flow.high.unit.measures)
    service = ServiceConditions(
        device=device,
        inlet_min_barg=inlet[0],
        inlet_max_barg=inlet[1],
        outlet_barg=outlet_barg,
        flow_min_sm3h=None if flow.low == flow.high else ends["flow"][0],
        flow_max_sm3h=ends["flow"][1],
        max_load=given.get("max_load", 1.0),
        gas=gas.code,
        gas_name=gas.name,
        density=gas.density,
        hydrogen_percent=round(gas.hydrogen * 100, 9),
        oxygen_percent=gas.percent("O2"),
        lpg_percent=gas.percent("C3H8") + gas.percent("C4H10"),
        by_composition=bool(gas.composition),
        gas_min_c=gas_c[0],
        gas_max_c=gas_c[1],
        ambient_min_c=ambient_c[0],
        ambient_max_c=ambient_c[1],
        altitude_m=altitude_m,
        atmosphere_bara=basis.atmosphere_bara,
        vapour_pressure_bara=dew_pressure_bara(gas, reference.gases, min(gas_c[0], ambient_c[0])),
        gerg_outlet_c=expansion.outlet_c if expansion else None,
        gerg_preheat_kj_kg=expansion.preheat_kj_kg if expansion else None,
        heating_value_mj_sm3=gas.heating_value_mj_sm3 if by_power else None,
        monitor_set_barg=points.get("monitor_set"),
        accelerator_set_barg=points.get("accelerator_set"),
        opso_barg=points.get("opso"),
        upso_barg=points.get("upso"),
        intermediate_barg=given.get("intermediate"),
        downstream_mop_barg=given.get("downstream_mop"),
        monitor_set_given="monitor_set" in given,
        accelerator_set_given="accelerator_set" in given,
        opso_given="opso" in given,
        upso_given="upso" in given,
        ped_monitor=duty.ped_monitor,
        h2s_ppm=round(gas.percent("H2S") * 1e4, 6),
        water_percent=gas.percent("H2O"),
        co2_percent=gas.percent("CO2"),
        lumped_as_hexane=bool(gas.composition) and has_lump(duty.gas or ""),
        preheat_c=None if is_word("preheat", duty.preheat) else preheat_c,
        gerg_heat_kj_kg=expansion.heat_kj_kg if expansion else None,
        gerg_heated_c=expansion.heated_c if expansion else None,
        max_velocity_ms=given.get("max_velocity"),
        face_to_face_mm=given.get("face_to_face"),
        us_units=any(low.unit.is_us and low.unit.kind == "pressure" for low, _ in spans.values()),
        **requirements._asdict(),
    )
    return Understood(service, spans, basis)


def _spans(duty: Duty, device: str) -> dict[str, Span]:
    spans = {}
    for name, option in OPTIONS.items():
        text = text_given(duty, name)
        if text is None:
            continue
        if device not in option.devices:
            kinds = " or ".join(option.devices)
            problem = f"It is for a {kinds}, and this duty is for a {device}. Leave it out."
            raise OptionError(name, problem)
        if option.kind and not is_word(name, text):
            spans[name] = _span(name, text)
    return spans


def _ends(spans: Mapping[str, Span], name: str, basis: Basis) -> tuple[float, float]:
    span = spans[name]
    with about_option(name):
        low, high = span.low.to_base(basis), span.high.to_base(basis)
    least, most, sensible = _SENSIBLE.get(name) or _SENSIBLE[span.low.unit.kind]
    if min(low, high) < least or max(low, high) > most or (name == "flow" and high < TOLERANCE):
        negative = "is negative. It " if span.low.value < 0 <= least else ""
        raise OptionError(name, f"{span.text()} {negative}must be {sensible}.")
    if low > high:
        turned = Span(span.high, span.low).text()
        raise OptionError(name, f"The range {span.text()} is reversed. Did you mean {turned}?")
    return low, high


def _gas(duty: Duty, spans: Mapping[str, Span], gases: Sequence[Gas]) -> Gas:
    with about_option("gas"):
        named = text_given(duty, "gas")
        gas = find_gas(DEFAULT_GAS if named is None else named, gases)
    if "hydrogen" in spans and (share := _ends(spans, "hydrogen", Basis())[0]):
        with about_option("hydrogen"):
            gas = with_hydrogen(gas, share, gases)
    if "heating_value" in spans:
        gas = replace(gas, heating_value_mj_sm3=_ends(spans, "heating_value", Basis())[0])
    by_power = any(end.unit.measures == "power" for end in spans.get("flow", ()))
    if by_power and gas.heating_value_mj_sm3 is None:
        raise OptionError(
            "flow",
            f"A flow given as a power needs the heating value of {gas.name}, which the catalog "
            "lacks. Give `heating_value` in MJ/Sm3, or give the flow as a volume.",
        )
    if (density := text_given(duty, "density")) is None:
        return gas
    if gas.composition:
        raise OptionError("density", "The composition gives the density already. Leave it out.")
    return replace(gas, density=read_density(density))


def read_density(text: str) -> float:
    least, most = _DENSITIES
    with about_option("density"):
        density = float(read_number(text, plausible=lambda value: value <= most))
    if not least <= density <= most:
        raise OptionError("density", f"{density:g} must be from {least} to {most}, where air is 1.")
    return density


def _check_order(given: Mapping[str, float], spans: Mapping[str, Span]) -> None:
    def shown(name: str) -> str:
        span = spans[name]
        lowest = "lowest " if span.low != span.high else ""
        return f"{lowest}{label_in_sentence(name)}, {Span(span.low, span.low).text()}"

    for chain in (SET_POINTS, STAGES, _RELIEVING):
        for low, high in pairwise(name for name in chain if name in given):
            if given[high] - given[low] <= TOLERANCE:
                culprit = high if high in _ABOVE_OUTLET or high == "intermediate" else low
                raise OptionError(culprit, f"The {shown(low)}, must be below the {shown(high)}.")


def _set_points(
    duty: Duty, device: str, given: Mapping[str, float], bands: Sequence[Band], code: Code
) -> dict[str, float]:
    """The given set points, and the derived ones, which stay under the code's ceilings."""
    if device == "relief":
        return {}
    band = band_for(bands, given["outlet"])
    names = [name for name in _ABOVE_OUTLET if device in OPTIONS[name].devices]
    steps = [band.steps[name] for name in names]
    ceilings = code.ceilings(given["downstream_mop"]) if "downstream_mop" in given else {}
    fixed, highest = ([known.get(name) for name in names] for known in (given, ceilings))
    derived = derive_under(given["outlet"], steps, fixed, highest)
    points = dict(zip(names, derived, strict=True))
    if text_given(duty, "upso") is not None:
        points["upso"] = given.get("upso", round(given["outlet"] * band.upso_times, 12))
    return points
