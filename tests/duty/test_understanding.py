import sys
from itertools import pairwise

import pytest
from hypothesis import given
from hypothesis import strategies as st

from configurator import InputError
from configurator.physics.set_points import Step, derive
from configurator.physics.sizing import FORMULAS, Flowing
from tests.support import DISTRICT_DUTY, select


def understood(book, **duty):
    return select(book, **DISTRICT_DUTY | duty).duty


@pytest.mark.parametrize(
    ("formula", "reference", "printed"),
    [
        (
            "standard-k1",
            0.61,
            {
                "air": 0.78,
                "propane": 0.63,
                "butane": 0.55,
                "nitrogen": 0.79,
                "oxygen": 0.73,
                "CO2": 0.63,
            },
        ),
        (
            "normal-k1",
            0.6,
            {"air": 0.78, "butane": 0.55, "propane": 0.63, "CO2": 0.63, "nitrogen": 0.79},
        ),
        ("standard-c1", 0.6, {"air": 0.78, "butane": 0.55, "propane": 0.63, "nitrogen": 0.79}),
    ],
)
def test_each_brochures_gas_correction_table(book, formula, reference, printed):
    def flow(density):
        return FORMULAS[formula].flow_sm3h(1000, 100, Flowing(5, 1, density, 15))

    for gas, factor in printed.items():
        density = understood(book, gas=gas)["density"]
        assert flow(density) / flow(reference) == pytest.approx(factor, abs=0.01)


def test_gauge_and_absolute_pressures_give_the_same_duty(book):
    found = {
        understood(book, inlet=text)["inlet_min_barg"]
        for text in ("2.51325 bara", "1.5 barg", "150 kPa")
    }
    assert found == {1.5}


def test_altitude_lowers_the_atmosphere(book):
    """ISO 2533 gives 795.0 hPa at 2000 m."""
    assert understood(book, inlet="3bara", altitude="2000m")["inlet_min_barg"] == pytest.approx(
        2.205, abs=1e-3
    )


@pytest.mark.parametrize(
    "name", ["carbon dioxide", "Anidride carbonica", "dioxyde de carbone", "co2"]
)
def test_gases_go_by_their_names_in_three_languages(book, name):
    assert understood(book, gas=name)["density"] == 1.52


def test_hydrogen_lightens_the_gas_unless_its_density_is_given(book):
    assert understood(book, hydrogen="10%")["density"] == pytest.approx(0.9 * 0.61 + 0.00696)
    assert understood(book, hydrogen="10%", density="0,58")["density"] == 0.58


def test_a_power_uses_a_heating_value_that_is_stated_and_can_be_set(book):
    assert understood(book, flow="1MW")["heating_value_mj_sm3"] == 34.5
    assert understood(book, flow="1MW", heating_value="10kWh/Sm3")["flow_max_sm3h"] == 100


def test_a_composition_gives_the_density(book):
    """17.342 g/mol over air's 28.963 is 0.5988 for an ideal gas; a real one is 0.2 % denser."""
    assert understood(book, gas="CH4=90,C2H6=5,N2=5")["density"] == pytest.approx(0.600, abs=0.001)


def test_a_composition_without_the_extra_says_how_to_get_it(book, monkeypatch):
    monkeypatch.setitem(sys.modules, "pyaga8", None)
    with pytest.raises(InputError, match=r"pip install pyaga8"):
        understood(book, gas="CH4=100")


@pytest.mark.parametrize(
    ("outlet", "expected"),
    [
        (0.01, (0.013, 0.02, 0.03, 0.005)),
        (0.1, (0.12, 0.135, 0.175, 0.05)),
        (2, (2.3, 2.5, 2.9, 1.2)),
        (5, (5.6, 5.9, 6.5, 3)),
        (16, (17.76, 18.56, 19.68, 9.6)),
        (18, (18.9, 19.8, 21.06, 10.8)),
        (20, (21, 22, 23.5, 12)),
        (50, (52, 54, 56, 30)),
    ],
)
def test_default_set_points(book, outlet, expected):
    duty = understood(book, inlet="80bar", outlet=f"{outlet}bar", upso="auto")
    names = ("monitor_set_barg", "accelerator_set_barg", "opso_barg", "upso_barg")
    assert tuple(duty[name] for name in names) == pytest.approx(expected)


@given(
    st.lists(st.floats(0.001, 2), min_size=3, max_size=3),
    st.lists(st.booleans(), min_size=3, max_size=3),
)
def test_derived_set_points_keep_the_order_around_any_given_ones(gaps, is_given):
    typed = [round(1 + sum(gaps[: n + 1]), 6) if is_given[n] else None for n in range(3)]
    points = derive(1, [Step(1.15), Step(1.25), Step(1.45)], typed)
    assert all(low < high for low, high in pairwise([1, *points]))
    assert all(value in (None, point) for value, point in zip(typed, points, strict=True))
