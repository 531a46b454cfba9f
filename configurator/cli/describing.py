"""Duties, configurations and refusals in words, for the terminal."""

import shlex
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import replace
from typing import Any

from configurator.cli.terminal import table, wrapped
from configurator.engineering.duty import OPTIONS
from configurator.engineering.numbers import round_to
from configurator.engineering.phrases import Style
from configurator.engineering.quantities import Quantity, Span
from configurator.selection.difference import Fix
from configurator.selection.findings import Finding, phrase_of
from configurator.selection.knobs import span_of
from configurator.selection.rejection import Rejection, nearest_fixes
from configurator.selection.request import Request
from configurator.sheets.writing import Value

#: No-break spaces keep units with their numbers as lines wrap, and are printed as plain ones.
_STYLE = Style(space="\u00a0")
_US_PRESSURES = ("psi", "inH2O")
_SET_POINTS = ("monitor_set", "accelerator_set", "opso", "upso")
_NEAREST_FIXES = 3
_IN_OWN_COLUMN = ("dn", "flange")

CSV_KEYS = (
    "code",
    "family",
    "capacity_sm3h",
    "load",
    "required_cg",
    "effective_cg",
    "critical",
    "velocity_ms",
    "wide_open_flow_sm3h",
    "pressure_loss_bar",
    "weight_kg",
    "weight_complete",
    "face_to_face_mm",
    "price",
    "currency",
)


def style_for(request: Request) -> Style:
    """Whoever types psi is answered in US units."""
    symbols = (span.low.unit.symbol for span in request.reading.spans.values())
    return replace(_STYLE, us=any(symbol.startswith(_US_PRESSURES) for symbol in symbols))


def worded(finding: Finding, style: Style) -> str:
    return style.phrase(phrase_of(finding))


def duty_lines(request: Request, without: str = "") -> Iterator[str]:
    """In the user's own units, with ours in brackets where they differ."""
    conditions, spans = request.reading.conditions, request.reading.spans
    main = [name for name, option in OPTIONS.items() if option.required and name in spans]
    others = [
        name for name in spans if name not in (*main, *_SET_POINTS, "hydrogen", "heating_value")
    ]
    stated = (_stated(request, name) for name in (*main, *others) if name != without)
    yield wrapped(", ".join(stated), "Duty  ")
    gas = [conditions.gas_name]
    if conditions.hydrogen_percent and not conditions.by_composition:
        gas.append(f"{conditions.hydrogen_percent:g} % hydrogen")
    gas.append(
        f"density {round_to(conditions.density, 3)}" + " by GERG-2008" * conditions.by_composition
    )
    if conditions.heating_value_mj_sm3:
        gas.append(f"heating value {round_to(conditions.heating_value_mj_sm3, 4)} MJ/Sm3")
    if "temperature" not in spans:
        gas.append(f"{conditions.gas_min_c:g} °C")
    yield wrapped(", ".join(gas), "Gas   ")
    if points := [_set_point(request, n) for n in _SET_POINTS if getattr(conditions, f"{n}_barg")]:
        derived = " (* derived)" if "*" in "".join(points) else ""
        yield wrapped(", ".join(points) + derived.replace("* ", "*\u00a0"), "Set   ")
    if request.pins:
        yield wrapped(
            ", ".join(f"{slot}={value}" for slot, value in request.pins.items()), "With  "
        )


def _stated(request: Request, name: str) -> str:
    span, basis = request.reading.spans[name], request.reading.basis
    text = f"{name.replace('_', ' ')} {span.text(gap=_STYLE.space)}"
    unit = span.high.unit
    if unit.kind == "flow" and unit.symbol != "Sm3/h":
        return f"{text} ({_STYLE.figure(span.high.to_base(basis), 'sm3h')})"
    if unit.measures == "absolute":
        ends = dict.fromkeys(_STYLE.figure(end.to_base(basis), "barg") for end in span)
        return f"{text} ({'..'.join(ends)} gauge)"
    return text


def _set_point(request: Request, name: str) -> str:
    span = span_of(request, name)
    assert span
    label = name.upper() if name.endswith("so") else name.removesuffix("_set")
    if name in request.reading.spans:
        return f"{label} {span.text(gap=_STYLE.space)}"
    rounded = Quantity(float(round_to(span.low.value, 4)), span.low.unit)
    return f"{label} {Span(rounded, rounded).text(gap=_STYLE.space)}*"


def parts_text(configuration: Mapping[str, Any]) -> str:
    return ", ".join(
        f"{slot.replace('_', ' ')} {value}".removeprefix("material ").replace(" ", "\u00a0")
        for slot, value in configuration["choices"].items()
        if value != "none" and slot not in (*_IN_OWN_COLUMN, *configuration["at_default"])
    )


def weight_text(configuration: Mapping[str, Any], style: Style) -> str:
    weight = configuration["weight_kg"]
    floor = "" if weight is None or configuration["weight_complete"] else "at least "
    return floor + style.figure(weight, "kg")


def load_text(configuration: Mapping[str, Any], style: Style) -> str:
    """A slam-shut has a loss where the others have a load."""
    if (load := configuration["load"]) is None:
        return style.figure(configuration["pressure_loss_bar"], "bar")
    return f"{load * 100:.0f} %" if load >= 0.01 else "<1 %"


def price_text(configuration: Mapping[str, Any]) -> str:
    if configuration["price"] is not None:
        return f"{configuration['price']} {configuration['currency']}"
    if unpriced := configuration["unpriced"]:
        return f"no total; no price for {', '.join(unpriced)}"
    return "no total; the currencies differ"


def has_prices(configuration: Mapping[str, Any]) -> bool:
    return any(item["price"] is not None for item in configuration["items"])


def summary_lines(configuration: Mapping[str, Any], style: Style = _STYLE) -> Iterator[str]:
    """One configuration in full, from its JSON."""
    choices = configuration["choices"]
    yield f"{configuration['name']} DN {choices['dn']} {choices.get('flange', '')}"
    yield wrapped(parts_text(configuration), "  ")
    yield f"  {configuration['code']}"
    figures = [
        ("Capacity", "capacity_sm3h", "sm3h"),
        ("Slam-shut loss", "pressure_loss_bar", "bar"),
        ("Velocity", "velocity_ms", "ms"),
        ("Face to face", "face_to_face_mm", "mm"),
    ]
    rows = [
        (n, style.figure(configuration[k], u))
        for n, k, u in figures
        if configuration[k] is not None
    ]
    rows += [("Load", load_text(configuration, style))] * (configuration["load"] is not None)
    rows += [("Weight", weight_text(configuration, style))]
    rows += [("Price", price_text(configuration))] * has_prices(configuration)
    yield ""
    yield from table(("", ""), rows)
    yield ""
    yield from table(
        ("Part", "Description"), ((i["code"], i["name"]) for i in configuration["items"])
    )
    yield ""
    for finding in configuration["findings"]:
        yield wrapped(finding["message"], f"{finding['level']}:".ljust(9))


def csv_rows(
    configurations: Iterable[Mapping[str, Any]], slots: Sequence[str]
) -> Iterator[Sequence[Value]]:
    yield [*CSV_KEYS[:2], *slots, *CSV_KEYS[2:], "warnings"]
    for each in configurations:
        numbers = [each[key] for key in CSV_KEYS]
        warnings = (f["message"] for f in each["findings"] if f["level"] == "warning")
        chosen = (each["choices"].get(slot, "none") for slot in slots)
        yield [*numbers[:2], *chosen, *numbers[2:], " ".join(warnings)]


def refusal_lines(rejected: Sequence[Rejection], style: Style) -> Iterator[str]:
    """One line a family."""
    if rejected:
        yield ""
        yield "Not suitable (`explain` gives every reason):"
        pad = max(len(rejection.family) for rejection in rejected)
        for rejection in rejected:
            yield wrapped(worded(rejection.first_reason, style), f"  {rejection.family:{pad}}  ")


def nearest_lines(rejected: tuple[Rejection, ...]) -> Iterator[str]:
    if nearest := nearest_fixes(rejected, _NEAREST_FIXES):
        yield ""
        yield "Nearest fixes:"
        for fix, families in nearest:
            yield wrapped(f"{fix.message} Then valid: {', '.join(families)}.", "  - ")
            yield from fix_options(fix, "      ")


def fix_options(fix: Fix, indent: str) -> Iterator[str]:
    if fix.set:
        yield indent + " ".join(f"--{name} {shlex.quote(text)}" for name, text in fix.set.items())
