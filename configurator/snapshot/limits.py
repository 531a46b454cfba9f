"""Finds the limits and the capacity curve of one configuration, by testing its rules.

One number of the duty is moved until an error rule refuses the chosen parts. So a limit is the
lowest of body, flange, version, pilot and any other device, in whatever way the rules state it.
"""

from collections.abc import Iterator, Mapping, Sequence
from math import isclose
from typing import Any, NamedTuple

from configurator.duty.declaration import REQUIREMENTS
from configurator.duty.options import FIELD_OPTIONS
from configurator.explain.capacities import bisect_limit, values_at
from configurator.languages import translatable
from configurator.rulebook.checker import WARMEST_GAS
from configurator.rulebook.model import Rule
from configurator.rulebook.runtime import Values
from configurator.selection.configuration import Chosen
from configurator.snapshot.model import LimitData

#: A rule that reads this is about the customer's pipe, and not about the item.
_PIPE_FIELDS = frozenset({"downstream_mop_barg"})
#: Ranges are tried at so small a flow that nothing is lost on the way, and any capacity will do.
_TINY_FLOW: Mapping[str, float] = {"flow_max_sm3h": 1e-6}
#: What the customer asks for is no limit of the item.
_NO_REQUIREMENTS: Mapping[str, Any] = {"max_load": 1.0} | {
    o.field: None for o in FIELD_OPTIONS.values() if o.group == REQUIREMENTS and o.form == "text"
}
#: A capacity that a rule lowers by less than this share is still the capacity.
_SAME_FLOW = 0.001
_INLETS = ("inlet_min_barg", "inlet_max_barg", "operating_max_barg")
_HIGHEST_BARG = 2000.0
_HIGHEST_SM3H = 1e9
_CURVE_POINTS, _CURVE_REACH = 32, 1.3
#: As a share of the value. A chart shows no more.
_CURVE_PRECISION = 0.003


class _RangeEnd(NamedTuple):
    """One end of a range: the duty's fields that move, and how far they are tried."""

    name: str
    fields: tuple[str, ...]
    farthest: float
    #: Rules that read these fields are left out.
    ignoring: frozenset[str] = _PIPE_FIELDS
    #: Whether the ranges of pilots and springs count.
    with_set_ranges: bool = True


def find_limits(chosen: Chosen) -> dict[str, LimitData]:
    """Return each limit that a rule sets, under a name such as `inlet_max_barg`."""
    trial = _Trial(chosen)
    found = {end.name: trial.limit(end) for end in _range_ends(chosen)}
    if warmest := found["gas_max_c"]:
        # A flange may be rated lower with the warmest gas.
        end = _highest_pressure(chosen.problem.family.device)
        start = chosen.governing.request.part.row["inlet_min_barg"] / 2
        found["inlet_max_warm_barg"] = trial.limit(end, start, gas_max_c=warmest["value"])
    found["differential_min_bar"] = trial.min_differential()
    found["flow_max_sm3h"] = trial.flow_limit()
    return {name: limit for name, limit in found.items() if limit}


def flow_limit(chosen: Chosen) -> LimitData | None:
    """Return the highest flow that the item's rules allow between the duty's pressures."""
    return _Trial(chosen).flow_limit()


def lower_flow(limit: LimitData | None, capacity_sm3h: float | None) -> LimitData | None:
    """Return the limit on the flow if it is below the capacity."""
    return limit if limit and limit["value"] < (capacity_sm3h or 0) * (1 - _SAME_FLOW) else None


def limited_by(limit: LimitData, has_slam_shut_loss: bool) -> str:
    """Return the words for what holds the flow below the capacity."""
    if limit.get("by_velocity"):
        return translatable("limited by the gas velocity")
    if has_slam_shut_loss and limit["rule"] != "max-flow":
        return translatable("limited by the slam-shut's loss")
    return translatable("the maker's limit")


def _range_ends(chosen: Chosen) -> Iterator[_RangeEnd]:
    duty = chosen.request.parsed.service
    for place in ("gas", "ambient"):
        yield _RangeEnd(f"{place}_min_c", (f"{place}_min_c",), -200)
        yield _RangeEnd(f"{place}_max_c", (f"{place}_max_c",), 1000)
    yield _highest_pressure(duty.device)
    if duty.device == "relief":
        yield from _set_range("set", ("inlet_min_barg", "inlet_max_barg"), _PIPE_FIELDS)
        return
    yield _RangeEnd("inlet_min_barg", ("inlet_min_barg",), 0)
    if duty.device == "regulator":
        yield from _set_range("set", ("outlet_barg",), _PIPE_FIELDS)
    values, parts = chosen.governing.values, chosen.parts
    ranges = [r for r in chosen.governing.errors if r.ladder and r.when.get(values, parts)]
    for name in ("monitor_set", "accelerator_set", "intermediate", "opso", "upso"):
        if any(f"{name}_barg" in rule.comparisons[0].operands[1].duty_fields for rule in ranges):
            yield from _set_range(name, (f"{name}_barg",), _PIPE_FIELDS | {"outlet_barg"})


def _highest_pressure(device: str) -> _RangeEnd:
    fields = ("inlet_max_barg", "inlet_min_barg" if device == "relief" else "operating_max_barg")
    return _RangeEnd("inlet_max_barg", fields, _HIGHEST_BARG, with_set_ranges=False)


def _set_range(name: str, fields: tuple[str, ...], ignoring: frozenset[str]) -> Iterator[_RangeEnd]:
    for end, farthest in (("min", 0), ("max", _HIGHEST_BARG)):
        yield _RangeEnd(f"{name}_{end}_barg", fields, farthest, ignoring)


class _Trial:
    """Tests a configuration's parts under duties that differ from its own."""

    def __init__(self, chosen: Chosen) -> None:
        family = self._family = chosen.problem.family
        self._duty, self._parts = chosen.governing.request.part, chosen.parts
        warmest = family.results.get(WARMEST_GAS)
        self._heated = {"gas_max_c": warmest.get(chosen.governing.values, {})} if warmest else {}
        errors = [rule for rule in (*family.structure, *family.rules) if rule.level == "error"]
        self._flow_rules = [rule for rule in errors if "flow_max_sm3h" in rule.test.duty_fields]
        # Where two rules set the same limit, the first names it.
        self._rules = [rule for rule in errors if rule not in self._flow_rules] + self._flow_rules

    def values(self, **fields: Any) -> Values:
        """Return the family's values, with these fields of the duty replaced."""
        return values_at(self._family, self._duty, **{**_NO_REQUIREMENTS, **fields})

    def at_inlet(self, inlet_barg: float) -> dict[str, Any]:
        """Return the duty's fields for one inlet pressure, with the gas as warm as it is sized."""
        return dict.fromkeys(_INLETS, inlet_barg) | self._heated

    def failing_rule(self, rules: Sequence[Rule], **fields: Any) -> Rule | None:
        """Return the first of these rules that refuses the parts."""
        values = self.values(**fields)
        return next((rule for rule in rules if not rule.test.get(values, self._parts)), None)

    def limit(self, end: _RangeEnd, start: float | None = None, **fixed: float) -> LimitData | None:
        """Return the nearest bound on one end of a range, from the duty's value or `start`."""
        inside = self._duty.row[end.fields[0]] if start is None else start

        def moved(value: float) -> dict[str, float]:
            return {**_TINY_FLOW, **fixed, **dict.fromkeys(end.fields, value)}

        found: LimitData | None = None
        reach, at_reach = end.farthest, self.values(**moved(end.farthest))
        for rule in self._rules:
            read = rule.test.duty_fields
            if read.isdisjoint(end.fields) or read & end.ignoring:
                continue
            # A relief valve's table is printed for its set pressures.
            is_range = rule.ladder or (rule.id, self._family.device) == ("capacity-table", "relief")
            if (is_range and not end.with_set_ranges) or rule.test.get(at_reach, self._parts):
                continue

            def holds(value: float, rule: Rule = rule) -> bool:
                return not self.failing_rule([rule], **moved(value))

            if not holds(inside):
                continue
            bound = bisect_limit(holds, inside, reach)
            at_bound = self.values(**moved(bound))
            if self._is_direct_bound(rule, end, bound, at_bound):
                found, reach, at_reach = {"value": bound, "rule": rule.id}, bound, at_bound
        return found

    def _is_direct_bound(self, rule: Rule, end: _RangeEnd, bound: float, values: Values) -> bool:
        """Return whether a rule bounds the number itself, and not, say, the gas's dew point."""
        operands = [term for comparison in rule.comparisons for term in comparison.operands]
        if all(term.duty_fields <= {*end.fields, "atmosphere_bara"} for term in operands):
            return True
        numbers = (t.get(values, self._parts) for t in operands if t.duty_fields & {*end.fields})
        return any(n is not None and isclose(n, bound, abs_tol=1e-8) for n in numbers)

    def min_differential(self) -> LimitData | None:
        """Return the largest difference between inlet and outlet that any rule requires."""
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
        """Return the highest flow that the rules allow between the duty's pressures."""
        if self.passes(_HIGHEST_SM3H):
            return None
        most = bisect_limit(self.passes, self._duty.row["flow_max_sm3h"], _HIGHEST_SM3H)
        rule = self.failing_rule(self._flow_rules, flow_max_sm3h=most * 1.000001)
        if rule is None:
            return None
        is_velocity = any(comparison.unit == "ms" for comparison in rule.comparisons)
        return {"value": most, "rule": rule.id, "by_velocity": is_velocity}

    def passes(self, flow_sm3h: float, **fields: float) -> bool:
        """Return whether every rule on the flow allows this flow."""
        return not self.failing_rule(self._flow_rules, flow_max_sm3h=flow_sm3h, **fields)


def capacity_curve(chosen: Chosen) -> tuple[list[tuple[float, float]], float | None]:
    """Return the curve's points, and the inlet pressure at which the flow turns critical, if any.

    It covers the inlet pressures that these parts accept. A capacity is lowered to the flow
    that the other rules allow.
    """
    trial, results = _Trial(chosen), chosen.problem.family.results
    capacity = results.get("capacity_sm3h")
    if (result := capacity or results.get("pressure_loss_bar")) is None:
        return [], None
    inlets = _curve_inlets(chosen, trial)
    if (turn := _critical_from(chosen, trial, inlets)) is not None:
        inlets = sorted({*inlets, turn * 0.9999, turn * 1.0001})
    points: list[tuple[float, float]] = []
    for inlet in inlets:
        if (value := result.get(trial.values(**trial.at_inlet(inlet)), chosen.parts)) is not None:
            before = points[-1][1] if points else 0
            points.append(
                (inlet, _allowed_flow(trial, inlet, value, before) if capacity else value)
            )
    return [(float(f"{x:.6g}"), float(f"{y:.6g}")) for x, y in points], turn


def _curve_inlets(chosen: Chosen, trial: _Trial) -> list[float]:
    duty = chosen.request.parsed.service
    rules = [
        rule
        for rule in chosen.problem.family.rules
        if rule.level == "error"
        and not rule.test.duty_fields.isdisjoint(_INLETS)
        and not any(comparison.unit in ("sm3h", "ms") for comparison in rule.comparisons)
    ]
    step = (duty.inlet_max_barg * _CURVE_REACH - duty.outlet_barg) / _CURVE_POINTS
    inlets = {duty.outlet_barg + step * n for n in range(1, _CURVE_POINTS + 1)}
    inlets |= {
        getattr(case.duty, end) for case in chosen.problem.case_values for end in _INLETS[::2]
    }
    return [
        inlet for inlet in sorted(inlets) if not trial.failing_rule(rules, **trial.at_inlet(inlet))
    ]


def _critical_from(chosen: Chosen, trial: _Trial, inlets: list[float]) -> float | None:
    critical = chosen.problem.family.results.get("critical")
    if critical is None or not inlets:
        return None

    def is_below(inlet_barg: float) -> bool:
        return not critical.get(trial.values(**trial.at_inlet(inlet_barg)), chosen.parts)

    if not is_below(inlets[0]) or is_below(inlets[-1]):
        return None
    return bisect_limit(is_below, inlets[0], inlets[-1], inlets[0] * 1e-5)


def _allowed_flow(
    trial: _Trial, inlet_barg: float, capacity_sm3h: float, previous_sm3h: float
) -> float:
    """Return the highest flow that the rules allow. It is often that of the previous point."""

    def passes(flow_sm3h: float) -> bool:
        return trial.passes(flow_sm3h, **trial.at_inlet(inlet_barg))

    if passes(capacity_sm3h):
        return capacity_sm3h
    start = previous_sm3h if previous_sm3h < capacity_sm3h and passes(previous_sm3h) else 0
    if start and not passes(start * (1 + 2 * _CURVE_PRECISION)):
        return start
    return bisect_limit(passes, start, capacity_sm3h, (start or capacity_sm3h) * _CURVE_PRECISION)
