"""A station's duty as a whole, and the duties of its parts that follow from it."""

import re
from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace
from math import ceil, floor, log10
from typing import Any

from configurator.caching import cached_property
from configurator.duty.names import NO, YES, name_key, resolve
from configurator.duty.options import STATION_OPTIONS, Duty, StationOptions, replace_options
from configurator.duty.phrases import Phrase
from configurator.duty.quantities import Quantity, Span, read_span
from configurator.duty.service import ServiceConditions
from configurator.duty.units import UNITS
from configurator.errors import InputError, OptionError, about_option, quoted
from configurator.explain.adjustments import as_typed
from configurator.prices.price import Prices
from configurator.rulebook.runtime import Part
from configurator.rulebook.settings import CodeTerms, StationRules
from configurator.selection.cases import findings_of
from configurator.selection.findings import Finding, make_finding
from configurator.selection.problem import Problem
from configurator.selection.request import Request, make_request


@dataclass(frozen=True)
class Arrangement:
    """A station's options, parsed and with their defaults."""

    #: The numbers of working lines and of stages to try, in this order.
    working: tuple[int, ...]
    stages: tuple[int, ...]
    standby: int
    relief: str
    inlet_ms: float
    outlet_ms: float
    #: None fits non-return valves where they are needed.
    non_return: bool | None


def parse_station_options(options: StationOptions, rules: StationRules) -> Arrangement:
    """Parse a station's options. Raise an error that names the option if one is wrong."""
    most = rules.lines.most_working
    working, standby = tuple(range(1, most + 1)), 1
    if options.lines is not None:
        found = re.fullmatch(r" *(\d{1,3}) *(?:\+ *(\d{1,3}) *)?", str(options.lines), re.ASCII)
        if not found or not 1 <= int(found[1]) <= most or int(found[2] or 1) > most:
            problem = f"Write working + standby lines, as in 2+1, with 1 to {most} working."
            raise OptionError("lines", f"{quoted(str(options.lines))} will not do. {problem}")
        working, standby = (int(found[1]),), int(found[2] or 1)
    stages = {"None": (1, 2), "1": (1,), "2": (2,)}.get(str(options.stages).strip())
    if stages is None:
        raise OptionError("stages", f"{quoted(str(options.stages))} is not 1 or 2.")
    with about_option("relief"):
        kinds = STATION_OPTIONS["relief"].choices
        relief = resolve(str(options.relief or "creep"), kinds, "a kind of relief")
    velocities = rules.pipes.inlet_ms, rules.pipes.outlet_ms
    if options.pipe_velocity is not None:
        with about_option("pipe_velocity"):
            low, high = read_span(str(options.pipe_velocity), "velocity")
        if low != high or low.to_base() <= 0:
            raise OptionError("pipe_velocity", "Give one velocity above zero, as in 20m/s.")
        velocities = low.to_base(), low.to_base()
    wish = name_key(str(options.non_return))
    if wish not in {*YES, *NO, "none", "auto"}:
        raise OptionError("non_return", f"{quoted(str(options.non_return))} is not yes or no.")
    non_return = None if options.non_return is None or wish == "auto" else wish in YES
    return Arrangement(working, stages, standby, relief, *velocities, non_return)


#: Rounds to a whole number: to the nearest, or to the safe side.
Rounding = Callable[[float], int]
OUR_SOURCE = "Our assumption"
_DIGITS = {"pressure": 4, "flow": 6}
#: So many digits change no set point.
EXACT = 10
#: With three digits, a pressure below this is in whole mbar.
_WHOLE_MBAR_BARG = 0.1


@dataclass(frozen=True)
class Site:
    """A station's request, with the prices, rules and options that its design uses."""

    request: Request
    prices: Prices
    rules: StationRules
    arrangement: Arrangement

    @property
    def service(self) -> ServiceConditions:
        return self.request.parsed.service

    @property
    def code(self) -> CodeTerms:
        return self.rules.for_code(self.service.code)

    @cached_property
    def cases(self) -> dict[str, "Site"]:
        """The site in each operating case, by name; without any, this one with no name."""
        return {n: replace(self, request=case) for n, case in self.request.cases.items()} or {
            "": self
        }

    @cached_property
    def relies_on_relief(self) -> bool:
        """Whether a full relief valve is the only protection, which some codes allow."""
        pins = (self.request.pins.get(slot) for slot in ("monitor", "slam_shut"))
        is_bare = all(pin == "none" for pin in pins)
        return is_bare and self.arrangement.relief == "full" and bool(self.result("_relief_counts"))

    @cached_property
    def loss_bar(self) -> float:
        """The pressure loss allowed for the filter, and again for the heater."""
        lowest_bara = self.service.inlet_min_barg + self.service.atmosphere_bara
        return min(lowest_bara * self.rules.losses.percent / 100, self.rules.losses.most_bar)

    def phrase(self, text: str, /, **values: object) -> Phrase:
        """Return a text of rules/station-texts.toml, by its name, with its values."""
        return Phrase(self.request.book.station_texts[text], values)

    def finding(
        self, rule: str, level: str, text: str, source: str = OUR_SOURCE, /, **values: object
    ) -> Finding:
        """Return a finding of the station, whose message is the text of this name."""
        return make_finding(rule, level, self.phrase(text, **values), source)

    def condensation_findings(self, level: str) -> list[Finding]:
        """Return what the rules on condensation say about the gas before any heater."""
        problems = [Problem(self.request, family) for family in self.request.families[:1]]
        return [
            finding
            for problem in problems
            for rule in problem.applicable_rules(level)
            if "vapour_pressure_bara" in rule.test.duty_fields and not rule.test.slots
            for finding in findings_of(problem, rule, level, {})
        ]

    def result(self, name: str, **fields: float) -> Any:
        """Return a result of the regulators' rules that no choice affects, or None if unknown.

        `fields` replace numbers of the duty.
        """
        duty = Part("duty", "the duty", {**self.request.part.row, **fields})
        for family in self.request.families:
            if (term := family.results.get(name)) and not term.slots:
                return term.get(family.fixed.for_duty(duty), {})
        return None

    def leaving_c(self, inlet_barg: float, outlet_barg: float, gas_c: float) -> float:
        """Return the gas temperature after a pressure drop, or `gas_c` if that is unknown."""
        inlet, outlet = Quantity(inlet_barg, UNITS["bar"]), Quantity(outlet_barg, UNITS["bar"])
        ends = {"inlet": inlet, "outlet": outlet, "temperature": Quantity(gas_c, UNITS["°C"])}
        spans = {option: Span(end, end) for option, end in ends.items()}
        try:
            moved = self._without_set_points.parsed.with_spans(spans, self.request.book.reference)
        except InputError:  # there is no drop
            return gas_c
        leaving: float | None = self.result("outlet_temperature_c", **moved.service.rule_fields())
        return gas_c if leaving is None else leaving

    def rounded(self, barg: float, like: str, rounding: Rounding = round, digits: int = 0) -> float:
        """Return a pressure in barg, rounded as `text` would write it."""
        return self._quantity(barg, like, rounding, digits).to_base(self.request.parsed.basis)

    def text(self, value: float, like: str, rounding: Rounding = round, digits: int = 0) -> str:
        """Return a value as option text, in the unit that the user gave for the option `like`."""
        quantity = self._quantity(value, like, rounding, digits)
        return as_typed(Span(quantity, quantity))

    def shown(self, value: float, like: str) -> str:
        """Return a value as text for a sentence, in the unit of the option `like`."""
        quantity = self._quantity(value, like, round)
        return Span(quantity, quantity).text()

    def range_text(self, low: float, high: float, like: str) -> str:
        """Return a range as option text, rounded outwards."""
        return as_typed(Span(self._quantity(low, like, floor), self._quantity(high, like, ceil)))

    def duty(self, values: Mapping[str, Any]) -> Duty:
        """Return the station's duty with these values. None also overrides a house default."""
        house = self.request.book.house.stated()
        unset = {name: "any" for name, value in values.items() if value is None and name in house}
        return replace_options(self.request.duty, {**values, **unset})

    def part_request(self, duty: Duty) -> Request:
        """Return the request for a line or valve, whose duty already has the house defaults."""
        return make_request(self.request.book, duty, with_house=False)

    @cached_property
    def _without_set_points(self) -> Request:
        """The request without its set points, which would stop the outlet from being changed."""
        points = ("monitor_set", "accelerator_set", "opso", "upso", "intermediate")
        return self.part_request(self.duty(dict.fromkeys([*points, "design_pressure"])))

    def _quantity(self, value: float, like: str, rounding: Rounding, digits: int = 0) -> Quantity:
        understood = self.request.parsed
        unit = understood.spans[like].high.unit if like in understood.spans else UNITS["°C"]
        if unit.measures == "absolute":  # four digits of it would blur a low set point
            unit = UNITS[unit.symbol.removesuffix("(a)")]
        shown = unit.from_base(value, understood.basis)
        decimals = 1
        if unit.kind in _DIGITS and shown > 0:
            decimals = (digits or _DIGITS[unit.kind]) - 1 - floor(log10(shown))
        if digits == 3 and value < _WHOLE_MBAR_BARG and not unit.is_us:
            decimals = min(decimals, round(log10(unit.size * 1000)))
        steps = rounding(round(shown * 10.0**decimals, 6))
        return Quantity(float(f"{steps}e{-decimals}"), unit)
