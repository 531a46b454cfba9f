"""The curve of a datasheet: what one build passes, or loses, at other inlet pressures."""

from configurator.selection.chosen import Chosen
from configurator.snapshot.limits import Build, edge

_POINTS = 32
_REACH = 1.3
#: As a share of the value. A chart shows no more.
_PRECISION = 0.003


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
    if start and not passes(start * (1 + 2 * _PRECISION)):
        return start
    return edge(passes, start, capacity_sm3h, (start or capacity_sm3h) * _PRECISION)
