"""The values of a duty that a fix may change, and the round figures that it may give them."""

from collections.abc import Collection, Iterator
from math import floor, log10
from typing import NamedTuple

from configurator.duty.options import FIELD_OPTIONS, OPTIONS
from configurator.duty.quantities import Quantity, Span, share_of_flow
from configurator.duty.reading import SET_POINTS, STAGES
from configurator.duty.service import DEFAULT_PREHEAT_C
from configurator.duty.units import UNITS, Unit
from configurator.selection.problem import FLOW
from configurator.selection.request import Request

#: Three significant digits give 900 figures to a decade.
_PER_DECADE = 900
_WHOLE_STEPS = ("temperature", "share")
_UP, _DOWN = 1, -1


class StepSizes(NamedTuple):
    """The distances that a search tries: factors, or steps in degrees and percent."""

    factors: tuple[float, ...]
    steps: tuple[int, ...]


#: A set point must land within a part's range, which a long step would jump over.
SHORT = StepSizes((1.03, 1.08, 1.15, 1.3, 1.5, 2, 3, 5, 10, 30, 100, 1000), (2, 5, 10, 20, 40, 80))
#: A limit, once passed, stays passed.
_LONG = StepSizes((1.15, 2, 10, 100, 100_000), (8, 32, 128, 1000))
#: Less flow always cures a lack of capacity, so nothing else is moved far for it.
_NEARBY = StepSizes((1.3, 3), (8, 100))


class Adjustment(NamedTuple):
    """One end of one quantity, which a fix may move."""

    option: str
    #: 0 for a range's lowest value, 1 for its highest.
    end: int
    #: The field of the conditions that it sets, and then the others that follow it.
    fields: tuple[str, ...]
    #: Up, down, or both. A range is only ever narrowed, and a requirement eased.
    directions: tuple[int, ...] = (_UP, _DOWN)
    #: Another option that is moved to the same value.
    together_with: str | None = None


_DERIVED = ("monitor_set_barg", "accelerator_set_barg", "opso_barg", "upso_barg")
_COOLING = ("gerg_outlet_c", "gerg_preheat_kj_kg", "gerg_heat_kj_kg", "gerg_heated_c")
_DEW = "vapour_pressure_bara"

#: The highest flow is never lowered, only shared among lines in parallel.
SHARING = Adjustment("flow", 1, (FLOW,), (_DOWN,))
#: The downstream MOP and the PED setting are not here: to move them is to switch off a safety rule.
ADJUSTMENTS = (
    SHARING,
    Adjustment("flow", 0, ("flow_min_sm3h",), (_UP,)),
    Adjustment("inlet", 0, ("inlet_min_barg",), (_UP,)),
    Adjustment("inlet", 1, ("inlet_max_barg", "operating_max_barg", *_COOLING), (_DOWN,)),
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


def texts_to_try(request: Request, fields: Collection[str]) -> Iterator[tuple[str, list[str]]]:
    """Yield each option that sets one of these fields, with the texts to try, nearest first."""
    if "preheat_c" in fields:
        yield "preheat", [f"{DEFAULT_PREHEAT_C:g}C"]
    for name, option in FIELD_OPTIONS.items():
        if option.fix == "drop" and option.field in fields:
            classes = getattr(request.book.method.fixes, f"{name}_classes", [])
            yield name, [*(f"{option.class_letters}{number:g}" for number in classes), "any"]


def span_of(request: Request, option: str) -> Span | None:
    """Return an option's value in the user's unit, even if it is derived or a default."""
    understood = request.parsed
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


def figure_at(index: int, unit: Unit) -> float:
    """Return the round figure with this index. Indexes let a search bisect between figures."""
    if unit.kind in _WHOLE_STEPS:
        return float(index)
    decade, step = divmod(index, _PER_DECADE)
    return float(f"{100 + step}e{decade - 2}")


def index_of(value: float, unit: Unit) -> int:
    """Return the index of the round figure that is nearest to a value."""
    if unit.kind in _WHOLE_STEPS:
        return round(value)
    decade = floor(log10(value))
    return decade * _PER_DECADE + round(value / 10.0 ** (decade - 2)) - 100


def step_sizes_for(adjustment: Adjustment, fields: Collection[str]) -> StepSizes | None:
    """Return the steps to try for a conflict on these fields, or None if none can help."""
    if not any(field in fields for field in adjustment.fields):
        return None
    kind = OPTIONS[adjustment.option].kind
    if FLOW in fields and kind == "temperature":
        return None
    if FLOW in fields and kind == "pressure":
        return _NEARBY
    return SHORT if len(adjustment.directions) > 1 or adjustment.option == "relief_set" else _LONG


def probe_indexes(start: Quantity, sign: int, sizes: StepSizes, max_factor: float) -> Iterator[int]:
    """Yield indexes ever farther from the start. With a known bound, jump straight to it."""
    if start.unit.kind in _WHOLE_STEPS:
        yield from (round(start.value) + sign * step for step in sizes.steps)
    elif start.value > 0 and sizes != SHORT and max_factor < sizes.factors[-1]:
        yield index_of(start.value * max_factor**sign, start.unit) - sign
    elif start.value > 0:
        yield from (index_of(start.value * factor**sign, start.unit) for factor in sizes.factors)


def as_typed(span: Span) -> str:
    """Return a span as a user would type it, without spaces or degree signs."""
    return span.text(gap="").replace("°", "")


def adjust(request: Request, adjustment: Adjustment, span: Span, value: float) -> dict[str, Span]:
    """Return the new spans of all options that change when one value is adjusted."""
    new, end = Quantity(value, span[adjustment.end].unit), adjustment.end
    spans = {adjustment.option: _replace_end(request, span, end, new)}
    if adjustment.together_with and (other := span_of(request, adjustment.together_with)):
        spans[adjustment.together_with] = _replace_end(request, other, end, new)
    if adjustment.option != "outlet":
        return spans
    # A pressure that the new outlet would pass moves with it, and keeps its ratio to it.
    basis = request.parsed.basis
    before, after = span.low.to_base(basis), new.to_base(basis)
    for name, given in request.parsed.spans.items():
        if after > 0 and name != "outlet" and name in (*SET_POINTS, *STAGES):
            barg, unit = given.low.to_base(basis), given.low.unit
            if min(before, after) <= barg <= max(before, after):
                index = index_of(unit.from_base(barg * after / before, basis), unit)
                scaled = Quantity(figure_at(index, unit), unit)
                spans[name] = _replace_end(request, given, 0, scaled)
    return spans


def shared_flow(request: Request, flow: Span, lines: int) -> Span:
    """Return the flow of each of several lines."""
    return _replace_end(request, flow, 1, share_of_flow(flow.high, 1 / lines))


def _replace_end(request: Request, span: Span, end: int, new: Quantity) -> Span:
    """Return the span with one end replaced. If the ends meet or cross, it is one value."""
    basis = request.parsed.basis
    moved = Span(span.low, new) if end else Span(new, span.high)
    crossed = moved.low.to_base(basis) >= moved.high.to_base(basis)
    return Span(new, new) if crossed or span.low == span.high else moved
