"""A station behaves as its sheet says: the known answers, and an independent check of each row."""

import re
from pathlib import Path

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from configurator.datasheet.station import Run, Symbol
from tests.station.test_design import messages, set_points, station, station_duties
from tests.support import select

SMALL = {"inlet": "1.5..4bar", "outlet": "22mbar", "flow": "800Sm3/h"}
US = {"inlet": "300..600psi", "outlet": "55psi", "flow": "400000SCFH"}
US |= {"code": "us", "downstream_mop": "60psi"}


def row(data, kind, stage=1):
    (found,) = (f for f in data["failures"] if (f["kind"], f["stage"]) == (kind, stage))
    return found


def outcome(data, kind):
    return row(data, kind)["shuts"], row(data, kind)["supply"]


def test_non_return_valves_keep_the_working_line_when_the_standby_fails_open():
    data = station(SMALL)
    assert data["non_return"] is True
    assert outcome(data, "standby_fails_open") == (["standby 1"], "kept")
    # The filter takes 2 % of 2.513 bar, and the valve (10 − 5) % of 22 mbar.
    line = data["stages"][0]["working"]["duty"]
    assert line["inlet_min_barg"] == pytest.approx(1.5 - 0.05027 - 0.0011, abs=0.001)
    assert [each["kind"] for each in data["equipment"] if each["line"] == "working 1"] == [
        *("valve", "filter", "slam-shut", "regulator", "creep relief", "non-return valve", "valve")
    ]
    # Two velocity heads of 0.764 kg/m³ are 110 Pa at 12.0 m/s, and DN 150 gives 12.03 m/s.
    (valve, _) = (each for each in data["equipment"] if each["kind"] == "non-return valve")
    assert valve["text"] == "non-return valve DN 200 PN16, losing at most 1.1 mbar at full flow"


def test_without_them_the_table_tells_the_truth():
    data = station(SMALL, non_return="no")
    assert outcome(data, "standby_fails_open") == (["working 1", "standby 1"], "lost")
    assert "the supply is lost" in messages(data, "no-non-return")[0]


def test_one_of_four_working_lines_shuts_alone():
    data = station({"inlet": "10..12bar", "outlet": "300mbar", "flow": "17000Sm3/h"})
    assert (data["working_lines"], data["standby_lines"]) == (4, 1)
    assert outcome(data, "fails_open") == (["working 1"], "kept")


def test_the_ladder_is_that_of_select_where_it_fits(book):
    duty = {"inlet": "35..70bar", "outlet": "1.5bar", "flow": "8045Sm3/h", "temperature": "5C"}
    data, alone = station(duty), select(book, **duty).duty
    (stage,) = data["stages"]
    points = set_points(stage)
    assert (points["monitor"], points["opso"]) == (1.725, 2.175)
    assert (alone["monitor_set_barg"], alone["opso_barg"]) == (1.725, 2.175)
    # Midway between 1.725 × 1.05 and 2.175 × 0.95.
    assert points["relief"] == 1.94
    assert "AG 5." in messages(data, "classes")[0]
    assert data["non_return"] is False
    assert stage["standby"]["configuration"]["code"] == stage["working"]["configuration"]["code"]


def test_a_tighter_class_and_smaller_margins_come_before_any_overlap():
    data = station({"inlet": "35..70bar", "outlet": "8bar", "flow": "8000Sm3/h"})
    points = set_points(data["stages"][0])
    assert "AG 2.5." in messages(data, "classes")[0]
    assert 8.4 <= points["monitor"] < 8.88
    assert points["opso"] < 9.84
    assert messages(data, "bands-overlap") == []
    assert "Our usual set point would be 8.88 bar" in messages(data, "set-point-moved")[0]


def test_a_monitor_that_is_not_there_takes_no_room():
    data = station(US | {"pins": {"monitor": "none"}})
    assert "AG 1." in messages(data, "classes")[0]
    assert (data["non_return"], messages(data, "bands-overlap")) == (True, [])
    assert "monitor" not in set_points(data["stages"][0])


def test_a_full_relief_is_the_last_resort_on_a_header_of_its_size(book):
    duty = {
        "inlet": "35.52..80bar",
        "outlet": "25bar",
        "flow": "150Sm3/h",
        "downstream_mop": "35bar",
    }
    data = station(duty, relief="full")
    (stage,) = data["stages"]
    bands = {rung["name"]: rung for rung in stage["set_points"]}
    assert bands["relief"]["low_barg"] >= bands["standby_opso"]["high_barg"]
    assert data["outlet_dn"] >= int(stage["relief"]["configuration"]["choices"]["dn"])
    assert (stage["creep_relief"]["kind"], stage["creep_relief"]["quantity"]) == ("creep", 2)
    # The line sees gas at 35.3 °C, but the heater may fail too.
    unheated = stage["working"]["configuration"]["wide_open_flow_sm3h"] * (308.3 / 288) ** 0.5
    assert stage["relief"]["flow_sm3h"] == pytest.approx(unheated, rel=0.001)
    assert row(data, "both_fail_too")["pressure_barg"] == pytest.approx(
        bands["relief"]["high_barg"]
    )


def test_in_the_united_states_a_full_relief_may_be_the_only_protection():
    duty = US | {"inlet": "100..150psi", "outlet": "40psi", "flow": "40000SCFH"}
    duty |= {"pins": {"monitor": "none", "slam_shut": "none"}}
    data = station(duty, relief="full")
    assert row(data, "fails_open")["acts"] == "The relief valve vents the flow"
    assert messages(data, "safety-devices") == []
    assert station(duty)["stages"] == []


def test_a_temperature_that_is_asked_for_brings_a_heater():
    """10000 × 0.61 × 1.2255 / 3600 × 2.4 × (25 − 1.75) = 116 kW."""
    duty = {"inlet": "35..45bar", "outlet": "30bar", "flow": "10000Sm3/h", "temperature": "10C"}
    data = station(duty | {"preheat": "25C"})
    assert (round(data["heater"]["duty_kw"]), data["heater"]["gas_out_c"]) == (116, 33.3)
    assert row(data, "heater_fails")["outlet_temperature_c"] == pytest.approx(1.75)
    assert len(data["conditions"]) == 1


@pytest.mark.parametrize(
    ("gas_c", "words", "shuts"), [(15, "alarm", []), (5, "trip", ["working 1"])]
)
def test_a_failed_heater_needs_an_alarm_or_a_trip(gas_c, words, shuts):
    """The gas cools by 0.55 × 62 = 34.1 K, and the regulators take −20 °C."""
    data = station(
        {"inlet": "35..70bar", "outlet": "8bar", "flow": "8000Sm3/h", "temperature": f"{gas_c}C"}
    )
    assert outcome(data, "heater_fails") == (shuts, "kept")
    switches = [each["text"] for each in data["equipment"] if each["kind"] == "temperature switch"]
    assert len(switches) == 2
    assert ("a trip" in switches[0]) == (words == "trip")
    closed = [each["tag"] for each in data["equipment"] if each["is_actuated"]]
    assert closed == (["HV-102", "HV-202"] if words == "trip" else [])


def test_the_table_tells_that_a_standby_with_its_monitor_can_shut_both_lines():
    data = station({"inlet": "35..70bar", "outlet": "8bar", "flow": "8000Sm3/h"})
    assert outcome(data, "standby_monitor_fails_too") == (["working 1", "standby 1"], "lost")


def test_behind_a_non_return_valve_a_full_relief_does_not_protect_the_line():
    data = station({"inlet": "6..10bar", "outlet": "2bar", "flow": "4000Sm3/h"}, relief="full")
    creep = next(each for each in data["equipment"] if each["kind"] == "creep relief")
    assert data["non_return"] is True
    assert creep["text"].endswith("rated for 10 bar")


def test_each_cases_condition_is_told_once():
    cases = ["winter inlet=18..30bar flow=18000Sm3/h", "summer inlet=35..50bar flow=3000Sm3/h"]
    data = station({"outlet": "4bar", "cases": cases, "max_noise": "85dBA"})
    noisy = [text for text in data["conditions"] if "dB(A)" in text]
    assert [sum(name in text for text in noisy) for name in ("winter", "summer")] == [1, 1]


def test_a_creep_valve_opens_below_the_maop():
    duty = US | {"inlet": "90..175psi", "outlet": "20psi", "flow": "120000SCFH"}
    creep = station(duty | {"downstream_mop": "30psi"})["stages"][0]["set_points"][-1]
    assert creep["name"] == "relief"
    assert creep["high_barg"] <= 30 * 0.0689476


def test_each_device_is_drawn_to_sense_where_the_note_says():
    kinds = ["slam-shut", "regulator", "creep relief", "slam-shut", "monitor", "regulator"]
    kinds += ["creep relief", "non-return valve", "valve"]
    run = Run(False, 1, [Symbol(kind, None, False, None, "") for kind in kinds])
    assert [run.tapping(n) for n in range(9)] == [1, 1, None, 5, 7, 7, None, None, None]


def test_a_monitor_that_holds_the_header_makes_its_line_carry_the_station():
    duty = {"inlet": "35..70bar", "outlet": "8bar", "flow": "8000Sm3/h"}
    data = station(duty, lines="2+1")
    line, failure = data["stages"][0]["working"]["configuration"], row(data, "fails_open")
    assert failure["velocity_ms"] == pytest.approx(2 * line["velocity_ms"])
    # Unheated it leaves at −19.1 °C, and its heater gives half of the 24.1 K.
    assert failure["outlet_temperature_c"] == pytest.approx(-7.05)


def simulate(data, failure):
    """Raise the pressure in small steps, as the gas would, and watch each device act."""
    stage, last = data["stages"][failure["stage"] - 1], data["stages"][-1]
    bands = {rung["name"]: rung for rung in stage["set_points"]}
    lines = list(dict.fromkeys(each["line"] for each in data["equipment"] if each["line"]))
    has_upso = any(rung["name"] == "upso" for rung in last["set_points"])

    def device(line, kind):
        here = (
            e for e in data["equipment"] if e["line"] == line and e["stage"] == failure["stage"]
        )
        piece = next((each for each in here if each["kind"] == kind), None)
        near = (
            b for b in bands.values() if piece and b["set_barg"] == pytest.approx(piece["set_barg"])
        )
        return next(near, None)

    own = failure["line"]
    if failure["kind"] == "fails_shut":
        shut = {own}
        final = {rung["name"]: rung for rung in last["set_points"]}
        if "standby" in final:
            assert failure["pressure_barg"] == pytest.approx(final["standby"]["low_barg"])
            if has_upso and final["standby"]["low_barg"] < final["upso"]["high_barg"]:
                shut = set(lines)
    else:
        full = device(own, "relief") or device(None, "relief")
        guards = [each for each in (device(own, "monitor"), device(own, "slam-shut"), full) if each]
        working = guards[
            {"both_fail_too": 2}.get(failure["kind"], failure["kind"].endswith("too")) :
        ]
        inlet = stage["working"]["duty"]["inlet_max_barg"]
        barg = min([inlet, *(each["high_barg"] for each in working)])
        assert failure["pressure_barg"] == pytest.approx(barg, rel=2e-4)
        guarded = {e["line"] for e in data["equipment"] if e["kind"] == "non-return valve"}
        sensing = [line for line in lines if line == own or (stage is last and line not in guarded)]
        trips = {line: device(line, "slam-shut") for line in sensing}
        shut = {
            line
            for line, band in trips.items()
            if band and barg > band["low_barg"] * (1 + 1e-8) and (line != own or band in working)
        }
    still_open = len(lines) - len(shut)
    if still_open >= data["working_lines"]:
        return shut, "kept"
    return (shut, "reduced") if still_open and not has_upso else (set(lines), "lost")


@settings(max_examples=30)
@given(
    station_duties(),
    st.sampled_from([None, None, "no"]),
    st.sampled_from([None, None, None, "full"]),
)
def test_an_independent_check_agrees_with_every_row(asked, non_return, relief):
    duty, options = asked
    data = station(duty, **options, non_return=non_return, relief=relief)
    for failure in data.get("failures", ()):
        if failure["kind"] != "heater_fails":
            assert simulate(data, failure) == (set(failure["shuts"]), failure["supply"]), failure
        is_single = not failure["kind"].endswith("too")
        if is_single and data["standby_lines"] and non_return is None:
            assert failure["supply"] == "kept", failure
    tags = [each["tag"] for each in data.get("equipment", ())]
    assert len(tags) == len(set(tags))
    pipes = {pipe["kind"]: pipe for pipe in data.get("pipes", ())}
    for stage, pipe in zip(
        data["stages"][:1] + data["stages"][-1:], ["line_inlet", "line_outlet"], strict=False
    ):
        assert pipes[pipe]["dn"] >= int(stage["working"]["configuration"]["choices"]["dn"])
        assert pipes[pipe]["rated_barg"] == pytest.approx(
            stage["working"]["duty"]["inlet_max_barg"], rel=1e-3
        )


def test_the_diagram_and_the_list_carry_the_same_tags_and_one_sheet_serves_both_lines(cli):
    line = "station --inlet 40..70bar --outlet 300mbar --flow 3000Sm3/h"
    tags = {each["tag"] for each in cli(f"{line} --format json").json["equipment"]}
    cli(f"{line} --save RS-1 --datasheet s.html")
    page = Path("s.html").read_text("utf-8")
    diagram, rest = page.split("</svg>", 1)
    for part in (diagram, rest):
        assert set(re.findall(r">([A-Z]{1,3}-\d{3})<", part)) == tags
    sheets = page.split("<article ")[2:]
    assert ["1W/S" in sheets[0], "2W/S" in sheets[1], len(sheets)] == [True, True, 2]
    assert all("A heater of 42" in sheet for sheet in sheets)
    assert re.search(r"Standby</th>.*271.mbar</b>†.*481.mbar</b>†", sheets[1])
