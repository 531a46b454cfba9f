"""Parses and checks each option of a duty, which may still be incomplete."""

import re
from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from functools import lru_cache
from itertools import pairwise
from typing import NamedTuple

from configurator.duty import options
from configurator.duty.cases import CASE_OPTIONS
from configurator.duty.gases import DEFAULT_GAS, find_gas, with_hydrogen
from configurator.duty.names import name_key, resolve
from configurator.duty.numbers import read_number
from configurator.duty.options import DUTY_OPTIONS, FIELD_OPTIONS, OPTIONS, Duty, text_given
from configurator.duty.quantities import Span, read_span
from configurator.duty.units import Basis
from configurator.errors import InputError, OptionError, about_option, quoted, suggestion
from configurator.physics.gases import Gas, atmosphere_bara
from configurator.physics.set_points import Band
from configurator.physics.sizing import TOLERANCE

DEFAULT_CODE = "en12186"
#: For each safety device that a site may have, the flag that rules read.
EXISTING = {kind: f"existing_{kind.replace('-', '_')}" for kind in DUTY_OPTIONS["existing"].choices}


class Code(NamedTuple):
    """What a code of practice asks of a duty."""

    name: str
    #: The options that it cannot do without.
    needs: tuple[str, ...]
    #: From the downstream MOP, the highest that some derived set points may be.
    ceilings: Callable[[float], Mapping[str, float]]


class ReferenceData(NamedTuple):
    """The gases, default set points, codes of practice and makers that a duty may name."""

    gases: tuple[Gas, ...]
    bands: tuple[Band, ...]
    codes: Mapping[str, Code]
    makers: tuple[str, ...]
    #: The share of a lean mixture's calculated dew pressure that counts.
    lean_dew_share: float


_FAIL_MODES = {
    "fails open": r"(fail(s|to|sto)?)?open|ft?o|apert[ao]|ouvert|offen|abiert[ao]",
    "fails closed": r"(fail(s|to|sto)?)?closed?|ft?c|chius[ao]|ferme|geschlossen|cerrad[ao]",
}


def read_code(duty: Duty, reference: ReferenceData) -> str:
    """Return the duty's code of practice, or the default one."""
    with about_option("code"):
        return resolve(text_given(duty, "code") or DEFAULT_CODE, reference.codes, "a code")


def _read_words(duty: Duty, reference: ReferenceData) -> dict[str, float | str | None]:
    """Return the values of the options that only rules read, except quantities, by field."""
    with about_option("existing"):
        kinds = DUTY_OPTIONS["existing"].choices
        named = {resolve(text, [*kinds, "none"], "a safety device") for text in duty.existing}
    values: dict[str, float | str | None] = {
        field: kind in named for kind, field in EXISTING.items()
    }
    for name, option in FIELD_OPTIONS.items():
        if option.form == "switch":
            values[option.field] = getattr(duty, name)
        elif not option.kind:
            text = text_given(duty, name)
            with about_option(name):
                values[option.field] = None if text is None else _read_word(name, text, reference)
    return values


def _read_word(name: str, text: str, reference: ReferenceData) -> float | str:
    option = OPTIONS[name]
    if option.class_letters:
        return _read_class(text, option.class_letters)
    if option.choices:
        return resolve(text, option.choices, "one of its values")
    if name == "fail_mode":
        for mode, spellings in _FAIL_MODES.items():
            if re.fullmatch(spellings, name_key(text)):
                return mode
        raise InputError(f"{quoted(text)} is not a fail mode. Write open or closed.")
    return _find_maker(text, reference.makers) if name == "maker" else text


def _read_class(text: str, letters: str) -> float:
    """Return the number of a class such as AC 2.5, a percentage of the set point."""
    found = re.fullmatch(rf"\s*(?:{letters}|[±≤])?[ -]?(\d+(?:[.,]\d\d?)?) ?%?\s*", text, re.I)
    number = float(read_number(found[1])) if found else 0
    if not 0 < number <= 100:
        raise InputError(f"{quoted(text)} is not a class. Write one such as {letters}5.")
    return number


def _find_maker(text: str, makers: Sequence[str]) -> str:
    """Return the catalog's name of a maker, given all of it or at least three letters."""
    key = name_key(text)
    partly = [maker for maker in makers if len(key) >= 3 and key in name_key(maker)]
    found = [maker for maker in makers if name_key(maker) == key] or partly
    if len(found) == 1:
        return found[0]
    if found:
        raise InputError(f"{quoted(text)} may be {' or '.join(found)}. Name one.")
    raise InputError(f"{quoted(text)} is no maker in the catalog. {suggestion(text, makers)}")


#: In base units: what makes sense at all. What a product can do is for its rules to say.
_LIMITS = {
    "pressure": (TOLERANCE, 1e4, "above zero (gauge) and at most 10000 bar"),
    "flow": (0, 1e12, "above zero"),
    "temperature": (-200, 1000, "from -200 to 1000 °C"),
    "altitude": (-500, 9000, "from -500 to 9000 m"),
    "share": (0, 1, "from 0 to 100 %"),
    "velocity": (TOLERANCE, 1e4, "above zero"),
    "noise": (20, 200, "from 20 to 200 dB(A)"),
    "length": (TOLERANCE, 1e5, "above zero"),
    "heating value": (TOLERANCE, 1e9, "above zero"),
}
#: Each of these lists pressures that must rise in its order.
ABOVE_OUTLET = ("monitor_set", "accelerator_set", "opso")
SET_POINTS = ("upso", "outlet", *ABOVE_OUTLET)
STAGES = ("outlet", "intermediate", "inlet")


class ParsedOptions(NamedTuple):
    """The parsed options of a duty, which may be incomplete."""

    #: Each quantity in the user's own unit.
    spans: Mapping[str, Span]
    #: Lowest and highest of each span, in base units.
    ends: Mapping[str, tuple[float, float]]
    gas: Gas
    basis: Basis
    code: str
    #: The options that only rules read and that are no quantities, by their field.
    words: Mapping[str, float | str | None]


@lru_cache(maxsize=256)
def _read_span(name: str, text: str) -> Span:
    option = OPTIONS[name]
    assert option.kind
    with about_option(name):
        span = read_span(text, option.kind)
    if span.low != span.high and not option.takes_range:
        wanted = "the set point" if name == "outlet" else "one value"
        raise OptionError(name, f"{quoted(text)} is a range. Give {wanted}.")
    return span


def missing_options(duty: Duty, device: str) -> list[str]:
    """Return the required options that the duty leaves out."""
    needed = (name for name, o in OPTIONS.items() if o.required and device in o.devices)
    # Each case is asked for what it lacks when it is parsed.
    by_case = CASE_OPTIONS if duty.cases else ()
    return [name for name in needed if text_given(duty, name) is None and name not in by_case]


def parse_options(duty: Duty, device: str, reference: ReferenceData) -> ParsedOptions:
    """Parse and check the options that the duty gives so far."""
    spans = _read_spans(duty, device)
    altitude_m = _checked_ends(spans, "altitude", Basis())[0] if "altitude" in spans else 0.0
    gas = _read_gas(duty, spans, reference.gases)
    basis = Basis(atmosphere_bara(altitude_m), gas.density, gas.heating_value_mj_sm3)
    ends = {name: _checked_ends(spans, name, basis) for name in spans}
    _check_order(ends, spans)
    code = read_code(duty, reference)
    return ParsedOptions(spans, ends, gas, basis, code, _read_words(duty, reference))


def replace_spans(parsed: ParsedOptions, changes: Mapping[str, Span]) -> ParsedOptions:
    """Return the options with some quantities replaced. The gas and altitude must not change."""
    spans = {**parsed.spans, **changes}
    ends = {**parsed.ends, **{name: _checked_ends(spans, name, parsed.basis) for name in changes}}
    _check_order(ends, spans)
    return parsed._replace(spans=spans, ends=ends)


def _read_spans(duty: Duty, device: str) -> dict[str, Span]:
    spans = {}
    for name, option in DUTY_OPTIONS.items():
        text = text_given(duty, name) if name in OPTIONS else None
        is_given = text is not None if name in OPTIONS else getattr(duty, name)
        if is_given and device not in option.devices:
            kinds = " or ".join(option.devices)
            problem = f"It is for a {kinds}, and this duty is for a {device}. Leave it out."
            raise OptionError(name, problem)
        if text is not None and option.kind and not options.is_word(name, text):
            spans[name] = _read_span(name, text)
    return spans


def _checked_ends(spans: Mapping[str, Span], name: str, basis: Basis) -> tuple[float, float]:
    """Return an option's lowest and highest value in base units, after checking them."""
    span = spans[name]
    with about_option(name):
        low, high = span.low.to_base(basis), span.high.to_base(basis)
    least, most, sensible = OPTIONS[name].within or _LIMITS[span.low.unit.kind]
    if min(low, high) < least or max(low, high) > most or (name == "flow" and high < TOLERANCE):
        negative = "is negative. It " if span.low.value < 0 <= least else ""
        raise OptionError(name, f"{span.text()} {negative}must be {sensible}.")
    if low > high:
        swapped = Span(span.high, span.low).text()
        raise OptionError(name, f"The range {span.text()} is reversed. Did you mean {swapped}?")
    return low, high


def _read_gas(duty: Duty, spans: Mapping[str, Span], gases: Sequence[Gas]) -> Gas:
    with about_option("gas"):
        named = text_given(duty, "gas")
        gas = find_gas(DEFAULT_GAS if named is None else named, gases)
    if "hydrogen" in spans and (share := _checked_ends(spans, "hydrogen", Basis())[0]):
        with about_option("hydrogen"):
            gas = with_hydrogen(gas, share, gases)
    if "heating_value" in spans:
        gas = replace(gas, heating_value_mj_sm3=_checked_ends(spans, "heating_value", Basis())[0])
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
    """Parse a relative density, and raise an error if it is out of range."""
    least, most = 0.05, 10
    with about_option("density"):
        density = float(read_number(text, plausible=lambda value: value <= most))
    if not least <= density <= most:
        raise OptionError("density", f"{density:g} must be from {least} to {most}, where air is 1.")
    return density


def _check_order(ends: Mapping[str, tuple[float, float]], spans: Mapping[str, Span]) -> None:
    """Raise an error if two pressures are in the wrong order, such as OPSO and outlet."""

    def shown(name: str) -> str:
        span = spans[name]
        lowest = "lowest " if span.low != span.high else ""
        return f"{lowest}{options.label_in_sentence(name)}, {Span(span.low, span.low).text()}"

    if {"design_pressure", "inlet"} <= ends.keys() and ends["design_pressure"][0] < ends["inlet"][
        1
    ] - TOLERANCE:
        highest = Span(spans["inlet"].high, spans["inlet"].high).text()
        problem = f"The {shown('design_pressure')}, is below the highest inlet pressure, {highest}."
        raise OptionError("design_pressure", f"{problem} Raise it, or leave it out.")
    for chain in (SET_POINTS, STAGES, ("back_pressure", "relief_set")):
        for low, high in pairwise(name for name in chain if name in ends):
            if ends[high][0] - ends[low][0] <= TOLERANCE:
                culprit = high if high in ABOVE_OUTLET or high == "intermediate" else low
                raise OptionError(culprit, f"The {shown(low)}, must be below the {shown(high)}.")
