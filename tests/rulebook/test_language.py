import contextlib
import json

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from configurator import InputError
from configurator.rulebook.book import load_rulebook
from configurator.rulebook.namespace import Namespace
from tests.support import DISTRICT_DUTY, edited, select, with_rules


def rule(require, more="", message="No."):
    texts = f"require = {json.dumps(require)}\nmessage = {json.dumps(message)}\n"
    return f'[[rule]]\nid = "mine"\nsource = "Me"\n{texts}{more}'


def aperval_under(text, **duty):
    return select(load_rulebook(with_rules(text)), **DISTRICT_DUTY | duty, families="aperval")


def refusal(text):
    with pytest.raises(InputError) as caught:
        load_rulebook(with_rules(text))
    return str(caught.value)


@pytest.mark.parametrize(
    "text",
    [
        "__import__('os').system('true')",
        "duty.__class__",
        "pilot.row",
        "pilot.label",
        "pilot.code.upper()",
        "pilot.code.__len__",
        "family.__dict__",
        "v.parts",
        "open('x')",
        "eval('1')",
        "rule_files('aperval.toml')",
        "(lambda: 1)()",
        "[x for x in [1]]",
        "(x := 1)",
        "f'{duty}'",
        "9 ** 9 ** 9 > 1",
        "1 << 99999 > 1",
        "'a' * 999999 == 'a'",
        "1e999 > 1",
        "[1][0] > 0",
        "min(*[1, 2]) > 0",
        "min(1, 2, key=abs) > 0",
        "None",
        "b'x' == b'x'",
        "dn is dn",
        "import os",
        "not " * 30 + "True",
        "(" * 300 + "1" + ")" * 300,
        "-" * 990 + "1 > 0",
        "1 + " * 5000 + "1 > 0",
    ],
    ids=lambda text: text[:30],
)
def test_what_is_outside_the_language_is_refused_at_load(text):
    assert refusal(rule(text)).startswith("rules/aperval.toml, rule mine: ")


@pytest.mark.parametrize(
    ("text", "words"),
    [
        (rule("monitr"), "Did you mean monitor?"),
        (rule("pilot.set_min_bar > 0"), "Did you mean set_min_barg?"),
        (rule("monitor == 'builtin'"), "Did you mean built-in?"),
        (rule("monitor in ['none', 'inline']"), "Did you mean in-line?"),
        (rule("sqr(4) > 1"), "Did you mean sqrt?"),
        (rule("duty.gas > 1"), "is a text, not a number"),
        (rule("duty.outlet_barg"), "is a number, not true or false"),
        (rule("dn == '50'"), "is a text, not a number"),
        (rule("True", message="{duty.__class__}"), "no field"),
        (rule("True", message="{0!r:>9999999}"), "braces"),
        (rule("True", 'level = "eror"'), "Did you mean error?"),
        (rule("True", 'wen = "monitor"'), "Did you mean when?"),
        ("[[rule]]\nid = 'mine'\nrequire = 'True'", "add the key message, source"),
        ("[[rule", "not valid TOML"),
        ("[slot.x]\nfrom = 'pilot'", "Did you mean pilots?"),
    ],
)
def test_a_mistake_names_its_file_and_the_way_out(text, words):
    message = refusal(text)
    assert "rules/aperval.toml" in message
    assert words in message


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ('include = ["vs-fl.toml"]', "circle"),
        ('include = ["common/relief.toml"]\n[values]\na = "b"\nb = "a"', "depends on itself"),
        ('include = ["common/releif.toml"]', "Did you mean common/relief.toml?"),
        (
            'include = ["common/relief.toml"]\n[[body]]\nrole = "main"\n'
            'body = "body"\nbuild = "_build"',
            "one main body",
        ),
    ],
)
def test_a_broken_family_file_is_refused(book, text, words):
    with pytest.raises(InputError, match=words):
        load_rulebook(edited(book.contents, "rule_files", ["vs-fl.toml"], {"text": text}))


@pytest.mark.parametrize(
    ("text", "holds"),
    [
        ("1.45 - 1.0 >= 0.45", True),
        ("1.45 - 1.0 < 0.45", False),
        ("0.1 + 0.2 == 0.3", True),
        ("0.3 < 0.1 + 0.2", False),
        ("1 < 2 <= 2 < 1.5", False),
        ("0.1 + 0.2 in [0.3, 1]", True),
        ("interpolate(44, [38, 50], [19.6, 19.2]) == 19.4", True),
        ("next_up(126, [100, 125, 150]) == 150", True),
        ("otherwise(family.turndown, 7) == 7 and not known(family.turndown)", True),
    ],
)
def test_comparisons_hold_at_the_boundary(text, holds):
    assert bool(aperval_under(rule(text)).count) == holds


@pytest.mark.parametrize(
    "text",
    [
        "family.turndown > 0",
        "not family.turndown > 0",
        "family.turndown != 1",
        "1 / 0 > 0",
        "sqrt(-1) < 1",
    ],
)
def test_a_missing_value_never_passes(text):
    (rejection,) = aperval_under(rule(text)).rejected
    assert "cannot be checked" in rejection.first_reason.message


def test_a_missing_value_in_a_condition_does_not_switch_the_rule_off():
    assert not aperval_under(rule("False", 'when = "family.turndown > 1"')).count
    warned = aperval_under(rule("family.turndown > 1", 'level = "warning"')).best
    assert "turndown of families (aperval)" in warned.warnings[0].message


SYNTAX = [*"()[],.+-*/<>=1 '", " and ", " if ", " else ", " in ", "not "]
NAMES = ["duty", "dn", "pilot", "family", "code", "min", "known", "bodies"]


@settings(max_examples=400)
@given(st.lists(st.sampled_from(SYNTAX + NAMES), max_size=10))
def test_any_text_is_checked_and_compiles_or_gives_our_own_error(book, tokens):
    names = Namespace(book.families["aperval"].slots, {}, book.slot_values, {})
    with contextlib.suppress(InputError):
        assert callable(names.term("".join(tokens)).function)
