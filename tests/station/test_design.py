"""A whole station: its known answers, and what must hold for any duty."""

from functools import cache
from itertools import pairwise

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from configurator import Duty, InputError
from configurator.duty.options import StationOptions
from configurator.explain.noise import noise_band
from configurator.rulebook.book import load_rulebook
from configurator.station.design import design_station, station_request
from configurator.station.ladder import Classes, Wanted, stagger
from tests.support import DISTRICT_DUTY, edited, select, shipped_book

GATE = {"inlet": "40..70bar", "outlet": "300mbar", "flow": "3000Sm3/h"}
LARGE = {"inlet": "10..12bar", "outlet": "300mbar", "flow": "17000Sm3/h"}
MIDDLE = {"inlet": "10..16bar", "outlet": "4bar", "flow": "3000Sm3/h", "families": "aperval"}


def station(duty, book=None, **options):
    request = station_request(book or shipped_book(), Duty(**duty))
    return design_station(request, {}, StationOptions(**options)).to_json()


@cache
def gate():
    return station(GATE)


def messages(data, rule):
    return [f["message"] for f in data.get("findings") or data["reasons"] if f["rule"] == rule]


def set_points(stage):
    return {rung["name"]: rung["set_barg"] for rung in stage["set_points"]}


def test_a_district_station():
    data = station(DISTRICT_DUTY)
    assert data["working_lines"] == 1
    assert data["standby_lines"] == 1
    assert len(data["stages"]) == 1
    assert data["heater"] is None
    assert data["inlet_dn"] == 100
    assert data["outlet_dn"] == 150
    # DN 100 at 5 bar is 500, within category I; an outlet of 0.3 bar is outside the directive.
    assert data["ped"] == {"inlet": "category I", "outlet": "outside the directive"}
    # The filter takes 2 % of 3.01325 bar, and the non-return valve 5 % of 300 mbar.
    line = data["stages"][0]["working"]["duty"]
    assert line["inlet_min_barg"] == pytest.approx(2 - 0.060265 - 0.015, abs=0.001)
    assert data["stages"][0]["relief"]["flow_sm3h"] == 15
    assert {item["quantity"] for item in data["items"]} == {2}
    assert data["weight_kg"] == 2 * 46


def test_70_bar_to_300_mbar_takes_two_stages_and_a_heater():
    data = gate()
    assert len(data["stages"]) == 2
    # 3000 × 0.61 × 1.2255 / 3600 kg/s, times 2.4 kJ/kg·K, times 0.55 × 69.7 − 10 K
    assert data["heater"] == pytest.approx(
        {"duty_kw": 42.36, "gas_out_c": 43.4, "rated_kw": 52.95}, abs=0.01
    )
    first, second = (stage["working"] for stage in data["stages"])
    assert first["duty"]["inlet_min_barg"] == 39
    assert first["duty"]["gas_min_c"] == 43.4
    assert first["configuration"]["preheat_kw"] is second["configuration"]["preheat_kw"] is None
    assert "42 kW" in data["conditions"][0]
    assert [each["kind"] for each in data["requirements"]][:2] == ["filter", "heater"]


def test_a_large_flow_is_shared_until_no_outlet_is_too_fast():
    assert station(LARGE)["working_lines"] == 4
    three = station(LARGE, lines="3+1")["stages"][0]["working"]["configuration"]
    assert three["name"] == "Aperval"
    assert three["choices"]["dn"] == "100"
    assert round(three["velocity_ms"]) == 151
    assert messages(station(LARGE | {"code": "pl"}), "split-lines")


def test_the_least_spacing_of_known_classes():
    """1.05, then × 1.05 / 0.975, and then twice × 1.025 / 0.975."""
    wanted = Wanted(1, ["monitor", "creep", "opso", "standby_opso"], defaults={})
    points = stagger(wanted, [Classes(0.025, 0.05, 0.025)], 2).points
    assert [round(barg, 3) for barg in points.values()] == [1, 1.05, 1.131, 1.189, 1.25]


def test_gaps_that_do_not_fit_are_narrowed_and_an_mop_that_parts_them_is_named():
    data = station(MIDDLE)
    (stage,) = data["stages"]
    assert set_points(stage)["standby_opso"] == pytest.approx(1.4 * 4 / 1.05, abs=0.001)
    # SG 10 and AG 5 reach 1.1 × (1.05 / 0.95)³ × 4 bar, which is 1.4 × 4.243 bar.
    assert "An MOP of 4.25" in messages(data, "bands-overlap")[0]
    assert not messages(station(MIDDLE | {"downstream_mop": "4.25bar"}), "bands-overlap")


def test_given_set_points_stand_and_passing_the_limit_is_an_error():
    given = DISTRICT_DUTY | {"opso": "400mbar", "monitor_set": "335mbar", "upso": "150mbar"}
    points = set_points(station(given)["stages"][0])
    assert points["upso"] == 0.15
    assert points["monitor"] == 0.335
    assert points["opso"] == 0.4
    assert messages(station(DISTRICT_DUTY | {"opso": "520mbar"}), "set-point-limit")


def test_low_set_points_keep_their_least_gaps():
    duty = {"inlet": "1..4bar", "outlet": "21mbar", "flow": "200Sm3/h", "pins": {"monitor": "any"}}
    points = set_points(station(duty)["stages"][0])
    assert points["standby"] == 0.018
    assert points["monitor"] == 0.0252
    assert points["opso"] == 0.041


def test_a_full_relief_takes_a_lines_wide_open_flow():
    (stage,) = station(MIDDLE | {"downstream_mop": "5bar"}, relief="full")["stages"]
    relief = stage["relief"]
    assert relief["configuration"]["family"].startswith("vs-fl")
    assert relief["configuration"]["capacity_sm3h"] >= relief["flow_sm3h"]
    assert relief["flow_sm3h"] >= stage["working"]["configuration"]["wide_open_flow_sm3h"]
    assert "60 Sm³/h" in messages(station(MIDDLE | {"code": "pl"}, relief="full"), "full-relief")[0]
    assert "No relief valve" in messages(station(DISTRICT_DUTY, relief="full"), "full-relief")[0]


def test_a_pin_holds_for_the_last_stage_and_for_the_first_where_it_can():
    data = station(GATE | {"pins": {"flange": "PN16", "slam_shut": "upstream"}})
    first, second = (stage["working"]["configuration"]["choices"] for stage in data["stages"])
    assert first["slam_shut"] == second["slam_shut"] == "upstream"
    assert first["flange"] == "ANSI600"
    assert second["flange"] == "PN16"
    assert "flange = PN16" in messages(data, "pin")[0]


def test_an_intermediate_pressure_is_the_one_between_the_stages():
    data = station(GATE | {"intermediate": "5bar"})
    assert data["stages"][0]["working"]["duty"]["outlet_barg"] == 5


def test_house_rules_and_the_stations_own_figures_apply():
    contents = shipped_book().contents
    text = contents["rule_files"]["station.toml",]["text"].replace(
        "outlet_ms = 25", "outlet_ms = 10"
    )
    contents = edited(contents, "rule_files", ["station.toml"], {"text": text})
    house = {"name": "house.toml", "text": '[pins]\nflange = "ANSI"\n[defaults]\nupso = "auto"'}
    book = load_rulebook(edited(contents, "rule_files", ["house.toml"], house))
    data = station(DISTRICT_DUTY, book)
    assert data["outlet_dn"] == 200
    assert data["stages"][0]["standby"]["configuration"]["choices"]["flange"] == "ANSI150"
    assert "upso" in set_points(data["stages"][0])


@pytest.mark.parametrize(
    ("duty", "options", "words"),
    [
        (GATE, {"stages": 1}, "In one stage, Aperval: Inlet 70 bar is above"),
        (GATE | {"families": "aperval"}, {"stages": 2}, "first of two stages"),
        (GATE | {"gas": "CH4=95,H2S=5"}, {}, "The gas is sour"),
        (GATE | {"preheat": "none", "temperature": "0C"}, {}, "Heat the gas upstream"),
        (DISTRICT_DUTY | {"inlet": "0.31bar"}, {}, "leaves them no differential"),
        (DISTRICT_DUTY | {"pins": {"slam_shut": "none", "monitor": "none"}}, {}, "not protected"),
    ],
)
def test_where_no_station_is_possible_it_says_why(duty, options, words):
    data = station(duty, **options)
    assert data["stages"] == []
    assert any(words in reason["message"] for reason in data["reasons"]), data["reasons"]


@pytest.mark.parametrize(
    "options",
    [{"lines": "0+1"}, {"lines": "two"}, {"stages": 3}, {"relief": "big"}, {"pipe_velocity": "20"}],
)
def test_a_bad_option_is_named(options):
    with pytest.raises(InputError) as raised:
        station(DISTRICT_DUTY, **options)
    assert [raised.value.option] == list(options)


@pytest.mark.parametrize(
    ("duty", "level"),
    [
        ({"families": "aperval", "inlet": "5bar", "outlet": "0.3bar", "flow": "1500Sm3/h"}, 81),
        (
            {"families": "alphard-ftc", "inlet": "12bar", "outlet": "8bar", "flow": "10000Nm3/h"}
            | {"density": "0.6"},
            86,
        ),
    ],
)
def test_the_noise_band_lies_about_the_standards_level(book, duty, level):
    bare = {"dn": "50", "monitor": "none", "slam_shut": "none"}
    band = noise_band(select(book, **duty, pins=bare).pick(), 150)
    assert band == (level - 10, level + 5, True)


@st.composite
def station_duties(draw):
    pick = lambda *values: draw(st.sampled_from(values))  # noqa: E731
    outlet = pick(0.021, 0.1, 0.3, 0.5, 1.5, 4, 12, 24)
    lowest = outlet + pick(1.5, 4, 12, 30)
    duty = {"inlet": f"{lowest:g}..{lowest * pick(1, 1.4, 1.8):g}bar", "outlet": f"{outlet}bar"}
    duty |= {"flow": f"{pick(150, 1200, 6000, 25000)}Sm3/h", "code": pick("en12186", "pl", "us")}
    if duty["code"] == "us":
        duty["downstream_mop"] = f"{outlet * pick(1, 1.2):g}bar"
    duty |= {"upso": pick(None, None, "auto"), "pins": pick({}, {}, {"monitor": "any"})}
    return duty, {"lines": pick(None, None, None, "2+1", "2+0"), "stages": pick(None, None, 2)}


@settings(max_examples=15)
@given(station_duties())
def test_any_station_is_sound(book, asked):
    duty, options = asked
    data = station(duty, **options)
    assert data["stages"] or data["reasons"]
    for stage in data["stages"]:
        for line in filter(None, [stage["working"], stage["standby"]]):
            again = select(book, **line["typed"]).best
            assert again.to_json() == line["configuration"]
            assert "safety-devices" not in [warning.rule for warning in again.warnings]
            carried = line["configuration"]["capacity_sm3h"] * data["working_lines"]
            assert carried >= data["duty"]["flow_max_sm3h"]
        rising = [*set_points(stage).values(), stage["limit_barg"]]
        assert all(low < high for low, high in pairwise(rising))
    for failure in data.get("failures", ()):
        assert failure["pressure_barg"] <= failure["limit_barg"] + 1e-9
    for first, second in pairwise(data["stages"]):
        taken = second["working"]["duty"]
        assert taken["inlet_min_barg"] <= min(
            v for n, v in set_points(first).items() if n != "upso"
        )
        assert taken["inlet_max_barg"] >= max(set_points(first).values())
        assert taken["inlet_max_barg"] >= max(f["pressure_barg"] for f in data["failures"]) - 1e-9


def test_losses_that_take_the_whole_differential_are_the_one_reason():
    # Filter and heater lose 0.5 bar each, so 24.8 bar needs more than 25.8.
    (reason,) = station({"inlet": "25..60bar", "outlet": "24.8bar", "flow": "5000Sm3/h"})["reasons"]
    assert "above 25.8 bar" in reason["message"]


def test_a_spring_with_two_uses_is_named_for_both():
    (spring,) = (
        item
        for item in station(GATE | {"intermediate": "8bar"})["items"]
        if item["code"] == "5ML059I5"
    )
    assert spring["quantity"] == 4
    assert "system D3" in spring["name"]
    assert "system M3" in spring["name"]


def test_a_heater_does_not_make_a_liquid_feed_valid():
    # Propane condenses at about 5 bar(a) and 2 °C, and arrives at up to 7.
    feed = {"inlet": "4..6bar", "outlet": "1bar", "flow": "200Sm3/h", "gas": "C3H8=100"}
    data = station(feed | {"temperature": "2C", "ambient": "20C"})
    assert [reason["rule"] for reason in data["reasons"]] == ["liquid"]


def test_what_stands_before_the_heater_is_told_of_cold_gas():
    assert "-30 °C" in messages(station(GATE | {"temperature": "-30..15C"}), "cold-inlet")[0]
    assert messages(gate(), "cold-inlet") == []


def test_a_upso_within_the_standbys_band_warns():
    # The standby may hold only 0.95 × 271 = 257 mbar, and a UPSO trips up to 5 % high.
    (warning,) = messages(station(DISTRICT_DUTY | {"upso": "270mbar"}), "bands-overlap")
    assert "257 mbar" in warning
    assert messages(station(DISTRICT_DUTY | {"upso": "240mbar"}), "bands-overlap") == []


def test_the_mop_that_is_named_for_a_given_opso_serves():
    duty = DISTRICT_DUTY | {"opso": "520mbar", "families": "aperval"}
    (reason,) = messages(station(duty, lines="1+0"), "set-point-limit")
    mop = reason.rpartition("such as ")[2].removesuffix(".")
    assert station(duty | {"downstream_mop": mop}, lines="1+0")["stages"]


def test_the_customers_pressure_is_blamed_before_our_heater():
    data = station({"inlet": "150..200bar", "outlet": "40bar", "flow": "9000Sm3/h"})
    assert all("Inlet 200 bar is above" in reason["message"] for reason in data["reasons"])


def test_a_loud_station_gets_a_silencer_unless_it_is_ruled_out(cli):
    line = "station --inlet 35..67bar --outlet 12bar --flow 28000Sm3/h --format json"
    for more, silencer in (("", "built-in"), (" --with silencer=none", "none")):
        (stage,) = cli(line + more).json["stages"]
        for role in ("working", "standby"):
            assert stage[role]["configuration"]["choices"]["silencer"] == silencer


def test_a_full_reliefs_vent_is_sized(cli):
    line = "station --inlet 8..16bar --outlet 2bar --flow 3500Sm3/h --relief full --format json"
    found = cli(f"{line} --downstream-mop 3bar").json
    assert found["stages"][0]["relief"]["flow_sm3h"] == pytest.approx(31_600, rel=0.01)
    # 345.92 × 31,600 / DN² is 273 m/s in DN 200, and 175 m/s in DN 250.
    (vent,) = (each for each in found["findings"] if each["rule"] == "vent")
    assert "at least DN 250" in vent["message"]


def test_a_cold_standby_line_does_not_trip_while_it_is_idle(cli):
    line = "station --inlet 25..55bar --outlet 3bar --flow 5000Sm3/h --temperature 3..15C"
    found = cli(f"{line} --ambient=-20..35C --format json").json
    assert any("only while gas flows" in each["message"] for each in found["findings"])
