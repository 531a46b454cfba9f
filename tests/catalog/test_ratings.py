import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from configurator.physics.capacity_table import table_flow
from configurator.physics.sizing import FORMULAS, Flowing

gases = st.builds(
    lambda inlet, share, density, celsius: Flowing(inlet, inlet * share, density, celsius),
    st.floats(1.1, 100),
    st.floats(0.02, 0.99),
    st.floats(0.07, 2),
    st.floats(-20, 60),
)


@settings(max_examples=60)
@given(gases, st.floats(0.2, 1))
def test_kv_and_cv_agree_with_the_fluids_library(gas, xt):
    valves = pytest.importorskip("fluids.control_valve")
    sized = valves.size_control_valve_g(
        T=gas.temperature_c + 273.15,
        MW=28.9647 * gas.density,
        mu=1e-5,
        gamma=1.31 if gas.density <= 1 else 1.1,
        Z=1,
        P1=gas.inlet_bara * 1e5,
        P2=gas.outlet_bara * 1e5,
        Q=1,
        xT=xt,
        full_output=True,
    )
    sm3h = 3600 / 0.94795
    assert FORMULAS["iec-kv"].flow_sm3h(sized["Kv"], xt, gas) == pytest.approx(sm3h)
    cv = sized["Kv"] * 1.156
    assert FORMULAS["iec-cv"].flow_sm3h(cv, xt, gas) == pytest.approx(sm3h, rel=1e-3)
    assert FORMULAS["iec-kv"].is_critical(xt, gas) == sized["choked"]


@given(gases, st.sampled_from(sorted(FORMULAS)))
def test_no_formula_passes_less_when_the_outlet_falls(gas, name):
    formula = FORMULAS[name]
    shape = {"K1": 105, "C1": 32, "xT": 0.7, None: 1}[formula.shape_factor]
    lower = gas._replace(outlet_bara=gas.outlet_bara * 0.9)
    assert formula.flow_sm3h(1, shape, lower) >= formula.flow_sm3h(1, shape, gas) * (1 - 1e-12) > 0


@given(st.dictionaries(st.integers(1, 20), st.integers(1, 999), min_size=1), st.floats(0, 21))
def test_a_table_gives_nothing_beyond_its_points(printed, inlet):
    points = sorted(printed.items())
    flow = table_flow({None: points}, (inlet, inlet), 0.02, 1, 15)
    if min(printed) - 1e-9 <= inlet <= max(printed) + 1e-9:
        assert min(printed.values()) <= flow <= max(printed.values())
    else:
        assert flow is None


def test_a_dip_in_a_table_limits_the_whole_inlet_range():
    assert table_flow({None: [(1, 50), (2, 30), (3, 90)]}, (1, 3), 0.02, 1, 15) == 30
