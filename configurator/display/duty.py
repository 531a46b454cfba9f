"""A duty in words."""

from collections.abc import Iterator
from dataclasses import replace

from configurator.display.layout import wrapped
from configurator.duty.numbers import round_to
from configurator.duty.phrases import Style
from configurator.duty.quantities import Quantity, Span
from configurator.duty.typed import OPTIONS, label_in_sentence
from configurator.explain.adjustments import span_of
from configurator.selection.request import Request

#: No-break spaces keep units with their numbers as lines wrap, and are printed as plain ones.
STYLE = Style(space="\u00a0")
_US_PRESSURES = ("psi", "inH2O")
_SET_POINTS = ("monitor_set", "accelerator_set", "opso", "upso")


def style_for(request: Request) -> Style:
    """The style of an answer. Whoever types psi is answered in US units."""
    symbols = (span.low.unit.symbol for span in request.understood.spans.values())
    return replace(STYLE, us=any(symbol.startswith(_US_PRESSURES) for symbol in symbols))


def duty_lines(request: Request, without: str = "") -> Iterator[str]:
    """The duty in the user's own units, with ours in brackets where they differ."""
    service, spans = request.understood.service, request.understood.spans
    main = [name for name, option in OPTIONS.items() if option.required and name in spans]
    others = [
        name for name in spans if name not in (*main, *_SET_POINTS, "hydrogen", "heating_value")
    ]
    stated = (_stated(request, name) for name in (*main, *others) if name != without)
    yield wrapped(", ".join(stated), "Duty  ")
    gas = [service.gas_name]
    if service.hydrogen_percent and not service.by_composition:
        gas.append(f"{service.hydrogen_percent:g} % hydrogen")
    method = " by GERG-2008" if service.by_composition else ""
    gas.append(f"density {round_to(service.density, 3)}{method}")
    if service.heating_value_mj_sm3:
        gas.append(f"heating value {round_to(service.heating_value_mj_sm3, 4)} MJ/Sm3")
    if "temperature" not in spans:
        gas.append(f"{service.gas_min_c:g} °C")
    yield wrapped(", ".join(gas), "Gas   ")
    if points := [_set_point(request, n) for n in _SET_POINTS if getattr(service, f"{n}_barg")]:
        derived = " (* derived)" if "*" in "".join(points) else ""
        yield wrapped(", ".join(points) + derived.replace("* ", "*\u00a0"), "Set   ")
    if request.pins:
        yield wrapped(
            ", ".join(f"{slot}={value}" for slot, value in request.pins.items()), "With  "
        )


def _stated(request: Request, name: str) -> str:
    span, basis = request.understood.spans[name], request.understood.basis
    text = f"{name.replace('_', ' ')} {span.text(gap=STYLE.space)}"
    unit = span.high.unit
    if unit.kind == "flow" and unit.symbol != "Sm3/h":
        return f"{text} ({STYLE.figure(span.high.to_base(basis), 'sm3h')})"
    if unit.measures == "absolute":
        ends = dict.fromkeys(STYLE.figure(end.to_base(basis), "barg") for end in span)
        return f"{text} ({'..'.join(ends)} gauge)"
    return text


def _set_point(request: Request, name: str) -> str:
    span = span_of(request, name)
    assert span
    label = label_in_sentence(name).removesuffix(" set point")
    if name in request.understood.spans:
        return f"{label} {span.text(gap=STYLE.space)}"
    rounded = Quantity(float(round_to(span.low.value, 4)), span.low.unit)
    return f"{label} {Span(rounded, rounded).text(gap=STYLE.space)}*"
