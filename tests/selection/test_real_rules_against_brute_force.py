from hypothesis import given, settings
from hypothesis import strategies as st

from configurator import Duty, Selection
from configurator.explain.options import FamilyOptions
from configurator.rulebook.runtime import NONE
from configurator.selection.configuration import configure
from configurator.selection.findings import measure_rule, shortfall
from configurator.selection.problem import Problem
from configurator.selection.request import make_request
from tests.support import duties

DEVICES = {"monitor", "accelerator", "slam_shut", "silencer"}


def brute_force(problem):
    """Plain backtracking in the order of the slots, with each rule evaluated directly."""
    request, family = problem.request, problem.family
    values = family.fixed.for_duty(request.part)
    rules = [*family.structure, *(r for r in family.rules if request.level(r) == "error")]
    rows = [{}] if all(r.test.get(values, {}) for r in rules if not r.test.slots) else []
    done = set()
    for name, slot in family.slots.items():
        done.add(name)
        due = [rule for rule in rules if name in rule.test.slots and rule.test.slots <= done]
        parts = [p for p in slot.options if request.pins.get(name, p.choice) == p.choice]
        if slot.default and not (slot.needed_when and slot.needed_when.get(values, {})):
            parts = [part for part in parts if part in (slot.default, NONE)]
        rows = [row | {name: part} for row in rows for part in parts]
        rows = [row for row in rows if all(rule.test.get(values, row) for rule in due)]
    return rows


def rank(problem, choices):
    """The ranking as docs/engineering.md words it, from what the configuration shows."""
    shown, values = configure(problem, choices, {}), problem.values
    missing = problem.family.results.get("missing_safety_devices")
    fitted = {slot: value for slot, value in shown.choices.items() if value != "none"}
    warned = [w.rule for w in shown.warnings if not w.condition]
    missed = {
        rule.id: round(shortfall(rule, values, choices), 6) + 1e-6
        for rule in problem.applicable_rules("warning")
        if rule.id in warned
    }
    differentials = ("advised-differential", "monitor-differential", "load-differential")
    serious = ("velocity", "high-load", *differentials)
    builds = [b.build for b in problem.family.bodies if b.when.get(values, choices)]
    built_in = [
        item.weighs_like or builds[-1]
        for item in problem.family.items
        if not item.weighed and item.part.type.slot in DEVICES and item.when.get(values, choices)
    ]
    weights = [getattr(b.get(values, choices), "weight_kg", None) for b in [*built_in, *builds]]
    weights += weights[len(built_in) :][:1] * 2 if shown.upstream_valve else []
    main_kg = getattr(builds[-1].get(values, choices), "weight_kg", None)
    is_direct = problem.family.part.row["operation"] == "direct-acting"
    overload = round(max(0, 1 - 0.9 / shown.load), 6) if is_direct else 0
    spring = "opso_spring" in fitted and problem.family.values["opso"].get(values, choices)
    duty = problem.request.part
    ladder = [
        measure_rule(rule, values, choices)[0].numbers
        for rule in problem.errors
        if rule.ladder and rule.when.get(values, choices)
    ]
    return (
        missing.at(values, choices) if missing else 0,
        missed.get("velocity", 0),
        round(sum(missed.get(rule, 0) for rule in differentials), 6),
        missed.get("high-load", overload),
        sum(rule not in serious for rule in warned),
        fitted["flange"] in ("RP2", "NPT2"),
        len(fitted.keys() & DEVICES),
        shown.weight_kg is None,
        round(sum(weight or main_kg or 0 for weight in weights), 6),
        (fitted.get("monitor") in ("in-line", "active")) + (fitted.get("slam_shut") == "upstream"),
        bool(spring)
        and duty.opso_barg - spring.reset_differential_bar < 1.05 * duty.outlet_barg - 1e-9,
        sum(not low - 1e-9 <= 0.95 * at <= 1.05 * at <= high + 1e-9 for low, at, high in ladder),
        fitted["flange"] in ("ANSI125", "ANSI400"),
    )


@settings(max_examples=25)
@given(duties(), st.data())
def test_set_count_valid_values_and_order_are_those_of_brute_force(book, duty, data):
    everything = make_request(book, Duty(**duty))
    fitting = [f for f in everything.families if Problem(everything, f).can_meet()]
    family = data.draw(st.sampled_from(fitting or everything.families))
    problem = Problem(make_request(book, Duty(**duty, families=family.code)), family)
    for slot in ("dn", "flange", "monitor_pilot", "pilot"):
        if (found := FamilyOptions(problem)).count > 300:
            value = data.draw(st.sampled_from(found.slots[slot]))
            problem = problem.pinned({**problem.request.pins, slot: value})
    expected = sorted(brute_force(problem), key=lambda choices: rank(problem, choices))
    selection = Selection(problem.request, {})
    assert selection.count == len(expected)
    assert {*problem.solve()} == {tuple(row.values()) for row in expected}
    listed = list(selection.all())
    assert [each.choices for each in listed] == [
        {s: p.choice for s, p in row.items()} for row in expected
    ]
    assert len({each.code for each in listed}) == len(listed)
    for slot, values in FamilyOptions(problem).slots.items():
        assert {*values} == {row[slot].choice for row in expected}
