"""The values of a duty that a fix may turn, and the round figures to which it turns them."""

from collections.abc import Iterator
from math import floor, log10
from typing import NamedTuple

from configurator.engineering.duty import OPTIONS, Duty, changed
from configurator.engineering.quantities import Quantity, Span
from configurator.engineering.reading import RISING
from configurator.engineering.units import UNITS, Unit
from configurator.selection.request import Request

#: Three significant digits give 900 figures to a decade.
_PER_DECADE = 900
_FACTORS = (1.03, 1.08, 1.15, 1.3, 1.5, 2, 3, 5, 10, 30, 100, 1000, 100_000)
_DEGREES = (2, 5, 10, 20, 40, 80, 160, 320, 1000)
_WHOLE_STEPS = ("temperature", "share")


class Knob(NamedTuple):
    option: str
    #: 0 for a range's lowest value, 1 for its highest.
    end: int
    #: The field of the conditions that it sets, and then the others that follow it.
    fields: tuple[str, ...]
    #: Another option that is moved to the same value.
    together_with: str | None = None


_DERIVED = ("monitor_set_barg", "accelerator_set_barg", "opso_barg", "upso_barg")
_COOLING = ("gerg_outlet_c", "gerg_preheat_kj_kg")
_DEW = "vapour_pressure_bara"

#: The downstream MOP and the PED setting are not here: to move them is to switch off a safety rule.
KNOBS = (
    Knob("inlet", 0, ("inlet_min_barg",)),
    Knob("inlet", 1, ("inlet_max_barg", *_COOLING)),
    Knob("flow", 1, ("flow_max_sm3h",)),
    Knob("flow", 0, ("flow_min_sm3h",)),
    Knob("outlet", 0, ("outlet_barg", *_DERIVED)),
    Knob("relief_set", 0, ("inlet_min_barg", "inlet_max_barg")),
    Knob("back_pressure", 0, ("outlet_barg",)),
    Knob("monitor_set", 0, ("monitor_set_barg",)),
    Knob("accelerator_set", 0, ("accelerator_set_barg",)),
    Knob("opso", 0, ("opso_barg",)),
    Knob("upso", 0, ("upso_barg",)),
    Knob("intermediate", 0, ("intermediate_barg",)),
    Knob("temperature", 0, ("gas_min_c", _DEW, *_COOLING)),
    Knob("temperature", 1, ("gas_max_c",)),
    Knob("ambient", 0, ("ambient_min_c", _DEW)),
    Knob("temperature", 0, (_DEW,), together_with="ambient"),
    Knob("ambient", 1, ("ambient_max_c",)),
    Knob("max_load", 0, ("max_load",)),
    Knob("hydrogen", 0, ("hydrogen_percent",)),
)


def span_of(request: Request, option: str) -> Span | None:
    """The option's value in the user's unit, also where it was derived or is a default."""
    reading = request.reading
    if option in reading.spans or reading.conditions.device not in OPTIONS[option].devices:
        return reading.spans.get(option)
    field = next(knob.fields[0] for knob in KNOBS if knob.option == option)
    if OPTIONS[option].kind == "temperature":
        unit = UNITS["°C"]
    elif field in _DERIVED and getattr(reading.conditions, field) is not None:
        unit = reading.spans["outlet"].low.unit
    else:
        return None
    value = Quantity(unit.from_base(getattr(reading.conditions, field), reading.basis), unit)
    return Span(value, value)


def figure(index: int, unit: Unit) -> float:
    """Round figures are numbered, so that a search can halve the distance between two."""
    if unit.kind in _WHOLE_STEPS:
        return float(index)
    decade, step = divmod(index, _PER_DECADE)
    return float(f"{100 + step}e{decade - 2}")


def index_of(value: float, unit: Unit) -> int:
    """The number of the nearest round figure."""
    if unit.kind in _WHOLE_STEPS:
        return round(value)
    decade = floor(log10(value))
    return decade * _PER_DECADE + round(value / 10.0 ** (decade - 2)) - 100


def strides(start: Quantity, direction: int) -> Iterator[int]:
    """Ever farther figures on one side."""
    if start.unit.kind in _WHOLE_STEPS:
        yield from (round(start.value) + direction * step for step in _DEGREES)
    elif start.value > 0:
        yield from (index_of(start.value * factor**direction, start.unit) for factor in _FACTORS)


def as_typed(span: Span) -> str:
    return span.text(gap="").replace("°", "")


def turned(request: Request, knob: Knob, span: Span, value: float) -> Duty:
    """The duty with one value moved."""
    new = Quantity(value, span[knob.end].unit)
    texts = {knob.option: as_typed(_moved(request, span, knob.end, new))}
    if knob.together_with and (other := span_of(request, knob.together_with)):
        texts[knob.together_with] = as_typed(_moved(request, other, knob.end, new))
    if knob.option == "outlet":
        texts |= _taken_along(request, span.low, new)
    return changed(request.duty, texts)


def _taken_along(request: Request, old: Quantity, new: Quantity) -> dict[str, str]:
    """The pressures that the outlet would pass keep their ratio to it."""
    basis = request.reading.basis
    before, after = old.to_base(basis), new.to_base(basis)
    texts = {}
    for name, span in request.reading.spans.items():
        if after > 0 and name != "outlet" and name in (*RISING[0], *RISING[1]):
            barg, unit = span.low.to_base(basis), span.low.unit
            if min(before, after) <= barg <= max(before, after):
                along = figure(index_of(unit.from_base(barg * after / before, basis), unit), unit)
                texts[name] = as_typed(_moved(request, span, 0, Quantity(along, unit)))
    return texts


def _moved(request: Request, span: Span, end: int, new: Quantity) -> Span:
    """A single value moves as a whole, and one end of a range pushes the other."""
    basis = request.reading.basis
    moved = Span(span.low, new) if end else Span(new, span.high)
    crossed = moved.low.to_base(basis) >= moved.high.to_base(basis)
    return Span(new, new) if crossed or span.low == span.high else moved
