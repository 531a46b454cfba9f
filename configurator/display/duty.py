"""A duty in words."""

from collections.abc import Iterator
from dataclasses import replace

from configurator.display.layout import wrapped
from configurator.duty.cases import CASE_OPTIONS
from configurator.duty.numbers import round_to
from configurator.duty.options import OPTIONS
from configurator.duty.phrases import Style
from configurator.duty.quantities import Quantity, Span
from configurator.explain.adjustments import span_of
from configurator.selection.configuration import Configuration
from configurator.selection.request import Request, house_text, requirement_texts

#: No-break spaces keep units with their numbers as lines wrap, and are printed as plain ones.
STYLE = Style(space="\u00a0")
_ABBREVIATIONS = ("opso", "upso", "mop")
#: Each set point's name in a list, and the slots of which one must be filled for it to count.
_SET_POINTS = {
    "monitor_set": ("monitor", ("monitor",)),
    "accelerator_set": ("accelerator", ("accelerator",)),
    "opso": ("OPSO", ("slam_shut", "pressure_switch")),
    "upso": ("UPSO", ("slam_shut", "pressure_switch")),
}


def style_for(request: Request) -> Style:
    """Return the style for an answer: US units if the duty was typed in them."""
    return replace(STYLE, us=request.parsed.service.us_units)


def page_style_for(request: Request) -> Style:
    """Return the style for an answer on a page, which gives flows in the unit that was typed."""
    style, flow = style_for(request), request.parsed.spans.get("flow")
    if flow is None:
        return style
    unit = flow.high.unit
    per_sm3h = unit.from_base(1, request.parsed.basis)
    return replace(style, flow_unit=(unit.symbol.replace("m3", "m³"), per_sm3h))


def duty_lines(request: Request, without: str = "") -> Iterator[str]:
    """Yield the duty in the user's own units, with ours in brackets where they differ."""
    service, spans = request.parsed.service, request.parsed.spans
    main = [name for name, option in OPTIONS.items() if option.required and name in spans]
    others = [name for name in spans if name not in (*main, "hydrogen", "heating_value")]
    left_out = (without, *(CASE_OPTIONS if request.cases else ()))
    quantities = (_quantity_text(request, n) for n in (*main, *others) if n not in left_out)
    data = {**request.to_json(), "cases": ()}
    yield wrapped(", ".join([*quantities, *requirement_texts(data)]), "Duty  ")
    for name, case in request.cases.items():
        own = (
            _quantity_text(case, option) for option in CASE_OPTIONS if option in case.parsed.spans
        )
        yield wrapped(f"{name}: {', '.join(own)}", "Case  ")
    gas = [service.gas_name]
    if 0 < service.hydrogen_percent < 100 and not service.by_composition:
        gas.append(f"{service.hydrogen_percent:g} % hydrogen")
    method = " by GERG-2008" if service.by_composition else ""
    gas.append(f"density {round_to(service.density, 3)}{method}")
    if service.heating_value_mj_sm3:
        stated = spans.get("heating_value")
        lower = f"lower heating value {round_to(service.heating_value_mj_sm3, 4)} MJ/Sm3"
        gas.append(f"heating value {stated.text()}" if stated else lower)
    if "temperature" not in spans:
        gas.append(style_for(request).figure(service.gas_min_c, "c"))
    yield wrapped(", ".join(gas), "Gas   ")
    typed = [f"{s}={value}" for s, value in request.pins.items() if s not in request.house.pins]
    if typed:
        yield wrapped(", ".join(typed), "With  ")
    if house := house_text(data):
        yield wrapped(house, "House ")


def set_points_text(request: Request, configuration: Configuration) -> str:
    """Return the set points of the fitted devices; an empty text if there are none."""
    service, choices = request.parsed.service, configuration.choices
    fitted = {
        name: label
        for name, (label, slots) in _SET_POINTS.items()
        if getattr(service, f"{name}_barg") and any(choices.get(s, "none") != "none" for s in slots)
    }
    text = ", ".join(f"{label} {_set_point_text(request, name)}" for name, label in fitted.items())
    is_any_derived = any(name not in request.parsed.spans for name in fitted)
    return f"{text} (*\u00a0our default)" if is_any_derived else text


def _quantity_text(request: Request, name: str) -> str:
    span, basis = request.parsed.spans[name], request.parsed.basis
    label = " ".join(w.upper() if w in _ABBREVIATIONS else w for w in name.split("_"))
    text = f"{label} {span.text(gap=STYLE.space)}"
    unit = span.high.unit
    style = style_for(request)
    if unit.kind == "flow" and unit.symbol != ("SCFH" if style.us else "Sm3/h"):
        return f"{text} ({style.figure(span.high.to_base(basis), 'sm3h')})"
    if unit.measures == "absolute":
        ends = dict.fromkeys(STYLE.figure(end.to_base(basis), "barg") for end in span)
        return f"{text} ({'..'.join(ends)} gauge)"
    return text


def _set_point_text(request: Request, name: str) -> str:
    span = span_of(request, name)
    assert span
    if name in request.parsed.spans:
        return span.text(gap=STYLE.space)
    rounded = Quantity(float(round_to(span.low.value, 3)), span.low.unit)
    return f"{Span(rounded, rounded).text(gap=STYLE.space)}*"
