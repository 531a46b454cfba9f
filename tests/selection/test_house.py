"""A company's own defaults and rules, in rules/house.toml."""

from functools import cache

import pytest

from configurator import InputError
from configurator.rulebook.book import load_rulebook
from tests.support import DISTRICT_DUTY, edited, select, shipped_book

HOUSE = """
[defaults]
maker = "Fiorentini"
code = "pl"
upso = "auto"

[pins]
flange = "ANSI"

[[rule]]
id = "steel-only"
require = "material == 'steel'"
message = "We sell steel bodies only."
source = "Company standard"

[[rule]]
id = "half-load"
level = "warning"
require = "load <= 0.2"
message = "The load is above a fifth."
source = "Company standard"
"""


@cache
def with_house(text=HOUSE):
    row = {"name": "house.toml", "text": text}
    return load_rulebook(edited(shipped_book().contents, "rule_files", ["house.toml"], row))


def test_defaults_fill_what_is_left_out_and_the_answer_names_them():
    selection = select(with_house(), **DISTRICT_DUTY)
    assert selection.duty["house_defaults"] == {
        "upso": "auto",
        "maker": "Fiorentini",
        "code": "pl",
        "pins": {"flange": "ANSI"},
    }
    assert selection.duty["upso_barg"] == pytest.approx(0.18)
    assert {(c.choices["flange"][:4], c.choices["material"]) for c in selection.all()} == {
        ("ANSI", "steel")
    }


@pytest.mark.parametrize(
    ("typed", "left"),
    [
        ({"code": "en12186", "pins": {"flange": "PN16"}}, {"maker", "upso"}),
        ({"maker": "any", "upso": "none"}, {"code", "pins"}),
        ({"pins": {"slam_shut": "none"}, "families": "aperval"}, {"code", "pins"}),
    ],
)
def test_what_the_user_types_wins(typed, left):
    selection = select(with_house(), **DISTRICT_DUTY, **typed)
    assert selection.count
    assert selection.duty["house_defaults"].keys() == left


def test_what_does_not_suit_a_device_is_left_out():
    duty = {"inlet": "3..6bar", "outlet": "1bar", "flow": "600Sm3/h", "maker": "any"}
    assert "half-load" not in [
        f.rule for f in select(with_house(), **duty, device="slam-shut").best.findings
    ]
    relief = select(with_house(), relief_set="5bar", flow="1500Sm3/h", maker="any")
    assert "upso" not in relief.duty["house_defaults"]
    assert relief.best.load <= 0.2


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ('[defaults]\nmakr = "x"', "Did you mean maker"),
        ('[defaults]\nambient = "warm"', "default in rules/house.toml"),
        ('[pins]\nflange = "PN17"', "rules/house.toml"),
        (HOUSE.replace("load <=", "lod <="), "Did you mean load"),
    ],
)
def test_a_fault_in_it_is_named(text, words):
    with pytest.raises(InputError, match=words):
        select(with_house(text), **DISTRICT_DUTY)
