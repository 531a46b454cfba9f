"""Applies a rule to each operating case of a duty, and names the cases in what it finds."""

from collections.abc import Sequence
from dataclasses import replace
from operator import itemgetter

from configurator.duty.phrases import HINT, Phrase
from configurator.languages import translatable
from configurator.rulebook.model import Rule
from configurator.rulebook.terms import Choices
from configurator.selection.findings import Finding, check_rule, measure_rule, with_place
from configurator.selection.problem import Problem

_AT_DESIGN = translatable("At the design pressure")
_HEATER = translatable(
    "A heater must warm the gas upstream: {figures}. It is controlled on the temperature behind "
    "the regulator, so that the gas leaves at {leaving_c}."
)
_LARGEST = translatable("{duty_kw} ({case}, to {heated_c})")
_HOTTEST = translatable("{largest}; up to {heated_c} ({case}, {duty_kw})")


def findings_of(problem: Problem, rule: Rule, level: str, choices: Choices) -> list[Finding]:
    """Return a rule's findings. Each names its cases, unless it is the same in all of them."""
    by_message: dict[str, tuple[Finding, list[str]]] = {}
    for name, case in problem.cases.items():
        if found := check_rule(rule, level, case.values, choices):
            by_message.setdefault(found.message, (found, []))[1].append(name)
    found_in = list(by_message.values())
    if not found_in:
        return []
    if len(problem.cases) > 1 and "preheat_kw" in found_in[0][0].phrase.values:
        heaters = [(names[0], found.phrase.values) for found, names in found_in]
        needs = [(name, each["preheat_kw"], each.get("_heated_c", "")) for name, each in heaters]
        if all(isinstance(heated_c, float) for _, _, heated_c in needs):
            return [heater_for_cases(found_in[0][0], needs, problem.values.duty.preheat_c)]
    return [_placed(problem, rule, found, names) for found, names in found_in]


def tightest_case(problem: Problem, rule: Rule, choices: Choices) -> str:
    """Return the name of the case in which a rule fails by most, or else passes by least."""

    def room(name: str) -> tuple[bool, float]:
        values = problem.cases[name].values
        slacks = (pair for each in measure_rule(rule, values, choices) for pair in each.slacks())
        least = min((slack / (size or 1) for slack, size in slacks), default=0)
        return bool(rule.test.get(values, choices)), least

    return min(problem.cases, key=room) if len(problem.cases) > 1 else next(iter(problem.cases))


def worst_finding(problem: Problem, rule: Rule, choices: Choices) -> Finding | None:
    """Return an error rule's finding in the case that misses it by most."""
    values = problem.cases[tightest_case(problem, rule, choices)].values
    if (worst := check_rule(rule, "error", values, choices)) is None:
        return None
    cases = problem.cases.items()
    names = [name for name, c in cases if check_rule(rule, "error", c.values, choices) == worst]
    return _placed(problem, rule, worst, names)


def _placed(problem: Problem, rule: Rule, found: Finding, names: Sequence[str]) -> Finding:
    """Return a finding with the design pressure and the cases that it is about."""
    if problem.request.parsed.service.design_pressure_barg and _is_on_design_pressure(rule):
        found = with_place(found, Phrase(_AT_DESIGN))
    return found if len(names) == len(problem.cases) else in_cases(found, names)


def _is_on_design_pressure(rule: Rule) -> bool:
    return rule.level != "note" and not rule.condition and "inlet_max_barg" in rule.test.duty_fields


def in_cases(found: Finding, names: Sequence[str]) -> Finding:
    """Return a finding with the names of its cases before it."""
    return with_place(found, Phrase("{cases}", {"cases": ", ".join(names)}))


def heater_for_cases(
    like: Finding, needs: Sequence[tuple[str, float, float]], leaving_c: float
) -> Finding:
    """Return one condition for the heater, from each case's name, kW and heated temperature."""
    largest, hottest = (max(needs, key=itemgetter(*order)) for order in ((1, 2), (2, 1)))
    keys = ("case", "duty_kw", "heated_c")
    figures = Phrase(_LARGEST, dict(zip(keys, largest, strict=True)))
    if hottest != largest:
        figures = Phrase(_HOTTEST, {"largest": figures, **dict(zip(keys, hottest, strict=True))})
    hint = {HINT: like.phrase.values[HINT]} if HINT in like.phrase.values else {}
    phrase = Phrase(_HEATER, {"figures": figures, "leaving_c": leaving_c, **hint})
    return replace(like, phrase=phrase, message=str(phrase))
