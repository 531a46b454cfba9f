"""The first answer is the one that an experienced engineer would quote."""

import pytest
from hypothesis import given, settings

from configurator import InputError
from configurator.physics.gases import Gas, dew_pressure_bara
from configurator.rulebook.book import load_rulebook
from tests.support import DISTRICT_DUTY, duties, edited, select, shipped_book


@pytest.fixture
def answer(book):
    return lambda inlet, outlet, flow, **more: select(
        book,
        inlet=inlet,
        outlet=outlet,
        flow=flow if "/" in flow or " " in flow else f"{flow}Sm3/h",
        **more,
    )


def first_reasons(selection):
    assert selection.count == 0
    return {rejection.first_reason.rule for rejection in selection.rejected}


def rules(configuration):
    return [warning.rule for warning in configuration.warnings]


def test_sour_gas_is_refused(answer):
    sour = answer("40..70bar", "24bar", "20000", gas="CH4=82,CO2=8,H2S=10", temperature="50C")
    raw = answer("0.3..0.5bar", "0.1bar", "150Nm3/h", gas="CH4=60,CO2=38,N2=1.5,H2S=0.5")
    assert first_reasons(sour) == first_reasons(raw) == {"sour-gas"}


def test_dense_ethane_is_liquid(answer):
    assert first_reasons(answer("60bar", "4bar", "500", gas="C2H6=100")) == {"liquid"}


@pytest.mark.parametrize(
    ("composition", "celsius", "by_coolprop"),
    [
        ({"CH4": 0.9, "C3H8": 0.05, "C4H10": 0.05}, 0, 23.3),
        ({"CH4": 0.99, "C6H14": 0.01}, 15, 18.3),
        ({"C3H8": 1}, 15, 7.32),
        ({"H2S": 1}, 0, 10.3),
    ],
)
def test_the_dew_pressure_is_a_little_under_coolprops(book, composition, celsius, by_coolprop):
    gas = Gas("mixture", "mixture", 1, composition=composition)
    assert (
        0.85
        < dew_pressure_bara(gas, book.reference.gases, celsius, book.method.gas.lean_dew_share)
        / by_coolprop
        < 1.005
    )


def test_a_supersonic_outlet_is_not_valid(answer):
    selection = answer("10..12bar", "0.3bar", "17000")
    assert "sonic-outlet" in first_reasons(selection)


def test_the_slower_outlet_comes_first_where_all_are_too_fast(answer):
    best = answer("3..4bar", "22mbar", "4500").best
    assert best.choices["dn"] == "100"
    assert round(best.velocity_ms) == 152


def test_gas_that_would_freeze_needs_a_heater(answer):
    duty = "40..85bar", "2bar", "3000"
    best = answer(*duty, temperature="0..15C").best
    # 3000 × 0.61 × 1.2255 / 3600 kg/s, times 2.4 kJ/kg·K, times 0.55 × 83 + 5 K
    assert best.preheat_kw == pytest.approx(75.73, abs=0.01)
    assert "76 kW" in best.conditions[0]
    assert best.warnings[0].message == best.conditions[0]
    assert answer(*duty, temperature="0..15C", preheat="none").count == 0


@pytest.mark.parametrize(
    ("inlet", "outlet", "by_gerg"), [(16, 4, 29.4), (40, 4, 91.4), (70, 24, 124.6), (70, 4, 174.1)]
)
def test_the_heat_agrees_with_gerg_and_the_estimate_is_never_lower(answer, inlet, outlet, by_gerg):
    duty = f"{inlet}bar", f"{outlet}bar", "10000"
    gas = "CH4=91.5,C2H6=4.5,C3H8=1.2,n-butane=0.4,N2=1.5,CO2=0.9"
    exact = answer(*duty, temperature="5C", gas=gas).best.preheat_kw
    assert exact == pytest.approx(by_gerg, rel=0.02)
    assert 1 <= answer(*duty, temperature="5C").best.preheat_kw / by_gerg <= 1.15


def test_springs_leave_room_to_adjust(answer):
    choices = answer("35..70bar", "4bar", "10000").best.choices
    assert choices["spring"] == "58"
    assert choices["monitor_spring"] == "59"


def test_a_100_bar_regulator_stays_off_a_20_bar_job(answer):
    selection = answer("10..19bar", "2bar", "2000")
    assert selection.best.family == "dival-600"
    assert selection.best.weight_kg == 35
    assert "fails closed" in selection.best.conditions[0]
    assert selection.why_first.startswith("Its main body weighs 18 kg, and that of the next")


def test_a_monitor_of_unknown_fail_mode_gets_a_slam_shut_and_flanges(answer):
    best = answer("1.5..5bar", "22mbar", "600", pins={"monitor": "in-line", "dn": "50"}).best
    assert best.choices["flange"] == "PN16"
    assert best.choices["slam_shut"] == "built-in"


def test_hydrogen_goes_to_the_regulator_that_is_offered_for_it(answer):
    best = answer("10..15bar", "4bar", "2000Nm3/h", gas="hydrogen").best
    assert best.family == "aperflux-101"
    assert best.conditions[0].startswith("Order the hydrogen version")


def test_a_wide_range_of_flows_warns(answer):
    assert "turndown" in rules(answer("6..12bar", "2bar", "10..8000").best)


def test_aperval_needs_more_differential_the_more_it_opens(answer):
    pins = {"dn": "65", "monitor": "none", "slam_shut": "none"}
    best = answer("4.45..5bar", "4bar", "3000", families="aperval", pins=pins).best
    assert round(best.load, 2) == 0.61
    assert "load-differential" in rules(best)


def test_us_units_get_ansi_flanges(answer):
    assert answer("40..60psi", "7inH2O", "10000 SCFH").best.choices["flange"] == "ANSI150"


def test_an_accuracy_that_nothing_reaches(answer):
    assert answer("1.5..5bar", "22mbar", "600", accuracy="AC2.5").count == 0


@pytest.mark.parametrize("flow", ["310", "330"])
def test_a_flow_that_is_too_high_is_blamed_on_capacity_with_a_usable_figure(answer, flow):
    (rejection,) = answer("0.3..0.5bar", "0.1bar", flow, families="dival-600").rejected
    assert rejection.first_reason.rule == "capacity"
    assert "298 Sm³/h usable" in rejection.first_reason.message


def test_a_power_goes_by_the_gass_own_heating_value(answer):
    """4320 MJ/h of propane at 46.35 MJ/kg is 93.2 kg/h, and a Sm³ of it weighs 1.875 kg."""
    duty = "1.5bar", "37mbar", "1.2 MW"
    assert answer(*duty, gas="propane").duty["flow_max_sm3h"] == pytest.approx(49.7, abs=0.1)
    with pytest.raises(InputError, match="heating value of nitrogen") as raised:
        answer(*duty, gas="nitrogen")
    assert "34.5" not in str(raised.value)
    with pytest.raises(InputError, match="propane or butane, or give their shares"):
        answer(*duty, gas="LPG")


@pytest.mark.parametrize(
    ("pins", "meant"),
    [
        ({"dn": '2"'}, "50"),
        ({"dn": "2in"}, "50"),
        ({"dn": "NPS 2½"}, "65"),
        ({"flange": "300#"}, "ANSI300"),
        ({"flange": "CL300"}, "ANSI300"),
    ],
)
def test_pins_as_americans_write_them(book, pins, meant):
    assert list(select(book, **DISTRICT_DUTY, pins=pins).duty["pins"].values()) == [meant]


@pytest.mark.parametrize(("maop", "limit"), [(5, 7.5), (12, 18), (30, 36), (60, 66), (100, 110)])
def test_the_us_limits_and_set_points_that_fit_them(answer, maop, limit):
    psi = 0.06894757293168
    duty = "150..200psi", f"{maop * 0.9:g}psi", "50000 SCFH"
    selection = answer(*duty, code="us", downstream_mop=f"{maop}psi")
    chosen = selection.pick()
    mip = chosen.problem.family.results["mip_barg"].at(chosen.problem.values, chosen.parts)
    assert mip / psi == pytest.approx(limit)
    assert selection.duty["monitor_set_barg"] / psi <= maop + 1e-6
    assert selection.duty["monitor_set_barg"] < selection.duty["opso_barg"] <= mip
    assert "safety-devices" not in rules(selection.best)
    assert not [f for f in selection.best.findings if "EN 12186" in f.source or "Dz.U" in f.source]
    with pytest.raises(InputError, match="49 CFR 192 needs the downstream MOP"):
        answer(*duty, code="us")


def test_a_company_can_change_the_ranking():
    heaviest = '[[criterion]]\nvalue = "1000 - dn"\nbecause = "It is the largest."'
    contents = edited(shipped_book().contents, "rule_files", ["ranking.toml"], {"text": heaviest})
    selection = select(load_rulebook(contents), **DISTRICT_DUTY)
    assert selection.best.choices["dn"] == "100"
    assert selection.why_first == "It is the largest."


@settings(max_examples=60)
@given(duties(devices=("regulator",)))
def test_the_first_answer_is_subsonic_no_faster_than_it_must_be_and_flanged(book, duty):
    selection = select(book, **duty)
    if (best := selection.best) is None:
        return
    assert all(each.velocity_ms <= 330 / 0.61**0.5 for each in selection.shortlist)
    assert best.choices["flange"] not in ("RP2", "NPT2")
    if best.velocity_ms > 150:
        slower = select(book, **duty, max_velocity=f"{best.velocity_ms * 0.999:.2f}m/s").best
        assert slower is None or "safety-devices" in rules(slower)


@pytest.mark.parametrize("liquids", ["H2O=2.1", "C6+=2.1", "H2O=1.1,iC5=1"])
def test_a_gas_with_over_two_percent_of_liquids_is_not_taken(answer, liquids):
    assert answer("0.5bar", "20mbar", "100", gas="CH4=98,H2O=2").count
    with pytest.raises(InputError, match="over 2 % of water, pentane and heavier"):
        answer("0.5bar", "20mbar", "100", gas=f"CH4=97.9,{liquids}")


def test_one_body_beats_a_slightly_lighter_regulator_behind_a_second_body(answer):
    best = answer("24..75bar", "4.5bar", "9000").best
    assert (best.choices["monitor"], best.choices["slam_shut"]) == ("built-in", "built-in")


def test_appliances_in_the_us_get_a_direct_acting_regulator(book):
    duty = {"inlet": "15..45psi", "outlet": "8inH2O", "flow": "9000SCFH"}
    best = select(book, **duty, code="us", downstream_mop="14inH2O").best
    assert best.family == "dival-600"
    assert best.choices["monitor"] == "in-line"
