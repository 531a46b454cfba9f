"""Each case starts from an example, and makes one slip or one ordinary change."""

import pytest

from tests.catalog.folders import book_with, copied, problems
from tests.support import DISTRICT_DUTY, select

INCLUDE = 'include = ["common/pilot-regulator.toml"]\n'
OWN_CAPACITY = INCLUDE + '[values]\ncapacity_sm3h = "1000 * duty.inlet_min_barg"\n'


def accessory(row):
    return "accessories", "page 5\n", f"page 5\nacme-r1,{row},no,2,acme,x\n"


def best(book, **pins):
    pins = {"dn": "50", "monitor": "none", **pins}
    return select(book, **DISTRICT_DUTY, families="acme-r1", pins=pins).best


@pytest.mark.parametrize(
    ("edits", "files", "capacity"),
    [
        ([("families", "k1,1,16", "k1,,16"), ("families", "4,0.5,", "4,,")], {}, 3170),
        ([("pilots", "has_springs", "inlet_max_barg"), ("pilots", ",no,", ",10,")], {}, 3170),
        ([("pilots", "has_springs", "inlet_min_barg"), ("pilots", ",no,", ",1.5,")], {}, 3170),
        (
            [
                ("families", "-k1", "-c1"),
                ("flow_coefficients", "k1", "c1"),
                ("flow_coefficients", ",100,", ",30,"),
            ],
            {},
            3138,
        ),
        ([], {"accessories": None}, 3170),
        ([], {"rules": OWN_CAPACITY, "flow_coefficients": None}, 2000),
    ],
)
def test_an_ordinary_change_leaves_a_line_that_passes_and_is_chosen(
    tmp_path, edits, files, capacity
):
    """0.526 × 2000 × 3.01325 is 3170; with 0.525 and √(0.6 / 0.61) it is 3138."""
    book = book_with(copied("acme", tmp_path, *edits, **files))
    assert problems(book) == []
    assert round(best(book).capacity_sm3h) == capacity


@pytest.mark.parametrize(
    "rules",
    [
        INCLUDE,
        INCLUDE
        + '[slot]\ndamper = { from = "accessories", where = { slot = "damper" }, optional = true }',
    ],
)
def test_an_accessory_in_a_slot_of_its_own_has_its_factor_and_item(tmp_path, rules):
    book = book_with(copied("acme", tmp_path, accessory("damper,d,D-1,Damper,0.5"), rules=rules))
    assert problems(book) == []
    damped = best(book, damper="d")
    assert round(damped.capacity_sm3h) == 1585
    assert damped.items[-1].code == "D-1"
    assert "D-1" not in [item.code for item in best(book).items]


def test_a_built_in_slam_shut_needs_only_its_row_and_its_range(tmp_path):
    trips = [
        ("families", "position", "opso_min_barg,opso_max_barg,position"),
        ("families", "L,20", "L,0.2,5,20"),
    ]
    book = book_with(copied("acme", tmp_path, accessory("slam_shut,built-in,S-1,SSV,0.9"), *trips))
    assert problems(book) == []
    assert "S-1" in [item.code for item in best(book, slam_shut="built-in").items]
    assert not select(book, **DISTRICT_DUTY, families="acme-r1", opso="5.1bar").count


def test_a_capacity_of_ones_own_gives_no_figure_from_the_cg(tmp_path):
    found = best(book_with(copied("acme", tmp_path, rules=OWN_CAPACITY)))
    assert found.capacity_sm3h == 2000
    assert found.load == 0.75
    assert found.wide_open_flow_sm3h is None
    assert found.required_cg is None
    assert found.effective_cg is None


@pytest.mark.parametrize(
    ("example", "edits", "files", "check", "words"),
    [
        (
            "acme",
            [("flow_coefficients", "2000,100", "2000,32")],
            {},
            "coefficient",
            "move it to column c1",
        ),
        ("acme", [("flow_coefficients", "2000,", "20000,")], {}, "coefficient", "for DN 50"),
        ("vela", [("flow_coefficients", "0.7", "70")], {}, "coefficient", "xT lies from"),
        (
            "borealis-40",
            [("capacities", "scfh at 2 ", "sm3h at 2 ")],
            {},
            "coefficient",
            "more than a DN 40 pipe",
        ),
        (
            "acme",
            [("flow_coefficients", ",100,", ",,")],
            {},
            "never-chosen",
            "K1 of flow_coefficients",
        ),
        (
            "acme",
            [("families", "-10,50,-10,50", "-10,50,,50")],
            {},
            "never-chosen",
            "ambient_min_c",
        ),
        ("acme", [("accessories", "0.8", "")], {}, "never-chosen", "monitor in-line"),
        ("kestrel-p", [("pilots", "30,400,1000", "30,400,40")], {}, "never-chosen", "pilot K2"),
        (
            "borealis-40",
            [("capacities", ",red,,,,,,,,,capacity table\n", "")],
            {},
            "never-chosen",
            "spring red",
        ),
        ("kestrel-p", [("flow_coefficients", "60 %", "6O %")], {}, "unread", "6O %"),
        (
            "acme",
            [],
            {"rules": INCLUDE + '[values]\nshape_facter = "30"'},
            "unread",
            "Did you mean shape_factor?",
        ),
        (
            "kestrel-p",
            [("pilots", "proportional_band", "drop_max")],
            {},
            "unread",
            "own_drop_max_bar",
        ),
        (
            "acme",
            [accessory("slam_shut,upstream,ACME-SSV,SSV,1")],
            {},
            "no-valve",
            "gets the Alphard CA",
        ),
        ("kestrel-p", [("flow_coefficients", "1800", "1830")], {}, "known-answer", "1.7 % more"),
        ("kestrel-p", [("pilots", "5,75", "5,70")], {}, "known-answer", "it is not valid"),
        (
            "borealis-40",
            [("known_answers", "1.5,7", "2,7")],
            {},
            "known-answer",
            "should be refused",
        ),
        ("nordwerk-7", [("families", "{dn:3}", "{dn}")], {}, "known-answer", "is N7-50/100-N1"),
    ],
)
def test_the_check_finds_a_slip(tmp_path, example, edits, files, check, words):
    found = problems(book_with(copied(example, tmp_path, *edits, **files)))
    assert any(name == check and words in message for name, message in found), found
