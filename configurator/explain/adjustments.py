"""The values of a duty that a fix may turn, and the round figures to which it turns them."""

from collections.abc import Collection, Iterator
from math import floor, log10
from typing import NamedTuple

from configurator.duty.options import FIELD_OPTIONS, OPTIONS
from configurator.duty.quantities import Quantity, Span
from configurator.duty.reading import SET_POINTS, STAGES
from configurator.duty.service import DEFAULT_PREHEAT_C
from configurator.duty.units import UNITS, Unit
from configurator.selection.problem import FLOW
from configurator.selection.request import Request

#: Three significant digits give 900 figures to a decade.
_PER_DECADE = 900
_WHOLE_STEPS = ("temperature", "share")
_UP, _DOWN = 1, -1


class Gait(NamedTuple):
    """How far the strides of a search go: as factors, or in degrees and percent."""

    factors: tuple[float, ...]
    steps: tuple[int, ...]


#: A set point must land within a part's range, which a long stride would jump over.
_SHORT = Gait((1.03, 1.08, 1.15, 1.3, 1.5, 2, 3, 5, 10, 30, 100, 1000), (2, 5, 10, 20, 40, 80))
#: A limit, once passed, stays passed.
_LONG = Gait((1.15, 2, 10, 100, 100_000), (8, 32, 128, 1000))
#: Less flow always cures a lack of capacity, so nothing else is moved far for it.
_NEARBY = Gait((1.3, 3), (8, 100))


class Adjustment(NamedTuple):
    """One end of one quantity, which a fix may move."""

    option: str
    #: 0 for a range's lowest value, 1 for its highest.
    end: int
    #: The field of the conditions that it sets, and then the others that follow it.
    fields: tuple[str, ...]
    #: Up, down, or both. A range is only ever narrowed, and a requirement eased.
    ways: tuple[int, ...] = (_UP, _DOWN)
    #: Another option that is moved to the same value.
    together_with: str | None = None


_DERIVED = ("monitor_set_barg", "accelerator_set_barg", "opso_barg", "upso_barg")
_COOLING = ("gerg_outlet_c", "gerg_preheat_kj_kg", "gerg_heat_kj_kg", "gerg_heated_c")
_DEW = "vapour_pressure_bara"

#: The downstream MOP and the PED setting are not here: to move them is to switch off a safety rule.
ADJUSTMENTS = (
    Adjustment("flow", 1, (FLOW,), (_DOWN,)),
    Adjustment("flow", 0, ("flow_min_sm3h",), (_UP,)),
    Adjustment("inlet", 0, ("inlet_min_barg",), (_UP,)),
    Adjustment("inlet", 1, ("inlet_max_barg", *_COOLING), (_DOWN,)),
    Adjustment("outlet", 0, ("outlet_barg", *_DERIVED)),
    # A relief valve that opens later protects less.
    Adjustment("relief_set", 0, ("inlet_min_barg", "inlet_max_barg"), (_DOWN,)),
    Adjustment("back_pressure", 0, ("outlet_barg",)),
    Adjustment("monitor_set", 0, ("monitor_set_barg",)),
    Adjustment("accelerator_set", 0, ("accelerator_set_barg",)),
    Adjustment("opso", 0, ("opso_barg",)),
    Adjustment("upso", 0, ("upso_barg",)),
    Adjustment("intermediate", 0, ("intermediate_barg",)),
    Adjustment("temperature", 0, ("gas_min_c", _DEW, *_COOLING), (_UP,)),
    Adjustment("temperature", 1, ("gas_max_c",), (_DOWN,)),
    Adjustment("ambient", 0, ("ambient_min_c", _DEW), (_UP,)),
    Adjustment("temperature", 0, (_DEW,), (_UP,), together_with="ambient"),
    Adjustment("ambient", 1, ("ambient_max_c",), (_DOWN,)),
    Adjustment("max_load", 0, ("max_load",), (_UP,)),
    Adjustment("hydrogen", 0, ("hydrogen_percent",), (_DOWN,)),
    *(
        Adjustment(name, 0, (option.field,), (_UP if option.fix == "raise" else _DOWN,))
        for name, option in FIELD_OPTIONS.items()
        if option.fix in ("raise", "lower")
    ),
    Adjustment("preheat", 0, ("preheat_c",)),
)


def other_words(request: Request, fields: Collection[str]) -> Iterator[tuple[str, list[str]]]:
    """Yield each option that sets one of these fields, with the texts to try, nearest first."""
    if "preheat_c" in fields:
        yield "preheat", [f"{DEFAULT_PREHEAT_C:g}C"]
    for name, option in FIELD_OPTIONS.items():
        if option.fix == "drop" and option.field in fields:
            classes = getattr(request.book.method.fixes, f"{name}_classes", [])
            yield name, [*(f"{option.class_letters}{number:g}" for number in classes), "any"]


def span_of(request: Request, option: str) -> Span | None:
    """The option's value in the user's unit, also where it was derived or is a default."""
    understood = request.understood
    if option in understood.spans or understood.service.device not in OPTIONS[option].devices:
        return understood.spans.get(option)
    field = next(adjustment.fields[0] for adjustment in ADJUSTMENTS if adjustment.option == option)
    if request.part.row[field] is None:
        return None
    if OPTIONS[option].kind == "temperature":
        unit = UNITS["°F" if understood.service.us_units else "°C"]
    elif field in _DERIVED:
        unit = understood.spans["outlet"].low.unit
    else:
        return None
    value = Quantity(unit.from_base(request.part.row[field], understood.basis), unit)
    return Span(value, value)


def figure(index: int, unit: Unit) -> float:
    """The round figure of this number. Numbers let a search halve the distance between two."""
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


def gait_for(adjustment: Adjustment, fields: Collection[str]) -> Gait | None:
    """How to move a value out of a conflict that reads these fields; None where that is no cure."""
    if not any(field in fields for field in adjustment.fields):
        return None
    kind = OPTIONS[adjustment.option].kind
    if FLOW in fields and kind == "temperature":
        return None
    if FLOW in fields and kind == "pressure":
        return _NEARBY
    return _SHORT if len(adjustment.ways) > 1 or adjustment.option == "relief_set" else _LONG


def strides(start: Quantity, way: int, gait: Gait, most_factor: float) -> Iterator[int]:
    """Ever farther figures on one side. Where the way has an end, one stride goes there."""
    if start.unit.kind in _WHOLE_STEPS:
        yield from (round(start.value) + way * step for step in gait.steps)
    elif start.value > 0 and gait != _SHORT and most_factor < gait.factors[-1]:
        yield index_of(start.value * most_factor**way, start.unit) - way
    elif start.value > 0:
        yield from (index_of(start.value * factor**way, start.unit) for factor in gait.factors)


def as_typed(span: Span) -> str:
    return span.text(gap="").replace("°", "")


def turned(request: Request, adjustment: Adjustment, span: Span, value: float) -> dict[str, Span]:
    """The quantities that change where one value is moved."""
    new, end = Quantity(value, span[adjustment.end].unit), adjustment.end
    spans = {adjustment.option: _moved(request, span, end, new)}
    if adjustment.together_with and (other := span_of(request, adjustment.together_with)):
        spans[adjustment.together_with] = _moved(request, other, end, new)
    if adjustment.option == "outlet":
        spans |= _taken_along(request, span.low, new)
    return spans


def _taken_along(request: Request, old: Quantity, new: Quantity) -> dict[str, Span]:
    """New values for the pressures that the outlet would pass, which keep their ratio to it."""
    basis = request.understood.basis
    before, after = old.to_base(basis), new.to_base(basis)
    spans = {}
    for name, span in request.understood.spans.items():
        if after > 0 and name != "outlet" and name in (*SET_POINTS, *STAGES):
            barg, unit = span.low.to_base(basis), span.low.unit
            if min(before, after) <= barg <= max(before, after):
                along = figure(index_of(unit.from_base(barg * after / before, basis), unit), unit)
                spans[name] = _moved(request, span, 0, Quantity(along, unit))
    return spans


def _moved(request: Request, span: Span, end: int, new: Quantity) -> Span:
    """The span with one end moved. A single value moves whole, and one end pushes the other."""
    basis = request.understood.basis
    moved = Span(span.low, new) if end else Span(new, span.high)
    crossed = moved.low.to_base(basis) >= moved.high.to_base(basis)
    return Span(new, new) if crossed or span.low == span.high else moved
