import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from configurator import Duty
from configurator.explain.reasons import causes
from configurator.selection.problem import Problem
from configurator.selection.request import make_request
from tests.support import DISTRICT_DUTY, duties, select

PINS = st.dictionaries(
    st.sampled_from(["monitor", "slam_shut", "silencer"]),
    st.sampled_from(["none", "any", "built-in"]),
    max_size=2,
)
SIZES = st.sampled_from([{}, {}, {"dn": "25"}, {"dn": "65"}, {"flange": "PN16"}])


def one_family(book, duty, data):
    family = data.draw(st.sampled_from(make_request(book, Duty(**duty)).families))
    return duty | {"families": family.code, "pins": data.draw(PINS) | data.draw(SIZES)}, family


@settings(max_examples=120)
@given(duties(), st.data())
def test_every_conflict_is_minimal(book, duty, data):
    duty, family = one_family(book, duty, data)
    problem = Problem(make_request(book, Duty(**duty)), family)
    found = list(causes(problem))
    assert bool(found) != problem.can_meet()
    for demands, findings in found:
        assert findings
        assert not problem.can_meet(demands)
        assert all(problem.can_meet(d for d in demands if d is not out) for out in demands)


@settings(max_examples=70)
@given(duties(), st.data())
def test_every_fix_passed_back_as_text_gives_a_configuration(book, duty, data):
    duty, _ = one_family(book, duty, data)
    for rejection in select(book, **duty).rejected:
        for fix in rejection.fixes:
            assert not {"downstream-mop", "ped-monitor", "strict", "enforce"} & fix.set.keys()
            texts = {name.replace("-", "_"): text for name, text in fix.set.items()}
            pins = {slot: value for slot, value in duty["pins"].items() if slot not in fix.unpin}
            assert select(book, **duty | texts | {"pins": pins}).count


def test_independent_causes_are_each_given(book):
    duty = {"inlet": "2..30bar", "outlet": "1.9bar", "flow": "10Sm3/h", "temperature": "70C"}
    (rejection,) = select(book, **duty, families="aperval").rejected
    assert {"inlet-range", "min-differential", "temperature"} <= {
        c[0].rule for c in rejection.causes
    }
    assert rejection.fixes[0].set.keys() == {"inlet", "temperature"}


def test_a_gas_that_only_warmth_keeps_from_condensing_has_both_temperatures_raised(book):
    """At 40 °C butane condenses at 3.78 bar, of which 3.01 bar is 80 %."""
    duty = {"inlet": "2bar", "outlet": "1.5bar", "flow": "100Sm3/h", "gas": "butane"}
    (rejection,) = select(book, **duty, families="alphard-ftc").rejected
    assert {"temperature": "40C", "ambient": "40C"} in [fix.set for fix in rejection.fixes]


def test_a_fix_is_in_the_users_own_unit(book):
    """Aperval needs 0.45 bar, which is 6.527 psi."""
    duty = {"inlet": "20..60psi", "outlet": "15psi", "flow": "100Sm3/h", "families": "aperval"}
    (rejection,) = select(book, **duty).rejected
    assert {"inlet": "21.6..60psi"} in [fix.set for fix in rejection.fixes]


def test_an_outlet_that_must_pass_the_inlet_takes_it_along(book):
    (rejection,) = select(
        book, inlet="0.1bar", outlet="0.02bar", flow="50Sm3/h", families="aperflux-101"
    ).rejected
    # Its minimum of 1.8 bar must be left after the slam-shut that protects it.
    assert rejection.fixes[0].set == {"inlet": "1.81bar", "outlet": "0.8bar"}


@pytest.mark.parametrize(
    ("pins", "words"),
    [
        ({"monitor": "none", "monitor_pilot": "201"}, "Every monitor has a monitor pilot"),
        ({"head": "280"}, "Aperval has no head."),
        ({"dn": "300"}, "Aperval has no size 300, only 25, 50, 65, 80, 100."),
    ],
)
def test_pins_that_cannot_hold_are_explained(book, pins, words):
    (rejection,) = select(book, **DISTRICT_DUTY, families="aperval", pins=pins).rejected
    assert words in rejection.first_reason.message
    assert set(rejection.fixes[0].unpin) <= pins.keys()


def test_a_reason_speaks_of_the_size_that_was_chosen(book):
    pins = {"dn": "50", "flange": "RP2", "slam_shut": "upstream"}
    duty = {"inlet": "2bar", "outlet": "20mbar", "flow": "50Sm3/h", "families": "dival-600"}
    assert "DN 50 RP2" in select(book, **duty, pins=pins).rejected[0].first_reason.message


def only_rejection(book, **duty):
    (rejection,) = select(book, **duty).rejected
    return rejection


def test_equipment_and_arrangement_come_before_the_customers_pressures(book):
    cold = {"inlet": "40..85bar", "outlet": "2bar", "flow": "3000Sm3/h", "preheat": "none"}
    assert only_rejection(book, **cold, families="sirio-ftc").fixes[0].message == "Add a heater."
    large = {"inlet": "10..12bar", "outlet": "0.3bar", "flow": "17000Sm3/h"}
    first, *others = only_rejection(book, **large, families="aperval").fixes
    assert first.set == {"flow": "4250Sm3/h"}
    assert "4 lines in parallel" in first.message
    assert ["outlet"] in [list(fix.set) for fix in others]


def test_a_requirement_is_loosened_no_further_than_it_must_be(book):
    rejection = only_rejection(book, **DISTRICT_DUTY, families="aperval", accuracy="AC1")
    assert [fix.set for fix in rejection.fixes] == [{"accuracy": "AC5"}]


def test_a_monitor_that_was_asked_for_stays_in_another_form(book):
    duty = DISTRICT_DUTY | {"flow": "500Sm3/h", "pins": {"monitor": "built-in"}}
    (fix,) = only_rejection(book, **duty, families="dival-600").fixes
    assert fix.duty.pins == fix.pin == {"monitor": "any"}


@settings(max_examples=40)
@given(duties(devices=("regulator",)), st.sampled_from(["any", "built-in", "upstream"]))
def test_no_fix_takes_protection_away(book, duty, slam_shut):
    duty |= {"pins": {"slam_shut": slam_shut}, "families": ["aperval", "alphard-ftc"], "opso": None}
    for rejection in select(book, **duty).rejected:
        for fix in rejection.fixes:
            best = select(book, **fix.duty.stated() | {"families": rejection.family}).best
            assert best.choices["slam_shut"] != "none"
            assert not {"safety-devices", "opso-above-mip"} & {w.rule for w in best.warnings}
