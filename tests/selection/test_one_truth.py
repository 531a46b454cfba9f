"""Two ways to ask the same thing give the same answer, with the examples' lines imported too."""

from functools import cache

import pytest
from hypothesis import assume, given, settings
from hypothesis import strategies as st

from configurator import Duty, InputError
from configurator.api.answers import capacities_for, options_for
from configurator.duty.options import StationOptions
from configurator.rulebook.book import load_rulebook
from configurator.selection.request import make_request
from configurator.station.design import design_station
from tests.catalog.folders import EXAMPLES, contents_with
from tests.support import ROOT, duties, edited, select

PSI, SCF = 0.0689475729317, 0.028316846592 * 288.15 / (273.15 + 140 / 9) * 14.73 / 14.6959487755
STRICTER_VALVE = """
[[rule]]
id = "our-limit"
require = "duty.inlet_max_barg <= 4"
message = "We use DN {dn} only up to 4 bar."
source = "Company standard"
"""


@cache
def whole_book():
    """The shipped lines and the examples, with a rule of the user's on one slam-shut."""
    contents = contents_with(*(ROOT / "examples" / name for name in EXAMPLES))
    row = {"name": "nordwerk-s.toml", "text": STRICTER_VALVE}
    return load_rulebook(edited(contents, "rule_files", ["nordwerk-s.toml"], row))


def valid_values(**duty):
    options = options_for(make_request(whole_book(), Duty(**duty)))
    return {code: (each.count, each.slots) for code, each in options.families.items()}


@st.composite
def cold_duties(draw):
    outlet, drop = draw(st.sampled_from([1, 4, 12, 40])), draw(st.sampled_from([14, 22, 35, 50]))
    return {
        "inlet": f"{outlet + drop * draw(st.sampled_from([0.4, 1]))}..{outlet + drop}bar",
        "outlet": f"{outlet}bar",
        "flow": f"{draw(st.integers(5, 600)) * 100}Sm3/h",
        "temperature": draw(st.sampled_from(["-5..5C", "5C", "0..45C"])),
        "ambient": "0..20C",
    }


@settings(max_examples=25)
@given(cold_duties())
def test_a_heated_line_is_the_same_line_at_the_heated_temperature(duty):
    heated = select(whole_book(), **duty)
    assume(heated.best and heated.best.preheat_kw)
    service = heated.request.parsed.service
    heated_c = 5 + 0.55 * (service.inlet_max_barg - service.outlet_barg)
    warm = duty | {"temperature": f"{heated_c!r}..{max(heated_c, service.gas_max_c)!r}C"}
    assert valid_values(**duty) == valid_values(**warm)
    for one, other in zip(heated.shortlist, select(whole_book(), **warm).shortlist, strict=True):
        assert one.code == other.code
        assert one.capacity_sm3h == pytest.approx(other.capacity_sm3h)
        assert one.pressure_loss_bar == pytest.approx(other.pressure_loss_bar)


def test_capacity_is_that_of_the_heated_gas_and_states_the_heater(book):
    """57173 × 0.61 × 1.2255 / 3600 kg/s, × 2.4 kJ/kg·K × 16.5 K = 470 kW."""
    duty = Duty(inlet="70bar", outlet="40bar", temperature="5C", families="aperflux-101")
    bare = capacities_for(book, duty).capacities[0]
    assert (bare.capacity_sm3h, bare.preheat_kw) == pytest.approx((57173, 470.1), rel=2e-4)
    assert "A heater of 470 kW" in bare.conditions[0]


@settings(max_examples=40)
@given(duties(devices=("regulator",)) | cold_duties())
def test_an_upstream_slam_shut_is_valid_when_it_is_selected_alone(duty):
    book, duty = whole_book(), duty | {"strict": False, "intermediate": None}
    lines = select(book, **duty, pins={"slam_shut": "upstream"})
    valves = {family.name: code for code, family in book.families.items()}
    for line in lines.shortlist:
        chosen = line.choices
        pins = {
            s: chosen[s] for s in ("dn", "flange", "pressure_switch", "opso_spring") if s in chosen
        }
        pins |= {"material": chosen["slam_shut_material"]} if "slam_shut_material" in chosen else {}
        alone = duty | {
            "device": "slam-shut",
            "families": valves[line.upstream_valve],
            "pins": pins,
        }
        if line.preheat_kw:
            service = lines.request.parsed.service
            heated_c = service.gas_min_c + 5 - line.outlet_temperature_c
            alone["temperature"] = f"{service.gas_min_c}..{max(heated_c, service.gas_max_c)!r}C"
        valve = select(book, **alone).best
        assert valve, line.code
        assert valve.pressure_loss_bar == pytest.approx(line.pressure_loss_bar)


def test_a_users_rule_on_a_slam_shut_holds_upstream_too():
    duty = {"inlet": "3..4.8bar", "outlet": "300mbar", "flow": "100Sm3/h"}
    (alone,) = select(whole_book(), **duty, families="nordwerk-s").rejected
    pins = {"slam_shut": "upstream"}
    (line,) = select(whole_book(), **duty, families="nordwerk-7", pins=pins).rejected
    assert alone.first_reason.rule == line.first_reason.rule == "our-limit"
    assert line.first_reason.message.endswith("We use DN 50 only up to 4 bar.")
    assert whole_book().families["nordwerk-s"].name in line.first_reason.message


PURE = {"nitrogen": "N2", "carbon-dioxide": "CO2", "methane": "CH4", "propane": "C3H8"}


@settings(max_examples=25)
@given(
    duties(devices=("regulator",)), st.sampled_from(sorted(PURE)), st.sampled_from([None, "none"])
)
def test_a_pure_gas_by_name_is_its_composition(duty, gas, preheat):
    duty = duty | {"flow": "20Sm3/h", "preheat": preheat, "strict": False}
    named = select(whole_book(), **duty, gas=gas)
    mixed = select(whole_book(), **duty, gas=f"{PURE[gas]}=100")
    assert named.sizes.keys() == mixed.sizes.keys()
    if named.best:
        assert named.best.outlet_temperature_c == pytest.approx(mixed.best.outlet_temperature_c)
        assert (named.best.preheat_kw or 0) == pytest.approx(mixed.best.preheat_kw or 0, rel=0.02)


@settings(max_examples=25)
@given(duties(devices=("regulator", "slam-shut")))
def test_us_units_give_the_same_valid_configurations(duty):
    duty = {name: duty[name] for name in ("device", "inlet", "outlet", "flow")}
    service = make_request(whole_book(), Duty(**duty)).parsed.service
    us = duty | {
        "inlet": f"{service.inlet_min_barg / PSI:.10f}..{service.inlet_max_barg / PSI:.10f}psi",
        "outlet": f"{service.outlet_barg / PSI:.10f}psi",
        "flow": f"{service.flow_max_sm3h / SCF:.4f}SCFH",
    }
    assert valid_values(**us) == valid_values(**duty)


@settings(max_examples=8)
@given(cold_duties(), st.sampled_from([None, "20C"]))
def test_a_stations_line_is_what_select_gives_for_its_duty(duty, preheat):
    try:
        request = make_request(whole_book(), Duty(**duty, preheat=preheat))
    except InputError:
        assume(False)
    station = design_station(request, {}, StationOptions(), with_noise=False)
    for line in (each for stage in station.stages for each in (stage.working, stage.standby)):
        assert select(whole_book(), **line.typed).best == line.configuration
        assert not line.configuration.preheat_kw
