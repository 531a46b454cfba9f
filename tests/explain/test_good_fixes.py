"""A fix leads to an answer that one would quote."""

from hypothesis import given, settings

from tests.support import duties, select


def fixes_of(selection):
    return [fix for rejection in selection.rejected for fix in rejection.fixes]


@settings(max_examples=12)
@given(duties())
def test_a_fix_is_valid_near_and_names_each_aim_that_it_misses(book, duty):
    before = select(book, **duty)
    for rejection in before.rejected:
        for fix in rejection.fixes:
            typed = duty | {name.replace("-", "_"): text for name, text in fix.set.items()}
            after = select(book, **typed | {"families": rejection.family})
            missed = {w.rule for w in after.best.warnings} & {"high-load", "velocity"}
            missed |= {"high-load"} if (after.best.load or 0) > 0.9 + 1e-9 else set()
            assert missed <= set(fix.warnings)
            assert fix.message.count(" remains") == len(fix.warnings)
            row = book.families[rejection.family].part.row
            for field in ("inlet_min_barg", "inlet_max_barg", "outlet_barg"):
                old, new, stem = before.duty[field], after.duty[field], field.split("_")[0]
                is_printed = (
                    (row[f"{stem}_min_barg"] or 0) <= old <= (row[f"{stem}_max_barg"] or old)
                )
                assert old / 3 - 1e-9 <= new <= old * 3 + 1e-9 or not is_printed
            lines = before.duty["flow_max_sm3h"] / after.duty["flow_max_sm3h"]
            assert 1 <= round(lines) <= 6
            assert 0.999 <= lines / round(lines) <= 1 + 1e-9


def test_lines_share_the_flow_evenly_at_the_advised_velocity(book):
    """DN 100 at 0.3 bar: 17000 Sm³/h is 452 m/s, so a third is 151 m/s and a quarter 113."""
    (fix, *_) = fixes_of(select(book, inlet="10..12bar", outlet="0.3bar", flow="17000Sm3/h"))
    assert (fix.set, fix.warnings) == ({"flow": "4250Sm3/h"}, ())
    assert fix.message == "Share the flow among 4 lines in parallel, of up to 4250 Sm3/h each."


def test_a_higher_inlet_ends_at_90_percent_and_names_the_velocity(book):
    duty = {"inlet": "3..4bar", "outlet": "0.3bar", "flow": "2000Sm3/h", "families": "dival-600"}
    shared, raised = fixes_of(select(book, **duty))
    assert shared.set == {"flow": "1000Sm3/h"}
    assert 0.89 < select(book, **duty | dict(raised.set)).best.load <= 0.9
    assert raised.warnings == ("velocity",)
    assert "A warning remains (velocity): the gas leaves at 213 m/s" in raised.message


def test_a_fix_steps_past_the_edge_but_not_past_the_highest_inlet(book):
    duty = {"inlet": "70bar", "outlet": "40bar", "flow": "58000Sm3/h", "temperature": "5C"}
    duty |= {"families": "aperflux-101", "pins": {"dn": "50", "slam_shut": "none"}}
    (raised,) = (fix for fix in fixes_of(select(book, **duty)) if "inlet" in fix.set)
    assert select(book, **duty | dict(raised.set)).best.load <= 0.9


def test_sour_gas_has_no_fix(book):
    found = select(book, inlet="2..4bar", outlet="0.3bar", flow="300Sm3/h", gas="CH4=99.8,H2S=0.2")
    assert fixes_of(found) == []
    assert found.nearest_miss == "Aperval comes nearest, and fails on: sour-gas."


def test_without_a_fix_it_gives_the_most_that_passes(book, cli):
    """The speed of sound, 330 / √0.61 = 422.5 m/s, is reached at 17000 × 422.5 / 452 Sm³/h."""
    duty = "--inlet 6..12bar --outlet 0.3bar --flow 900000Sm3/h --family aperval --family dival-600"
    answer = cli(f"select {duty} --format json").json
    assert [each["fixes"] for each in answer["rejected"]] == [[], []]
    assert answer["nearest_miss"].startswith("No product passes more here than Aperval, with 158")
    assert "No product passes more here" in cli(f"select {duty}").out


def test_a_fix_names_the_heater_that_it_leads_to(book):
    """8000 × 0.61 × 1.2255 / 3600 kg/s, × 2.4 kJ/kg·K × (5 + 5 + 0.55 × 49) K = 147 kW."""
    duty = {"inlet": "30..55bar", "outlet": "6bar", "flow": "8000Sm3/h", "temperature": "-5..10C"}
    (fix, *_) = fixes_of(select(book, **duty, ambient="-40..30C", families="sirio-ftc"))
    assert "heated to at least -20 °C" in fix.message
    assert fix.conditions[0].startswith("A heater of 147 kW")


def test_a_fix_keeps_propane_clear_of_its_dew_point(book):
    duty = {"inlet": "4..8bar", "outlet": "1bar", "flow": "900kg/h", "gas": "propane"}
    duty |= {"temperature": "40..55C", "ambient": "-5..35C", "families": "dival-600"}
    fixes = fixes_of(select(book, **duty))
    warned = [{w.rule for w in select(book, **duty | dict(fix.set)).best.warnings} for fix in fixes]
    assert "near-condensing" not in warned[0]
    assert ["near-condensing" in fix.warnings for fix in fixes] == [
        "near-condensing" in w for w in warned
    ]


def test_the_first_fix_for_a_small_differential_leaves_no_warning(book, cli):
    text = cli("select --inlet 4.3..5bar --outlet 4bar --flow 6000Sm3/h").out
    inlet = text.partition("Nearest fixes:")[2].partition("--inlet ")[2].split()[0]
    assert select(book, inlet=inlet, outlet="4bar", flow="6000Sm3/h").best.warnings == ()


def test_a_warning_that_the_flow_cannot_cure_adds_no_lines(book):
    duty = {"inlet": "0.4..0.6bar", "outlet": "300mbar", "flow": "400kg/h", "gas": "butane"}
    assert "among 2 lines" in fixes_of(select(book, **duty, families="dival-600"))[0].message
