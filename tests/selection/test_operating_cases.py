"""A duty with operating cases, in every command that takes a duty."""

import csv
import re
import sys
from pathlib import Path

import pytest
from hypothesis import given, reject, settings
from hypothesis import strategies as st

from configurator import Duty, InputError
from configurator.selection.problem import Problem
from configurator.selection.request import make_request
from tests.support import DISTRICT, DISTRICT_DUTY, duties, select

WINTER = "winter inlet=18..30bar flow=20000Sm3/h temperature=5C"
SUMMER = "summer inlet=45..60bar flow=4000Sm3/h temperature=20C"
SEASONS = f"--outlet 12bar --case '{WINTER}' --case '{SUMMER}'"
HEATER = "99 kW (winter, to 14.9 °C); up to 31.4 °C (summer, 23 kW)"


def flat(text):
    return " ".join(text.split())


def test_each_season_has_its_own_heat(cli):
    """Winter: 20000 × 0.61 × 1.2255 / 3600 × 2.4 × 9.9 K. Summer: 5 + 0.55 × 48 = 31.4 °C."""
    answer = cli(f"select {SEASONS} --format json").json
    best, duty = answer["configurations"][0], answer["duty"]
    assert HEATER in answer["conditions"][0]
    assert [case["preheat_kw"] for case in best["cases"]] == pytest.approx([98.7, 22.7], abs=0.05)
    assert (best["size_case"], best["heater_case"]) == ("winter", "winter")
    assert (best["load"], best["preheat_kw"]) == (
        best["cases"][0]["load"],
        best["cases"][0]["preheat_kw"],
    )
    assert best["outlet_temperature_c"] == pytest.approx(20 - 0.55 * 48)
    spanned = [duty[key] for key in ("inlet_min_barg", "inlet_max_barg", "gas_min_c", "gas_max_c")]
    assert spanned == [18, 60, 5, 20]
    assert [case["flow_max_sm3h"] for case in duty["cases"]] == [20000, 4000]
    assert "Governs the size, the heater" in flat(cli(f"select {SEASONS}").out)


def test_a_low_inlet_need_not_pass_the_high_flow(book):
    cases = ["low inlet=2bar flow=600Sm3/h", "high inlet=12bar flow=3000Sm3/h"]
    best = select(book, outlet="1.5bar", cases=cases).best
    merged = select(book, outlet="1.5bar", inlet="2..12bar", flow="3000Sm3/h").best
    assert (best.family, best.choices["dn"], merged.choices["dn"]) == ("aperval", "65", "100")
    assert best.velocity_ms == best.cases[1].velocity_ms


@st.composite
def with_cases(draw):
    duty = draw(duties(devices=("regulator", "regulator", "slam-shut"))) | {"intermediate": None}
    outlet, cases = float(duty["outlet"].removesuffix("bar")), []
    for number in range(draw(st.integers(2, 3))):
        low = outlet + draw(st.sampled_from([0.6, 2, 9]))
        own = {
            "inlet": f"{low:g}..{low + draw(st.sampled_from([0, 3, 40])):g}bar",
            "flow": f"{draw(st.sampled_from([50, 600, 4000, 30000]))}Sm3/h",
            "temperature": draw(st.sampled_from(["0C", "10..55C"])),
        }
        cases.append({"name": f"c{number}"} | {k: v for k, v in own.items() if draw(st.booleans())})
    return duty, cases


@settings(max_examples=20)
@given(with_cases(), st.data())
def test_what_is_valid_is_what_is_valid_in_every_case(book, drawn, data):
    duty, cases = drawn
    whole = make_request(book, Duty(**duty, cases=cases))
    alone = [
        make_request(book, Duty(**duty | {k: v for k, v in c.items() if k != "name"}))
        for c in cases
    ]
    fitting = [family for family in whole.families if Problem(alone[0], family).can_meet()]
    family = data.draw(st.sampled_from(fitting or whole.families))
    each = [set(Problem(request, family).solve()) for request in alone]
    assert set(Problem(whole, family).solve()) == set.intersection(*each)


@settings(max_examples=6)
@given(duties(devices=("regulator", "slam-shut")))
def test_one_case_gives_what_the_plain_options_give(book, duty):
    own = {name: duty[name] for name in ("inlet", "flow", "temperature")}
    try:
        plain = select(book, **duty).to_json()
    except InputError:  # such as an outlet above the inlet
        reject()
    one = select(book, **duty | dict.fromkeys(own), cases=[{"name": "only", **own}]).to_json()
    of_cases = dict.fromkeys(["cases", "size_case", "heater_case"])
    assert [c | of_cases for c in one["configurations"]] == [
        c | of_cases for c in plain["configurations"]
    ]
    assert [r["reasons"] for r in one["rejected"]] == [r["reasons"] for r in plain["rejected"]]
    assert one["duty"] | {"cases": []} == plain["duty"]


@settings(max_examples=8)
@given(with_cases())
def test_a_fix_with_cases_is_valid_when_typed_back(book, drawn):
    duty = drawn[0] | {"cases": drawn[1]}
    for rejection in select(book, **duty).rejected[:4]:
        for fix in rejection.fixes:
            typed = {name.replace("-", "_"): value for name, value in fix.to_json()["set"].items()}
            assert select(book, **duty | typed | {"families": rejection.family}).count


def test_a_refusal_and_its_fix_name_the_case(book):
    cases = ["peak inlet=3..4bar flow=2000Sm3/h", "night inlet=12bar flow=300Sm3/h"]
    (rejection,) = select(book, outlet="0.3bar", cases=cases, families="dival-600").rejected
    assert rejection.first_reason.message.startswith("peak: Flow 2000 Sm³/h is above")
    shared, raised = rejection.fixes
    assert [case["flow"] for case in shared.set["cases"]] == ["1000Sm3/h", "150Sm3/h"]
    assert [case["inlet"] for case in raised.set["cases"]] == ["4.4bar", "12bar"]
    assert "4.4 bar in the case peak" in raised.message


@pytest.mark.parametrize(
    ("duty", "words"),
    [
        (
            {"cases": ["a flow=5Sm3/h", "b inlet=3bar"], "inlet": None},
            "Case 'a': Inlet pressure is missing",
        ),
        ({"cases": ["Winter", "winter flow=9Sm3/h"]}, "Two cases are named 'winter'"),
        (
            {"cases": ["low inlet=0.2bar"]},
            "Case 'low': The outlet set point, 300 mbar, must be below",
        ),
        ({"cases": ["a flow="]}, "Case 'a' has no value for flow"),
        ({"cases": ["a flow=12"]}, "Case 'a': .* no unit"),
        ({"cases": ["a outlet=1bar"]}, "Case 'a' cannot set 'outlet'"),
        ({"cases": ["a flow=1Sm3/h flow=2Sm3/h"]}, "Case 'a' gives flow twice"),
        ({"cases": ["inlet=3bar"]}, "Case 1 has no name"),
        ({"cases": [f"c{n}" for n in range(13)]}, "at most 12"),
        ({"cases": ["a"], "device": "relief", "inlet": None, "outlet": None}, "for a relief"),
        (
            {"cases": ["high inlet=20bar"], "design_pressure": "16bar"},
            "Case 'high': The design pressure",
        ),
        ({"existing": ["filter"]}, "slam-shut"),
        ({"max_noise": "85"}, "dBA"),
    ],
)
def test_bad_input_is_named(book, duty, words):
    with pytest.raises(InputError, match=words):
        select(book, **DISTRICT_DUTY | duty)


def test_what_they_mean_nothing_for_says_so(cli):
    assert "for each case by itself" in flat(
        cli("capacity --outlet 1bar --case 'a inlet=3bar'").err
    )
    assert "designs its own protection" in flat(cli(f"station {DISTRICT} --existing monitor").err)


def test_they_are_saved_checked_explained_and_drawn(cli):
    assert cli(f"configure {SEASONS} --save PRS-1", typed="accept\n\n\n").code == 0
    assert cli("saved check").code == 0
    assert "Governs the size" in flat(cli("saved show PRS-1").out)
    assert "(winter)" in cli(f"explain {SEASONS}").out
    assert "alphard-ftc" in cli(f"options {SEASONS} --format json").json["families"]
    cli("datasheet PRS-1 -o sheet.html --lang it")
    sheet = Path("sheet.html").read_text("utf-8")
    assert "Casi di esercizio" in sheet
    assert re.findall(r"<text[^>]*>(winter|summer)<", sheet) == ["winter", "summer"]


def test_a_slam_shut_is_governed_by_its_highest_loss(book):
    cases = ["low inlet=3bar flow=1500Sm3/h", "high inlet=30bar flow=3000Sm3/h"]
    best = select(book, device="slam-shut", outlet="1bar", cases=cases).best
    assert (best.size_case, best.pressure_loss_bar) == ("low", best.cases[0].pressure_loss_bar)


def test_a_station_heats_and_sizes_for_each_case(cli):
    station = cli(f"station {SEASONS} --design-pressure 70bar --format json").json
    assert HEATER in station["conditions"][0]
    assert station["heater"]["duty_kw"] == pytest.approx(98.7, abs=0.05)
    line = station["stages"][0]["working"]["duty"]
    assert [case["gas_min_c"] for case in line["cases"]] == pytest.approx([14.9, 31.4])
    assert line["design_pressure_barg"] == 70


def write(*rows):
    with Path("t.csv").open("w", newline="", encoding="utf-8") as file:
        csv.writer(file).writerows(rows)


def test_a_tenders_cases_side_by_side_become_cases(cli):
    names = ["Inlet [bar]", "Flow [Sm3/h]", "Temperature [C]"]
    write(
        ["", "", *["Winter"] * 3, *["Summer"] * 3],
        ["Tag", "Outlet [bar]", *names, *names],
        ["A", 12, "18..30", 20000, 5, "45..60", 4000, 20],
        ["B", 12, "18..30", 20000, 5, "", "", ""],
    )
    both, one = cli("batch t.csv --format json").json["rows"]
    assert HEATER in both["best"]["conditions"][0].replace("Winter", "winter").replace(
        "Summer", "summer"
    )
    assert (one["duty"]["cases"], one["duty"]["inlet_max_barg"]) == ([], 30)


@pytest.mark.parametrize(
    ("headings", "device"),
    [
        (["Existing devices", "Design pressure [bar]", "Max noise [dBA]"], "slam-shut"),
        (["Dispositivi esistenti", "Pressione di progetto [bar]", "Rumore max dB(A)"], "Blocco"),
        (
            ["Dispositifs existants", "Pression de calcul [bar]", "Niveau sonore [dB(A)]"],
            "vanne de sécurité",
        ),
        (["Vorhanden", "Auslegungsdruck [bar]", "Schallpegel [dBA]"], "SAV"),
        (["Dispositivos existentes", "Presión de diseño [bar]", "Nivel de ruido [dBA]"], "VIS"),
    ],
)
def test_the_new_headings_in_five_languages(cli, headings, device):
    write(
        ["Inlet [bar]", "Outlet [mbar]", "Flow [Sm3/h]", *headings],
        ["2..5", 300, 1500, device, 16, 85],
    )
    (row,) = cli("batch t.csv --format json").json["rows"]
    asked = [row["duty"][key] for key in ("existing", "design_pressure_barg", "max_noise_dba")]
    assert (row["status"], asked) == ("ok", [["slam-shut"], 16, 85])


def test_without_the_noise_extra_the_limit_is_a_condition(book, monkeypatch):
    for name in ["fluids", *(name for name in sys.modules if name.startswith("fluids."))]:
        monkeypatch.setitem(sys.modules, name, None)
    best = select(book, **DISTRICT_DUTY, max_noise="61dBA").best
    assert "There is no estimate" in best.conditions[0]


def test_no_sheet_suggests_a_silencer_that_is_fitted(cli):
    loud = "--inlet 40..70bar --outlet 8bar --flow 20000Sm3/h --max-noise 85dBA"
    for command in ("select", "station"):
        assert "silencer built-in" in flat(cli(f"{command} {loud} --datasheet s.html").out)
        assert not re.search("(for|limit;) a silencer", Path("s.html").read_text("utf-8"))
