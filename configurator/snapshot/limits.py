"""The limits of one configuration as it is built, found by asking its rules.

One number of the duty is moved until an error rule refuses the chosen parts. So a limit is the
lowest of body, flange, version, pilot and any other device, in whatever way the rules state it.
"""

from collections.abc import Callable, Iterator, Mapping, Sequence
from math import isclose
from typing import Any, NamedTuple

from configurator.duty.declaration import REQUIREMENTS
from configurator.duty.options import FIELD_OPTIONS
from configurator.explain.capacities import values_at
from configurator.rulebook.model import Rule
from configurator.rulebook.runtime import Values
from configurator.selection.configuration import Chosen
from configurator.snapshot.model import LimitData

#: A rule that reads this is about the customer's pipe, and not about the item.
_OF_THE_PIPE = frozenset({"downstream_mop_barg"})
#: Ranges are tried at so small a flow that nothing is lost on the way, and any capacity will do.
_TRICKLE: Mapping[str, float] = {"flow_max_sm3h": 1e-6}
#: What the customer asks for is no limit of the item.
_NOTHING_ASKED: Mapping[str, Any] = {"max_load": 1.0} | {
    o.field: None for o in FIELD_OPTIONS.values() if o.group == REQUIREMENTS and o.form == "text"
}
_PRECISION = 5e-10
_HIGHEST_BARG = 2000.0
_HIGHEST_SM3H = 1e9


class _End(NamedTuple):
    """One end of a range: the duty's fields that move, and how far they are tried."""

    name: str
    fields: tuple[str, ...]
    farthest: float
    #: Rules that read these fields are left out.
    ignoring: frozenset[str] = _OF_THE_PIPE
    #: Whether the ranges of pilots and springs count.
    with_set_ranges: bool = True


def limits_of(chosen: Chosen) -> dict[str, LimitData]:
    """Each limit that a rule sets, under a name such as `inlet_max_barg`."""
    build = Build(chosen)
    found = {end.name: build.limit(end) for end in _ends(chosen)}
    if warmest := found["gas_max_c"]:
        found["inlet_max_warm_barg"] = build.pressure_limit_at(warmest["value"])
    found["differential_min_bar"] = build.least_differential()
    found["flow_max_sm3h"] = build.flow_limit()
    return {name: limit for name, limit in found.items() if limit}


def _ends(chosen: Chosen) -> Iterator[_End]:
    duty = chosen.request.understood.service
    for place in ("gas", "ambient"):
        yield _End(f"{place}_min_c", (f"{place}_min_c",), -200)
        yield _End(f"{place}_max_c", (f"{place}_max_c",), 1000)
    yield _highest_pressure(duty.device)
    if duty.device == "relief":
        yield from _set_range("set", ("inlet_min_barg", "inlet_max_barg"), _OF_THE_PIPE)
        return
    yield _End("inlet_min_barg", ("inlet_min_barg",), 0)
    if duty.device == "regulator":
        yield from _set_range("set", ("outlet_barg",), _OF_THE_PIPE)
    values, parts = chosen.problem.values, chosen.parts
    ranges = [r for r in chosen.problem.errors if r.ladder and r.when.get(values, parts)]
    for name in ("monitor_set", "accelerator_set", "intermediate", "opso", "upso"):
        if any(f"{name}_barg" in rule.comparisons[0].operands[1].duty_fields for rule in ranges):
            yield from _set_range(name, (f"{name}_barg",), _OF_THE_PIPE | {"outlet_barg"})


def _highest_pressure(device: str) -> _End:
    fields = ("inlet_max_barg", "inlet_min_barg") if device == "relief" else ("inlet_max_barg",)
    return _End("inlet_max_barg", fields, _HIGHEST_BARG, with_set_ranges=False)


def _set_range(name: str, fields: tuple[str, ...], ignoring: frozenset[str]) -> Iterator[_End]:
    yield _End(f"{name}_min_barg", fields, 0, ignoring)
    yield _End(f"{name}_max_barg", fields, _HIGHEST_BARG, ignoring)


class Build:
    """A configuration's parts, to be tried under duties that differ from its own."""

    def __init__(self, chosen: Chosen) -> None:
        self._family, self._duty = chosen.problem.family, chosen.request.part
        self._parts = chosen.parts
        rules = (*self._family.structure, *self._family.rules)
        errors = [rule for rule in rules if rule.level == "error"]
        self._flow_rules = [rule for rule in errors if "flow_max_sm3h" in rule.test.duty_fields]
        # Where two rules set the same limit, the first names it.
        self._rules = [rule for rule in errors if rule not in self._flow_rules] + self._flow_rules

    def values(self, **fields: Any) -> Values:
        """The family's values, with these fields of the duty replaced."""
        return values_at(self._family, self._duty, **{**_NOTHING_ASKED, **fields})

    def refusal(self, rules: Sequence[Rule], **fields: Any) -> Rule | None:
        """The first of these rules that refuses the parts."""
        values = self.values(**fields)
        return next((rule for rule in rules if not rule.test.get(values, self._parts)), None)

    def limit(self, end: _End, start: float | None = None, **fixed: float) -> LimitData | None:
        """The nearest bound that a rule sets on this end, from the duty's value or `start`."""
        inside = self._duty.row[end.fields[0]] if start is None else start

        def moved(value: float) -> dict[str, float]:
            return {**_TRICKLE, **fixed, **dict.fromkeys(end.fields, value)}

        found: LimitData | None = None
        reach, at_reach = end.farthest, self.values(**moved(end.farthest))
        for rule in self._rules:
            read = rule.test.duty_fields
            if read.isdisjoint(end.fields) or read & end.ignoring:
                continue
            if (rule.ladder and not end.with_set_ranges) or rule.test.get(at_reach, self._parts):
                continue

            def holds(value: float, rule: Rule = rule) -> bool:
                return not self.refusal([rule], **moved(value))

            if not holds(inside):
                continue
            bound = edge(holds, inside, reach)
            at_bound = self.values(**moved(bound))
            if self._bounds_it(rule, end, bound, at_bound):
                found, reach, at_reach = {"value": bound, "rule": rule.id}, bound, at_bound
        return found

    def _bounds_it(self, rule: Rule, end: _End, bound: float, values: Values) -> bool:
        """Whether a rule bounds the number itself, and not something like the gas's dew point."""
        operands = [term for comparison in rule.comparisons for term in comparison.operands]
        if all(term.duty_fields <= {*end.fields, "atmosphere_bara"} for term in operands):
            return True
        numbers = (t.get(values, self._parts) for t in operands if t.duty_fields & {*end.fields})
        return any(n is not None and isclose(n, bound, abs_tol=1e-8) for n in numbers)

    def pressure_limit_at(self, celsius: float) -> LimitData | None:
        """The highest pressure with gas this warm, at which a flange may be rated lower."""
        end = _highest_pressure(self._family.device)
        lowest = self._duty.row["inlet_min_barg"] / 2
        return self.limit(end, lowest, gas_max_c=celsius)

    def least_differential(self) -> LimitData | None:
        """The most that any rule asks of the difference between inlet and outlet."""
        values, found = self.values(), list[LimitData]()
        for rule in self._rules:
            for comparison in rule.comparisons:
                if comparison.unit != "bar" or len(comparison.signs) != 1:
                    continue
                more, less = comparison.operands
                if comparison.signs[0] in "<≤":
                    more, less = less, more
                is_differential = {"inlet_min_barg", "outlet_barg"} <= more.duty_fields
                applies = is_differential and rule.when.get(values, self._parts)
                is_fixed = "flow_max_sm3h" not in less.duty_fields
                if applies and is_fixed and (least := less.get(values, self._parts)):
                    found.append({"value": least, "rule": rule.id})
        return max(found, key=lambda limit: limit["value"], default=None)

    def flow_limit(self) -> LimitData | None:
        """The most that may flow between the duty's pressures, by capacity or any other rule."""
        if self.passes(_HIGHEST_SM3H):
            return None
        most = edge(self.passes, self._duty.row["flow_max_sm3h"], _HIGHEST_SM3H)
        rule = self.refusal(self._flow_rules, flow_max_sm3h=most * 1.000001)
        if rule is None:
            return None
        is_velocity = any(comparison.unit == "ms" for comparison in rule.comparisons)
        return {"value": most, "rule": rule.id, "by_velocity": is_velocity}

    def passes(self, flow_sm3h: float, **fields: float) -> bool:
        """Whether every rule on the flow allows this much."""
        return not self.refusal(self._flow_rules, flow_max_sm3h=flow_sm3h, **fields)


def edge(
    holds: Callable[[float], bool], inside: float, outside: float, precision: float = _PRECISION
) -> float:
    """The last value that holds, on the way from one that does to one that does not.

    >>> edge(lambda barg: barg <= 19.3, 5, 2000)
    19.3
    """
    while abs(outside - inside) > precision:
        middle = (inside + outside) / 2
        if middle in (inside, outside):
            break
        inside, outside = (middle, outside) if holds(middle) else (inside, middle)
    tidy = round(inside, 8) + 0.0
    return tidy if holds(tidy) else inside


_POINTS = 32
_REACH = 1.3
#: As a share of the value. A chart shows no more.
_CURVE_PRECISION = 0.003


def curve_of(chosen: Chosen) -> tuple[list[tuple[float, float]], float | None]:
    """The curve's points, and the inlet pressure at which the flow turns critical, if it does.

    It covers the inlet pressures that this very build takes. A capacity is lowered to the flow
    that the other rules allow.
    """
    build, results = Build(chosen), chosen.problem.family.results
    capacity = results.get("capacity_sm3h")
    result = capacity or results.get("pressure_loss_bar")
    if result is None:
        return [], None
    inlets = _inlets(chosen, build)
    turn = _critical_from(chosen, build, inlets)
    if turn is not None:
        inlets = sorted({*inlets, turn * 0.9999, turn * 1.0001})
    points: list[tuple[float, float]] = []
    for inlet in inlets:
        value = result.get(build.values(**_at(inlet)), chosen.parts)
        if value is not None:
            before = points[-1][1] if points else 0
            points.append((inlet, _allowed(build, inlet, value, before) if capacity else value))
    return [(float(f"{x:.6g}"), float(f"{y:.6g}")) for x, y in points], turn


def _at(inlet_barg: float) -> dict[str, float]:
    return {"inlet_min_barg": inlet_barg, "inlet_max_barg": inlet_barg}


def _inlets(chosen: Chosen, build: Build) -> list[float]:
    duty = chosen.request.understood.service
    rules = [
        rule
        for rule in chosen.problem.family.rules
        if rule.level == "error"
        and rule.test.duty_fields & {"inlet_min_barg", "inlet_max_barg"}
        and not any(comparison.unit in ("sm3h", "ms") for comparison in rule.comparisons)
    ]
    step = (duty.inlet_max_barg * _REACH - duty.outlet_barg) / _POINTS
    inlets = {duty.outlet_barg + step * n for n in range(1, _POINTS + 1)}
    inlets |= {duty.inlet_min_barg, duty.inlet_max_barg}
    return [inlet for inlet in sorted(inlets) if not build.refusal(rules, **_at(inlet))]


def _critical_from(chosen: Chosen, build: Build, inlets: list[float]) -> float | None:
    critical = chosen.problem.family.results.get("critical")
    if critical is None or not inlets:
        return None

    def is_below(inlet_barg: float) -> bool:
        return not critical.get(build.values(**_at(inlet_barg)), chosen.parts)

    if not is_below(inlets[0]) or is_below(inlets[-1]):
        return None
    return edge(is_below, inlets[0], inlets[-1], inlets[0] * 1e-5)


def _allowed(build: Build, inlet_barg: float, capacity_sm3h: float, before_sm3h: float) -> float:
    """The flow that every rule allows, given that at the point before, where it often stays."""

    def passes(flow_sm3h: float) -> bool:
        return build.passes(flow_sm3h, **_at(inlet_barg))

    if passes(capacity_sm3h):
        return capacity_sm3h
    start = before_sm3h if before_sm3h < capacity_sm3h and passes(before_sm3h) else 0
    if start and not passes(start * (1 + 2 * _CURVE_PRECISION)):
        return start
    return edge(passes, start, capacity_sm3h, (start or capacity_sm3h) * _CURVE_PRECISION)
