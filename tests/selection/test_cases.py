"""The scenarios in tests/cases/. Each has a `duty` for one family, and any of:

bare      monitor, slam-shut and silencer are pinned to none
change    a catalog row to edit first; `remove` takes one out
values    slot: every value that is valid there
smallest  choices and figures of the best configuration of the smallest size, within 0.3 %
finds     rule: words in its finding on that configuration; `silent` lists rules with none
refused   rule: words in its reason; nothing is valid
fix       the options of a fix that is offered
"""

import tomllib
from dataclasses import replace

import pytest

from configurator import Duty
from configurator.explain.options import FamilyOptions
from configurator.rulebook.book import load_rulebook
from configurator.selection.problem import Problem
from configurator.selection.request import make_request
from tests.support import ROOT, edited, select, shipped_book

CASES = [
    case
    for path in sorted((ROOT / "tests" / "cases").glob("*.toml"))
    for case in tomllib.loads(path.read_text("utf-8"))["case"]
]
ERROR_RULES = {
    (rule.place, rule.message.text): rule.id
    for family in shipped_book().families.values()
    for rule in family.rules
    if rule.level == "error"
}


def value_of(written):
    return None if written == "not published" else written


def book_for(case):
    if row := case.get("change") or case.get("remove"):
        values = {k: value_of(v) for k, v in row["values"].items()} if "values" in row else None
        return load_rulebook(edited(shipped_book().contents, row["table"], row["key"], values))
    return shipped_book()


def check(book, case):
    bare = dict.fromkeys(["monitor", "slam_shut", "silencer"] * case.get("bare", 0), "none")
    duty = case["duty"] | {"pins": bare | case["duty"].get("pins", {})}
    selection = select(book, **duty)
    if "refused" in case:
        assert selection.count == 0
        (rejection,) = selection.rejected
        for rule, words in case["refused"].items():
            assert any(r.rule == rule and words in r.message for r in rejection.reasons), (
                rejection.reasons
            )
        if "fix" in case:
            assert case["fix"] in [fix.set for fix in rejection.fixes]
        return
    assert selection.count, selection.rejected[0].reasons
    request = make_request(book, Duty(**duty))
    slots = FamilyOptions(Problem(request, request.families[0])).slots
    assert {slot: slots[slot] for slot in case.get("values", {})} == case.get("values", {})
    smallest = min(selection.shortlist, key=lambda each: int(each.choices["dn"]))
    found = smallest.to_json() | smallest.choices
    for key, expected in case.get("smallest", {}).items():
        is_number = type(expected) in (int, float)
        assert found[key] == (
            pytest.approx(expected, rel=0.003) if is_number else value_of(expected)
        )
    for rule, words in case.get("finds", {}).items():
        assert any(f.rule == rule and words in f.message for f in smallest.findings), (
            smallest.findings
        )
    assert not {finding.rule for finding in smallest.findings} & {*case.get("silent", ())}


@pytest.mark.parametrize("case", CASES, ids=[case["name"] for case in CASES])
def test_case(case):
    check(book_for(case), case)


@pytest.mark.parametrize("rule", ERROR_RULES, ids=[place for place, _ in ERROR_RULES])
def test_a_case_fails_when_an_error_rule_is_taken_out(rule):
    def without_it(book):
        families = {
            code: replace(f, rules=tuple(r for r in f.rules if (r.place, r.message.text) != rule))
            for code, f in book.families.items()
        }
        return replace(book, families=families)

    with pytest.raises(AssertionError):
        for case in CASES:
            if ERROR_RULES[rule] in case.get("refused", ()):
                check(without_it(book_for(case)), case)
